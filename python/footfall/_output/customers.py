"""Follow the customers of each site that a plan opens or closes."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats
from .._core import customers
from .._model.figures import Closure, Figures, SiteDemand
from .._model.market import MarketData
from .._model.with_rivals import since_today
from .trade_areas import planned_market

# Each followed site takes a few numbers for every zone, so only so many pairs are held at once.
_PAIRS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Followed:
    """Some sites' demand, a row for each: a new site's with the plan, a closed site's without."""

    sites: Sequence[Hashable]
    competitors: Floats
    """What comes from them, or goes to them."""
    market: Floats
    """What is new to the market, or leaves it."""
    own_sites: list[dict[Hashable, float]]
    """What comes from or goes to each of ours that has any, from the one with most."""
    by_zone: Floats
    competitors_by_zone: list[Floats]
    """For each segment."""


def follow(market: MarketData, plan: Figures, sites: Sequence[Hashable]) -> Iterator[Followed]:
    """The `sites`, which are new or closed, a few at a time."""
    opened, closed = (market.sites.positions("sites", ids) for ids in (plan.sites, plan.closed))
    kept = np.setdiff1d(market.existing, closed)
    ids = market.sites.take([*closed, *kept, *opened])
    position, cores = {site: at for at, site in enumerate(ids)}, planned_market(market, plan).cores
    step = max(_PAIRS_AT_ONCE // (len(market.zones) * len(cores)), 1)
    for first in range(0, len(sites), step):
        some = sites[first : first + step]
        followed = np.array([position[site] for site in some], np.int64)
        found = [customers(core, closed, kept, opened, followed) for core in cores]
        sums, by_zone, with_rivals = (
            [rows.reshape(len(some), -1) for rows in part] for part in zip(*found, strict=True)
        )
        total = np.sum(sums, axis=0)
        own = [
            {ids[at]: float(row[at]) for at in np.argsort(-row, kind="stable") if row[at] > 0}
            for row in total[:, 2:]
        ]
        yield Followed(some, total[:, 0], total[:, 1], own, np.sum(by_zone, axis=0), with_rivals)


def traced(market: MarketData, plan: Figures, before: Figures) -> Figures:
    """The plan with its sites' own customers in place of net flows.

    The two differ only where a plan both opens and closes sites.
    """
    if not (plan.sites and plan.closed):
        return plan
    demands, closures = dict(plan.site_demand), []
    for some in follow(market, plan, [*plan.sites, *plan.closed]):
        parts = some.sites, some.competitors.tolist(), some.market.tolist(), some.own_sites
        for site, rivals, unspent, own in zip(*parts, strict=True):
            ours = sum(own.values())
            if site in demands:
                demands[site] = SiteDemand(demands[site].captured, rivals, unspent, ours)
            else:
                closure = Closure(site, rivals + unspent + ours, rivals, unspent, own)
                closures.append(since_today(closure, before) if plan.new_rivals else closure)
    return replace(plan, site_demand=demands, closures=tuple(closures))
