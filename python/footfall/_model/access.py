"""The record of who travels to a public service, and at what cost."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats, Positions
from .._base.ids import Ids
from .expansion import Fixed
from .market import MarketData
from .segment import Segment
from .sites import SiteTable
from .utility import SparseUtility, Utility

if TYPE_CHECKING:
    from .origin import Origin


@dataclass(frozen=True, eq=False)
class AccessData:
    """Checked demand and travel costs, with their ids. Nothing changes it."""

    demand: Floats
    costs: Utility
    """Zones × sites. An infinite or missing cost is a trip that cannot be made."""
    zones: Ids
    site_table: SiteTable
    districts: tuple[Hashable, ...] | None = None
    """One for each zone, and None for a zone in no district."""
    unit: str = ""
    """Of the costs: `minutes`, `km`, or empty where it is not known."""
    origin: Origin | None = None

    @cached_property
    def market(self) -> MarketData:
        """The same zones and sites as a market in which nobody reaches a site.

        The rules, the map, catchments and the output folder all read a market's ids and origin.
        """
        count = len(self.zones)
        shape, zeros = (count, len(self.site_table)), np.zeros(count)
        nowhere = SparseUtility(
            np.zeros(count + 1, np.int64), np.empty(0, np.int32), np.empty(0), shape
        )
        segment = Segment(self.demand, nowhere, zeros, zeros, zeros, Fixed(), 0.0)
        return MarketData((segment,), None, self.zones, self.site_table, self.origin)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "market"}


def district_zones(districts: tuple[Hashable, ...] | None) -> dict[Hashable, Positions]:
    """The zones of each district, in the order in which the districts first appear."""
    members: dict[Hashable, list[int]] = {}
    for zone, district in enumerate(districts or ()):
        if district is not None:
            members.setdefault(district, []).append(zone)
    return {district: np.array(zones, np.int64) for district, zones in members.items()}


def separate_areas(costs: Utility, counts: NDArray[np.bool_]) -> tuple[Positions, Positions] | None:
    """A number for each zone and each site, which they share if trips link them.

    Only the zones that `counts` marks make trips. None if every trip can be made.
    """
    if isinstance(costs, np.ndarray) and costs.max() < np.inf:
        return None
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    zones, size = costs.shape[0], sum(costs.shape)
    if isinstance(costs, SparseUtility):
        rows = np.repeat(np.arange(zones), np.diff(costs.starts))
        is_made = np.isfinite(costs.values) & counts[rows]
        rows, columns = rows[is_made], costs.columns[is_made].astype(np.int64)
    else:
        rows, columns = np.nonzero(np.isfinite(costs) & counts[:, None])
    links = sparse.csr_array((np.ones(rows.size, bool), (rows, zones + columns)), (size, size))
    areas = connected_components(links, directed=False)[1].astype(np.int64)
    return areas[:zones], areas[zones:]


def trip_words(cost: float, unit: str) -> str:
    """A limit on trips as the user gave it, such as `15 minutes`."""
    return f"{cost:,.10g} {unit}".rstrip()
