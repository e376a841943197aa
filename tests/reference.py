"""The model as a plain NumPy formula, and seeded random markets to try it on."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.special import expit

import footfall as ff


def expansion_at(curve, t):
    match curve:
        case ff.Exponential(rate, depth):
            return -np.expm1(np.log(depth) - rate * t)
        case ff.Ratio(half):
            return t / (t + half)
        case ff.Logistic(slope, midpoint):
            return expit(slope * (t - midpoint))
    return np.ones_like(t)


@dataclass
class Customers:
    demand: np.ndarray
    utility: np.ndarray
    rivals: np.ndarray
    curve: object = field(default_factory=ff.Fixed)
    weight: object = 0.0
    reference: object = "competitors"
    nest: float = 1.0

    def objectives(self, plans):
        """The objective of each row of a 0/1 matrix."""
        relative = (self.utility - self.rivals[:, None]) / self.nest
        opened = np.where(np.asarray(plans, bool)[:, None, :], relative, -np.inf)
        log_odds = self.nest * np.logaddexp.reduce(opened, axis=2, initial=-np.inf)
        today = 0.0 if isinstance(self.reference, str) else self.rivals - self.reference
        t = np.logaddexp(0, log_odds) + today
        return (self.demand * expansion_at(self.curve, t) * expit(log_odds) + self.weight * t).sum(
            1
        )

    def market(self, *, dense=True, **options):
        utility = self.utility
        if not dense:
            rows, columns = np.nonzero(np.isfinite(utility))
            utility = sparse.coo_array((utility[rows, columns], (rows, columns)), utility.shape)
        return ff.Market(
            self.demand,
            utility,
            self.rivals,
            expansion=self.curve,
            surplus_weight=self.weight,
            reference=self.reference,
            nest_scale=self.nest,
            **options,
        )


def indicator(sites, count):
    return np.isin(np.arange(count), sites)[None, :]


def all_plans(sites, most):
    chosen = (c for size in range(min(most, sites) + 1) for c in combinations(range(sites), size))
    return np.array([[site in plan for site in range(sites)] for plan in chosen])


def plain_greedy(customers, most):
    sites = customers.utility.shape[1]
    plan = np.zeros(sites, bool)
    for _ in range(most):
        values = customers.objectives(plan | np.eye(sites, dtype=bool))
        plan[np.where(plan, -np.inf, values).argmax()] = True
    return plan


def random_customers(rng, zones=None, sites=None, nests=False):
    """All curves, per-zone weights and references, wide ranges, and degenerate zones and sites."""
    zones = zones or int(rng.integers(1, 40))
    sites = sites or int(rng.integers(1, 12))
    scale = rng.choice([0.5, 2, 6, 20, 300, 6000], p=[0.15, 0.3, 0.3, 0.1, 0.1, 0.05])
    if rng.random() < 0.5:
        distance = np.linalg.norm(rng.random((zones, 1, 2)) - rng.random((sites, 2)), axis=2)
        utility = scale * (0.3 - 2 * distance)
    else:
        utility = rng.normal(0, scale, (zones, sites))
    rivals = rng.normal(rng.choice([-3, 0, 3]), 1, zones)
    utility[rng.random(utility.shape) < rng.choice([0, 0, 0.3, 0.8])] = -np.inf
    if rng.random() < 0.3:
        utility[:, rng.integers(sites, size=2)] = utility[:, [rng.integers(sites)]]
    if rng.random() < 0.2:
        utility[:, rng.integers(sites)] = -np.inf
    demand = rng.lognormal(rng.choice([0, 7]), 1, zones) * (rng.random(zones) > 0.1)
    steepness = 10 ** rng.uniform(-0.7, 1.3)
    curve = [
        ff.Fixed(),
        ff.Exponential(steepness, rng.choice([1, rng.uniform(0.1, 1)])),
        ff.Ratio(1 / steepness),
        ff.Logistic(steepness, rng.uniform(-1, 1) + rng.choice([1, 4, scale])),
    ][rng.integers(4)]
    weight = [0.0, 1.0, rng.random(zones) * rng.choice([0.1, 10])][rng.integers(3)]
    reference = ["competitors", rivals.min() - 0.01, rivals - rng.random(zones)][rng.integers(3)]
    if isinstance(curve, ff.Fixed | ff.Logistic) and rng.random() < 0.3:
        reference = 0.0
    nest = rng.choice([1, 0.95, rng.uniform(0.05, 1)]) if nests else 1.0
    return Customers(demand, utility, rivals, curve, weight, reference, float(nest))


def random_rules(rng, sites, most):
    """Keywords for `solve`, and which of `all_plans(sites, most)` meet them."""
    plans = all_plans(sites, most)
    allowed = np.ones(len(plans), bool)
    options = {"constraints": []}
    status = rng.choice(3, sites, p=[0.88, 0.05, 0.07])
    options["required"], options["excluded"] = (np.flatnonzero(status == s) for s in (1, 2))
    allowed &= plans[:, status == 1].all(1) & ~plans[:, status == 2].any(1)
    if rng.random() < 0.4:
        costs, limit = rng.integers(0, 10, sites) / 10, rng.integers(3, 25) / 10
        options["constraints"].append(ff.Budget(limit, costs))
        allowed &= plans @ costs <= limit + 1e-9
    if rng.random() < 0.4:
        points, distance = rng.random((sites, 2)), rng.uniform(0.1, 0.5)
        options["constraints"].append(ff.MinSpacing(distance, points))
        near = np.triu(np.linalg.norm(points[:, None] - points, axis=2) < distance, 1)
        allowed &= ((plans @ near) & plans).sum(1) == 0
    if rng.random() < 0.3:
        groups, least = rng.integers(3, size=sites), int(rng.random() < 0.5)
        options["constraints"].append(ff.GroupLimits(groups, least=least, most=2))
        counts = plans.astype(int) @ (groups[:, None] == np.unique(groups))
        allowed &= ((counts >= least) & (counts <= 2)).all(1)
    if rng.random() < 0.4:
        matrix = rng.integers(-2, 4, (2, sites))
        lower = np.where(rng.random(2) < 0.5, rng.integers(-1, 3, 2), -np.inf)
        upper = np.maximum(lower, 1) + rng.integers(0, 4, 2)
        options["constraints"].append(ff.LinearConstraint(matrix, lower, upper))
        allowed &= ((plans @ matrix.T >= lower) & (plans @ matrix.T <= upper)).all(1)
    return options, allowed


def assert_proved(result, best, true_objective, gap=1e-6):
    rounding = 1e-10 * abs(best) + 1e-11
    assert result.status == "optimal"
    assert abs(result.objective - true_objective) <= rounding
    assert result.objective >= best - gap * abs(best) - rounding
    assert result.bound >= best - rounding
    assert result.gap <= max(gap, 1e-10)
