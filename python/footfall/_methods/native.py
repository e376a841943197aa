"""The methods that run wholly in the core."""

import math
from dataclasses import replace
from typing import Any

from .._base.errors import InputError
from .._core import solve as core_solve
from .._core import solve_within_limits
from .._model.precision import check_provable, magnified
from .._model.proof import Status
from .problem import Problem
from .run import Outcome, Run

_LARGEST_COST = 1e100


def solve_native(
    problem: Problem, run: Run, method: str, target: float | None = None, *, closest: bool = False
) -> Outcome:
    """Run "greedy", "local_search" or "exact".

    With a `target`, the exact search only decides whether some plan's objective reaches it.
    With `closest`, a heuristic under limits on each store returns even a plan that breaks them.
    """
    if method == "exact":
        check_provable(problem.market)
    elif not closest:
        for rows in problem.rows:
            if not (rows.only_limits or rows.kind == "closures"):
                raise InputError(
                    f'method="{method}" cannot honour {rows.name}, which can force a site open. '
                    'Use method="auto".'
                )
    core, factor = magnified(problem.market)
    rules = problem.rules
    if factor != 1 and problem.costs is not None:
        if float(problem.costs.max()) * factor < _LARGEST_COST:
            rules = replace(problem, costs=problem.costs * factor).rules
        else:
            core, factor = problem.market.core, 1.0
    factor /= problem.unit

    def unscaled(value: float | None) -> float | None:
        return None if value is None else value / factor

    def report(objective: float | None, bound: float | None, nodes: int) -> bool:
        return run.report(unscaled(objective), unscaled(bound), nodes)

    goal = run.gap, -math.inf
    further: dict[str, Any] = {}
    if target is not None:
        goal, further["enough"] = (0.0, target * factor), target * factor
    if problem.start is not None:
        further["start"] = problem.start
    if run.auto:
        further["auto"] = True
    bound: float | None
    if problem.limits is None:
        sites, bound, stopped, nodes = core_solve(
            core, rules, method, goal, run.remaining, run.threads, report, **further
        )
    else:
        known = [] if problem.start is None else [problem.start], problem.ceiling * factor
        search = goal[0], run.auto, run.remaining, run.threads, report
        enough, limits = further.get("enough", math.inf), problem.limits.for_core()
        sites, bound, stopped, nodes = solve_within_limits(
            core, rules, limits, method, known, enough, search
        )
        if method != "exact":
            bound = None
            sites = sites if closest or (sites is not None and problem.allows(sites)) else None
    if stopped == Status.INTERRUPTED:
        run.interrupt()
    if sites is None and not stopped and method != "exact" and problem.limits is None:
        # Only rows that closing a site cannot break let a heuristic tell that there is no plan.
        for rows in problem.rows:
            if not rows.only_limits:
                raise InputError(
                    f'method="{method}" found no plan that keeps {rows.name}. Use method="auto".'
                )
    return Outcome(sites, unscaled(bound), run.stop_reason if stopped else None, nodes)
