"""Lines and polygons as plain arrays, which pickle without a geometry library."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats, Positions


@dataclass(frozen=True, eq=False)
class Paths:
    """Runs of (x, y) points, end to end: lines, or the rings of polygons."""

    points: Floats
    starts: Positions
    """Where each path begins in `points`, and at last where the final one ends."""

    @classmethod
    def of(cls, paths: Sequence[Floats]) -> "Paths":
        """From one array for each path."""
        starts = np.cumsum([0, *map(len, paths)], dtype=np.int64)
        return cls(np.concatenate([np.empty((0, 2)), *paths]), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Positions:
        """The number of points in each path."""
        return np.diff(self.starts)

    def each(self) -> list[Floats]:
        """One array for each path."""
        return np.split(self.points, self.starts[1:-1]) if len(self) else []

    def where(self, kept: NDArray[np.bool_]) -> "Paths":
        """Only the paths that are `kept`."""
        starts = np.append(0, np.cumsum(self.lengths[kept]))
        return Paths(self.points[np.repeat(kept, self.lengths)], starts)

    def boxes(self) -> tuple[Floats, Floats]:
        """The lower left and the upper right corner of each path, none of which is empty."""
        firsts = self.starts[:-1]
        return np.minimum.reduceat(self.points, firsts), np.maximum.reduceat(self.points, firsts)


@dataclass(frozen=True, eq=False)
class Polygons:
    """The polygons of a table's rows. Outer rings run anticlockwise, and holes clockwise."""

    rings: Paths
    rows: Positions
    """The row of each ring, rising. A row may have none."""
    is_hole: NDArray[np.bool_]
    """Holes follow their outer ring."""

    @classmethod
    def from_even_odd(cls, bodies: Sequence[Sequence[Floats]]) -> "Polygons | None":
        """From the closed rings of each row, outer ones first, whichever way they run."""
        rings, rows, holes = [], [], []
        for row, body in enumerate(bodies):
            outer: list[Floats] = []
            for ring in body:
                is_hole = any(_contains(other, ring[0]) for other in outer)
                if not is_hole:
                    outer.append(ring)
                x, y = (ring - ring[0]).T
                anticlockwise = x[:-1] @ y[1:] > x[1:] @ y[:-1]
                rings.append(ring[::-1] if anticlockwise == is_hole else ring)
                rows.append(row)
                holes.append(is_hole)
        return cls(Paths.of(rings), np.array(rows, np.int64), np.array(holes)) if rings else None


def _contains(ring: Floats, point: Floats) -> bool:
    x, y = (ring - point).T
    crosses = (y[:-1] > 0) != (y[1:] > 0)
    on_the_right = (x[:-1] * y[1:] > x[1:] * y[:-1]) == (y[1:] > y[:-1])
    return bool(np.count_nonzero(crosses & on_the_right) % 2)


def middle_longitude(points: Floats) -> float:
    """The mean direction of (longitude, latitude) rows, which the date line does not upset."""
    return float(np.angle(np.nansum(np.exp(1j * np.radians(points[:, 0]))), True))
