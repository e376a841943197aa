"""What every MILP method keeps track of: the best plan, the bound, and when to stop."""

import math
from collections.abc import Callable

import numpy as np

from ..._base.checks import Floats, Positions
from ..._core import Scope
from ..._model.proof import Status
from ..native import solve_native
from ..problem import Problem
from ..run import Outcome, Run
from .backend import Answer, optimise
from .program import SOLVER_ERROR, Program, side_rows


class Search:
    """One solve. A *gain* is an objective less that of the required sites alone.

    Whatever runs out of time raises `TimeoutError`, and whatever is interrupted raises
    `KeyboardInterrupt`. `finish` turns both into an outcome.
    """

    def __init__(self, problem: Problem, run: Run, backend: str) -> None:
        self.problem, self.run, self.backend = problem, run, backend
        self.sites = len(problem.market.sites)
        self.free = _free_sites(problem)
        self.count = min(max(problem.limit - problem.required.size, 0), self.free.size)
        core = problem.market.core
        self.scope = Scope(core, problem.required, self.free, self.count, run.threads)
        self.rules = Program.of_rules(problem, self.free)
        self.plan: Positions | None = None
        self.objective = -math.inf
        self.ceiling = self.scope.potential
        """On the true gain of every plan."""
        self.nodes = 0
        self._in_callback = False
        """Tells a `TimeoutError` that the user's callback raised from our own."""

    @property
    def bound(self) -> float:
        """On the objective of every plan."""
        scope = self.scope
        size = abs(scope.objective) + scope.value + self.ceiling
        return scope.objective + self.ceiling + scope.rounding * size

    @property
    def proved(self) -> bool:
        """Whether the best plan is within the gap."""
        within = self.run.gap * abs(self.objective)
        return self.plan is not None and self.bound - self.objective <= within

    @property
    def room(self) -> float:
        """The gap as an amount: by the best plan, and no finer than a back end can tell."""
        if self.plan is None:
            return max(self.run.gap, 4 * SOLVER_ERROR) * self.ceiling
        gain = self.objective - self.scope.objective
        finest = 4 * SOLVER_ERROR * (self.scope.value + gain)
        return max(self.run.gap * abs(self.objective), finest)

    def default_tolerance(self) -> float:
        """An ε at which all zones' errors, up and down, take half of the gap."""
        market = self.problem.market
        zones = len(market.zones) * len(market.segments)
        return (self.room or self.run.gap * self.ceiling) / (4 * zones)

    @property
    def watch(self) -> tuple[float, int, Callable[..., bool]]:
        """What the core needs to honour the time limit and to report."""
        self.check()
        return self.run.remaining, self.run.threads, lambda *_: self._report()

    def check(self) -> None:
        """Report progress, and stop if it is time to."""
        self._heed_callback()
        if self.run.remaining <= 0:
            raise TimeoutError

    def offer(self, plan: Positions) -> bool:
        """Keep `plan` if it is the best so far. False if it breaks a rule."""
        if not self.problem.rules.allows(plan):
            return False
        objective = self.problem.market.core.objective(plan)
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

    def optimise(self, program: Program, gap: float = 0.0, cutoff: float = -math.inf) -> Answer:
        """Run the back end within the time that is left."""
        self.check()
        self.nodes += 1
        seconds, waiting = self.run.remaining, self._heed_callback
        return optimise(
            program, self.backend, seconds=seconds, waiting=waiting, gap=gap, cutoff=cutoff
        )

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
        return Outcome(self.plan, self.bound, stopped, self.nodes)

    def failure(self) -> RuntimeError:
        """The error for a back end that gave up before there was a plan."""
        return RuntimeError(
            f"The back end {self.backend} failed on this problem's numbers. "
            'Try another backend, or method="exact".'
        )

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
