"""The search for a roll-out.

With n sites, *opening* t · n + i opens site i in period t. Existing sites open in period 0.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats, Positions
from .._core import Rules, solve_periods
from .._model.rows import Rows
from .problem import Problem
from .run import Outcome
from .steps import CoreOutcome, CoreRun, Steps

# The part of the time left that each step before the tree may take, in their order.
_MYOPIC_TIME = 0.4
_EARLIER_PERIODS_TIME = 0.3
_OWN_PLAN_TIME = 0.4
_BACKWARDS_TIME = 0.2


@dataclass(frozen=True, eq=False)
class Period:
    """The new sites of a period have `costs` that add up to at most `limit`. A count costs 1."""

    problem: Problem
    """With the rules that the whole plan must keep."""
    weight: float
    costs: Floats
    limit: float


class RollOut:
    """The periods, and the rules on their openings."""

    def __init__(self, periods: Sequence[Period]) -> None:
        self.periods = periods
        last = periods[-1].problem
        self._existing, self._size = last.market.existing, len(last.market.sites)
        self._free = np.setdiff1d(np.arange(self._size), np.union1d(self._existing, last.excluded))
        self._counts = [
            int((np.sort(p.costs[self._free]).cumsum() <= p.limit * (1 + 1e-12)).sum())
            for p in periods
        ]
        self._limits = np.minimum(np.cumsum(self._counts), self._free.size) + self._existing.size
        """The most sites that can be open in each period."""
        self.rules = self._opening_rules(last)
        self.myopic: Positions | None = None
        """The openings from solving period by period, once `solve` has run, if they are valid."""

    def open_by(self, openings: Positions, period: int) -> Positions:
        """The sites that are open in a period."""
        return np.unique(openings[openings < (period + 1) * self._size] % self._size)

    def objective(self, openings: Positions) -> float:
        """The weighted sum over the periods."""
        return sum(
            period.weight * period.problem.net(self.open_by(openings, at))
            for at, period in enumerate(self.periods)
        )

    def solve(self, steps: Steps) -> Outcome:
        """The best openings."""
        with steps.run.rationed(_MYOPIC_TIME):
            myopic = self._period_by_period(steps)
        self.myopic = self._openings([outcome.sites for outcome in myopic])
        if self.myopic is not None:
            steps.report(self.objective(self.myopic), None)
        return self._search(steps, myopic, whole=True)

    def _search(self, steps: Steps, myopic: list[Outcome], *, whole: bool) -> Outcome:
        """The earlier periods' best roll-out and the last period's own best bound the total."""
        if len(self.periods) == 1 and not whole:
            return replace(myopic[0], bound=self.periods[0].weight * myopic[0].ceiling)
        *earlier, last = self.periods
        starts, ceiling = [self._openings([outcome.sites for outcome in myopic])], 0.0
        if earlier:
            shorter = RollOut([replace(own, problem=self._midway(own.problem)) for own in earlier])
            with steps.run.rationed(_EARLIER_PERIODS_TIME):
                before = shorter._search(steps, myopic[:-1], whole=False)
            starts, ceiling = [*starts, before.sites], before.ceiling
        problem = replace(self._alone(len(earlier)), start=myopic[-1].sites)
        own = steps.solve(problem, _OWN_PLAN_TIME, auto=True)
        if own.sites is None and own.stopped is None and whole:
            raise problem.infeasible(steps.run)
        with steps.run.rationed(_BACKWARDS_TIME):
            starts.append(self._backwards(steps, own.sites))
        ceiling += last.weight * own.ceiling if last.weight else 0.0

        def search(core_run: CoreRun) -> CoreOutcome:
            cores = [period.problem.market.core for period in self.periods]
            periods = [period.weight for period in self.periods], self._limits.tolist()
            known = [start for start in starts if start is not None], ceiling
            return solve_periods(cores, periods, self.rules, known, core_run)

        return steps.search(search, float if whole else None)

    def _midway(self, problem: Problem) -> Problem:
        """Without the rules that later openings may still meet."""
        rows = tuple(rows for rows in problem.rows if rows.only_limits)
        return replace(problem, required=self._existing, rows=rows)

    def _alone(self, at: int) -> Problem:
        """A period's own problem, which allows all that a roll-out can have open by then."""
        period = self.periods[at]
        problem = period.problem if at + 1 == len(self.periods) else self._midway(period.problem)
        so_far = [self.periods[earlier] for earlier in range(at + 1) if self._counts[earlier]]
        if all(np.array_equal(earlier.costs, period.costs) for earlier in so_far):
            problem = self._within(problem, period.costs, sum(earlier.limit for earlier in so_far))
        return replace(problem, limit=int(self._limits[at]))

    def _within(self, problem: Problem, costs: Floats, limit: float) -> Problem:
        """A count is left to the problem's `limit`, under which the search is quicker."""
        if np.isin(costs[self._free], 1).all():
            return problem
        row = Rows.single("the periods' budgets", costs, -math.inf, limit)
        return replace(problem, rows=(*problem.rows, row))

    def _period_by_period(self, steps: Steps) -> list[Outcome]:
        opened, outcomes = self._existing, []
        for at, period in enumerate(self.periods):
            alone = self._alone(at)
            problem = replace(
                alone,
                required=np.union1d(alone.required, opened),
                limit=min(opened.size + self._counts[at], alone.limit),
            )
            if at:
                spent = float(period.costs[opened].sum())
                problem = self._within(problem, period.costs, spent + period.limit)
            outcomes.append(steps.solve(problem, 1 / (len(self.periods) - at)))
            opened = opened if (sites := outcomes[-1].sites) is None else sites
        return outcomes

    def _backwards(self, steps: Steps, final: Positions | None) -> Positions | None:
        """The `final` plan, with each period's best part of what the next one has open."""
        plans = [final]
        for at in reversed(range(len(self.periods) - 1)):
            if plans[0] is None:
                return None
            others = np.setdiff1d(np.arange(self._size), plans[0])
            plans.insert(0, steps.solve(replace(self._alone(at), excluded=others), 0.5).sites)
        return self._openings(plans)

    def _openings(self, plans: list[Positions | None]) -> Positions | None:
        """From each period's open sites. None if that breaks a rule."""
        opened, parts = self._existing[:0], []
        for at, plan in enumerate(plans):
            if plan is None:
                return None
            parts.append(at * self._size + np.setdiff1d(plan, opened))
            opened = plan
        openings = np.concatenate(parts)
        return openings if self.rules.allows(openings) else None

    def _opening_rules(self, last: Problem) -> Rules:
        size, count = self._size, len(self.periods)
        shifts = size * np.arange(count)

        def in_any_period(sites: Positions) -> Positions:
            return np.ravel(sites[:, None] + shifts)

        blocks = [
            (r.starts * count, in_any_period(r.columns), r.values.repeat(count), r.lower, r.upper)
            for r in last.rows
        ]
        # A site opens at most once, and a required one exactly once.
        lower = np.where(np.isin(self._free, last.required), 1.0, -math.inf)
        ones = np.ones(self._free.size)
        starts = count * np.arange(self._free.size + 1)
        blocks.append((starts, in_any_period(self._free), ones.repeat(count), lower, ones))
        for shift, period in zip(shifts, self.periods, strict=True):
            row = Rows.single("", period.costs, -math.inf, period.limit)
            blocks.append((row.starts, row.columns + shift, row.values, row.lower, row.upper))
        excluded = np.setdiff1d(
            np.arange(size * count), [*in_any_period(self._free), *self._existing]
        )
        paid = np.array(
            [
                np.zeros(size) if p.problem.costs is None else p.weight * p.problem.costs
                for p in self.periods
            ]
        )
        costs = paid[::-1].cumsum(axis=0)[::-1].ravel() if paid.any() else None
        return Rules(size * count, int(self._limits[-1]), self._existing, excluded, blocks, costs)
