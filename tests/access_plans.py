"""Small access problems, and their optima by enumeration and linear programming."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linprog

import footfall as ff


def served(demand, costs, capacities, within=math.inf):
    """The most demand that can be served within reach, and the least total cost of serving all.

    Zones whose demand is 0 are left out. The cost is infinite where not all can be served.
    """
    if not costs.shape[1]:
        return 0.0, math.inf if demand.any() else 0.0
    allowed = np.isfinite(costs) & (costs <= within) & (demand > 0)[:, None]
    nearest = np.where(allowed, costs, np.inf).min(axis=1)
    if capacities is None or not allowed.any():
        held = demand > 0
        return demand[np.isfinite(nearest)].sum(), demand[held] @ nearest[held]
    zones, sites = np.nonzero(allowed)
    by_zone, by_site = np.eye(len(demand))[:, zones], np.eye(len(capacities))[:, sites]
    limits = np.minimum(capacities, demand.sum())
    both = np.vstack([by_zone, by_site]), np.r_[demand, limits]
    most = -linprog(-np.ones(zones.size), *both).fun
    if most < demand.sum() - 1e-7:
        return most, math.inf
    return most, linprog(costs[allowed], by_site, limits, by_zone, demand).fun


@dataclass
class Case:
    demand: np.ndarray
    costs: np.ndarray
    existing: list
    districts: np.ndarray
    goal: str
    max_sites: int | None
    within: float
    share: float | None = None
    capacity: np.ndarray | None = None
    floor: float | None = None
    budget: tuple | None = None
    options: dict = field(default_factory=dict)

    @classmethod
    def random(cls, seed, goal, *, capacity=False, floors=False, sites=7, zones=14):
        rng = np.random.default_rng([seed, len(goal), capacity, floors])
        zones, sites = rng.integers(2, zones + 1), rng.integers(2, sites + 1)
        costs = np.linalg.norm(rng.random((zones, 1, 2)) - rng.random((sites, 2)), axis=2) * 10
        costs = [costs, costs.round(), rng.integers(0, 9, costs.shape) * 1.0][rng.integers(3)]
        costs[rng.random(costs.shape) < rng.choice([0, 0, 0.2, 0.5])] = np.inf
        costs[0, 0] = min(costs[0, 0], 3)
        demand = rng.integers(0, 6, zones) * rng.choice([1, 0.37])
        demand[0] += 1
        existing = list(range(sites - rng.choice([0, 0, 1, 2]), sites))
        districts = rng.integers(3, size=zones)
        within = rng.choice([3, 4.5, 6])
        case = cls(demand, costs, existing, districts, goal, int(rng.integers(1, 4)), within)
        if goal == "fewest":
            case.share = rng.choice([1, 0.9, 0.5])
            case.max_sites = case.max_sites if rng.random() < 0.2 else None
        if capacity:
            case.capacity = (demand.sum() * rng.uniform(0.2, 0.8, sites)).round(rng.integers(3))
        if floors:
            case.floor = rng.choice([0.3, 0.5, 0.7])
        if rng.random() < 0.25:
            case.budget = 5, rng.integers(1, 5, sites)
        if existing and rng.random() < 0.5:
            case.options = {"closable": existing, "min_closures": int(rng.integers(2))}
        elif sites - len(existing) > 2 and rng.random() < 0.3:
            case.options = {"required": [1], "excluded": [2]}
        return case

    def solve(self, costs=None, **options):
        costs = self.costs if costs is None else costs
        access = ff.Access(self.demand, costs, self.existing, districts=self.districts)
        rules = [ff.DistrictFloor(self.floor)] if self.floor else []
        rules += [ff.Budget(*self.budget)] if self.budget else []
        return ff.solve_access(
            access,
            self.max_sites,
            goal=self.goal,
            within=self.within,
            share=self.share,
            capacity=self.capacity,
            constraints=rules,
            threads=1,
            **self.options,
            **options,
        )

    def allows(self, plan):
        new, options = [site for site in plan if site not in self.existing], self.options
        closed = len(self.existing) - (len(plan) - len(new))
        near = self.costs[:, plan].min(axis=1, initial=np.inf) <= self.within
        floors = np.bincount(self.districts, self.demand * (near - (self.floor or 0)))
        return (
            len(new) <= (math.inf if self.max_sites is None else self.max_sites)
            and options.get("min_closures", 0) <= closed <= len(options.get("closable", ()))
            and set(options.get("required", ())) <= set(plan)
            and not set(options.get("excluded", ())) & set(plan)
            and (not self.budget or self.budget[1][new].sum() <= self.budget[0])
            and floors.min() >= -1e-9
        )

    @property
    def reachable(self):
        usable = np.delete(self.costs, self.options.get("excluded", []), axis=1)
        return self.demand * np.isfinite(usable).any(axis=1)

    def loss(self, plan):
        """The objective, with minus for "cover". It is infinite for a plan that is not valid."""
        if not self.allows(plan):
            return math.inf
        demand, costs = self.reachable, self.costs[:, plan]
        limits = None if self.capacity is None else self.capacity[plan]
        if self.goal == "mean":
            return served(demand, costs, limits)[1] / demand.sum()
        if self.goal == "worst":
            levels = np.unique(costs[np.isfinite(costs)])
            levels = levels[levels >= costs[demand > 0].min(axis=1, initial=np.inf).max()]
            if not levels.size or served(demand, costs, limits)[1] == math.inf:
                return math.inf
            return next(x for x in levels if served(demand, costs, limits, x)[1] < math.inf)
        reached = served(demand, costs, limits, self.within)[0]
        if self.goal == "cover":
            return -reached
        is_enough = reached >= self.share * self.demand.sum() - 1e-7
        return len(set(plan) - set(self.existing)) if is_enough else math.inf

    def losses(self):
        sites = range(self.costs.shape[1])
        plans = (itertools.combinations(sites, size) for size in range(len(sites) + 1))
        return {plan: self.loss(list(plan)) for plan in itertools.chain(*plans)}

    def plan_of(self, result):
        return tuple(sorted({*self.existing, *result.sites} - {*result.closed}))
