"""`footfall calibrate`: fit beta and the attractiveness exponent to visits or store sales."""

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from .._base.errors import InputError
from .market_options import (
    FILES,
    add_market_options,
    columns_from_args,
    market_from_args,
    note_columns,
)

if TYPE_CHECKING:
    from .._analysis.calibrate import Calibration
    from .._analysis.sales_calibration import SalesCalibration


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "calibrate",
        help="fit beta and the attractiveness exponent to visits or store sales",
        description="Fit beta and the attractiveness exponent. Of the model's flags, --decay, "
        "--cutoff and --min-distance shape a fit to visits, and all but --beta a fit to sales.",
        usage="%(prog)s --zones FILE --sites FILE (--visits FILE | --sales FILE) [options]",
        conflict_handler="resolve",
    )
    question = parser.add_argument_group("question")
    add, add_data = (
        question.add_argument,
        question.add_mutually_exclusive_group(required=True).add_argument,
    )
    add_market_options(parser, beta_required=False)
    add_data("--visits", **FILES, help="as zone, site and any count, or as a matrix")
    add_data("--sales", **FILES, help="each of our stores' total, as site, sales")
    add(
        "--attractiveness-exponent",
        type=float,
        metavar="E",
        help="hold the exponent at this value",
    )
    add(
        "--sales-per-demand",
        type=float,
        metavar="R",
        help="with --sales, hold the sales for each unit of captured demand at this value",
    )
    add("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Fit, and print the estimates."""
    fit = _from_visits(args) if args.sales is None else _from_sales(args)
    if args.json:
        print(json.dumps(asdict(fit), indent=2, allow_nan=False))
        return 0
    print(fit)
    if fit.beta >= 0:
        flags = [f"--decay {fit.decay}", f"--beta {fit.beta:.4g}"]
        flags.append(f"--attractiveness-exponent {fit.attractiveness_exponent:.4g}")
        print(f"\nTo use it: {' '.join(flags)}")
    return 0


def _from_visits(args: argparse.Namespace) -> "Calibration":
    from .._analysis.calibrate import calibrate_visits
    from .._input.build import read_visits

    if args.sales_per_demand is not None:
        raise InputError("--sales-per-demand plays no part in a fit to visits. Drop it.")
    # None of these enters the fit. The outside option lets a market have no competitor.
    market = market_from_args(args, beta=None, attractiveness_exponent=1.0, outside_utility=0.0)
    visits = read_visits(market, args.visits, columns_from_args(args))
    note_columns(dict(visits.columns))
    return calibrate_visits(market, visits, args.attractiveness_exponent)


def _from_sales(args: argparse.Namespace) -> "SalesCalibration":
    from .._analysis.sales import fit_sales, read_sales

    market = market_from_args(args, beta=None, attractiveness_exponent=1.0)
    sales = read_sales(market, args.sales, columns_from_args(args))
    note_columns(dict(sales.columns))
    return fit_sales(market, sales, args.attractiveness_exponent, args.sales_per_demand)
