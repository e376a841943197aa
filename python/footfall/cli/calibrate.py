"""`footfall calibrate`: fit a model to visits or store sales, test it, and save it."""

import argparse
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .console import note, printable
from .market_options import (
    FILES,
    add_market_options,
    columns_from_args,
    note_columns,
    read_market,
)

if TYPE_CHECKING:
    from .._analysis.calibrate import Calibration
    from .._analysis.fitting.design import FitOptions
    from .._analysis.sales_calibration import SalesCalibration
    from .._model.market import MarketData


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "calibrate",
        help="fit a model to visits or store sales, test it, and save it",
        description="Fit a model, and say how far to trust it. Of the model's flags, --decay, "
        "--cutoff and --min-distance shape a fit to visits, and all but --beta a fit to sales.",
        usage="%(prog)s --zones FILE --stores FILE (--visits FILE | --sales FILE) [options]",
        conflict_handler="resolve",
    )
    question = parser.add_argument_group("question")
    add, add_data = (
        question.add_argument,
        question.add_mutually_exclusive_group(required=True).add_argument,
    )
    add_market_options(parser, beta_required=False)
    add_data("--visits", **FILES, help="as zone, site and any count, or as a matrix")
    add_data("--sales", **FILES, help="as site, sales and perhaps a month, week or date")
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "COLUMN"}
    add("--attributes", **names, help="of sites and competitors: numbers, categories or log:COLUMN")
    add("--same", **names, help="districts of zones and places; sharing one has an effect")
    add("--decay-by", metavar="COLUMN", help="each category of this column has its own beta")
    add("--anchor", action="store_true", help="tie each store and area to what was observed")
    add("--until", metavar="MONTH", help="fit to the sales up to this month, and score later ones")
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
    add = parser.add_argument_group("output").add_argument
    add("--save", metavar="FILE.json", help="write the model, for other commands' --model")
    add("--report", metavar="FILE.html", help="write the forecasts, the misses and the decay")
    add("--basemap", nargs="+", action="extend", metavar="FILE", help="layers for the report's map")
    add("--tiles", metavar="URL", help="the report loads map tiles from this {z}/{x}/{y} template")
    add("--map-credit", metavar="TEXT", help="the credit for --basemap and --tiles")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Fit, write the files, then print."""
    from .._analysis.fitting.design import FitOptions
    from .._api.base_market import wrap
    from .._api.market import Market

    options = FitOptions.checked(
        args.attributes, args.same, args.decay_by, args.anchor, args.attractiveness_exponent
    )
    market, fit = (_from_visits if args.sales is None else _from_sales)(args, options)
    try:
        if args.save is not None:
            fit.save(args.save)
        if args.report is not None:
            background = {"basemap": args.basemap, "tiles": args.tiles, "credit": args.map_credit}
            fit.write_report(args.report, wrap(market, Market), **background)
    finally:
        if args.json:
            print(json.dumps(asdict(fit), indent=2, allow_nan=False))
        else:
            print("\n".join(map(printable, [*str(fit).splitlines(), *_next_step(args, fit)])))
    return 0


def _next_step(args: argparse.Namespace, fit: Calibration | SalesCalibration) -> list[str]:
    if fit.beta < 0:
        return []
    if args.until is not None:
        return ["", "To plan with the latest sales, fit again without --until, and --save that."]
    if args.save is not None:
        return ["", f"To use it: --model {args.save}"]
    if len(fit.coefficients) > 2 or args.anchor:
        return ["", "To use it, add --save model.json, and give other commands --model model.json."]
    flags = f"--decay {fit.decay} --beta {fit.beta:.4g}"
    return ["", f"To use it: {flags} --attractiveness-exponent {fit.attractiveness_exponent:.4g}"]


def _market(args: argparse.Namespace, options: FitOptions, **overrides: float) -> MarketData:
    """Also refuses now what could not be written after the fit."""
    from .._analysis.fitting.outcome import model_path
    from .._input.build import wanting
    from .._output.targets import report_path

    # A settings file that serves every command may name the model that this one is about to save.
    unfitted = {"model": None, "beta": None, "attractiveness_exponent": 1.0}
    with wanting(options.columns):
        market = read_market(args, **unfitted, **overrides)
    if args.save is not None:
        model_path(args.save, market)
    if args.report is not None:
        report_path(args.report, market)
    return market


def _note(market: MarketData, columns: Mapping[str, str], used: Sequence[str] = ()) -> None:
    if market.origin is not None:
        readings = {
            name: replace(own, unused_columns=tuple(c for c in own.unused_columns if c not in used))
            for name, own in market.origin.readings.items()
        }
        note_columns({**market.origin.settings["columns"], **columns}, readings)


def _from_visits(args: argparse.Namespace, options: FitOptions) -> tuple[MarketData, Calibration]:
    from .._analysis.calibrate import calibrate_visits
    from .._input.build import read_visits

    for flag in ("sales_per_demand", "until"):
        if getattr(args, flag) is not None:
            raise InputError(
                f"--{flag.replace('_', '-')} plays no part in a fit to visits. Drop it."
            )
    # The outside option does not enter the fit. It lets a zone reach no competitor.
    market = _market(args, options, outside_utility=0.0)
    visits = read_visits(market, args.visits, columns_from_args(args))
    _note(market, visits.columns)
    for text in visits.reading.notes:
        note(f"visits: {text}")
    return market, calibrate_visits(market, visits, options)


def _from_sales(
    args: argparse.Namespace, options: FitOptions
) -> tuple[MarketData, SalesCalibration]:
    from .._analysis.sales import fit_sales, read_sales
    from .._input.build import table_origin
    from .._input.closures import drop_dated
    from .._input.dates import date_column
    from .._input.findings import holding_closures

    with holding_closures() as held:
        market = _market(args, options)
        sales, dates = read_sales(market, args.sales, columns_from_args(args)), []
        if sales.periods is not None:
            tables = table_origin(market.origin).tables
            drop_dated(held, tables)
            sides = tables.site_columns, tables.competitor_columns
            dates = [
                date_column(side, event) or "" for side in sides for event in ("opened", "closed")
            ]
    _note(market, sales.columns, dates)
    return market, fit_sales(market, sales, options, args.sales_per_demand, args.until)
