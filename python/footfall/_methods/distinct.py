"""Rows that keep a search away from the plans that are known already."""

import math

import numpy as np

from .._base.checks import Floats, Positions
from .._base.ids import NO_POSITIONS
from .._model.market import MarketData
from .._model.rows import Rows
from .problem import Problem

_NAME = "alternatives"
_ROUNDING = 1e-15


def differs_from(problem: Problem, plan: Positions, least: int) -> Rows:
    """At least so many sites are open in just one of a new plan and `plan`."""
    weights = np.full(len(problem.market.sites), -1.0)
    weights[plan] = 1
    weights[problem.required] = weights[problem.excluded] = 0
    return Rows.single(_NAME, weights, -math.inf, int((weights > 0).sum()) - least)


def padding_rows(problem: Problem, plan: Positions, lean: Positions) -> list[Rows]:
    """Rows against `plan` and its like, if it has a needless site that changes nothing at all.

    `lean` is the plan without the sites that add nothing to its objective.
    """
    market = problem.profit[0] if problem.profit else problem.market
    rows = []
    for site in np.setdiff1d(plan, lean).tolist():
        rest = plan[plan != site]
        sets = (NO_POSITIONS, lean, rest)
        beside = next((others for others in sets if _is_idle(market, site, others)), None)
        if beside is None:
            continue
        if not (problem.limits or any(_can_need(block, site) for block in problem.rows)):
            # A site that is idle beside some sites is idle beside any more.
            weights = np.zeros(len(market.sites))
            weights[beside] = weights[site] = 1
            rows.append(Rows.single(_NAME, weights, -math.inf, beside.size))
        elif problem.allows(rest):
            rows.append(differs_from(problem, plan, 1))
    return rows


def _is_idle(market: MarketData, site: int, others: Positions) -> bool:
    """Whether `site` changes no share or surplus that counts, beside `others`."""
    counts = np.concatenate([s.demand + s.surplus_weight > 0 for s in market.segments])

    def choices(plan: Positions) -> Floats:
        return market.core.evaluate(NO_POSITIONS, plan)[2][2:, counts]

    return np.allclose(choices(others), choices(np.append(others, site)), _ROUNDING, 0)


def _can_need(rows: Rows, site: int) -> bool:
    """Whether closing `site` can break one of `rows`."""
    terms = np.flatnonzero(rows.columns == site)
    row, weights = np.searchsorted(rows.starts, terms, side="right") - 1, rows.values[terms]
    return bool(np.isfinite(np.where(weights > 0, rows.lower[row], rows.upper[row])).any())
