"""The record of the areas around a plan's open sites, and of what the zones in them add up to."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from .._base.checks import Floats
from .shapes import Polygons


@dataclass(frozen=True, eq=False)
class CatchmentData:
    """An area for each site and band. A band includes the shorter ones."""

    sites: tuple[Hashable, ...]
    """The open sites' ids: the new ones, and then the existing ones."""
    bands: tuple[float, ...]
    """The longest trip of each band, rising."""
    unit: str
    """`minutes` or `km`; empty for the unit of plain x and y."""
    manner: str
    """Such as `by car` or `in a straight line`."""
    notes: tuple[str, ...]
    """What the sums leave out."""
    new_count: int = field(repr=False)
    """How many of the sites are new."""
    names: tuple[str | None, ...] | None = field(repr=False)
    """The sites' names, where their table has any."""
    polygons: Polygons | None = field(repr=False)
    """Row `site * len(bands) + band` is that site's area in that band."""
    zone_counts: Floats = field(repr=False)
    """Sites × bands. A last row is for all sites together, and counts each zone once."""
    sums: Mapping[str, Floats] = field(repr=False)
    """Likewise for the demand, and then for each column that was asked for."""

    @property
    def geographic(self) -> bool:
        """Whether the polygons are in longitude and latitude."""
        return bool(self.unit)
