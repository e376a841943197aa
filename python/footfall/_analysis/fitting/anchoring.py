"""An effect for each store, and one on each area's demand, that bring forecasts to the sales.

A store's effect alone cannot do it where a whole town sells well: its stores only take from each
other. So each zone's log demand also gets Σ share · w over the places that it uses, scaled to one
variance. Zones that shop alike then move alike, whatever the unit of travel. Of all effects that
match the sales, the likeliest under independent normal priors are taken.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..._base.checks import Floats, Positions
from ..._core import Flows
from .sales_model import TINY, SalesModel

_AREA_SPREAD = 0.25
"""The standard deviation of an area's effect, as a part of that of a store's."""
_MOST_STEPS = 30
_LONGEST_STEP = 2.0


@dataclass(frozen=True)
class Anchoring:
    """Effects on the logarithms of attraction and of demand."""

    places: Floats
    zones: Floats


def anchor(
    model: SalesModel, point: Floats, known: Positions, logs: Floats, within: float
) -> Anchoring:
    """Match the `logs` of the `known` places' sales. Errors of `within` count as a prior's one."""
    problem = _Problem(model, point, known)
    unknowns, weights = np.zeros(2 * problem.size), np.zeros(known.size)
    flows, found = problem.flows(unknowns)
    # The fit tightens by degrees, since the first linear models are rough.
    slack = 0.5
    for _ in range(_MOST_STEPS):
        slack, errors = max(slack / 3, within), logs - found
        linear = _Linear(problem, flows)
        target = errors + linear.times(unknowns)
        weights = cg(
            _Covariance(linear, slack, known.size), target, weights, rtol=within / 3, maxiter=100
        )[0]
        step = linear.transposed(weights) - unknowns
        step *= min(1.0, _LONGEST_STEP / (np.abs(step[: problem.size]).max() + TINY))
        before = errors @ errors / slack**2 + unknowns @ unknowns
        for _ in range(8):
            trial = unknowns + step
            flows, moved = problem.flows(trial)
            if (logs - moved) @ (logs - moved) / slack**2 + trial @ trial <= 1.01 * before:
                break
            step /= 2
        change, unknowns, found = np.abs(moved - found).max(), trial, moved
        if slack == within and change < within:
            break
    return Anchoring(unknowns[: problem.size], problem.area(unknowns[problem.size :]))


class _Problem:
    """The unknowns are each place's effect, and then each place's w."""

    def __init__(self, model: SalesModel, point: Floats, known: Positions) -> None:
        self._least_share = model.least_share(point)
        self.model, self.known, self.size, self._log_rate = (
            model,
            known,
            len(model.places),
            point[-1],
        )
        self._utility = model.design.utility(model.values(point), model.offsets)
        self._base = model.shoppers.flows(self._utility, self._least_share)
        spent = self._base.zones().reshape(-1, 7)[:, 1:3]
        sides = spent / spent.sum(axis=1, keepdims=True).clip(TINY)
        sizes = np.sqrt((sides**2 * self._base.concentrations().reshape(-1, 2)).sum(axis=1))
        # A zone that mostly buys nowhere has small shares, which must not be blown up.
        self._weights = _AREA_SPREAD * sides / sizes.clip(0.02)[:, None]

    def area(self, w: Floats) -> Floats:
        """Each zone's effect."""
        return np.asarray((self._weights * self._base.means(w).reshape(-1, 2)).sum(axis=1))

    def area_transposed(self, values: Floats) -> Floats:
        return self._base.sums((self._weights * values[:, None]).ravel())

    def outside_shares(self, zones: Floats) -> Floats:
        """Of each zone's two sides, from its row of `Flows.zones`."""
        shoppers, spent = self.model.shoppers, zones[:, 1:3]
        shares = np.zeros_like(spent)
        has = np.isfinite(shoppers.outside) & (spent[:, 1] > 0)
        of_all = np.exp(shoppers.outside[has] - zones[has, 0])
        shares[has, 1] = of_all * spent[has].sum(axis=1) / spent[has, 1]
        return shares.clip(0, 1)

    def flows(self, unknowns: Floats) -> tuple[Flows, Floats]:
        """And the logarithms of the known places' sales."""
        shoppers, (levels, betas, gains) = self.model.shoppers, self._utility
        demand = shoppers.demand * np.exp(self.area(unknowns[self.size :]).clip(-50, 50))
        flows = shoppers.flows(
            (levels + unknowns[: self.size], betas, gains), self._least_share, demand
        )
        return flows, np.log(flows.captured()[self.known].clip(TINY)) + self._log_rate


class _Covariance(LinearOperator):
    """J Jᵀ + slack² I: that of the log sales, were the model linear."""

    def __init__(self, linear: _Linear, slack: float, size: int) -> None:
        super().__init__(np.float64, (size, size))
        self._linear, self._slack = linear, slack

    def _matvec(self, weights: Floats) -> Floats:
        return self._linear.times(self._linear.transposed(weights)) + self._slack**2 * weights


class _Linear:
    """The derivatives of the known places' log sales in the unknowns, as products."""

    def __init__(self, problem: _Problem, flows: Flows) -> None:
        self._problem, self._flows, self._known = problem, flows, problem.known
        zones, model = flows.zones().reshape(-1, 7), problem.model
        self._spent, self._response = zones[:, 1:3], zones[:, 3:].reshape(-1, 2, 2)
        # Means over the shares that are kept. As sums, they would take raising all places alike for
        # a gain, and the effects would drift that way.
        kept = flows.means(np.ones(problem.size)).reshape(-1, 2)
        in_all = 1 - problem.outside_shares(zones)
        self._response = self._response * (in_all / kept.clip(1e-6))[:, None, :]
        self._captured = flows.sums(self._spent.ravel())[self._known].clip(1e-100)
        self._own = np.where(model.places.is_ours, 1 / model.shoppers.nest_scale, 1.0)[self._known]

    def times(self, unknowns: Floats) -> Floats:
        effects, w = np.split(unknowns, 2)
        means = self._flows.means(effects).reshape(-1, 2)
        shifts = np.einsum("zst,zt->zs", self._response, means) + self._problem.area(w)[:, None]
        others = self._flows.sums((self._spent * shifts).ravel())[self._known]
        return np.asarray(self._own * effects[self._known] + others / self._captured)

    def transposed(self, weights: Floats) -> Floats:
        """Only known places have an effect of their own."""
        scaled, effects = np.zeros((2, self._problem.size))
        scaled[self._known] = weights / self._captured
        pulls = self._spent * self._flows.means(scaled).reshape(-1, 2)
        others = self._flows.sums(np.einsum("zst,zs->zt", self._response, pulls).ravel())
        effects[self._known] = self._own * weights + others[self._known]
        return np.r_[effects, self._problem.area_transposed(pulls.sum(axis=1))]
