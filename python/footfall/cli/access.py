"""`footfall access`: short trips and coverage for a public service."""

import argparse
import json
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .catchment_options import add_catchment_options, catchments_from_args, prepare_catchments
from .console import printable
from .map_options import add_basemap_options
from .market_options import ID_LIST, add_table_options, note_columns, rule_columns, tables_from_args
from .plan_options import (
    add_closure_options,
    add_rule_options,
    add_stopping_options,
    plan_from_args,
    plot_column,
    site_ids,
)
from .settings_file import repeating_settings
from .values import parse_count, parse_share

if TYPE_CHECKING:
    from .._api.access import Access
    from .._api.access_result import AccessEvaluation
    from .._model.basemap import Basemap
    from .._output.access.pack import AccessPack

# The flags that only a search can use.
_SEARCH = (
    *("goal", "max_sites", "target_share", "district_floor", "closable", "min_closures"),
    *("max_closures", "required", "excluded", "budget", "min_spacing", "one_per", "group_least"),
    *("group_most", "constraints"),
)
_RECORDED = (*_SEARCH[:-1], "within", "capacity", "open", "close", "gap", "time_limit")


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "access",
        help="choose sites for short trips or coverage",
        description="Choose the sites of a public service for short trips or coverage, or score a "
        "given plan. People go to the nearest open site that has room.",
        usage="%(prog)s --zones FILE --sites FILE --goal GOAL --max-sites N [options]",
    )
    add = parser.add_argument_group("question").add_argument
    add(
        "--goal",
        choices=("mean", "worst", "cover", "fewest"),
        help="the least mean trip (p-median; default), the shortest longest trip (p-centre), most "
        "demand --within reach (maximal covering), or the fewest sites for that (set covering)",
    )
    add("--max-sites", metavar="N", help="the most new sites")
    add(
        "--within",
        type=float,
        metavar="D",
        help="the longest trip that is in reach: minutes on --roads, km between latitudes and "
        "longitudes, or the unit of --costs",
    )
    add("--target-share", metavar="SHARE", help="what fewest must reach, as 90%% (default: all)")
    add("--capacity", metavar="N|COLUMN", help="the most demand that a site can serve")
    add("--districts", metavar="COLUMN", help="give results for each value of this zones' column")
    add(
        "--district-floor",
        nargs="+",
        action="extend",
        default=[],
        metavar="[DISTRICT=]SHARE",
        help="the share of this district, or of every one, that must have a site --within reach",
    )
    add("--cutoff", type=float, metavar="D", help="longer trips cannot be made")
    about = "In place of a search. With no plan, goal, count or rule, today's sites are scored."
    add = parser.add_argument_group("a given plan", about).add_argument
    add("--open", **ID_LIST, help="its new sites")
    add("--close", **ID_LIST, help="the existing sites that it closes")
    add_table_options(parser, competitors=False)
    add_closure_options(parser)
    add_rule_options(parser)
    add_stopping_options(parser.add_argument_group("search"))
    output = parser.add_argument_group("output")
    add = output.add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--out", metavar="DIR", help="write tables, layers and access.json")
    add("--report", metavar="FILE.html", help="write a report with a map, which works offline")
    add("--bands", nargs="+", type=float, metavar="D", help="the longest trip of each band")
    add("--unit", metavar="TEXT", help="what demand is counted in, such as people")
    add_basemap_options(output)
    add_catchment_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Search or score, and hand over the plan."""
    asked = [name for name in _SEARCH if getattr(args, name) not in (None, [])]
    _check_flags(args, asked)

    from .._api.access import Access
    from .._api.access_result import access_data_of, proof_of_access
    from .._input.basemap import read_basemap
    from .._input.build import wanting
    from .._output.access.folder import check_targets
    from .._output.access.pack import AccessPack
    from .._output.access.story import Story

    sites, options = tables_from_args(args)
    options |= plot_column(args) | {"cutoff": args.cutoff, "districts": args.districts}
    with wanting(rule_columns(args)):
        access = Access.from_tables(args.zones, sites, **options)
    data = access_data_of(access)
    market, background = data.market, None
    if data.origin is not None:
        note_columns(data.origin.settings["columns"], data.origin.readings)
    check_targets(data, args.out, args.report, prepare_catchments(args, market))
    if args.report is not None:
        background = read_basemap(market, args.basemap, args.tiles, args.map_credit)
    plan = _searched(args, access) if asked else _scored(args, access)
    story = Story.of(plan, proof_of_access(plan), args.bands, args.unit)
    extras = catchments_from_args(args, market, market.sites.take(plan.after.sites))
    settings = {key: value for key in _RECORDED if (value := getattr(args, key)) not in (None, [])}
    _deliver(args, AccessPack(data, story, extras, settings), background)
    return 0


def _check_flags(args: argparse.Namespace, asked: list[str]) -> None:
    """Refuse what can be refused before any file is read. `asked` has the flags of a search."""
    from .._output.access.bands import listed_bands
    from .._output.words import checked_unit

    def flag(name: str) -> str:
        return f"--{name.replace('_', '-')}"

    if asked and (args.open or args.close):
        raise InputError(f"--open and --close score a given plan. Drop them, or {flag(asked[0])}.")
    for name in ("basemap", "tiles", "map_credit"):
        if getattr(args, name) is not None and args.report is None:
            raise InputError(f"{flag(name)} is for the report. Add --report FILE.")
    if args.goal in ("cover", "fewest") and args.within is None:
        raise InputError(f"--goal {args.goal} needs --within: the longest trip that is in reach.")
    checked_unit("unit", args.unit)
    if args.bands is not None:
        listed_bands(args.bands)


def _capacity(args: argparse.Namespace) -> float | str | None:
    """A number, or else the name of a column."""
    try:
        return None if args.capacity is None else float(args.capacity)
    except ValueError:
        return str(args.capacity)


def _scored(args: argparse.Namespace, access: Access) -> AccessEvaluation:
    from .._api.access_result import access_data_of

    market = access_data_of(access).market
    required = market.sites.take(market.site_table.required)
    sites = {*site_ids("--open", args.open, market), *required}
    closed = site_ids("--close", args.close, market)
    return access.evaluate(sites, closed, within=args.within, capacity=_capacity(args))


def _searched(args: argparse.Namespace, access: Access) -> AccessEvaluation:
    from .._api.access import solve_access
    from .._api.access_result import access_data_of
    from .._model.access import district_zones
    from .._model.access_question import DistrictFloor

    data = access_data_of(access)
    keywords = plan_from_args(args, data.market)
    shares: dict[Any, float] = {}
    # A floor for a named district wins over the one for every district.
    for item in sorted(args.district_floor, key=lambda item: "=" in item):
        name, equals, share = item.rpartition("=")
        named = [name.strip()] if equals else district_zones(data.districts)
        shares |= dict.fromkeys(named, parse_share("--district-floor", share))
    if args.district_floor:
        keywords["constraints"].append(DistrictFloor(shares))
    if args.target_share is not None:
        keywords["share"] = parse_share("--target-share", args.target_share)
    return solve_access(
        access,
        None if args.max_sites is None else parse_count("--max-sites", args.max_sites),
        goal=args.goal or "mean",
        within=args.within,
        capacity=_capacity(args),
        **keywords,
    )


def _deliver(args: argparse.Namespace, pack: AccessPack, background: Basemap | None) -> None:
    """Write the files, then print. A closed pipe loses no file, and a full disk no answer."""
    from .._output.access.folder import summary, write_folder
    from .._output.access.report import write_report
    from .._output.access.sections import sections
    from .plan_text import section_lines

    try:
        if args.out is not None:
            write_folder(args.out, pack, repeating_settings(args))
        if background is not None:
            write_report(args.report, pack, background)
    finally:
        if args.json:
            print(json.dumps(summary(pack), indent=2, allow_nan=False))
        else:
            parts = (*sections(pack.story), *pack.extras.sections)
            lines = [line for part in parts for line in section_lines(part)]
            print("\n".join([*map(printable, pack.story.summary()), *lines]))
