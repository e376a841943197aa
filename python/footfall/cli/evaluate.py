"""`footfall evaluate`: score a given plan."""

import argparse

from .answer import add_output_options, deliver
from .map_options import prepare_output
from .market_options import ID_LIST, add_market_options, market_from_args
from .plan_options import add_profit_options, profit_from_args, site_ids


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "evaluate",
        help="score a given plan, before and after",
        description="Score a plan against today's market.",
        usage="%(prog)s --zones FILE --sites FILE --beta B --open ID [ID ...] [options]",
    )
    add = parser.add_argument_group("question").add_argument
    add("--open", **ID_LIST, help="the new sites; those with the status required open too")
    add("--close", **ID_LIST, help="the existing sites that close")
    add_profit_options(parser)
    add_market_options(parser)
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Evaluate, and hand over the figures."""
    from .._api.evaluation import evaluate_plan
    from .._output.folder import choice_tables

    market = market_from_args(args)
    prepare_output(args, market, choice_tables(closures=bool(args.close)))
    required = market.sites.take(market.site_table.required)
    sites = {*site_ids("--open", args.open, market), *required}
    closed = site_ids("--close", args.close, market)
    plan = evaluate_plan(market, sites, closed, profit_from_args(args))
    given = {name: getattr(args, name) for name in ("close", "margin", "running_cost")}
    settings = {name: value for name, value in given.items() if value not in (None, [])}
    deliver(args, market, plan, None, {"open": args.open, **settings})
    return 0
