"""`footfall travel`: write the minutes by road as a costs table."""

import argparse
import math

from .._base.wording import counted
from .console import printable
from .market_options import FILES, columns_from_args, note_columns, systems_from_args
from .road_options import add_road_options, roads_from_args
from .values import parse_count


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command."""
    parser = subparsers.add_parser(
        "travel",
        help="write the travel times by road, for --costs",
        description="Write the minutes from each zone to each site and competitor.",
        usage="%(prog)s --roads FILE --travel MODE --zones FILE --sites FILE --out FILE [options]",
    )
    add_road_options(parser, required=True)
    add = parser.add_argument_group("tables", "Each needs an id and coordinates.").add_argument
    add("--zones", required=True, **FILES, help="where trips start")
    add("--sites", required=True, **FILES, help="where they end")
    add("--stores", **FILES, help="more places where they end")
    add("--competitors", **FILES, help="more places where they end")
    add(
        "--column",
        action="append",
        default=[],
        metavar="TABLE.ROLE=NAME",
        help="name a column, as for solve",
    )
    add(
        "--crs",
        action="append",
        default=[],
        metavar="[TABLE=]CRS",
        help="the coordinate system of x and y",
    )
    add("--encoding", metavar="NAME", help="code page of files that are not Unicode")
    add("--decimal", choices=(".", ","), metavar="MARK", help="decimal mark, . or , if in doubt")
    add = parser.add_argument_group("output").add_argument
    add("--out", required=True, metavar="FILE", help="a CSV file of zone, site and cost")
    add("--cutoff", type=float, metavar="MINUTES", help="leave out longer trips")
    add("--threads", default="0", metavar="N", help="how many threads search (default: all cores)")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Search, and write the table."""
    from .._input.reading import Dialect
    from .._input.tables.roads import travel_table
    from .._output.costs import costs_csv
    from .._output.writing import as_path, check_file, write_files
    from .._travel.roads import checked_roads

    threads, out = parse_count("--threads", args.threads), as_path("--out", args.out)
    given = roads_from_args(args)
    roads = checked_roads(given.pop("roads"), **given, cutoff=args.cutoff)
    assert roads is not None
    check_file(out)
    table = travel_table(
        {name: getattr(args, name) for name in ("zones", "sites", "stores", "competitors")},
        roads,
        out,
        columns=columns_from_args(args),
        dialect=Dialect(args.encoding, args.decimal),
        crs=systems_from_args(args),
        threads=threads,
    )
    note_columns(table.columns)
    # Without a cutoff nearly all pairs have a trip, and listing the rest keeps the table whole.
    every_pair = roads.cutoff == math.inf
    write_files({out: costs_csv(table.zone_ids, table.place_ids, table.minutes, every_pair)})
    trips = table.minutes.values.size
    print(printable(f"Wrote {counted(trips, 'trip')} {roads.manner}, in minutes, to {out}."))
    if others := math.prod(table.minutes.shape) - trips:
        rest = (
            "listed as inf" if every_pair else "left out: read it with --missing-costs unreachable"
        )
        print(f"{counted(others, 'pair')} out of reach, {rest}.")
    return 0
