"""The methods that run wholly in the core."""

import math

from .._base.errors import InputError
from .._core import solve as core_solve
from .._model.proof import Status
from .problem import Problem
from .run import Outcome, Run


def solve_native(problem: Problem, run: Run, method: str, floor: float = -math.inf) -> Outcome:
    """Run "greedy", "local_search" or "exact". Plans below `floor` need not be searched."""
    if method != "exact":
        for rows in problem.rows:
            if not rows.only_limits:
                raise InputError(
                    f'method="{method}" cannot honour {rows.name}, which can force a site open. '
                    'Use method="auto".'
                )
    sites, bound, stopped, nodes = core_solve(
        problem.market.core,
        problem.rules,
        method,
        (run.gap, floor),
        run.remaining,
        run.threads,
        run.report,
    )
    return Outcome(sites, bound, Status(stopped) if stopped else None, nodes)
