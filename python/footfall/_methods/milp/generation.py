"""Row generation: maximise Σ θ over the groups of zones, adding rows θ ≤ a + w · x as needed.

Rows go first to the linear relaxation, then to the MILP. Each is exact at the plan that it was
made for, so no plan is overrated twice.
"""

import heapq
import math

import numpy as np

from ..._base.checks import Floats, Positions
from .backend import Answer
from .pool import Pool
from .program import SOLVER_ERROR, UNIT, matrix
from .search import Search

# More groups save a few rounds, and make each far slower.
_GROUPS = 32
_MOST_LP_ROUNDS = 40
# The relaxation is left once its rows overrate it by less than this part of the open gap.
_LP_PRECISION = 0.03
_MOST_SCOUTED = 30
_MOST_SCOUTED_CELLS = 1 << 23
# Gains below this have underflowed.
_NOTHING = 1e-290


class Generation:
    """Finds the best plan under chords, tangents or, at a tolerance of 0, the true values."""

    def __init__(self, search: Search, tangents: bool, tolerance: float) -> None:
        self.search = search
        self.lines = search.scope.approximation(tangents, tolerance, _GROUPS, search.watch)
        self.pool = Pool(self.lines.groups, search.sites)
        market = search.problem.market
        overstated = tolerance * len(market.zones) * len(market.segments)
        self.best = -math.inf
        """The largest approximate gain of a feasible plan."""
        self.ceiling = min(search.ceiling + overstated, search.scope.potential)
        """On the approximate gain of every plan."""
        self.promise = np.zeros(search.free.size)
        self.seen: set[bytes] = set()
        self.leads: list[tuple[float, list[int]]] = []
        """A heap of the visited plans that may have overrated neighbours, the best first."""

    @property
    def closed(self) -> bool:
        """Whether the approximate problem is solved, or the true one."""
        return self.search.proved or self.ceiling - self.best <= self.search.room / 2

    def run(self) -> None:
        """Go on until closed, or until the back end can do no better."""
        search = self.search
        if search.plan is not None:
            self.visit(search.plan)
        self.separate(np.zeros(search.sites))
        self.relax()
        while not self.closed and self.branch():
            if search.objective == search.scope.objective == 0 and self.nothing_to_gain():
                self.ceiling = search.ceiling = 0.0

    def nothing_to_gain(self) -> bool:
        """Whether the rules bar every site that moves a zone. No tolerance lets rows show that."""
        search = self.search
        _, (_, columns, _) = self.lines.rows(0 * self.promise, self.promise, search.watch)
        row = np.zeros((1, search.sites))
        row[0, search.free[columns]] = -1
        return search.optimise(search.rules.with_rows(row, -np.ones(1))).status == "infeasible"

    def relax(self) -> None:
        """Add the rows that the linear relaxation needs."""
        for _ in range(_MOST_LP_ROUNDS):
            if self.closed:
                return
            answer, unit = self.optimise(relaxed=True)
            if answer.status != "closed":
                return
            x = np.clip(answer.solutions[0][: self.search.sites], 0, 1)
            x[x < 1e-9] = 0
            self.pool.age(x)
            self.promise = self.promise / 2 + x[self.search.free]
            reached = self.separate(x)
            self.round(x)
            open_gap = self.ceiling - max(self.best, 0)
            if answer.bound * unit - reached <= _LP_PRECISION * open_gap:
                return

    def branch(self) -> bool:
        """Solve the MILP and add the rows of its plans. False if that brought nothing new."""
        search, ceiling = self.search, self.ceiling
        self.pool.retire()
        self.scout()
        answer, _ = self.optimise(relaxed=False)
        plans = [search.plan_of(solution) for solution in answer.solutions]
        allowed = [search.offer(plan) for plan in plans]
        if answer.status == "open":
            raise TimeoutError
        if answer.status == "failed" and search.plan is None:
            raise search.failure()
        fresh = False
        for plan, feasible in zip(plans, allowed, strict=True):
            if feasible:
                fresh |= self.visit(plan)
            else:
                # The back end's tolerance let it through.
                search.rules, fresh = search.rules.without_plan(plan, search.sites), True
        # With a much lower ceiling, the same program is scaled more finely.
        return fresh or _NOTHING < self.ceiling < ceiling / 2

    def scout(self) -> None:
        """Visit overrated plans that are one swap from a good one. Each can save a whole MILP."""
        search = self.search
        if self.pool.cells * search.count > _MOST_SCOUTED_CELLS:
            return
        for _ in range(_MOST_SCOUTED):
            if not self.leads:
                return
            plan = self.overrated(np.array(self.leads[0][1], np.int64))
            if plan is None:
                heapq.heappop(self.leads)
            else:
                self.visit(plan)

    def overrated(self, plan: Positions) -> Positions | None:
        """The feasible neighbour of `plan` that the rows rate highest, if that beats the best."""
        search = self.search
        search.check()
        joining = np.setdiff1d(search.free, plan)
        leaving = np.intersect1d(search.free, plan).tolist()
        if plan.size < search.problem.limit:
            leaving.append(None)
        rated = np.array([self.pool.after_swaps(plan, site)[joining] for site in leaving]).ravel()
        for at in np.argsort(-rated, kind="stable"):
            if rated[at] <= self.best + search.room / 4:
                break
            out, new = divmod(int(at), joining.size)
            swapped = np.union1d(plan[plan != leaving[out]], joining[new : new + 1])
            if swapped.tobytes() not in self.seen and search.offer(swapped):
                return swapped
        return None

    def optimise(self, *, relaxed: bool) -> tuple[Answer, float]:
        """Solve the rows so far and lower the ceilings. Returns the gain of one unit too."""
        search = self.search
        unit = max(self.ceiling, _NOTHING) / UNIT
        program, size = self.pool.program(search.rules, unit, search.count)
        error = SOLVER_ERROR * size
        if relaxed:
            answer = search.optimise(program.relaxed())
        else:
            # Just below the best plan, so that a sound solve has to find that or a better one.
            cutoff = self.best / unit - 1e-6 * UNIT
            answer = search.optimise(program, search.room / 8 / unit, cutoff)
            if answer.status in ("infeasible", "failed") and search.plan is not None:
                answer = search.optimise(program, search.room / 8 / unit)
        ceiling = (answer.bound + error) * unit
        if ceiling >= self.best:
            self.ceiling = min(self.ceiling, ceiling)
            search.ceiling = min(search.ceiling, self.ceiling + self.lines.shortfall)
        return answer, unit

    def round(self, x: Floats) -> None:
        """Try the plan of the sites with the largest x."""
        search = self.search
        order = np.argsort(-x[search.free], kind="stable")[: search.count]
        plan = np.union1d(search.problem.required, search.free[order[x[search.free][order] > 0]])
        before = search.objective
        if search.offer(plan) and search.objective > before:
            self.visit(plan)

    def visit(self, plan: Positions) -> bool:
        """Make the rows exact at a feasible plan. False if they are already."""
        if plan.tobytes() in self.seen:
            return False
        self.seen.add(plan.tobytes())
        x = np.zeros(self.search.sites)
        x[plan] = 1
        gain = self.separate(x, lasting=True)
        self.best = max(self.best, gain)
        heapq.heappush(self.leads, (-gain, plan.tolist()))
        return True

    def separate(self, x: Floats, *, lasting: bool = False) -> float:
        """Add the rows that cut deeper at x than those so far. Returns their total there."""
        search, free = self.search, self.search.free
        constants, (starts, columns, weights) = self.lines.rows(x[free], self.promise, search.watch)
        rows = matrix((starts, free[columns], weights), search.sites)
        self.pool.add(constants, rows, x, lasting=lasting)
        return float((constants + rows @ x).sum())
