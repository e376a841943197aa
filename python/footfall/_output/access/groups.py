"""The figures of each site and each district."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..._base.checks import Floats, Positions
from ..._model.access import district_zones
from ..._model.service import AccessFigures, Service


class Trips(NamedTuple):
    """One number for each group of flows. Where a group has no trips, those are NaN."""

    served: Floats
    covered: Floats
    mean: Floats
    longest: Floats

    @classmethod
    def of(cls, service: Service, groups: Positions, count: int, within: float | None) -> Trips:
        """`groups` has the group of each flow."""
        _, _, amounts, costs = service.flows
        near = amounts * (costs <= (math.inf if within is None else within))
        served, covered, travelled = (
            np.bincount(groups, values, count).astype(float)
            for values in (amounts, near, amounts * costs)
        )
        mean, longest = np.full((2, count), np.nan)
        np.fmax.at(longest, groups, costs)
        return cls(served, covered, np.divide(travelled, served, mean, where=served > 0), longest)


class SiteFigures(NamedTuple):
    """The sites that are open today or in the plan: new, staying, closed, each by falling load."""

    positions: Positions
    statuses: list[str]
    before: Trips
    after: Trips

    @classmethod
    def of(cls, plan: AccessFigures) -> SiteFigures:
        count, services = len(plan.all_sites), (plan.before, plan.after)
        both = [Trips.of(own, own.flows[1], count, plan.within) for own in services]
        sites = np.union1d(plan.before.sites, plan.after.sites)
        kinds = np.isin(sites, plan.before.sites) + 1 - np.isin(sites, plan.after.sites)
        order = np.lexsort((-both[1].served[sites], kinds))
        before, after = (Trips(*(column[sites[order]] for column in own)) for own in both)
        statuses = [("new", "existing", "closed")[kind] for kind in kinds[order]]
        return cls(sites[order], statuses, before, after)


class DistrictFigures(NamedTuple):
    """The districts in the order of their first zones. Zones in none are a last one, None."""

    labels: list[Hashable]
    demand: Floats
    before: Trips
    after: Trips
    unserved: tuple[Floats, Floats]
    """With the plan, and today."""
    floors: Floats
    """The highest share that a district had to have near a site; NaN without a floor."""
    near: Floats
    """The share that has an open site within the reach of that floor."""

    @classmethod
    def of(cls, plan: AccessFigures) -> DistrictFigures:
        members, demand = district_zones(plan.districts), plan.after.demand
        numbers = {district: at for at, district in enumerate(members)}
        groups = np.full(demand.size, len(members))
        for district, zones in members.items():
            groups[zones] = numbers[district]
        labels = [*members, *[None] * bool((groups == len(members)).any())]
        before, after = (
            Trips.of(own, groups[own.flows[0]], len(labels), plan.within)
            for own in (plan.before, plan.after)
        )
        floors, near = np.full((2, len(labels)), np.nan)
        for floor in sorted(plan.question.floors if plan.question else (), key=lambda f: f.share):
            own, at = demand[floor.zones], numbers[floor.district]
            reached = own @ (plan.after.nearest[1][floor.zones] <= floor.within)
            floors[at], near[at] = floor.share, reached / own.sum() if own.any() else np.nan
        total, left, left_before = (
            np.bincount(groups, values, len(labels)).astype(float)
            for values in (demand, plan.after.unserved, plan.before.unserved)
        )
        return cls(labels, total, before, after, (left, left_before), floors, near)

    def shares(self, trips: Trips) -> Floats:
        """The part of each district's demand that is served within reach; NaN without demand."""
        shares = np.full(self.demand.size, np.nan)
        return np.divide(trips.covered, self.demand, shares, where=self.demand > 0)
