"""The streets, water and place names of an extract, for a map's background."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..._base.checks import Floats
from ..._core import RoadFault, road_basemap
from .extract import checked_extract, refusal
from .progress import reporting

CREDIT = "© OpenStreetMap contributors"


class PlaceName(NamedTuple):
    """A city, town, borough, suburb, village, quarter, neighbourhood or hamlet."""

    name: str
    """Anybody may have written it, so it must be shown as text."""
    kind: str
    lon: float
    lat: float


@dataclass(frozen=True)
class Basemap:
    """Every line and ring is an array of (longitude, latitude) rows."""

    streets: Mapping[str, list[Floats]]
    """By class, in the order of drawing: minor, main and motorway."""
    water: list[list[Floats]]
    """The closed rings of each body of water, islands included: fill by the even-odd rule."""
    rivers: list[Floats]
    """Also the shores of water that the extract holds only in part."""
    coastline: list[Floats]
    """The sea is on the right of each line."""
    places: list[PlaceName]
    """The largest first."""


def basemap(
    path: str | Path, bounds: tuple[float, float, float, float], most_points: int = 60_000
) -> Basemap:
    """What the extract shows within west, south, east and north, simplified to `most_points`.

    Raises:
        InputError: The file has gone, or cannot be used.
    """
    path = checked_extract(path)
    try:
        with reporting() as report:
            shapes, places = road_basemap(path, bounds, most_points, report)
    except RoadFault as fault:
        raise refusal(path, fault) from None

    def lines(wanted: str) -> list[Floats]:
        return [parts[0] for layer, parts in shapes if layer == wanted]

    return Basemap(
        streets={name: lines(name) for name in ("minor", "main", "motorway")},
        water=[rings for layer, rings in shapes if layer == "water"],
        rivers=lines("river"),
        coastline=lines("coastline"),
        places=[PlaceName(*place) for place in places],
    )
