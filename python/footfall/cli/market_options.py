"""The flags that describe a market, for every command that reads one."""

import argparse
import math
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._base.errors import InputError
from .console import note
from .road_options import add_road_options, roads_from_args
from .values import parse_count, parse_expansion, parse_number, parse_segments

if TYPE_CHECKING:
    from .._model.finding import Reading
    from .._model.market import MarketData

__all__ = ["add_market_options", "columns_from_args", "market_from_args", "parse_expansion"]

ID_LIST: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "ID"}
FILES: dict[str, Any] = {"action": "append", "metavar": "FILE"}

_MOST_UNUSED = 20
_TABLE_FLAGS = ("costs", "missing_costs", "encoding", "decimal", "no_data", "stores")
_WITHOUT_RIVALS = ("check", "calibrate", "evaluate")
_PASSED_ON = (
    "model",
    "beta",
    "decay",
    "cutoff",
    "min_distance",
    "attractiveness_exponent",
    "outside_utility",
    "surplus_weight",
    "nest_scale",
)


def add_market_options(parser: argparse.ArgumentParser, *, beta_required: bool = True) -> None:
    """Add the flags for the tables and the model."""
    parser.set_defaults(beta_required=beta_required)
    add_table_options(parser)
    _add_model_options(parser, beta_required=beta_required)


def add_table_options(parser: argparse.ArgumentParser, *, competitors: bool = True) -> None:
    """Add the flags for the tables and the roads alone."""
    about = (
        "CSV, xlsx, Parquet or a GIS layer; FILE#NAME picks a sheet or layer. Repeat a flag to "
        "read several files, such as one for each brand, or the zones' shapes and their demand."
    )
    add = parser.add_argument_group("tables", about).add_argument
    add("--zones", required=True, **FILES, help="id, demand and coordinates")
    add(
        "--sites",
        **FILES,
        help="id and coordinates; optionally attractiveness, cost (of opening), running_cost, "
        "group and status",
    )
    add(
        "--grid",
        metavar="SPACING[,ATTRACTIVENESS]",
        help="candidates on a grid over the zones, so many km apart, with or without --sites",
    )
    add("--stores", **FILES, help="more sites, which are ours and open already")
    if competitors:
        add("--competitors", **FILES, help="id and coordinates; optionally attractiveness")
    add("--costs", **FILES, help="travel costs, as zone, site, cost or as a matrix")
    add(
        "--column",
        action="append",
        default=[],
        metavar="TABLE.ROLE=NAME",
        help="name a column, as in zones.demand=POP2000; an id may be A+B, or # for the row number",
    )
    rule: dict[str, Any] = {"action": "append", "default": [], "metavar": "TABLE.COLUMN=VALUE"}
    add("--keep-rows", **rule, help="read only such rows, as in zones.year=2024; repeat for more")
    add("--drop-rows", **rule, help="leave such rows out, as in competitors.brand=Ours")
    add(
        "--add-up",
        action="append",
        default=[],
        metavar="TABLE",
        help="make one row of those that repeat a zone, a place or a pair, and add up its amounts",
    )
    if competitors:
        add("--competitor-sites", **ID_LIST, help="rows of the sites table that are competitors")
    add("--existing", **ID_LIST, help="our sites that are open already")
    add(
        "--largest",
        nargs=2,
        metavar=("N", "COLUMN"),
        help="keep only the N candidates that are largest in this column",
    )
    add(
        "--missing-costs",
        choices=("error", "unreachable"),
        default="error",
        help="what a pair without a travel cost means (default: error)",
    )
    add("--encoding", metavar="NAME", help="code page of files that are not Unicode")
    add("--decimal", choices=(".", ","), metavar="MARK", help="decimal mark, . or , if in doubt")
    add(
        "--crs",
        action="append",
        default=[],
        metavar="[TABLE=]CRS",
        help="the coordinate system of x and y, as in EPSG:27700; distances are then in km",
    )
    add(
        "--no-data",
        action="append",
        default=[],
        metavar="VALUE",
        help='a value that stands for "no data", as in --no-data=-9999',
    )
    add_road_options(parser)


