"""Linear rows on the 0/1 vector of open sites, which is how a method sees a rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .._base.checks import Floats, Positions

type RowKind = Literal["rule", "closures"]


@dataclass(frozen=True)
class Rows:
    """lower ≤ A x ≤ upper in compressed rows, under the name that messages use."""

    name: str
    starts: Positions
    columns: Positions
    values: Floats
    lower: Floats
    upper: Floats
    kind: RowKind = field(default="rule", compare=False)
    """A count of closed sites is of the kind "closures": the heuristics can keep its least too."""

    @classmethod
    def single(
        cls, name: str, weights: Floats, lower: float, upper: float, kind: RowKind = "rule"
    ) -> "Rows":
        """One row, from a weight for every site."""
        columns = np.flatnonzero(weights)
        starts = np.array([0, columns.size])
        limits = np.array([lower], float), np.array([upper], float)
        return cls(name, starts, columns, weights[columns], *limits, kind)

    @classmethod
    def at_most_one(cls, name: str, groups: Sequence[Sequence[int]]) -> "Rows":
        """One row for each group of sites."""
        starts = np.cumsum([0, *map(len, groups)], dtype=np.int64)
        columns = np.array([site for group in groups for site in group], np.int64)
        limits = np.full(len(groups), -math.inf), np.ones(len(groups))
        return cls(name, starts, columns, np.ones(columns.size), *limits)

    @property
    def only_limits(self) -> bool:
        """Whether closing a site can never break these rows."""
        row = np.repeat(np.arange(self.lower.size), np.diff(self.starts))
        rising = np.bincount(row[self.values > 0], minlength=self.lower.size) > 0
        falling = np.bincount(row[self.values < 0], minlength=self.lower.size) > 0
        upper_safe = ~falling | (self.upper == math.inf) | (~rising & (self.upper >= 0))
        lower_safe = ~rising | (self.lower == -math.inf) | (~falling & (self.lower <= 0))
        return bool((upper_safe & lower_safe).all())
