"""The reverse question: the fewest sites that reach a target share."""

import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any

from .._api.base_market import data_of
from .._api.conclusion import conclude, found_plan
from .._api.market import Market
from .._api.result import Result
from .._base.checks import Positions, number
from .._base.errors import InfeasibleError
from .._methods.native import solve_native
from .._methods.options import Gap, Options
from .._methods.problem import Problem
from .._methods.run import Outcome, Progress, Run
from .._methods.within_limits import no_plan
from .._model.proof import Status
from .._model.question import checked_question

# A plan reaches the target unless it falls short by more than this part, which is rounding.
_ROUNDING = 1e-12
# Under a time limit, a first try at one count gets this part of the time that is left.
_FIRST_TRY = 0.2
# Greedy may go this far past the time limit, so that an early stop still has a plan.
_GREEDY_GRACE_SECONDS = 0.2


def fewest_sites(
    market: Market,
    target_share: float,
    *,
    max_sites: int | None = None,
    gap: Gap = 1e-6,
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the fewest new sites that capture `target_share` of the zones' total demand.

    Under `Fixed()` that is the market share. Of the plans of that size, the one that captures
    most is returned, within `gap`. Surplus plays no part: `objective` and `bound` are captured
    demand. "optimal" means that no smaller plan reaches the target. Where that is not proved,
    `site_gap` is the most by which the count may be too high. The other arguments and the errors
    are those of `solve`.
    """
    run, data = Run(Options(gap, time_limit, threads), callback), data_of(market)
    question = checked_question(
        data.site_table,
        target_share=number("target_share", target_share, least=0),
        max_sites=max_sites,
        required=required,
        excluded=excluded,
        constraints=constraints,
    )
    if data.weighs_surplus:
        data = data.changed(surplus_weight=0.0)
    try:
        return _CountSearch(Problem.with_store_rules(data, question, run), run).result()
    finally:
        run.clear()


class _CountSearch:
    """Narrows the count from both sides. Counts include the existing sites."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._total = sum(float(segment.demand.sum()) for segment in problem.market.segments)
        self._target = (problem.question.target_share or 0.0) * self._total * (1 - _ROUNDING)
        self._least = min(problem.required.size, problem.limit)
        """No plan with fewer sites reaches the target."""
        self._plan: Positions | None = None
        """The smallest plan so far that reaches it."""
        self._nearest: float | None = None
        """The most demand that any plan has captured."""
        self._nodes = 0

    @property
    def _enough(self) -> int:
        """The count that is known to suffice, or one more than is allowed."""
        return self._problem.limit + 1 if self._plan is None else self._plan.size

    def result(self) -> Result:
        run = self._run
        if all(rows.only_limits for rows in self._problem.rows):
            deadline = time.perf_counter() + run.remaining + _GREEDY_GRACE_SECONDS
            self._bisect("greedy", 1.0, lambda: time.perf_counter() < deadline)
        self._bisect("exact", _FIRST_TRY, lambda: run.remaining > 0)
        # Tries that ran out of their time leave counts open. The highest settles most.
        while self._least < (count := self._enough) and run.remaining > 0:
            if self._try(count - 1, "exact") is None:
                break
        if self._plan is None:
            raise self._failure()
        return self._best_of_its_size(self._plan)

    def _bisect(self, method: str, part: float, has_time: Callable[[], bool]) -> None:
        """A count that stays undecided is passed over like one that falls short."""
        low, existing = self._least, self._problem.market.existing.size
        while low < self._enough and has_time():
            count = (low + self._enough - 1) // 2
            if self._plan is None:
                # Large counts are slow to try, so the count doubles until one suffices.
                count = min(max(2 * (low - 1) - existing, low), self._problem.limit)
            with self._run.rationed(part):
                if not self._try(count, method):
                    low = count + 1

    def _try(self, count: int, method: str) -> bool | None:
        """Whether so many sites reach the target. None where that stays undecided."""
        trial, run = replace(self._problem, limit=count), self._run
        outcome = solve_native(trial, run, method, self._target if method == "exact" else None)
        self._nodes += outcome.nodes
        if outcome.sites is not None:
            plan = found_plan(trial, run, outcome)
            captured = trial.market.core.objective(plan)
            self._nearest = max(captured, self._nearest or 0.0)
            run.report(captured, None, self._nodes)
            if captured >= self._target:
                self._plan = plan
                return True
        if outcome.stopped is not None or outcome.bound is None:
            return None
        # The search ends on a bound within rounding of the target, unless gap="auto" ended it.
        if outcome.sites is not None and outcome.bound > self._target * (1 + 1e3 * _ROUNDING):
            return None
        self._least = count + 1
        return False

    def _best_of_its_size(self, plan: Positions) -> Result:
        run, core = self._run, self._problem.market.core
        final = replace(self._problem, limit=plan.size, start=plan)
        outcome = solve_native(final, run, "exact")
        if outcome.sites is None or core.objective(outcome.sites) < core.objective(plan):
            outcome = Outcome(plan, outcome.bound, outcome.stopped, outcome.nodes)
        result = conclude(final, run, "exact", replace(outcome, nodes=outcome.nodes + self._nodes))
        site_gap = len(result.sites) + final.market.existing.size - self._least
        if site_gap <= 0:
            return replace(result, site_gap=0)
        status = run.stop_reason if run.remaining <= 0 else Status.FEASIBLE
        return replace(result, site_gap=site_gap, gap=site_gap / len(result.sites), status=status)

    def _failure(self) -> BaseException:
        problem = self._problem
        if self._least <= problem.limit:
            if self._run.interrupted:
                return KeyboardInterrupt()
            return TimeoutError(
                "The search ended before any plan reached the target, and has not proved that none "
                'does. Raise time_limit, or give a number in place of gap="auto".'
            )
        if self._nearest is None:
            return no_plan(problem, self._run) if problem.limits else problem.infeasible(self._run)
        rules = [rows.name for rows in problem.rows] + (
            problem.limits.names if problem.limits else []
        )
        if problem.limit < len(problem.market.sites):
            rules.insert(0, f"max_sites={problem.question.max_sites}")
        under = f" under {'; '.join(rules)}" if rules else ""
        return InfeasibleError(
            f"No plan{under} reaches the target share of {problem.question.target_share:.2%}; the "
            f"best found has {self._nearest / self._total:.2%}. Lower the target, or allow more "
            "sites."
        )
