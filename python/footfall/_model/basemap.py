"""What a map shows beneath a plan, so that people know where they are."""

from collections.abc import Mapping
from dataclasses import dataclass

from .shapes import Paths, Polygons

LINE_KINDS = ("river", "coastline", "minor", "main", "motorway")
"""In the order of drawing."""


@dataclass(frozen=True)
class PlaceName:
    """A name to write on the map."""

    text: str
    x: float
    y: float
    kind: str
    """`city`, `district`, `landmark` or `street`."""
    angle: float = 0.0
    """Of a street, in degrees anticlockwise from east."""


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Streets, water and names from one source, in the coordinates of the market's places."""

    lines: Mapping[str, Paths]
    """By a kind from `LINE_KINDS`."""
    water: Polygons | None
    names: tuple[PlaceName, ...]
    """The earlier is written where two would overlap."""


@dataclass(frozen=True)
class Basemap:
    """Layers, tiles or both."""

    layers: tuple[MapLayer, ...] = ()
    tiles: str | None = None
    """A checked URL template."""
    credits: tuple[str, ...] = ()
