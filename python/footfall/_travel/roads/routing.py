"""Minutes by road from zones to places."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base import limits
from ..._base.checks import Floats, number
from ..._base.errors import InputError
from ..._core import RoadFault, road_speeds, road_times
from ..._model.utility import SparseUtility, Utility
from ..decay import Decay
from ..listed import ListedTravel
from .extract import checked_extract, refusal
from .progress import reporting

_MODES = {"car": "by car", "bicycle": "by bicycle", "foot": "on foot"}
_SNAP_METRES = 1000.0
_SPEED_RANGE = (0.5, 300.0)


@dataclass(frozen=True)
class RoadTimes:
    """What one search found."""

    minutes: SparseUtility
    """Zones × places. A pair with no route within the cutoff is left out."""
    snap_metres: Floats
    """From each zone, and then each place, to its road; inf where none is near."""
    zone_parts: NDArray[np.int64]
    """A number that zones share if routes lead both ways between them; -1 on a one-way stub, or
    far from every road."""
    unread_durations: Sequence[tuple[int, str]]
    """The ferries whose `duration` is not understood: the way's id, and that value."""


@dataclass(frozen=True)
class Roads:
    """An extract, and how people travel on it."""

    path: Path
    travel: str
    speeds: Mapping[str, float]
    """The km/h that the user set, by class of way."""
    snap_metres: float
    cutoff: float

    @property
    def manner(self) -> str:
        """Such as `by car`."""
        return _MODES[self.travel]

    @property
    def settings(self) -> dict[str, Any]:
        """As JSON values, under the names of the arguments."""
        speeds = dict(self.speeds) or None
        return {"travel": self.travel, "speeds": speeds, "max_snap": self.snap_metres}

    @property
    def profile(self) -> tuple[str, list[tuple[str, float]]]:
        """The mode and the speeds, as the core takes them."""
        return self.travel, list(self.speeds.items())

    def refusal(self, fault: RoadFault) -> InputError:
        """The core's complaint about the roads, with a remedy."""
        if fault.args[0] == "no roads":
            return InputError(
                f"{self.path} has no road on which a trip {self.manner} could start. "
                "Give an extract with the ways tagged highway and with their nodes."
            )
        return refusal(self.path, fault)

    def times(self, zones: Floats, places: Floats, threads: int = 0) -> RoadTimes:
        """Search from (longitude, latitude) rows. Zero `threads` means every core."""
        room = limits.available_memory() / limits.SPARSE_PAIR_BYTES
        most_pairs = int(min(room, limits.MOST_STORED_PAIRS))
        bounds = self.cutoff, self.snap_metres, most_pairs
        try:
            with reporting() as report:
                (starts, columns, minutes), metres, doubts = road_times(
                    self.path, self.profile, zones, places, bounds, threads, report
                )
        except RoadFault as fault:
            if fault.args[0] == "too many pairs":
                raise InputError(
                    f"More than {most_pairs:,} pairs of zone and place are in reach, which is all "
                    "that can be held here. Set or shorten cutoff (--cutoff), or use fewer sites."
                ) from None
            raise self.refusal(fault) from None
        shape = len(zones), len(places)
        rows = SparseUtility(starts.astype(np.int64), columns.view(np.int32), minutes, shape)
        return RoadTimes(rows, metres, *doubts)


@dataclass(frozen=True)
class RoadTravel(ListedTravel):
    """Minutes by road, known up to the cutoff of `roads`."""

    roads: Roads

    @property
    def stranded(self) -> NDArray[np.bool_]:
        """Whether each zone reaches none of the places."""
        return np.asarray(np.diff(self.costs.starts) == 0)

    def utilities(self, levels: Floats, decay: Decay) -> Utility:
        if decay.cutoff > self.roads.cutoff:
            raise InputError(
                f"The roads were searched for trips of up to {self.roads.cutoff:g} minutes, so "
                "the cutoff cannot be raised. Build the market with the longest cutoff you need."
            )
        return super().utilities(levels, decay)


def checked_roads(
    path: object,
    travel: object,
    speeds: object,
    max_snap: object,
    cutoff: object,
    costs: object = None,
) -> Roads | None:
    """The arguments of `Market.from_tables` that concern roads; None without an extract."""
    given = {
        "travel (--travel)": travel,
        "speeds (--speed)": speeds,
        "max_snap (--max-snap)": max_snap,
    }
    for name in (name for name, value in given.items() if value is not None):
        if path is None:
            raise InputError(f"{name} needs roads (--roads), an .osm.pbf file. Give one.")
        if costs is not None:
            raise InputError(
                f"Both costs (--costs) and roads (--roads) with {name} give the trips. Drop the "
                f"costs, or drop {name} to use the roads only on the map."
            )
    if path is None:
        return None
    travel = "car" if travel is None else travel
    if not isinstance(travel, str) or travel not in _MODES:
        raise InputError(f'travel must be "car", "bicycle" or "foot", not {travel!r}.')
    metres, minutes = _SNAP_METRES, math.inf
    if max_snap is not None:
        metres = number("max_snap (--max-snap)", max_snap, least=0, above=True)
    if cutoff is not None and cutoff != math.inf:
        minutes = number("cutoff (--cutoff)", cutoff, least=0, above=True)
    return Roads(checked_extract(path), travel, _checked_speeds(speeds, travel), metres, minutes)


def _checked_speeds(speeds: object, travel: str) -> dict[str, float]:
    if speeds is None:
        return {}
    if not isinstance(speeds, Mapping):
        raise InputError('speeds must be a dict of km/h, such as {"residential": 20}.')
    defaults = dict(road_speeds(travel))
    (least, most), chosen = _SPEED_RANGE, {}
    for name, value in speeds.items():
        if name != "all" and name not in defaults:
            raise InputError(
                f"speeds (--speed) names {name!r}, which is no class of way. Use all, or one of: "
                f"{', '.join(sorted(defaults))}."
            )
        chosen[name] = number(f"The speed for {name}", value)
        can_close = name not in ("all", "off_road")
        if not (least <= chosen[name] <= most or (can_close and chosen[name] == 0)):
            raise InputError(
                f"The speed for {name} must be from {least:g} to {most:g} km/h"
                f"{', or 0 to close such ways' if can_close else ''}, not {value}."
            )
    if "all" not in chosen:
        return chosen
    return dict.fromkeys(_ridden(defaults, travel), chosen.pop("all")) | chosen


def _ridden(defaults: Mapping[str, float], travel: str) -> list[str]:
    """The classes on which the mode goes at its own pace: no ferry, and no pushing of a bicycle."""
    pushing = defaults["footway"] if travel == "bicycle" else 0
    return [name for name, speed in defaults.items() if speed > pushing and name != "ferry"]
