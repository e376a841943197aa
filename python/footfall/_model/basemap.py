"""What a map shows beneath a plan, so that people know where they are."""

from collections.abc import Mapping
from dataclasses import dataclass

from .shapes import Paths

LINE_KINDS = ("path", "minor", "river", "secondary", "primary", "motorway")
"""From the least to the most telling, which is also the order of drawing."""
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True)
class PlaceName:
    """A name to write on the map."""

    text: str
    x: float
    y: float
    kind: str
    """`city`, `district` or `street`."""
    angle: float = 0.0
    """Of a street, in degrees anticlockwise from east."""


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Streets, water and names from one source, in the coordinates of the market's places."""

    lines: Mapping[str, Paths]
    """By a kind from `LINE_KINDS`."""
    water: Paths
    """Outer rings run anticlockwise, and islands clockwise."""
    names: tuple[PlaceName, ...]
    """Of one kind, the earlier is written where two would overlap."""
    credit: str | None


@dataclass(frozen=True)
class Basemap:
    """Layers, tiles or both."""

    layers: tuple[MapLayer, ...] = ()
    tiles: str | None = None
    """A checked URL template."""
    credit: str | None = None
    """For what the user brought."""

    @property
    def credits(self) -> list[str]:
        """Each credit once."""
        given = [*(layer.credit for layer in self.layers), self.credit]
        return list(dict.fromkeys(filter(None, given)))
