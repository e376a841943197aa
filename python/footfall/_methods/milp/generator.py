"""The core's rows and values for a node, in terms of the sites."""

import numpy as np

from ..._base.checks import Floats, Positions
from .node import Node, Rows
from .search import Search

# More groups save a few passes over the zones, and make each LP slower.
_GROUPS = 12
# For a site whose x is zero the core saves time by a weight that can be ε too large in each zone.
# That blurs ties, so every site gets this x unless passes are long and all ε together are slight.
_LEAST_X = 1e-100
_LONG_PASS_PAIRS = 1 << 20
_SLIGHT = 1e-3


class Generator:
    """A market under chords, tangents or, at a tolerance of 0, its true values."""

    def __init__(self, search: Search, tangents: bool, tolerance: float) -> None:
        self._search = search
        self._lines = search.scope.approximation(tangents, tolerance, _GROUPS, search.watch)
        self.groups = max(self._lines.groups, 1)
        self.shortfall = self._lines.shortfall
        """The most by which the approximate gain of a plan lies below its true one."""
        zones = len(search.problem.market.zones) * len(search.problem.market.segments)
        gain = search.ceiling if search.plan is None else search.gain
        hurried = zones * search.free.size > _LONG_PASS_PAIRS and zones * tolerance < _SLIGHT * gain
        self._least_x = 0.0 if hurried or tolerance == 0 else _LEAST_X

    def rows(self, node: Node, free: Positions, count: int, point: Floats) -> Rows:
        """For each group, the row for the node's plans that is deepest at `point`."""
        opened = np.flatnonzero(node.lower[self._search.free])
        table = self._table(opened, free, count, np.maximum(point[free], self._least_x))
        weights = np.zeros((self.groups, self._search.sites))
        weights[:, free] = table[:, :-1]
        return Rows(np.arange(self.groups), table[:, -1], weights, np.zeros(self.groups, np.int64))

    def gain(self, plan: Positions) -> float:
        """A plan's approximate gain."""
        opened = np.flatnonzero(np.isin(self._search.free, plan))
        return float(self._table(opened, plan[:0], 0, np.zeros(0)).sum())

    def _table(self, opened: Positions, free: Positions, count: int, x: Floats) -> Floats:
        """Each group's weights and constant. `opened` are places among the search's free sites."""
        search = self._search
        found = self._lines.rows((opened, search.free.searchsorted(free), count), x, search.watch)
        table = found.reshape(self.groups, -1) if found.size else np.zeros((1, free.size + 1))
        # The running costs are linear, so one group can carry them all.
        table[0, :-1] -= search.costs[free]
        table[0, -1] -= search.costs[search.free[opened]].sum()
        return table
