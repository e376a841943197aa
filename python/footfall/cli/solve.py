"""`footfall solve`: choose the sites."""

import argparse

from .._base.errors import InputError
from .answer import add_output_options, deliver
from .future_options import (
    add_rival_options,
    add_roll_out_options,
    earlier_markets,
    future_settings,
    is_roll_out,
    period_arguments,
    rival_from_args,
    roll_out_from_args,
)
from .map_options import prepare_output
from .market_options import add_market_options, market_from_args
from .plan_options import (
    CHAIN_QUESTIONS,
    add_plan_options,
    plan_from_args,
    plan_settings,
    profit_from_args,
)
from .values import parse_count, parse_share

_LIMITS = (
    "max_sites",
    "margin",
    "budget",
    "min_spacing",
    "group_most",
    "one_per",
    "constraints",
    "min_demand",
    "max_loss",
    "capacity",
)


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "solve",
        help="choose the best sites",
        description="Choose the sites that capture most demand or earn most, or the fewest that "
        "reach a share.",
        usage="%(prog)s --zones FILE --sites FILE --beta B --max-sites N [options]",
    )
    add = parser.add_argument_group("question").add_argument
    add("--max-sites", metavar="N", help="the most new sites; optional with --margin or a rule")
    add(
        "--target-share",
        metavar="SHARE",
        help="find the fewest sites that capture this share of total demand, as 0.25 or 25%%",
    )
    add_market_options(parser)
    add_plan_options(parser)
    add_roll_out_options(parser)
    add_rival_options(parser)
    add_output_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Solve, and hand over the plan."""
    most = None if args.max_sites is None else parse_count("--max-sites", args.max_sites)
    share = None if args.target_share is None else parse_share("--target-share", args.target_share)
    periods = roll_out_from_args(args) if is_roll_out(args) else None
    if periods is None:
        _check_question(args)

    from .._analysis.fewest import fewest_sites
    from .._api.base_market import wrap
    from .._api.market import Market
    from .._api.result import proof_of
    from .._api.roll_out import roll_out
    from .._api.solve import solve
    from .._output.folder import choice_tables

    flags, changes = period_arguments(args, -1)
    market = market_from_args(flags, **changes)
    keywords, rival = plan_from_args(args, market), rival_from_args(args, market)
    tables = choice_tables(closures=bool(args.closable), alternatives=bool(args.alternatives))
    prepare_output(args, market, tables)
    settings = {"max_sites": most, **plan_settings(args), **future_settings(args)}
    if periods is not None:
        del keywords["method"]
        markets = [wrap(own, Market) for own in (*earlier_markets(args, market), market)]
        result = roll_out(markets, **periods, profit=profit_from_args(args), **keywords)
    elif share is None:
        profit = profit_from_args(args)
        result = solve(wrap(market, Market), most, profit=profit, rival=rival, **keywords)
    else:
        del keywords["method"]
        if market.weighs_surplus:
            # This question leaves surplus out, so today's figures must too.
            market, settings["surplus_weight"] = market.changed(surplus_weight=0.0), 0.0
        result = fewest_sites(wrap(market, Market), share, max_sites=most, **keywords)
        settings["target_share"] = share
    deliver(args, market, result.evaluation, proof_of(result), settings)
    return 0


def _check_question(args: argparse.Namespace) -> None:
    """Refuse flags that make no question, before any file is read."""
    if args.target_share is not None:
        unused = [
            name
            for name in ("tolerance", "formulation", "backend", "start")
            if getattr(args, name) not in (None, [])
        ]
        if args.method not in ("auto", "exact"):
            unused.insert(0, "method")
        if unused:
            raise InputError(f"--target-share always runs the exact search. Drop --{unused[0]}.")
        for name in (*CHAIN_QUESTIONS, "rival_sites"):
            if getattr(args, name) not in (None, []):
                flag = f"--{name.replace('_', '-')}"
                raise InputError(
                    f"--target-share only counts new sites, and takes no {flag}. Drop one."
                )
    elif all(getattr(args, name) in (None, []) for name in _LIMITS):
        raise InputError(
            "Nothing limits the choice. Give --max-sites, --target-share, --margin or a rule like "
            "--budget."
        )
