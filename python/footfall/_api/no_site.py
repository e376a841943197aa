"""Why a plan opens no new site."""

import numpy as np

from .._core import site_gains
from .._methods.problem import Problem
from .._model.figures import Figures
from .._model.proof import Status

# A part of the objective, or of the market, that is too small to count.
_NEGLIGIBLE = 1e-9


def why_no_site(problem: Problem, plan: Figures, stopped: Status | None) -> str:
    """The first reason that holds, as a sentence."""
    market, question = problem.market, problem.question
    candidates = np.setdiff1d(np.arange(len(market.sites)), market.existing)
    free = np.setdiff1d(candidates, problem.excluded)
    if question.target_share is not None:
        return "The target is met without one."
    if question.max_sites == 0:
        return "The question allows none."
    if not free.size:
        return "Every candidate is excluded." if candidates.size else "There is no candidate."
    opened = market.sites.positions("sites", plan.site_demand)
    gains = site_gains(market.core, opened, free)
    if gains.max() <= _NEGLIGIBLE * abs(market.core.objective(opened)):
        if not plan.total_demand:
            return "The zones have no demand."
        if plan.market_share >= 1 - 1e3 * _NEGLIGIBLE:
            return "We already hold the whole market, so a new site could only take from our own."
        return "No candidate would win any demand that we do not have already."
    if stopped is not None:
        return "The search was stopped before it found one that helps."
    if problem.costs is not None and (gains <= problem.costs[free]).all():
        return "No candidate would earn more than its running cost."
    if problem.rows or problem.limits:
        return "The rules allow none of the candidates that would help."
    return "The search found no plan that is better with one."
