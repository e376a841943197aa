"""The generated rows, kept in the objective's own units and scaled afresh for each solve."""

import numpy as np
from scipy import sparse

from ..._base.checks import Floats, Positions
from .program import SMALLEST_COEFFICIENT, SOLVER_ERROR, UNIT, Matrix, Program

# A row of the relaxation goes once it has been slack in so many solves in a row.
_PATIENCE = 3
_DEEPER = 1e-9


class Pool:
    """Rows θ[group] ≤ constant + weights · x."""

    def __init__(self, groups: int, sites: int) -> None:
        self._groups = groups
        self._group = np.zeros(0, np.int64)
        self._constants = np.zeros(0)
        self._weights: Matrix = sparse.csr_array((0, sites))
        self._idle = np.zeros(0)
        """The solves since each row was last tight; −∞ for a row that must stay."""

    def add(self, constants: Floats, weights: Matrix, x: Floats, *, lasting: bool) -> None:
        """Take from one row for each group those that cut deeper at x."""
        heights, lowest = self._heights(x)
        new = constants + weights @ x
        deeper = np.flatnonzero(new + _DEEPER * np.abs(new) < lowest)
        if lasting:
            self._idle[
                heights <= np.minimum(lowest, new + _DEEPER * abs(new))[self._group]
            ] = -np.inf
        self._group = np.concatenate([self._group, deeper])
        self._constants = np.concatenate([self._constants, constants[deeper]])
        self._weights = sparse.csr_array(sparse.vstack([self._weights, weights[deeper]], "csr"))
        self._idle = np.concatenate([self._idle, np.full(deeper.size, -np.inf if lasting else 0)])

    def age(self, x: Floats) -> None:
        """Note which rows are tight at the relaxation's solution."""
        heights, lowest = self._heights(x)
        tight = heights <= (lowest + 1e-6 * np.abs(lowest))[self._group]
        self._idle = np.where(tight, np.minimum(self._idle, 0), self._idle + 1)

    def retire(self) -> None:
        """Drop the rows that have long been slack."""
        kept = np.flatnonzero(self._idle < _PATIENCE)
        self._group, self._constants = self._group[kept], self._constants[kept]
        self._weights, self._idle = self._weights[kept], self._idle[kept]

    def program(self, rules: Program, unit: float, count: int) -> tuple[Program, float]:
        """The program in which θ counts in `unit`s, of which no plan gains more than `UNIT`.

        Also returns the size of its numbers, which the back end's errors grow with.
        """
        weights = self._weights.copy()
        row = np.repeat(np.arange(self._group.size), np.diff(weights.indptr))
        falls = np.bincount(row, np.maximum(-weights.data, 0), self._group.size)
        # A weight that lifts its row past the ceiling by itself need be no larger than that.
        enough = np.maximum(UNIT * unit - self._constants + falls, 0)
        weights.data = np.minimum(weights.data, enough[row]) / unit
        limits = self._constants / unit
        # A row with far larger numbers than the ceiling could only spoil the arithmetic.
        sizes = np.abs(limits) + falls / unit
        usable = sizes < 1e3 * UNIT

        # Tiny weights move into the constant, which makes the rows sparse.
        smallest = SOLVER_ERROR * UNIT / (4 * max(self._groups * count, 1))
        smallest = max(smallest, SMALLEST_COEFFICIENT)
        small = np.abs(weights.data) < smallest
        dropped = np.bincount(row[small], np.maximum(weights.data[small], 0), limits.size)
        limits = limits + np.minimum(dropped, count * smallest)
        weights.data[small] = 0

        own = (np.ones(limits.size), self._group, np.arange(limits.size + 1))
        thetas = sparse.csr_array(own, shape=(limits.size, self._groups))
        rows = sparse.csr_array(sparse.hstack([-weights, thetas], "csr"))[usable]
        program = rules.with_columns(np.ones(self._groups), UNIT).with_rows(rows, limits[usable])
        return program, max(UNIT, sizes[usable].max(initial=0) / 10)

    def after_swaps(self, plan: Positions, leaving: int | None) -> Floats:
        """For each site, the gain that the rows allow once it joins `plan` in `leaving`'s place."""
        x = np.zeros(self._weights.shape[1])
        x[plan[plan != leaving]] = 1
        order = np.argsort(self._group, kind="stable")
        heights = self._weights[order].toarray() + self._heights(x)[0][order, None]
        firsts = np.flatnonzero(np.diff(self._group[order], prepend=-1))
        return np.asarray(np.minimum.reduceat(heights, firsts).sum(axis=0))

    @property
    def cells(self) -> int:
        """The size of the rows as a dense matrix."""
        return self._weights.shape[0] * self._weights.shape[1]

    def _heights(self, x: Floats) -> tuple[Floats, Floats]:
        """Each row's right-hand side at x, and each group's lowest."""
        heights = self._constants + self._weights @ x
        lowest = np.full(self._groups, np.inf)
        np.minimum.at(lowest, self._group, heights)
        return heights, lowest
