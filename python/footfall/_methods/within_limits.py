"""The search under rules on each store, and what those rules cost."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import Positions
from .._base.errors import InfeasibleError, InputError
from .._base.wording import listed
from .._model.store_rules import RuleCost
from .native import solve_native
from .problem import Problem
from .run import Outcome, Run
from .steps import Steps

# The parts of the time left that a heuristic and the search without the rules may take.
_HEURISTIC_TIME = 0.25
_FREE_TIME = 0.25
_MOST_NAMED_BREACHES = 5


class LimitedSearch:
    """Solves without the rules first: that bounds the answer, and often is the answer."""

    def __init__(self, run: Run, method: str) -> None:
        self._run, self._method = run, method
        self._free: Outcome | None = None
        """For the first problem that was solved."""

    def solve(self, problem: Problem) -> Outcome:
        """The best plan within all of the problem's rules."""
        run, steps = self._run, Steps(self._run)
        if self._method != "exact":
            outcome = solve_native(problem, run, self._method)
        else:
            outcome = self._exact(problem, steps)
        if outcome.sites is None and outcome.stopped is None and problem.explains:
            raise no_plan(problem, run, self._method)
        return outcome

    def _exact(self, problem: Problem, steps: Steps) -> Outcome:
        run, unlimited = self._run, replace(problem, limits=None)

        def take(plan: Positions | None) -> None:
            nonlocal problem
            if plan is not None and problem.allows(plan):
                if problem.start is None or problem.net(plan) > problem.net(problem.start):
                    problem = replace(problem, start=plan)
                steps.report(problem.net(plan), None)

        take(steps.solve(problem, _HEURISTIC_TIME, "greedy", closest=True).sites)
        free = steps.solve(unlimited, _FREE_TIME, auto=True)
        take(free.sites)
        is_valid = free.sites is not None and problem.allows(free.sites)
        if is_valid and not (_is_proved(problem, free, run) or run.auto):
            # The search without the rules is the stronger one, as long as its plans keep them.
            again = steps.solve(replace(unlimited, start=free.sites), 1 - _HEURISTIC_TIME)
            free = replace(again, bound=min(again.ceiling, free.ceiling))
            take(free.sites)
        self._free = self._free or free
        if free.sites is None and free.stopped is None:
            return free
        steps.report(None, free.bound)
        if free.sites is not None and problem.allows(free.sites):
            if _is_proved(problem, free, run) or run.auto:
                return replace(free, sites=problem.start, nodes=steps.nodes)
        elif free.sites is not None:
            broken = replace(problem, start=free.sites)
            take(steps.solve(broken, _HEURISTIC_TIME, "local_search", closest=True).sites)
        outcome = steps.solve(replace(problem, ceiling=free.ceiling), 1.0, whole=True)
        return replace(outcome, nodes=steps.nodes)

    def costs(self, problem: Problem, plan: Positions, bound: float | None) -> tuple[RuleCost, ...]:
        """Each rule's cost beside the best `plan`, as far as the time that is left shows it."""
        limits: Any = problem.limits
        run, method, objective = self._run, self._method, problem.net(plan)
        steps, found = Steps(run), []
        steps.objective, steps.bound = objective, bound
        for at, name in enumerate(limits.names):
            others = [other for other in range(len(limits.rules)) if other != at]
            relaxed = replace(problem, limits=limits.only(others), start=plan)
            best = self._free
            if best is None or best.sites is None or not relaxed.allows(best.sites):
                ceiling = math.inf if best is None else best.ceiling
                part = 1 / (len(limits.rules) - at)
                best = steps.solve(replace(relaxed, ceiling=ceiling), part, method, auto=True)
            proved = _is_proved(problem, Outcome(plan, bound), run) and _is_proved(
                problem, best, run
            )
            better = plan if best.sites is None else best.sites
            cost = problem.net(better) - objective
            loads = limits.only([at]).loads(better) if cost > 1e-10 * abs(objective) else ()
            sites = tuple(load.site for load in loads if load.breached)
            found.append(RuleCost(name, cost if sites else 0.0, proved, sites))
        return tuple(found)


def _is_proved(problem: Problem, outcome: Outcome, run: Run) -> bool:
    if outcome.sites is None:
        return False
    objective = problem.net(outcome.sites)
    rounding = 1e-10 * abs(problem.unit * problem.market.core.objective(outcome.sites))
    return outcome.ceiling - objective <= max(run.gap * abs(objective), rounding)


def no_plan(problem: Problem, run: Run, method: str = "exact") -> Exception:
    """The error where `method` found no plan. It names the stores that stand in the way."""
    limits: Any = problem.limits
    unlimited = replace(problem, limits=None)
    steps = Steps(run)
    free = steps.solve(unlimited, 0.5, gap=1.0)
    if free.sites is None and free.stopped is None:
        return unlimited.infeasible(run)
    plan: Any = steps.solve(
        replace(problem, start=free.sites), 1, "local_search", closest=True
    ).sites
    if not problem.rules.allows(plan) and free.sites is not None:
        plan = free.sites
    breaches = [load for load in limits.loads(plan) if load.breached]
    rules = " and ".join(dict.fromkeys(load.rule for load in breaches) or limits.names)
    if method != "exact" and not breaches:
        return InputError(f'method="{method}" found no plan that keeps {rules}. Use method="auto".')
    new = problem.market.sites.take(np.setdiff1d(plan, problem.market.existing))
    details = "; ".join(map(str, breaches[:_MOST_NAMED_BREACHES]))
    if more := len(breaches[_MOST_NAMED_BREACHES:]):
        details += f"; and {more:,} more"
    closest = f"The closest plan found opens {listed(new) or 'no site'}. In it, {details}."
    if method != "exact":
        return InputError(
            f'method="{method}" found no plan that keeps {rules}. {closest} Use method="auto".'
        )
    return InfeasibleError(
        f"No plan keeps {' and '.join(limits.names)}. {closest if breaches else ''} "
        "Relax the rule, or the other limits on the plan."
    )
