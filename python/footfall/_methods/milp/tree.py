"""Branch and cut: one tree above the back end's linear programs.

Each node gets rows for the range of attraction that it leaves each zone, and hands them down. So
they tighten with depth, which rows that must hold for every plan cannot.
"""

import math
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats, Positions
from .generator import Generator
from .node import Branch, Node, Propagation, Rows
from .pseudocosts import Pseudocosts
from .relaxation import Certificate, Relaxation
from .search import Search

# The most rounds of rows for the root and for other nodes.
_MOST_ROUNDS = (60, 20)
# Rows are added until the LP overrates the relaxation by this part of the relaxation's own gap.
_PRECISION = (0.1, 1.0)
# Rows are made this far from the best point towards the LP's solution, which jumps about.
_STEP = 0.5
# After so many nodes the search turns to the highest bound, unless too much is waiting already.
_NODES_PER_DIVE = 100
_MOST_WAITING_BYTES = 1 << 28
_WHOLE = 1e-6


class Tree:
    """Finds the best plan under chords, tangents or, at a tolerance of 0, the true values."""

    def __init__(self, search: Search, tangents: bool, tolerance: float) -> None:
        self._search, self._rules = search, search.rules
        self._generator = Generator(search, tangents, tolerance)
        self._relaxation = Relaxation(search, self._generator.groups)
        self._propagation = Propagation(search.rules)
        self._pseudocosts: Pseudocosts
        self._waiting: list[Node] = []
        self._best = -math.inf
        """The largest approximate gain of a feasible plan."""
        self._pruned = -math.inf
        """The highest bound on any plans that were set aside."""
        self._tried: set[bytes] = set()
        self._nodes = 0

    def run(self) -> None:
        """Go on until the approximate problem is solved, or the true one."""
        search, rules = self._search, self._rules
        if search.plan is not None:
            self._try(search.plan)
        centre = np.clip(0.0, rules.lower, rules.upper)
        root = Node(
            rules.lower.copy(), rules.upper.copy(), math.inf, Rows.none(search.sites), centre
        )
        self._waiting.append(root)
        while self._waiting and not search.proved:
            self._visit(self._next())
            self._publish(-math.inf)

    @property
    def _cutoff(self) -> float:
        """Plans with a bound of at most this need no search."""
        search = self._search
        if search.plan is None:
            return -math.inf
        proving = search.gain + 0.99 * search.room - self._generator.shortfall
        return max(self._best + 0.49 * search.room, proving)

    def _prune(self, bound: float) -> bool:
        """Set plans with this bound aside, if it is low enough."""
        if bound <= self._cutoff:
            self._pruned = max(self._pruned, bound)
        return bound <= self._cutoff

    def _publish(self, current: float) -> None:
        highest = max(current, self._pruned, self._best, *(node.bound for node in self._waiting))
        if highest > -math.inf:
            self._search.ceiling = min(self._search.ceiling, highest + self._generator.shortfall)

    def _next(self) -> Node:
        waiting = self._waiting
        self._nodes += 1
        if self._nodes % _NODES_PER_DIVE == 0:
            held = sum(node.rows.weights.nbytes + 3 * node.lower.nbytes for node in waiting)
            if held < _MOST_WAITING_BYTES:
                return waiting.pop(int(np.argmax([node.bound for node in waiting])))
        return waiting.pop()

    def _visit(self, node: Node) -> None:
        """Settle a node, or leave it or its two children waiting."""
        search, sites = self._search, self._search.sites
        search.check()
        if self._prune(node.bound) or not self._propagation.tighten(node):
            return
        free = np.flatnonzero(node.lower[:sites] < node.upper[:sites])
        opened = np.flatnonzero(node.lower[:sites])
        count = min(search.problem.limit - opened.size, free.size)
        if count == 0:
            self._try(opened)
            return
        root = node.rows.idle.size == 0
        if root:
            self._start_root(node, free, count)
        found = self._bound(node, free, count, root)
        if found is None:
            return
        certificate, value = found
        if node.branch is not None:
            self._pseudocosts.learn(node.branch, value, node.bound <= self._cutoff)
            node.branch = None
        if self._prune(node.bound):
            return
        allowed = self._round(node, free, count)
        if root and not allowed and not self._repair(node):
            return
        if self._prune(node.bound):
            return
        if self._fix(node, free, certificate):
            self._waiting.append(node)
        else:
            self._branch(node, free, certificate, value, allowed)

    def _fix(self, node: Node, free: Positions, certificate: Certificate) -> bool:
        """Reduced-cost fixing. True if so much is fixed that the node is worth bounding again."""
        if_open, if_closed = certificate.if_open, certificate.if_closed
        closing, opening = if_open <= self._cutoff, if_closed <= self._cutoff
        self._prune(float(np.r_[if_open[closing], if_closed[opening], -np.inf].max()))
        node.upper[free[closing]], node.lower[free[opening]] = 0, 1
        return bool(opening.any() or 3 * closing.sum() >= free.size)

    def _start_root(self, node: Node, free: Positions, count: int) -> None:
        """Rows at no site, which also show what each site is worth alone."""
        node.rows = self._generator.rows(node, free, count, node.centre)
        alone = np.abs(node.rows.weights.sum(axis=0))
        scales = np.full(node.lower.size, alone.max())
        scales[: alone.size] = alone
        self._pseudocosts = Pseudocosts(scales, alone.size)
        if self._search.plan is not None:
            node.centre[self._search.plan] = 1

    def _bound(
        self, node: Node, free: Positions, count: int, root: bool
    ) -> tuple[Certificate, float] | None:
        """Add rows until the node can be pruned or clearly cannot; None if it is infeasible.

        Returns the best certificate, and an estimate of the relaxation's value.
        """
        generator, best = self._generator, None
        self._relaxation.start(node)
        point = node.centre = self._inherited(node, free, count)
        # A point that breaks a rule says nothing about the relaxation's value.
        sound = bool((np.asarray(self._rules.rows @ point) <= self._rules.limits + _WHOLE).all())
        reached, solution = -math.inf, point
        for _ in range(_MOST_ROUNDS[not root]):
            rows = generator.rows(node, free, count, point)
            heights, lowest = rows.at(point), node.rows.lowest(point, generator.groups)
            node.rows += rows[heights < lowest - 1e-10 * np.abs(lowest)]
            height = float(np.minimum(heights, lowest).sum())
            if sound and height > reached:
                reached, node.centre = height, point
            if best is not None and self._is_tight(node.bound, reached, root):
                break
            solved = self._relaxation.solve(node, free, count)
            if solved is None:
                return None
            stalled = np.abs(solved[0] - solution).max() < _WHOLE
            solution, certificate = solved
            if best is None or certificate.bound < best.bound:
                best = certificate
            node.bound = min(node.bound, certificate.bound)
            if root:
                self._publish(node.bound)
            if node.bound <= self._cutoff or self._is_tight(node.bound, reached, root):
                break
            step = _STEP if sound and not stalled else 1
            point, sound = node.centre + step * (solution - node.centre), True
        assert best is not None
        pruned = node.bound <= self._cutoff or reached == -math.inf
        return best, node.bound if pruned else (node.bound + reached) / 2

    def _is_tight(self, bound: float, reached: float, root: bool) -> bool:
        gap = reached - self._cutoff if self._search.plan is not None else 0.01 * abs(bound)
        return bound - reached <= max(_PRECISION[not root] * gap, self._search.room / 20)

    def _inherited(self, node: Node, free: Positions, count: int) -> Floats:
        """The parent's best point, moved into the node with its sum of x kept if possible."""
        point = np.clip(node.centre, node.lower, node.upper)
        x, sites = point[free], self._search.sites
        wanted = np.clip(x.sum() + (node.centre[:sites] - point[:sites]).sum(), 0, count)
        if x.sum() > wanted:
            point[free] = x * wanted / x.sum()
        elif self._rules.limits.size == 1 and (spare := x * (1 - x)).sum() > _WHOLE:
            point[free] = x + spare * min((wanted - x.sum()) / spare.sum(), 1)
        return point

    def _round(self, node: Node, free: Positions, count: int) -> bool:
        """Try the plan of the sites with the largest x. False if it breaks a rule."""
        x = node.centre[free]
        taken = np.argsort(-x, kind="stable")[: min(round(x.sum()), count)]
        point = node.lower[: self._search.sites].copy()
        point[free[taken]] = 1
        if node.rows.lowest(point, self._generator.groups).sum() <= self._best:
            return True
        return self._try(np.flatnonzero(point))

    def _repair(self, node: Node) -> bool:
        """Have the back end find a plan near the node's best point. False if there is none."""
        search = self._search
        gains = np.zeros(node.lower.size)
        gains[: search.sites] = node.centre[: search.sites]
        answer = search.optimise(replace(self._rules, gains=gains), 0.1)
        for solution in answer.solutions:
            self._try(search.plan_of(solution))
        return answer.status != "infeasible" or search.plan is not None

    def _try(self, plan: Positions) -> bool:
        """Keep `plan` if it is the best so far. False if it is found to break a rule."""
        search, key = self._search, plan.tobytes()
        if key in self._tried:
            return key not in search.refused
        if not search.problem.rules.allows(plan):
            return False
        gain = self._generator.gain(plan)
        self._tried.add(key)
        if gain <= self._best and gain + self._generator.shortfall <= search.gain:
            return True
        allowed = search.offer(plan)
        if allowed:
            self._best = max(self._best, gain)
        return allowed

    def _branch(
        self, node: Node, free: Positions, certificate: Certificate, value: float, allowed: bool
    ) -> None:
        """Split on a site; or on an added variable, unless the rounded plan was `allowed`."""
        sites = self._search.sites
        point = np.clip(node.centre, node.lower, node.upper)
        eligible = (node.lower < node.upper) & self._rules.integer
        eligible[sites:] &= (np.abs(point - point.round())[sites:] > _WHOLE) & (not allowed)
        variables = np.flatnonzero(eligible)
        variable = int(variables[self._pseudocosts.choose(variables, point[variables])])
        split, bounds = math.floor(point[variable]), (node.bound, node.bound)
        if variable < sites:
            at = free.searchsorted(variable)
            split, bounds = 0, (certificate.if_closed[at], certificate.if_open[at])
        distances = self._pseudocosts.distances(np.array(variable), point[variable])
        for up in (False, True):
            branch = Branch(variable, up, float(distances[int(up)]), value)
            self._waiting.append(node.child(branch, split, float(bounds[up])))
