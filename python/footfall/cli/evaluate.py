"""`footfall evaluate`: score a given plan."""

import argparse

from .answer import add_output_options, deliver
from .market_options import ID_LIST, add_market_options, market_from_args
from .plan_options import site_ids


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "evaluate",
        help="score a given plan, before and after",
        description="Score a plan against today's market.",
        usage="%(prog)s --zones FILE --sites FILE --beta B --open ID [ID ...] [options]",
    )
    parser.add_argument_group("question").add_argument(
        "--open", **ID_LIST, help="the new sites; those with the status required open too"
    )
    add_market_options(parser)
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Evaluate, and hand over the figures."""
    from .._model.figures import Figures, evaluate
    from .._output.folder import check_targets

    market = market_from_args(args)
    check_targets(market, args.out, args.report)
    required = market.origin.required if market.origin else ()
    sites = {*site_ids("--open", args.open, market), *required}
    plan = evaluate(market, market.sites.positions("sites", sites), Figures)
    deliver(args, market, plan, None, {"open": args.open})
    return 0
