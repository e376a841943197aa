"""Who goes where under a plan, and the figures that follow."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats, Positions
from .._base.ids import Ids
from .._base.wording import amount, counted, label
from .._core import access_flows
from .access import AccessData
from .access_question import AccessQuestion
from .sites import SiteTable
from .utility import for_core

type Flows = tuple[Positions, Positions, Floats, Floats]
"""Zones, sites, the demand that goes from one to the other, and the cost of that trip."""

ROUNDING = 1e-11
"""Sums of demand that differ by this part of all demand count as equal."""


@dataclass(frozen=True, eq=False)
class Service:
    """The trips to one set of open sites."""

    sites: Positions
    demand: Floats
    flows: Flows
    nearest: tuple[Positions, Floats]
    """Each zone's nearest open site and the cost of that trip; −1 and infinity without one."""

    @classmethod
    def of(
        cls,
        data: AccessData,
        sites: Positions,
        capacities: Floats | None = None,
        within: float | None = None,
    ) -> Service:
        """Under `capacities`, as much demand as possible is served `within` reach, then as much as
        possible at all, and then at the least cost."""
        if capacities is None:
            return cls.with_flows(data, sites, None)
        flows = access_flows((data.demand, for_core(data.costs), capacities), sites, within)
        return cls.with_flows(data, sites, flows)

    @classmethod
    def with_flows(cls, data: AccessData, sites: Positions, flows: Flows | None) -> Service:
        """Without `flows`, every zone goes to its nearest site."""
        count = len(data.zones)
        setting = np.ones(count), for_core(data.costs), np.empty(0)
        zones, ends, _, costs = access_flows(setting, sites, None)
        nearest = np.full(count, -1), np.full(count, math.inf)
        nearest[0][zones], nearest[1][zones] = ends, costs
        if flows is None:
            zones = np.flatnonzero((nearest[0] >= 0) & (data.demand > 0))
            flows = zones, nearest[0][zones], data.demand[zones], nearest[1][zones]
        return cls(sites, data.demand, flows, nearest)

    def by_zone(self, values: Floats) -> Floats:
        """The sum of a value for each flow, by zone."""
        return np.bincount(self.flows[0], values, self.demand.size).astype(float)

    def in_reach(self, within: float) -> Floats:
        """Each zone's demand that is served by a trip of at most this cost."""
        return self.by_zone(self.flows[2] * (self.flows[3] <= within))

    def beyond(self, within: float) -> Floats:
        """Each zone's other demand."""
        served = self.in_reach(within)
        rest = self.demand - served
        return np.where((served > 0) & (rest <= ROUNDING * self.demand.sum()), 0.0, rest)

    @cached_property
    def unserved(self) -> Floats:
        """Each zone's demand that makes no trip."""
        return self.beyond(math.inf)

    @property
    def mean(self) -> float:
        """The mean cost of the trips that are made; NaN without any."""
        _, _, amounts, costs = self.flows
        return float(amounts @ costs / amounts.sum()) if amounts.size else math.nan

    @property
    def longest(self) -> float:
        """The largest cost of a trip that is made; NaN without any."""
        return float(self.flows[3].max()) if self.flows[3].size else math.nan

    @cached_property
    def main_trips(self) -> tuple[Positions, Floats]:
        """Each zone's site and trip: those of its largest flow, or its nearest without demand."""
        zones, ends, amounts, costs = self.flows
        has_none = self.demand == 0
        sites = np.where(has_none, self.nearest[0], -1)
        trips = np.where(has_none, self.nearest[1], math.inf)
        order = np.lexsort((costs, -amounts, zones))
        first = order[np.unique(zones[order], return_index=True)[1]]
        sites[zones[first]], trips[zones[first]] = ends[first], costs[first]
        return sites, trips


@dataclass(frozen=True, eq=False)
class AccessFigures:
    """A plan's service beside today's."""

    sites: tuple[Hashable, ...]
    """The new sites' ids, in the order of `site_ids`. Existing sites are not listed."""
    closed: tuple[Hashable, ...]
    """The existing sites that close."""
    within: float | None
    """The longest trip that counts as within reach."""
    unit: str = field(repr=False)
    """Of the costs: `minutes`, `km`, or empty where it is not known."""
    before: Service = field(repr=False)
    after: Service = field(repr=False)
    is_cut_off: NDArray[np.bool_] = field(repr=False)
    """Whether each zone has demand and reaches none of the sites that may be open."""
    capacities: Floats | None = field(repr=False)
    zones: Ids = field(repr=False)
    all_sites: SiteTable = field(repr=False)
    districts: tuple[Hashable, ...] | None = field(repr=False)
    question: AccessQuestion | None = field(repr=False)

    @property
    def total_demand(self) -> float:
        """Of all zones."""
        return float(self.after.demand.sum())

    @property
    def mean_trip(self) -> float:
        """The demand-weighted mean cost of a trip. It leaves out the `unreachable` zones, and is
        infinite if any other demand is unserved."""
        return math.inf if self._strands else self.after.mean

    @property
    def longest_trip(self) -> float:
        """The largest cost of a trip from a zone with demand. It is infinite as `mean_trip` is."""
        return math.inf if self._strands else self.after.longest

    @property
    def covered_demand(self) -> float | None:
        """The demand that is served within reach; None without `within`."""
        return None if self.within is None else float(self.after.in_reach(self.within).sum())

    @property
    def unserved_demand(self) -> float:
        """The demand that makes no trip, for lack of a route or of capacity."""
        return float(self.after.unserved.sum())

    @property
    def unreachable(self) -> dict[Hashable, float]:
        """The demand of each zone that reaches none of the sites that may be open."""
        zones = np.flatnonzero(self.is_cut_off)
        return dict(zip(self.zones.take(zones), self.after.demand[zones].tolist(), strict=True))

    @property
    def goal_value(self) -> float:
        """The figure that the question's goal is about; the mean trip for a plan that was given."""
        match self.question and self.question.goal:
            case "worst":
                return self.longest_trip
            case "cover":
                return self.covered_demand or 0.0
            case "fewest":
                return float(len(self.sites))
        return self.mean_trip

    @property
    def _strands(self) -> bool:
        return bool(self.after.unserved[~self.is_cut_off].any())


def named_zones(zones: Ids, demand: Floats, most: int = 5) -> str:
    """Those with any `demand`, largest first: `2 zones with a demand of 9 (a: 5; b: 4)`."""
    held = np.flatnonzero(demand)
    held = held[np.argsort(-demand[held], kind="stable")]
    named = [
        f"{label(zones.labels[zone])}: {amount(demand[zone])}" for zone in held[:most].tolist()
    ]
    more = f"; and {held.size - most:,} more" if held.size > most else ""
    return (
        f"{counted(held.size, 'zone')} with a demand of {amount(demand.sum())} "
        f"({'; '.join(named)}{more})"
    )
