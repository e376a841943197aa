"""A node of the tree: bounds on the variables, and the generated rows that hold within them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import Floats, Positions
from .program import Program

# Far above what the rules and the back ends allow, so that no plan that they accept is cut off.
_ROW_SLACK = 1e-6


@dataclass(frozen=True)
class Rows:
    """Rows θ[group] ≤ constant + weights · x, over all sites. Nodes share them, so none changes."""

    group: Positions
    constants: Floats
    weights: Floats
    idle: Positions
    """The LPs in a row in which each had no price."""

    @classmethod
    def none(cls, sites: int) -> "Rows":
        """No row at all."""
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, sites)), np.zeros(0, np.int64))

    def __getitem__(self, which: slice | NDArray[np.bool_]) -> "Rows":
        return Rows(self.group[which], self.constants[which], self.weights[which], self.idle[which])

    def __add__(self, other: "Rows") -> "Rows":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Rows(*map(np.concatenate, pairs))

    def at(self, point: Floats) -> Floats:
        """Each row's right-hand side. `point` may go on past the sites."""
        return np.asarray(self.constants + self.weights @ point[: self.weights.shape[1]])

    def lowest(self, point: Floats, groups: int) -> Floats:
        """What the rows allow each group."""
        lowest = np.full(groups, np.inf)
        np.minimum.at(lowest, self.group, self.at(point))
        return lowest


@dataclass(frozen=True)
class Branch:
    """How a node came from its parent."""

    variable: int
    up: bool
    distance: float
    """How far that moved the variable."""
    value: float
    """The parent's relaxation."""


@dataclass
class Node:
    """The plans within `lower` and `upper`, which cover the sites and any added variables."""

    lower: Floats
    upper: Floats
    bound: float
    """On their approximate gain."""
    rows: Rows
    centre: Floats
    """The best point of its relaxation so far, or of its parent's."""
    branch: Branch | None = None

    def child(self, branch: Branch, split: float, bound: float) -> "Node":
        """The node in which the variable is at most the whole number `split`, or above it."""
        lower, upper = self.lower.copy(), self.upper.copy()
        (lower if branch.up else upper)[branch.variable] = split + branch.up
        return replace(self, lower=lower, upper=upper, bound=min(bound, self.bound), branch=branch)


class Propagation:
    """Fixes the integer variables that a row leaves no room to move."""

    def __init__(self, rules: Program) -> None:
        entries = rules.rows.tocoo()
        used = entries.data != 0
        self._row, self._column = entries.row[used], entries.col[used]
        self._value = entries.data[used]
        self._integer = rules.integer[self._column]
        self._limits = rules.limits + _ROW_SLACK * (1 + np.abs(rules.limits))

    def tighten(self, node: Node) -> bool:
        """Narrow the node's bounds. False if it holds no plan."""
        row, column, value = self._row, self._column, self._value
        rising = value > 0
        while (node.lower <= node.upper).all():
            lower, upper = node.lower[column], node.upper[column]
            least = value * np.where(rising, lower, upper)
            least -= 1e-12 * np.abs(least)
            slack = self._limits - np.bincount(row, least, self._limits.size)
            if (slack < 0).any():
                return False
            stuck = self._integer & (lower < upper) & (np.abs(value) > slack[row])
            if not stuck.any():
                return True
            node.upper[column[stuck & rising]] = lower[stuck & rising]
            node.lower[column[stuck & ~rising]] = upper[stuck & ~rising]
        return False
