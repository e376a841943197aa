"""Seeded markets with a chain's questions, and every plan's objective by the plain formula."""

from dataclasses import dataclass, replace

import numpy as np
from reference import all_plans, random_customers

import footfall as ff


@dataclass
class Question:
    segments: list
    market: ff.Market
    existing: np.ndarray
    options: dict
    plans: np.ndarray
    """Every set of open sites, as rows of a mask."""
    allowed: np.ndarray
    gross: np.ndarray
    """Each plan's objective before running costs."""
    costs: np.ndarray

    @property
    def objectives(self):
        return self.gross - self.plans @ self.costs

    @property
    def rounding(self):
        return 1e-10 * (np.abs(self.gross).max() + self.costs.sum()) + 1e-11

    def row(self, sites, closed=()):
        """The number of the plan that opens `sites` and closes `closed`."""
        mask = self.existing.copy()
        mask[list(sites)], mask[list(closed)] = True, False
        return int(np.flatnonzero((self.plans == mask).all(1))[0])


def random_question(seed, *, profit=None, closures=None, sizes=None, rules=None):
    """Each part that is left at None is there half of the time."""
    rng = np.random.default_rng(seed)
    profit, closures, sizes, rules = (
        rng.random() < 0.5 if part is None else part for part in (profit, closures, sizes, rules)
    )
    zones, sites = int(rng.integers(1, 25)), int(rng.integers(2, 9))
    segments = [random_customers(rng, zones, sites, True) for _ in range(rng.choice([1, 1, 2]))]
    if seed % 7 == 0:
        segments = [replace(segment, nest=0.0) for segment in segments]
    existing = rng.random(sites) < (0.45 if closures else 0.15)
    parts = [s.market(dense=seed % 3 > 0, existing=np.flatnonzero(existing)) for s in segments]
    market = parts[0] if len(parts) == 1 else ff.Market.from_segments(parts)

    plans = all_plans(sites, sites)
    new, shut = plans & ~existing, ~plans & existing
    options, constraints = {}, []
    margin = rng.choice([1, 0.03, 40, 0], p=[0.3, 0.35, 0.3, 0.05]) if profit else 1
    # At a nest of 2⁻⁷⁰ the formula gives the best site's attraction to the last digit.
    scaled = (replace(s, demand=margin * s.demand, nest=s.nest or 2.0**-70) for s in segments)
    gross = sum(segment.objectives(plans) for segment in scaled)
    costs = np.zeros(sites)
    if profit:
        worth = np.ptp(gross) / sites * rng.choice([0.05, 0.5, 2, 20])
        costs = worth * rng.uniform(0.2, 1.5, sites) * (rng.random(sites) > 0.1)
        options["profit"] = ff.Profit(float(margin), costs)
    allowed = np.ones(len(plans), bool)
    if not profit or rng.random() < 0.5:
        options["max_sites"] = int(rng.integers(0, 5))
        allowed &= new.sum(1) <= options["max_sites"]
    closable = existing & (rng.random(sites) < 0.8) & closures
    allowed &= ~shut[:, ~closable].any(1)
    if closable.any():
        least = int(rng.integers(closable.sum() + 1) * (rng.random() < 0.6))
        most = least + int(rng.integers(3)) if rng.random() < 0.6 else None
        options |= {"closable": np.flatnonzero(closable), "min_closures": least}
        options["max_closures"] = most
        allowed &= (shut.sum(1) >= least) & (shut.sum(1) <= (sites if most is None else most))
    if sizes:
        plots = rng.integers(sites, size=sites)
        plots[existing] = np.arange(existing.sum())
        constraints.append(ff.OnePer(plots))
        allowed &= (plans.astype(int) @ (plots[:, None] == np.arange(sites)) <= 1).all(1)
    if rules:
        status = rng.choice(3, sites, p=[0.85, 0.07, 0.08])
        status[existing & ~closable] = 0
        options["required"], options["excluded"] = (np.flatnonzero(status == s) for s in (1, 2))
        allowed &= plans[:, status == 1].all(1) & ~plans[:, status == 2].any(1)
        allowed &= _random_constraints(rng, plans, existing, constraints)
    options["constraints"] = constraints
    return Question(segments, market, existing, options, plans, allowed, gross, costs)


def _random_constraints(rng, plans, existing, constraints):
    sites, new = existing.size, plans & ~existing
    allowed = np.ones(len(plans), bool)
    if rng.random() < 0.4:
        costs, limit = rng.integers(0, 10, sites), int(rng.integers(3, 25))
        constraints.append(ff.Budget(limit, costs))
        allowed &= new @ costs <= limit
    if rng.random() < 0.5:
        points, distance, wide = rng.random((sites, 2)), rng.uniform(0.1, 0.5), rng.random() < 0.6
        constraints.append(ff.MinSpacing(distance, points, from_existing=wide))
        near = np.linalg.norm(points[:, None] - points, axis=2) < distance
        np.fill_diagonal(near, False)
        allowed &= ~((new @ near) & (plans if wide else new)).any(1)
    if rng.random() < 0.3:
        groups, least = rng.integers(2, size=sites), int(rng.random() < 0.5)
        constraints.append(ff.GroupLimits(groups, least=least, most=2))
        counts = new.astype(int) @ (groups[:, None] == np.unique(groups))
        allowed &= ((counts >= least) & (counts <= 2)).all(1)
    if rng.random() < 0.3:
        row, lower = rng.integers(-2, 4, sites), int(rng.integers(-1, 3))
        constraints.append(ff.LinearConstraint(row, lower, lower + 4))
        allowed &= (plans @ row >= lower) & (plans @ row <= lower + 4)
    return allowed
