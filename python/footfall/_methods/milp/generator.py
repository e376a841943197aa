"""The core's rows and values for a node, in terms of the sites."""

import numpy as np

from ..._base.checks import Floats, Positions
from .node import Node, Rows
from .search import Search

# More groups save a few passes over the zones, and make each LP slower.
_GROUPS = 12


class Generator:
    """A market under chords, tangents or, at a tolerance of 0, its true values."""

    def __init__(self, search: Search, tangents: bool, tolerance: float) -> None:
        self._search = search
        self._lines = search.scope.approximation(tangents, tolerance, _GROUPS, search.watch)
        self.groups = max(self._lines.groups, 1)
        self.shortfall = self._lines.shortfall
        """The most by which the approximate gain of a plan lies below its true one."""

    def rows(self, node: Node, free: Positions, count: int, point: Floats) -> Rows:
        """For each group, the row for the node's plans that is deepest at `point`."""
        table = self._table(np.flatnonzero(node.lower[self._search.free]), free, count, point[free])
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
