"""The reverse question: the fewest sites that reach a target share."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any

from .._api.base_market import data_of
from .._api.conclusion import conclude
from .._api.market import Market
from .._api.result import Result
from .._base.checks import number
from .._base.errors import InfeasibleError, InputError
from .._methods.native import solve_native
from .._methods.problem import Problem
from .._methods.run import Progress, Run
from .._model.proof import Status


def fewest_sites(
    market: Market,
    target_share: float,
    *,
    max_sites: int | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the fewest new sites that capture `target_share` of the zones' total demand.

    Under `Fixed()` that is the market share. Of the plans of that size, the one that captures
    most is returned. Surplus plays no part: `objective` and `bound` are captured demand.
    "optimal" means that no smaller plan reaches the target, within the gap. The other arguments
    and the errors are those of `solve`.
    """
    share = number("target_share", target_share, least=0)
    if share > 1:
        raise InputError(f"target_share is {share:g}. Give a fraction, such as 0.25 for 25%.")
    run = Run(gap, time_limit, threads, callback)
    problem = Problem.checked(data_of(market), max_sites, required, excluded, constraints)
    if problem.market.weighs_surplus:
        problem = replace(problem, market=problem.market.changed(surplus_weight=0.0))
    try:
        return _search(problem, run, share)
    finally:
        run.clear()


def _search(problem: Problem, run: Run, share: float) -> Result:
    total = sum(float(segment.demand.sum()) for segment in problem.market.segments)
    target = share * total * (1 - 1e-12)
    existing = problem.market.existing.size
    best: Result | None = None
    # Fewer than `low` sites fall short. Double the size until the target is met, then bisect.
    low = problem.required.size
    size = min(low, problem.limit)
    while best is None or low < len(best.sites) + existing:
        trial = replace(problem, limit=size)
        outcome = solve_native(trial, run, "exact", floor=target)
        result = None if outcome.sites is None else conclude(trial, run, "exact", outcome)
        if result is not None and result.objective >= target:
            best = result
        elif outcome.stopped is None:
            low = size + 1
        if outcome.stopped is not None:
            if best is not None:
                return replace(best, status=outcome.stopped, seconds=run.seconds)
            if outcome.stopped is Status.INTERRUPTED:
                raise KeyboardInterrupt
            raise TimeoutError("Time ran out before any plan reached the target. Raise time_limit.")
        if best is not None:
            size = (low + len(best.sites) + existing - 1) // 2
        elif size < problem.limit:
            size = min(size + max(1, (size - existing) // 2), problem.limit)
        elif result is None:
            raise problem.infeasible(run)
        else:
            rules = [rows.name for rows in problem.rows]
            if problem.limit < len(problem.market.sites):
                rules.insert(0, f"max_sites={problem.limit - existing}")
            under = f" under {'; '.join(rules)}" if rules else ""
            raise InfeasibleError(
                f"No plan{under} reaches the target share of {share:.2%}; the best found has "
                f"{result.objective / total:.2%}. Lower the target, or allow more sites."
            )
    return replace(best, seconds=run.seconds)
