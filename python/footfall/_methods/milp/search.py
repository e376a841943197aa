"""What every MILP method keeps track of: the best plan, the bound, and when to stop."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats, Positions
from ..._core import Scope
from ..._model.precision import check_provable
from ..._model.proof import Status
from ..native import solve_native
from ..problem import Problem
from ..run import Outcome, Run
from .backend import Answer, Backend
from .program import SOLVER_ERROR, Program, side_rows


class Search:
    """One solve. A *gain* is an objective less that of the required sites alone.

    Whatever runs out of time raises `TimeoutError`, and whatever is interrupted raises
    `KeyboardInterrupt`. `finish` turns both into an outcome.
    """

    def __init__(self, problem: Problem, run: Run, backend: str) -> None:
        check_provable(problem.market)
        self.problem, self.run = problem, run
        self.backend = Backend(backend, lambda: run.remaining, self._heed_callback)
        self.sites = len(problem.market.sites)
        self.free = _free_sites(problem)
        self.count = min(max(problem.limit - problem.required.size, 0), self.free.size)
        core = problem.market.core
        self.scope = Scope(core, problem.required, self.free, self.count, run.threads)
        self.costs = np.zeros(self.sites) if problem.costs is None else problem.costs
        self.base = self.scope.objective - float(self.costs[problem.required].sum())
        """The objective of the required sites alone."""
        self.rules = Program.of_rules(problem, self.free)
        self._extended = False
        self.refused: set[bytes] = set()
        """The plans that were offered, and that only the user's own rows rule out."""
        self.plan: Positions | None = None
        self.objective = -math.inf
        self.ceiling = self.scope.potential - float(np.minimum(self.costs[self.free], 0).sum())
        """On the true gain of every plan."""
        self.nodes = 0
        self._in_callback = False
        """Tells a `TimeoutError` that the user's callback raised from our own."""

    def extend(self, rules: Program) -> None:
        """Take the rules with the user's variables, rows and bounds, before any plan is offered."""
        lower, upper, sites = rules.lower.copy(), rules.upper.copy(), self.sites
        lower[:sites] = np.maximum(lower[:sites], self.rules.lower)
        upper[:sites] = np.minimum(upper[:sites], self.rules.upper)
        integer = rules.integer | (np.arange(lower.size) < sites)
        lower[integer], upper[integer] = (
            np.ceil(lower[integer] - 1e-9),
            np.floor(upper[integer] + 1e-9),
        )
        lower[lower < -1e20], upper[upper > 1e20] = -np.inf, np.inf
        self.rules, self._extended = replace(rules, lower=lower, upper=upper, integer=integer), True

    @property
    def gain(self) -> float:
        """The best plan's."""
        return self.objective - self.base

    @property
    def bound(self) -> float:
        """On the objective of every plan."""
        scope = self.scope
        size = (
            abs(scope.objective)
            + abs(self.base - scope.objective)
            + scope.value
            + abs(self.ceiling)
        )
        return self.base + self.ceiling + scope.rounding * size

    @property
    def proved(self) -> bool:
        """Whether the best plan is within the gap."""
        within = self.run.gap * abs(self.objective)
        return self.plan is not None and self.bound - self.objective <= within

    @property
    def room(self) -> float:
        """The gap as an amount: by the best plan, and no finer than a back end can tell."""
        if self.plan is None:
            return max(self.run.gap, 4 * SOLVER_ERROR) * abs(self.ceiling)
        spent = np.abs(self.costs[self.plan]).sum()
        finest = 4 * SOLVER_ERROR * float(self.scope.value + abs(self.gain) + spent)
        return max(self.run.gap * abs(self.objective), finest)

    def default_tolerance(self) -> float:
        """An ε at which all zones' errors, up and down, take half of the gap."""
        market = self.problem.market
        zones = len(market.zones) * len(market.segments)
        return (self.room or self.run.gap * abs(self.ceiling)) / (4 * zones)

    @property
    def watch(self) -> tuple[float, int, Callable[..., bool]]:
        """What the core needs to honour the time limit and to report."""
        self.check()
        return self.run.remaining, self.run.threads, lambda *_: self._report()

    def check(self) -> None:
        """Report progress, and stop if it is time to."""
        self._heed_callback()
        if self.run.interrupted:
            raise KeyboardInterrupt
        if self.run.remaining <= 0:
            raise TimeoutError

    def offer(self, plan: Positions) -> bool:
        """Keep `plan` if it is the best so far. False if it breaks a rule."""
        if not self.problem.rules.allows(plan):
            return False
        if self._extended and plan is not self.plan and not self._can_complete(plan):
            self.refused.add(plan.tobytes())
            return False
        objective = self.problem.market.core.objective(plan) - float(self.costs[plan].sum())
        if objective > self.objective:
            self.plan, self.objective = plan, objective
        return True

    def plan_of(self, solution: Floats) -> Positions:
        """The sites that a MILP's solution opens."""
        return np.flatnonzero(solution[: self.sites] > 0.5)

    def start(self) -> None:
        """Begin with the local search's plan, where that can honour the rules."""
        self.offer(self.problem.required)
        if all(rows.only_limits for rows in self.problem.rows):
            self._in_callback = True
            found = solve_native(self.problem, self.run, "local_search")
            self._in_callback = False
            if found.sites is not None:
                self.offer(found.sites)
            if found.stopped is Status.INTERRUPTED:
                raise KeyboardInterrupt

    def begin_solve(self) -> None:
        """Count an LP or MILP, if there is time for one."""
        self.check()
        self.nodes += 1

    def optimise(self, program: Program, gap: float = 0.0) -> Answer:
        """Run the back end within the time that is left."""
        self.begin_solve()
        return self.backend.optimise(program, gap)

    def finish(self, method: Callable[[], None]) -> Outcome:
        """Run `method`, which leaves no plan only if it has proved that there is none."""
        stopped = None
        try:
            method()
        except KeyboardInterrupt:
            stopped = Status.INTERRUPTED
        except TimeoutError:
            if self._in_callback:
                raise
            stopped = Status.TIME_LIMIT
        finally:
            self.backend.release()
        return Outcome(self.plan, self.bound, stopped, self.nodes)

    def failure(self) -> RuntimeError:
        """The error for a back end that gave up where nothing can stand in for it."""
        return RuntimeError(
            f"The back end {self.backend.name} failed on this problem's numbers. "
            'Try another backend, or method="exact".'
        )

    def _can_complete(self, plan: Positions) -> bool:
        """Whether the added variables have values that meet the rows with exactly these sites."""
        lower, upper = self.rules.lower.copy(), self.rules.upper.copy()
        x = np.isin(np.arange(self.sites), plan)
        lower[: self.sites] = np.maximum(lower[: self.sites], x)
        upper[: self.sites] = np.minimum(upper[: self.sites], x)
        if (lower > upper).any():
            return False
        answer = self.optimise(replace(self.rules, lower=lower, upper=upper))
        if answer.status == "failed":
            raise self.failure()
        if answer.status == "open" and not answer.solutions:
            raise TimeoutError
        return answer.status != "infeasible"

    def _heed_callback(self) -> None:
        if self._report():
            raise KeyboardInterrupt

    def _report(self) -> bool:
        self._in_callback = True
        stop = self.run.report(
            None if self.plan is None else self.objective, self.bound, self.nodes
        )
        self._in_callback = False
        return stop


def _free_sites(problem: Problem) -> Positions:
    """The sites that are undecided, less those that break a limit all by themselves."""
    free = np.ones(len(problem.market.sites), bool)
    free[problem.required] = free[problem.excluded] = False
    if problem.rows:
        compressed, limits = side_rows(problem)
        rows = compressed.tocoo()
        only_rising = np.bincount(rows.row[rows.data < 0], minlength=limits.size) == 0
        # The factor is above the slack that the rules allow for rounding.
        too_large = only_rising[rows.row] & (rows.data > limits[rows.row] * (1 + 1e-9))
        free[rows.col[too_large]] = False
    return np.flatnonzero(free)
