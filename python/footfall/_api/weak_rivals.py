"""A search in which very weak competitors cost no digits."""

from collections.abc import Callable
from dataclasses import replace

from .._methods.problem import Problem
from .._methods.run import Outcome, Run
from .._model.precision import with_closer_rivals
from .conclusion import evaluated, found_plan, judged
from .result import Result


def solve_with_closer_rivals(
    problem: Problem, run: Run, method: str, search: Callable[[Problem], Outcome]
) -> Result | None:
    """None where there are no such competitors, or the plan found leaves a zone to them."""
    market = problem.market
    # A heuristic has no bound to show that the change misled it.
    closer = None if method in ("greedy", "local_search") else with_closer_rivals(market)
    if closer is None:
        return None
    relaxed = replace(problem, market=closer)
    outcome = search(relaxed)
    plan = found_plan(relaxed, run, outcome)
    real = market.core.objective(plan)
    overrated = closer.core.objective(plan) - real > market.core.resolution(real)
    if overrated and outcome.stopped is None:
        return None
    result = judged(relaxed, run, method, outcome, evaluated(problem, plan))
    run.report(result.objective, result.bound, outcome.nodes)
    return result