def _add_model_options(parser: argparse.ArgumentParser, *, beta_required: bool) -> None:
    add = parser.add_argument_group("model").add_argument
    add(
        "--model",
        metavar="FILE.json",
        help="a model that footfall calibrate --save wrote, in place of --beta",
    )
    add(
        "--beta",
        type=float,
        metavar="B",
        help="how fast utility falls with distance: per km between latitudes and longitudes, per "
        "minute on roads" + (" (required without --model)" if beta_required else ""),
    )
    add(
        "--decay",
        choices=("exponential", "power"),
        default="exponential",
        help="utility falls with distance, or with its logarithm (default: exponential)",
    )
    add("--cutoff", type=float, metavar="D", help="longer trips are out of reach")
    add("--min-distance", type=float, metavar="D", help="shorter trips count as this long")
    add(
        "--attractiveness-exponent",
        type=float,
        default=1.0,
        metavar="E",
        help="the power of attractiveness (default: 1)",
    )
    add("--outside-utility", type=float, metavar="V", help="the utility of buying nowhere")
    add(
        "--expansion",
        default="fixed",
        metavar="CURVE",
        help="how spending grows: fixed (default), exponential[:RATE,DEPTH], ratio[:HALF] or "
        "logistic[:SLOPE,MIDPOINT]",
    )
    add(
        "--surplus-weight",
        type=float,
        default=0.0,
        metavar="A",
        help="the weight of customers' surplus in the objective (default: 0)",
    )
    add(
        "--reference",
        default="competitors",
        metavar="V",
        help="the utility from which surplus counts: a number, or competitors (default)",
    )
    add(
        "--nest-scale",
        type=float,
        default=1.0,
        metavar="L",
        help="below 1, our sites draw more from each other than from rivals; at 0 only the best "
        "one counts (default: 1)",
    )
    add(
        "--segment",
        nargs="+",
        action="append",
        metavar=("NAME", "KEY=VALUE"),
        help="a kind of customer, as in: walk share=0.3 beta=2; repeat it for each",
    )


def columns_from_args(args: argparse.Namespace) -> dict[str, str]:
    """The `columns` argument that the `--column` flags spell."""
    columns: dict[str, str] = {}
    for item in args.column:
        role, equals, name = item.partition("=")
        if not equals or role in columns:
            raise InputError(
                f"--column {item}: give each role once, as TABLE.ROLE=NAME, such as "
                "zones.demand=POP2000."
            )
        columns[role] = name
    return columns


def rows_from_args(args: argparse.Namespace) -> dict[str, Any]:
    """The `keep_rows`, `drop_rows` and `add_up` arguments."""
    rules: dict[str, dict[str, list[str]]] = {"keep_rows": {}, "drop_rows": {}}
    for name, values in rules.items():
        for item in getattr(args, name):
            column, equals, value = item.partition("=")
            if not equals:
                raise InputError(
                    f"--{name.replace('_', '-')} {item}: give TABLE.COLUMN=VALUE, such as "
                    "zones.year=2024. No value after the = stands for an empty cell."
                )
            values.setdefault(column, []).append(value)
    return {**rules, "add_up": args.add_up}


def systems_from_args(args: argparse.Namespace) -> dict[str, str] | None:
    """The `crs` argument. A system for a named table wins over the one for all."""
    tables = ("zones", "sites", "competitors")
    named: dict[str, str] = {}
    for item in args.crs:
        # PROJ's own notation has equals signs too, after a plus.
        table, equals, system = item.partition("=")
        table, system = (table, system) if equals and table.isalpha() else ("", item)
        if named.setdefault(table, system) != system:
            raise InputError(
                f"--crs {item}: give one system for each table, as in sites=EPSG:27700."
            )
    shared = dict.fromkeys(tables, named.pop("")) if "" in named else {}
    return (shared | named) or None


