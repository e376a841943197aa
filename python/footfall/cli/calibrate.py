"""`footfall calibrate`: fit beta and the attractiveness exponent to observed visits."""

import argparse
import json
from dataclasses import asdict

from .market_options import (
    FILES,
    add_market_options,
    columns_from_args,
    market_from_args,
    note_columns,
)


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "calibrate",
        help="fit beta and the attractiveness exponent to observed visits",
        description="Fit beta and the attractiveness exponent by maximum likelihood. Of the "
        "model's flags, --decay, --cutoff and --min-distance shape the fit.",
        usage="%(prog)s --zones FILE --sites FILE --visits FILE [options]",
        conflict_handler="resolve",
    )
    add = parser.add_argument_group("question").add_argument
    add_market_options(parser, beta_required=False)
    add("--visits", required=True, **FILES, help="as zone, site and any count, or as a matrix")
    add(
        "--attractiveness-exponent",
        type=float,
        metavar="E",
        help="hold the exponent at this value, and fit beta alone",
    )
    add("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Fit, and print the estimates."""
    from .._analysis.calibrate import calibrate_visits
    from .._input.build import read_visits

    # None of these enters the fit. The outside option lets a market have no competitor.
    market = market_from_args(args, beta=None, attractiveness_exponent=1.0, outside_utility=0.0)
    visits = read_visits(market, args.visits, columns_from_args(args))
    note_columns(dict(visits.columns))
    fit = calibrate_visits(market, visits, args.attractiveness_exponent)
    if args.json:
        print(json.dumps(asdict(fit), indent=2, allow_nan=False))
        return 0
    print(fit)
    if fit.beta >= 0:
        flags = [f"--decay {fit.decay}", f"--beta {fit.beta:.4g}"]
        flags.append(f"--attractiveness-exponent {fit.attractiveness_exponent:.4g}")
        print(f"\nTo use it: {' '.join(flags)}")
    return 0
