"""A mixed-integer linear program as arrays, and the part of it that states a problem's rules."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..._base.checks import Floats, Positions
from ..._model.segment import check_smooth
from ..problem import Problem

type Matrix = sparse.csr_array[np.float64]

UNIT = 1e4
"""What the largest possible gain is scaled to, far above the back ends' absolute tolerances."""
SOLVER_ERROR = 2e-8
"""The part of that gain which a bound adds for those tolerances."""
SMALLEST_COEFFICIENT = 2e-9
"""Back ends drop anything below 1e-9 without a word."""


def matrix(compressed: tuple[Positions, Positions, Floats], width: int) -> Matrix:
    """The matrix with these starts, columns and values."""
    starts, columns, values = compressed
    return sparse.csr_array((values, columns, starts), shape=(starts.size - 1, width))


def widened(rows: Matrix, width: int) -> Matrix:
    """The same rows with empty columns at the end."""
    return sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], width))


def side_rows(problem: Problem) -> tuple[Matrix, Floats]:
    """The problem's constraints, of which it has some, as rows · x ≤ limits."""
    columns, values, lower, upper = (
        np.concatenate([getattr(block, part) for block in problem.rows])
        for part in ("columns", "values", "lower", "upper")
    )
    starts = np.concatenate([[0], *(np.diff(block.starts) for block in problem.rows)]).cumsum()
    rows = matrix((starts, columns, values), len(problem.market.sites))
    return sparse.csr_array(sparse.vstack([rows, -rows], "csr")), np.concatenate([upper, -lower])


@dataclass(frozen=True)
class Program:
    """Maximise gains · x where rows · x ≤ limits and lower ≤ x ≤ upper. The sites come first."""

    gains: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    rows: Matrix
    limits: Floats

    @classmethod
    def of_rules(cls, problem: Problem, free: Positions) -> "Program":
        """The plans that meet the rules, and that open only required and `free` sites."""
        check_smooth(problem.market.segments)
        sites = len(problem.market.sites)
        lower, upper = np.zeros(sites), np.zeros(sites)
        lower[problem.required] = upper[problem.required] = upper[free] = 1
        count = sparse.csr_array(np.ones((1, sites)))
        limit = np.array([float(problem.limit)])
        program = cls(np.zeros(sites), lower, upper, np.ones(sites, bool), count, limit)
        if not problem.rows:
            return program
        rows, limits = side_rows(problem)
        rows.data *= upper[rows.indices]
        return program.with_rules(rows, limits)

    def with_rules(self, rows: Matrix, limits: Floats) -> "Program":
        """With more rows on binary variables, each scaled to a largest coefficient of 1."""
        largest = abs(rows).max(axis=1).toarray().ravel() if rows.nnz else np.zeros(limits.size)
        reach = np.diff(rows.indptr) + 1.0
        with np.errstate(over="ignore"):
            scaled = np.clip(limits / np.where(largest > 0, largest, 1), -reach, reach)
        scaled[(largest == 0) & (limits < 0)] = -1
        rows = rows.copy()
        rows.data /= np.repeat(np.where(largest > 0, largest, 1), np.diff(rows.indptr))
        return self.with_rows(rows[scaled < reach], scaled[scaled < reach])

    def with_columns(
        self, gains: Floats, upper: ArrayLike, integer: ArrayLike = False
    ) -> "Program":
        """With more variables, each from 0 to `upper`."""
        return Program(
            np.concatenate([self.gains, gains]),
            np.concatenate([self.lower, np.zeros(gains.size)]),
            np.concatenate([self.upper, np.broadcast_to(upper, gains.shape)]),
            np.concatenate([self.integer, np.broadcast_to(integer, gains.shape)]),
            widened(self.rows, self.gains.size + gains.size),
            self.limits,
        )

    def with_rows(self, rows: Any, limits: Floats) -> "Program":
        """With more rows. Tiny coefficients are dropped, in a way that only relaxes."""
        rows = widened(sparse.csr_array(rows, copy=True), self.gains.size)
        small = np.abs(rows.data) < SMALLEST_COEFFICIENT
        row = np.repeat(np.arange(limits.size), np.diff(rows.indptr))[small]
        least = np.minimum(rows.data[small], 0) * self.upper[rows.indices[small]]
        rows.data[small] = 0
        rows.eliminate_zeros()
        return replace(
            self,
            rows=sparse.csr_array(sparse.vstack([self.rows, rows], format="csr")),
            limits=np.concatenate([self.limits, limits - np.bincount(row, least, limits.size)]),
        )

    def without_plan(self, plan: Positions, sites: int) -> "Program":
        """With a row that cuts off this plan and no other."""
        row = np.full((1, sites), -1.0)
        row[0, plan] = 1
        return self.with_rows(row, np.array([plan.size - 1.0]))

    def relaxed(self) -> "Program":
        """The linear relaxation."""
        return replace(self, integer=np.zeros_like(self.integer))

    def plain(self) -> dict[str, Any]:
        """As the lists that the worker takes."""
        rows = self.rows
        arrays: dict[str, Any] = {
            "starts": rows.indptr,
            "columns": rows.indices,
            "values": rows.data,
        }
        for part in ("gains", "lower", "upper", "integer", "limits"):
            arrays[part] = getattr(self, part)
        return {part: array.tolist() for part, array in arrays.items()}
