"""The flags for travel on the roads of an OpenStreetMap extract."""

import argparse
from typing import Any

from .._base.errors import InputError
from .values import parse_number


def add_road_options(parser: argparse.ArgumentParser, *, required: bool = False) -> None:
    """Add the flags."""
    about = "Trips are then in minutes, from each zone to each place."
    add = parser.add_argument_group("roads", about).add_argument
    add(
        "--roads",
        required=required,
        action="append",
        metavar="FILE",
        help="an OpenStreetMap extract, .osm.pbf",
    )
    add("--travel", choices=("car", "bicycle", "foot"), help="how customers travel (default: car)")
    add(
        "--speed",
        action="append",
        default=[],
        metavar="[CLASS=]KMH",
        help="the speed on one class of way, as in residential=20, or on all; repeat it for each",
    )
    add(
        "--max-snap",
        type=float,
        metavar="METRES",
        help="a point that is farther from every road has no trips (default: 1000)",
    )


def roads_from_args(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `Market.from_tables` that the flags spell."""
    if len(set(args.roads or ())) > 1:
        raise InputError("--roads takes one extract. Merge them into one, as osmium merge does.")
    speeds: dict[str, float] = {}
    for item in args.speed:
        name, _, value = item.rpartition("=")
        if (name := name or "all") in speeds:
            raise InputError(f"--speed {item}: give each class once, as in residential=20.")
        speeds[name] = parse_number("--speed", value)
    return {
        "roads": args.roads[0] if args.roads else None,
        "travel": args.travel,
        "speeds": speeds or None,
        "max_snap": args.max_snap,
    }
