"""Hand over a plan: as text or JSON on standard output, and as files."""

import argparse
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .catchment_options import add_catchment_options, catchments_from_args
from .map_options import add_map_options
from .settings_file import repeating_settings

if TYPE_CHECKING:
    from .._model.figures import Figures
    from .._model.market import MarketData
    from .._model.proof import Proof
    from .._output.extras import Extras


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say where the answer goes."""
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--out", metavar="DIR", help="write tables and layers per site and zone, and result.json")
    add("--report", metavar="FILE.html", help="write a report with a map, which works offline")
    add("--no-briefs", action="store_true", help="leave each site's own page out of the report")
    add("--excel", metavar="FILE.xlsx", help="write the decision and all tables as a workbook")
    add_unit_options(parser)
    add_map_options(parser)
    add_catchment_options(parser)


def add_unit_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say what figures are counted in."""
    add = parser.add_argument_group("units").add_argument
    add("--unit", metavar="TEXT", help="what demand is counted in, such as visits or '$'")
    add("--currency", metavar="SIGN", help="that of profit and costs, such as '$' or CHF")


def deliver(
    args: argparse.Namespace,
    market: "MarketData",
    plan: "Figures",
    proof: "Proof | None",
    settings: Mapping[str, Any],
    extras: "Extras | None" = None,
) -> None:
    """Write the files, then print. A closed pipe loses no file, and a full disk no answer."""
    from .._api.pack import pack_of
    from .._output.extras import NO_EXTRAS
    from .._output.folder import write_folder
    from .._output.report import write_report
    from .._output.totals import summary
    from .._output.workbook import write_workbook
    from .plan_text import plan_lines

    extras = (extras or NO_EXTRAS) + catchments_from_args(args, market, plan.site_demand)
    pack = pack_of(market, plan, proof, settings, extras, unit=args.unit, currency=args.currency)
    try:
        if args.out is not None:
            write_folder(args.out, pack, args.shares, repeating_settings(args))
        if args.report is not None:
            write_report(args.report, pack, args.background, briefs=not args.no_briefs)
        if args.excel is not None:
            write_workbook(args.excel, pack)
    finally:
        if args.json:
            print(json.dumps(summary(pack), indent=2, allow_nan=False))
        else:
            print("\n".join(plan_lines(pack)))