def _sites(args: argparse.Namespace) -> list[Any] | None:
    """The `sites` argument: the files, and the grid."""
    from .._model.grid import Grid

    if args.grid is None:
        if not (args.sites or args.stores):
            raise InputError(
                "There are no candidates. Give --sites FILE, or --grid SPACING. To fit or score "
                "only the open stores, give --stores FILE."
            )
        return list(args.sites) if args.sites else None
    numbers = [parse_number("--grid", text) for text in args.grid.split(",", 1)]
    return [*(args.sites or ()), Grid(*numbers)]


def tables_from_args(args: argparse.Namespace) -> tuple[list[Any] | None, dict[str, Any]]:
    """The `sites` of `from_tables`, and its keywords that `add_table_options` has flags for."""
    sites, options = _sites(args), {name: getattr(args, name) for name in _TABLE_FLAGS}
    options |= {
        "columns": columns_from_args(args),
        "crs": systems_from_args(args),
        **rows_from_args(args),
        **roads_from_args(args),
        "statuses": dict.fromkeys(args.existing, "existing"),
    }
    if args.largest:
        options["largest"] = parse_count("--largest", args.largest[0]), args.largest[1]
    return sites, options


def market_from_args(args: argparse.Namespace, **overrides: Any) -> "MarketData":
    """The market, and on standard error the columns it took. `overrides` go to `from_tables`."""
    market = read_market(args, **overrides)
    if market.origin is not None:
        note_columns(market.origin.settings["columns"], market.origin.readings)
    return market


def rule_columns(args: argparse.Namespace) -> tuple[str, ...]:
    """The columns of the sites that a rule on each store names in place of a number."""

    def is_number(text: str) -> bool:
        try:
            float(text)
        except ValueError:
            return False
        return True

    given = (getattr(args, name, None) for name in ("min_demand", "capacity"))
    return tuple(text for text in given if text and not is_number(text))


def read_market(args: argparse.Namespace, **overrides: Any) -> "MarketData":
    """The same without that note."""
    from .._api.base_market import data_of
    from .._api.market import Market
    from .._input.build import wanting
    from .._input.scale import ScaleWarning

    sites, options = tables_from_args(args)
    for site in set(args.existing) & set(args.competitor_sites):
        raise InputError(f"{site!r} is in both --existing and --competitor-sites. Choose one.")
    options |= {name: getattr(args, name) for name in _PASSED_ON}
    options["expansion"] = parse_expansion(args.expansion)
    options["statuses"] |= dict.fromkeys(args.competitor_sites, "competitor")
    if args.reference != "competitors":
        options["reference"] = parse_number("--reference", args.reference)
    if args.segment:
        options["segments"] = parse_segments(args.segment)
    needs_rivals = not args.parser.prog.endswith(_WITHOUT_RIVALS)
    if options["outside_utility"] is None and not needs_rivals:
        # This says that nobody stays at home, and changes nothing where there are competitors.
        options["outside_utility"] = -math.inf
    options |= overrides
    with warnings.catch_warnings(), wanting(rule_columns(args)):
        if options["beta"] is None and options["model"] is None and not args.beta_required:
            # The command brings its own beta later, so this one only holds the place.
            options["beta"] = 0.0
            warnings.simplefilter("ignore", ScaleWarning)
        market = data_of(Market.from_tables(args.zones, sites, args.competitors, **options))
    if needs_rivals:
        market.check_contested()
    return market


def note_columns(
    columns: Mapping[str, str], readings: "Mapping[str, Reading] | None" = None
) -> None:
    """Say which columns were taken and which were not, a line for each table, and any notes."""
    by_table: dict[str, list[str]] = {table: [] for table in readings or ()}
    for key, name in columns.items():
        table, _, role = key.partition(".")
        by_table.setdefault(table, []).append(f"{role}={name}")
    for table, taken in by_table.items():
        reading = (readings or {}).get(table)
        unused = reading.unused_columns if reading else ()
        line = f"{table} columns: {', '.join(taken) or 'none'}"
        if unused:
            line += f"; not used: {', '.join(unused[:_MOST_UNUSED])}"
        if more := len(unused[_MOST_UNUSED:]):
            line += f" and {more:,} more"
        note(line)
        for text in reading.notes if reading else ():
            note(f"{table}: {text}")
