"""How firm each of a plan's choices is."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.checks import Positions
from .._core import objectives_within_limits, replacements
from .._model.runners_up import Replacement
from .problem import Problem
from .run import Run


def best_replacements(
    problem: Problem, plan: Positions, run: Run, report: Callable[..., bool]
) -> tuple[Replacement, ...] | None:
    """One for each new site of `plan`, then one for each closure, in the market's order.

    None where the run is stopped first. `report` is called meanwhile, and returns True to stop.
    """
    market = problem.market
    everything = np.arange(len(market.sites))
    is_open, is_existing = np.isin(everything, plan), np.isin(everything, market.existing)
    is_free = ~np.isin(everything, np.append(problem.required, problem.excluded))
    found: dict[int, tuple[int | None, float] | None] = {}
    for side, of_kind in enumerate((~is_existing, is_existing)):
        ends = [np.flatnonzero(is_free & of_kind & state) for state in (is_open, ~is_open)]
        if ends[side].size and problem.limits is not None:
            for site in ends[side].tolist():
                if report() or run.remaining <= 0:
                    return None
                found[site] = _within_limits(problem, plan, site, ends[1 - side])
        elif ends[side].size:
            watch = run.remaining, run.threads, report
            best, interrupted = replacements(
                market.core, problem.rules, plan, ends[0], ends[1], watch
            )
            if interrupted:
                run.interrupt()
            if best is None:
                return None
            found |= dict(zip(ends[side].tolist(), best[side], strict=True))

    def replacement(site: int) -> Replacement:
        other, change = found.get(site) or (None, -math.inf)
        ids = market.site_ids
        return Replacement(
            ids[site], None if other is None else ids[other], 0 - problem.unit * change
        )

    opened, closed = everything[is_open & ~is_existing], everything[is_existing & ~is_open]
    return tuple(map(replacement, [*opened.tolist(), *closed.tolist()]))


def _within_limits(
    problem: Problem, plan: Positions, site: int, others: Positions
) -> tuple[int | None, float] | None:
    """The best valid plan that reverses `site`, with one of `others` or alone, and its change."""
    limits: Any = problem.limits
    core, for_core = problem.market.core, limits.for_core()
    base = np.setxor1d(plan, [site])
    partners = [*others.tolist(), None]
    plans = [base if other is None else np.setxor1d(base, [other]) for other in partners]
    if site in plan:
        objectives = objectives_within_limits(core, for_core, base, others)
    else:
        objectives = [objectives_within_limits(core, for_core, own, base[:0])[0] for own in plans]
    costs = np.zeros(len(problem.market.sites)) if problem.costs is None else problem.costs
    net = [value - costs[own].sum() for value, own in zip(objectives, plans, strict=True)]
    # Among equals, the plan without a partner comes first.
    for at in sorted(range(len(plans)), key=lambda at: (-net[at], partners[at] is not None)):
        if net[at] > -math.inf and problem.allows(plans[at]):
            return partners[at], float(net[at]) - problem.net(plan) / problem.unit
    return None
