"""`footfall evaluate`: score a given plan."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .answer import add_output_options, deliver
from .future_options import add_rival_options, future_settings, reply_from_args
from .map_options import check_outputs, prepare_output
from .market_options import FILES, ID_LIST, add_market_options, market_from_args, read_market
from .plan_options import (
    STORE_RULES,
    add_profit_options,
    add_store_rule_options,
    profit_from_args,
    site_ids,
    store_rules_from_args,
)

if TYPE_CHECKING:
    from .._model.market import MarketData
    from .._model.new_rivals import NewRivals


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
    add(
        "--rival-opens",
        **FILES,
        help="competitors that are there after, and not before, in the form of --competitors",
    )
    add_profit_options(parser)
    add_store_rule_options(parser)
    add_rival_options(parser, stopping=True)
    add_market_options(parser)
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Evaluate, and hand over the figures."""
    from .._api.evaluation import evaluate_plan
    from .._api.loads import with_loads
    from .._output.folder import choice_tables

    market = market_from_args(args)
    prepare_output(args, market, choice_tables(closures=bool(args.close)))
    required = market.sites.take(market.site_table.required)
    sites = {*site_ids("--open", args.open, market), *required}
    closed = site_ids("--close", args.close, market)
    plan = evaluate_plan(market, sites, closed, profit_from_args(args), _new_rivals(args, market))
    plan, proof = reply_from_args(args, market, plan)
    plan = with_loads(market, plan, store_rules_from_args(args, market))
    given = {
        name: getattr(args, name) for name in ("close", "margin", "running_cost", *STORE_RULES)
    }
    settings = {name: value for name, value in given.items() if value not in (None, [])}
    if args.rival_opens:
        settings["rival_opens"] = [Path(name).name for name in args.rival_opens]
    deliver(args, market, plan, proof, {"open": args.open, **settings, **future_settings(args)})
    return 0


def _new_rivals(args: argparse.Namespace, market: "MarketData") -> "NewRivals | None":
    """They are read as more competitors, so that every flag for those holds for them too."""
    if not args.rival_opens:
        return None
    from .._api.rival_opens import new_rivals_of

    competitors = [*(args.competitors or ()), *args.rival_opens]
    later = read_market(argparse.Namespace(**{**vars(args), "competitors": competitors}))
    check_outputs(args, later)
    return new_rivals_of(market, later)
