"""Trips by road between the rows of a market's tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._model.origin import Places
from ..._model.utility import SparseUtility
from ..._travel.roads import Roads, RoadTimes, RoadTravel
from ..findings import report, some
from ..reading import Dialect, Schema, Sources
from .gather import gather
from .joins import joined_choice
from .places import read_places

_KINDS = ("zone", "site", "competitor")
_COVER = "Check the coordinates, and that the extract covers them, or raise max_snap (--max-snap)."
_CUT_OFF = "Look for an island, a barrier or the extract's edge"


@dataclass(frozen=True)
class TravelTable:
    """The minutes from every zone to every site and competitor."""

    zone_ids: Sequence[str]
    place_ids: Sequence[str]
    minutes: SparseUtility
    columns: Mapping[str, str]
    """The columns that were taken, by role."""


def road_travels(
    roads: Roads, places: Places, ids: Sequence[Sequence[str]], demand: Floats
) -> list[RoadTravel]:
    """To our sites and to the competitors. `ids` has those of the zones, and then of these two."""
    _check_geographic(places)
    found = roads.times(places.zones, np.concatenate([places.sites, places.competitors]))
    _report_doubts(roads, found, ids, demand)
    rows, sites, travels = found.minutes, len(places.sites), []
    for first, count in ((0, sites), (sites, len(places.competitors))):
        kept = np.flatnonzero((rows.columns >= first) & (rows.columns < first + count))
        starts, shape = np.searchsorted(kept, rows.starts), (rows.shape[0], count)
        part = SparseUtility(starts, rows.columns[kept] - first, rows.values[kept], shape)
        travels.append(RoadTravel(part, roads))
    return travels


def travel_table(
    sources: Mapping[str, Sources | None],
    roads: Roads,
    out: Path,
    *,
    columns: object,
    dialect: Dialect,
    crs: object,
    threads: int,
) -> TravelTable:
    """The work of `footfall travel`, which needs no demand. `out` must not be an input."""
    read = gather(sources, Schema.all(columns), [], dialect, crs, measured=True)
    for name, path in {**read.files(), "roads": roads.path}.items():
        if out.exists() and out.samefile(path):
            raise InputError(f"Writing {out} would overwrite the {name} file. Choose another name.")
    stacked = [read.sites] if read.competitors is None else [read.sites, read.competitors]
    zone_ids, *groups = (joined_choice(table, None).checked() for table in [read.zones, *stacked])
    places = read_places(read.zones, stacked, needed=True)
    assert places is not None
    _check_geographic(places)
    # A site that is also listed as a competitor is one place in the table.
    points: dict[str, list[float]] = {}
    labels = [label for group in groups for label in group]
    for label, point in zip(labels, places.sites.tolist(), strict=True):
        if points.setdefault(label, point) != point:
            raise InputError(
                f"{label!r} is the id of both a site and a competitor, at different places, and a "
                "costs table could not tell them apart. Give the two different ids."
            )
    place_ids, sites = list(points), len(groups[0])
    found = roads.times(places.zones, np.array(list(points.values())), threads)
    _report_doubts(roads, found, [zone_ids, place_ids[:sites], place_ids[sites:]], None)
    return TravelTable(zone_ids, place_ids, found.minutes, read.columns())


def _check_geographic(places: Places) -> None:
    if not places.geographic:
        raise InputError(
            "roads (--roads) needs latitudes and longitudes, but the tables have x and y. Name "
            "their coordinate system with crs (--crs), or call the columns lon and lat."
        )


def _report_doubts(
    roads: Roads, found: RoadTimes, ids: Sequence[Sequence[str]], demand: Floats | None
) -> None:
    """Report the zones, sites and competitors that have no trip, and what may be the cause."""
    trips, ends = found.minutes, np.cumsum([len(group) for group in ids[:-1]])
    visited = np.zeros(trips.shape[1], bool)
    visited[trips.columns] = True
    far = np.split(np.isinf(found.snap_metres), ends)
    idle = np.split(~np.concatenate([np.diff(trips.starts) > 0, visited]), ends)
    distant = f"more than {roads.snap_metres:,.10g} m from any usable road in {roads.path.name}"
    for kind, group, lost in zip(_KINDS[:2], ids, far, strict=False):
        if lost.all():
            raise InputError(f"Every {kind} is {distant}: {some(group)}. {_COVER}")

    def name(finding: str, side: int, chosen: NDArray[np.bool_], fault: str, remedy: str) -> None:
        if names := [ids[side][row] for row in np.flatnonzero(chosen).tolist()]:
            share = None
            if side == 0 and demand is not None and demand.any():
                share = float(demand[chosen].sum() / demand.sum())
            listed = f"{_KINDS[side]}{'s' * (len(names) > 1)} {some(names)}"
            report(finding, f"{fault} {listed}.", remedy, ids=names, share=share)

    within, cutoff = "", ""
    if roads.cutoff < math.inf:
        within, cutoff = f" within {roads.cutoff:g} minutes", ", or raise cutoff (--cutoff)"
    for side, (lost, unused) in enumerate(zip(far, idle, strict=True)):
        name("far_from_road", side, lost, f"Out of reach, being {distant}:", _COVER)
        way = "from any zone to" if side else "to any site or competitor from"
        fault = f"No route {roads.manner}{within} leads {way}"
        name("no_route", side, unused & ~lost, fault, f"{_CUT_OFF}{cutoff}.")
    apart = _outside_main_part(found.zone_parts, demand) & ~idle[0]
    fault = f"The roads fall into parts. No route {roads.manner} links the main part with"
    name("separate_parts", 0, apart, fault, f"{_CUT_OFF}.")
    if found.unread_durations:
        ways, texts = zip(*found.unread_durations, strict=True)
        report(
            "ferry_duration",
            f"In {roads.path.name}, the duration of a ferry is not understood, so its time comes "
            f"from its length: {some(texts)}, on way {some(ways)}.",
            "If the crossing matters, set its speed, as with --speed ferry=20.",
        )


def _outside_main_part(parts: NDArray[np.int64], demand: Floats | None) -> NDArray[np.bool_]:
    """Whether each zone has demand, and lies in another part of the roads than most of it."""
    weights = np.ones(len(parts)) if demand is None else demand
    placed = (parts >= 0) & (weights > 0)
    if not placed.any():
        return np.asarray(placed)
    return np.asarray(placed & (parts != np.bincount(parts[placed], weights[placed]).argmax()))
