"""The flags for the report's map and for the table of shares."""

import argparse
from collections.abc import Iterable
from typing import TYPE_CHECKING

from .._base.errors import InputError
from .catchment_options import prepare_catchments

if TYPE_CHECKING:
    from .._model.market import MarketData


def add_map_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags."""
    group = parser.add_argument_group("map and trade areas")
    add_basemap_options(group)
    group.add_argument(
        "--shares",
        nargs="?",
        const=0.0,
        type=float,
        metavar="LEAST",
        help="add each open site's share of each zone to --out, optionally from LEAST on",
    )


def add_basemap_options(group: argparse._ArgumentGroup) -> None:
    """Add the flags for the map's background."""
    add = group.add_argument
    add(
        "--basemap",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="streets, water and names for the report: GIS layers or an .osm.pbf extract",
    )
    add("--tiles", metavar="URL", help="the report loads map tiles from this {z}/{x}/{y} template")
    add("--map-credit", metavar="TEXT", help="the credit for --basemap and --tiles")


def prepare_output(args: argparse.Namespace, market: "MarketData", tables: list[str]) -> None:
    """Refuse now what could not be written after the solve, and read `args.background`."""
    from .._input.basemap import read_basemap
    from .._output.words import checked_unit

    for flag in ("unit", "currency"):
        checked_unit(flag, getattr(args, flag, None))
    for flag in ("basemap", "tiles", "map_credit"):
        if getattr(args, flag) is not None and args.report is None:
            raise InputError(f"--{flag.replace('_', '-')} is for the report. Add --report FILE.")
    if args.shares is not None:
        if args.out is None:
            raise InputError("--shares adds shares.csv to the output folder. Add --out DIR.")
        if not 0 <= args.shares <= 1:
            raise InputError(f"--shares must be a share from 0 to 1, not {args.shares:g}.")
    if getattr(args, "no_briefs", False) and args.report is None:
        raise InputError("--no-briefs is for the report. Add --report FILE.")
    tables = tables + prepare_catchments(args, market)
    check_outputs(args, market, tables + ["shares.csv"] * (args.shares is not None))
    if args.report is not None:
        args.background = read_basemap(market, args.basemap, args.tiles, args.map_credit)


def check_outputs(
    args: argparse.Namespace, market: "MarketData", tables: Iterable[str] = ()
) -> None:
    """Refuse files that cannot be written, or that `market` was read from."""
    from .._output.folder import check_targets
    from .._output.workbook import workbook_path

    check_targets(market, args.out, args.report, tables)
    if getattr(args, "excel", None) is not None:
        workbook_path(args.excel, market)
