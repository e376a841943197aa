"""The methods that run wholly in the core."""

import math

from . import _core
from ._errors import InputError
from ._problem import Problem
from ._run import Outcome, Run, Status


def solve_native(problem: Problem, run: Run, method: str, floor: float = -math.inf) -> Outcome:
    """Run "greedy", "local_search" or "exact". Plans below `floor` need not be searched."""
    if method != "exact":
        for rows in problem.rows:
            if not rows.only_limits:
                raise InputError(
                    f'method="{method}" cannot honour {rows.name}, which can force a site open. '
                    'Use method="auto".'
                )
    sites, bound, stopped, nodes = _core.solve(
        problem.market._core,
        problem.rules,
        method,
        (run.gap, floor),
        run.remaining,
        run.threads,
        run.report,
    )
    return Outcome(sites, bound, Status(stopped) if stopped else None, nodes)
