"""A question that takes several searches, which share one run's clock and progress."""

from collections.abc import Callable

from .._base.checks import Positions
from .._model.proof import Status
from .native import solve_native
from .options import Options
from .problem import Problem
from .run import Outcome, Progress, Run

type Report = Callable[[float | None, float | None, int], bool]
type CoreRun = tuple[float, bool, float, int, Report]
type CoreOutcome = tuple[Positions | None, float, str | None, int]


class Steps:
    """While a step answers only a part, the user sees the whole question's best figures so far."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.nodes = 0
        self.objective: float | None = None
        self.bound: float | None = None
        self.stopped: Status | None = None
        """Why any step ended early."""

    def solve(
        self,
        problem: Problem,
        part: float,
        method: str = "exact",
        *,
        gap: float | None = None,
        auto: bool = False,
        whole: bool = False,
        closest: bool = False,
    ) -> Outcome:
        """An ordinary solve in this `part` of the time that is left.

        With `auto` it also ends once more work no longer pays. With `whole` its figures are the
        whole question's. `closest` is that of `solve_native`.
        """
        run = self.run

        def report(now: Progress) -> bool:
            return self.report(*((now.objective, now.bound) if whole else (None, None)), now.nodes)

        step = Run(Options(run.gap if gap is None else gap, part * run.remaining), report)
        step.threads, step.auto = run.threads, auto or run.auto
        outcome = solve_native(problem, step, method, closest=closest)
        return self._ended(outcome.sites, outcome.bound, outcome.stopped, outcome.nodes)

    def search(
        self,
        work: Callable[[CoreRun], CoreOutcome],
        shown: Callable[[float], float] | None,
        part: float = 1.0,
        gap: float | None = None,
    ) -> Outcome:
        """One of the core's searches. `shown` turns its figures into the whole question's."""
        run = self.run

        def report(objective: float | None, bound: float | None, nodes: int) -> bool:
            figures = (None if x is None or shown is None else shown(x) for x in (objective, bound))
            return self.report(next(figures), next(figures), nodes)

        wanted = run.gap if gap is None else gap
        return self._ended(*work((wanted, run.auto, part * run.remaining, run.threads, report)))

    def report(self, objective: float | None, bound: float | None, nodes: int = 0) -> bool:
        """Take any better figure, and pass on the progress. True asks to stop."""
        better, tighter = (min, max) if self.run.minimises else (max, min)
        self.objective = better(
            (x for x in (self.objective, objective) if x is not None), default=None
        )
        self.bound = tighter((x for x in (self.bound, bound) if x is not None), default=None)
        return self.run.report(self.objective, self.bound, self.nodes + nodes)

    def _ended(
        self, sites: Positions | None, bound: float | None, stopped: str | None, nodes: int
    ) -> Outcome:
        if stopped == Status.INTERRUPTED:
            self.run.interrupt()
        reason = self.run.stop_reason if stopped else None
        self.nodes, self.stopped = self.nodes + nodes, reason or self.stopped
        return Outcome(sites, bound, reason, nodes)
