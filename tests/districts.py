"""Districts in a row: a market too large to enumerate, whose best plans dynamic programming finds.

Each zone reaches only the sites of two neighbouring districts. So the objective is a sum of terms
that each depend on the choices in two districts.
"""

from dataclasses import replace

import numpy as np
from reference import Customers, all_plans

import footfall as ff

DISTRICTS, SITES, ZONES = 22, 5, 12
CHOICES = all_plans(SITES, SITES)
"""Every set of open sites in one district."""


class Districts:
    """A seeded market. With `existing`, we hold the first site of every third district."""

    def __init__(self, seed, curve, nest=1.0, *, existing=False):
        rng = np.random.default_rng([18, seed])
        size = DISTRICTS * SITES
        site_district = np.arange(size) // SITES
        zone_district = np.arange((DISTRICTS - 1) * ZONES) // ZONES
        sites = rng.random((size, 2)) + np.outer(site_district, [1, 0])
        zones = rng.random((zone_district.size, 2)) + np.outer(zone_district + 0.5, [1, 0])
        utility = 1 - 3 * np.linalg.norm(zones[:, None] - sites, axis=2)
        utility[~np.isin(site_district - zone_district[:, None], (0, 1))] = -np.inf
        demand, rivals = rng.uniform(1, 9, len(zones)), rng.normal(0, 0.3, len(zones))
        self.customers = Customers(demand, utility, rivals, curve, nest=nest)
        self.existing = (np.arange(size) % (3 * SITES) == 0) & existing
        # At a nest of 2⁻⁷⁰ the formula gives the best site's attraction to the last digit.
        self._formula = replace(self.customers, nest=nest or 2.0**-70)

    def market(self, *, dense) -> ff.Market:
        return self.customers.market(dense=dense, existing=np.flatnonzero(self.existing))

    def objective(self, result, costs):
        plan = self.existing.copy()
        plan[list(result.sites)], plan[list(result.closed)] = True, False
        return self._formula.objectives(plan[None])[0] - costs @ plan

    def best(self, most, costs, closures=(0, 0), ranks=1):
        """The highest objectives, falling, with `most` new sites and closures within that range."""
        # By the last district's choice, the new sites, the closures and the rank.
        table = np.full((len(CHOICES), most + 1, closures[1] + 1, ranks), -np.inf)
        table[0, 0, 0, 0] = 0.0
        for district in range(DISTRICTS):
            own = slice(district * SITES, (district + 1) * SITES)
            terms = self._shared_zones(district) - CHOICES @ costs[own]
            before, table = table, np.full_like(table, -np.inf)
            for number, choice in enumerate(CHOICES):
                new, shut = (
                    (choice & ~self.existing[own]).sum(),
                    (~choice & self.existing[own]).sum(),
                )
                if new <= most and shut <= closures[1]:
                    reached = before + terms[:, number, None, None, None]
                    reached = np.moveaxis(reached, 0, 2).reshape(most + 1, closures[1] + 1, -1)
                    kept = np.sort(reached)[: most + 1 - new, : closures[1] + 1 - shut, -ranks:]
                    table[number, new:, shut:] = kept
        return np.sort(table[:, :, closures[0] :], None)[::-1][:ranks]

    def _shared_zones(self, district):
        """What the zones before `district` are worth, by the last district's choice and its own."""
        if district == 0:
            return np.zeros((len(CHOICES), len(CHOICES)))
        rows, all_zones = slice((district - 1) * ZONES, district * ZONES), self._formula
        zones = replace(
            all_zones,
            demand=all_zones.demand[rows],
            utility=all_zones.utility[rows, (district - 1) * SITES : (district + 1) * SITES],
            rivals=all_zones.rivals[rows],
        )
        pairs = np.hstack([CHOICES.repeat(len(CHOICES), 0), np.tile(CHOICES, (len(CHOICES), 1))])
        return zones.objectives(pairs).reshape(len(CHOICES), len(CHOICES))
