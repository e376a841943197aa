"""The table of a grid of candidates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._base import limits
from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._model.grid import Grid
from ..._model.shapes import middle_longitude
from ..reading import Schema, Table
from ..reading.frame import frame_table
from ..reading.polygons import zone_shapes
from ..reading.roles import optional_column
from . import coordinates

_KM_PER_DEGREE = 111.195
_MOST_NODES = 20_000_000
# A zone that is a point covers this part of the way to its neighbours: a square cell's corner.
_REACH = 0.71
# One that lies far from all others covers no more than so many times what the usual zone does.
_MOST_REACHES = 10


def split_grid(sites: Any) -> tuple[Grid | None, Any]:
    """The grid in the `sites` argument, and its other sources or None."""
    given = sites if isinstance(sites, list | tuple) else [sites]
    grids = [source for source in given if isinstance(source, Grid)]
    if len(grids) > 1:
        raise InputError("sites has more than one Grid. Keep one.")
    if not grids:
        return None, sites
    return grids[0], [source for source in given if source is not grids[0]] or None


def grid_table(grid: Grid, zones: Table, others: Sequence[Table], *, measured: bool) -> Table:
    """A candidate in each cell that covers some of the zones. `others` are the other places."""
    if not measured:
        raise InputError(
            "A costs table has no trips to a grid's candidates. Drop one of them, or use --roads."
        )
    if (geographic := coordinates.shared_kind([zones, *others])) is None:
        raise coordinates.no_shared_kind([zones, *others])
    for table in others if grid.attractiveness is None else ():
        if optional_column(table, "attractiveness") is not None:
            raise InputError(
                f"{table.source} has an attractiveness, so the grid's candidates need one in the "
                "same unit. Give it as Grid(spacing, attractiveness) or --grid SPACING,VALUE."
            )
    points = coordinates.read_points(zones, geographic)
    shapes = zone_shapes(zones.geometry and zones.geometry.shapes, points, geographic)
    cells, places = _candidates(_Plane(points, geographic), points, shapes, grid.spacing)
    if len(cells) > (most := limits.MOST_ROWS["sites"]):
        raise _too_fine(grid.spacing, len(cells), most)
    columns, rows = (cells - cells.min(axis=0) + 1).T.tolist()
    frame = pd.DataFrame(places, columns=["lon", "lat"] if geographic else ["x", "y"])
    frame.insert(0, "id", [f"r{row}c{column}" for row, column in zip(rows, columns, strict=True)])
    if grid.attractiveness is not None:
        frame["attractiveness"] = grid.attractiveness
    table = frame_table(frame, Schema("sites"), "The grid")
    table.notes.append(f"{len(frame):,} candidates, {grid.spacing:g}{' km' * geographic} apart")
    return table


class _Plane:
    """Kilometres east and south, true along every parallel (the sinusoidal projection)."""

    def __init__(self, points: Floats, geographic: bool) -> None:
        self.meridian = middle_longitude(points) if geographic else None

    def flat(self, points: Floats) -> Floats:
        x, y = points.T
        if self.meridian is None:
            return np.column_stack([x, -y])
        east = ((x - self.meridian + 180) % 360 - 180) * np.cos(np.radians(y))
        return np.column_stack([east * _KM_PER_DEGREE, -y * _KM_PER_DEGREE])

    def original(self, points: Floats) -> Floats:
        if self.meridian is None:
            return np.column_stack([points[:, 0], -points[:, 1]])
        east, south = points.T / _KM_PER_DEGREE
        lat = np.clip(-south, -90, 90)
        return np.column_stack(
            [(self.meridian + east / np.cos(np.radians(lat)) + 180) % 360 - 180, lat]
        )


def _candidates(
    plane: _Plane, points: Floats, shapes: Any, spacing: float
) -> tuple[Positions, Floats]:
    """The column and row of each cell that gets a candidate, row by row, and its place."""
    from scipy.spatial import KDTree

    flat = plane.flat(points)
    distinct = np.unique(flat, axis=0)
    tree, reach = KDTree(distinct), np.zeros(len(distinct))
    if shapes is not None:
        import shapely

        outline = plane.flat(shapely.get_coordinates(shapes))
        low, high = np.nanmin(outline, axis=0), np.nanmax(outline, axis=0)
    else:
        if len(distinct) > 1:
            # The second neighbour bridges uneven gaps, but not the water around a pair of zones.
            nearest_two = np.asarray(tree.query(distinct, k=[2, 3])[0])
            reach = _REACH * np.minimum(2 * nearest_two[:, 0], nearest_two[:, 1])
            reach = np.minimum(reach, _MOST_REACHES * np.median(reach))
        low, high = flat.min(axis=0) - reach.max(), flat.max(axis=0) + reach.max()
    counts = np.maximum(np.ceil((high - low) / spacing), 1)
    if counts.prod() > _MOST_NODES:
        raise _too_fine(spacing, counts.prod(), _MOST_NODES)
    width, height = map(int, counts)
    first = (low + high - spacing * (counts - 1)) / 2
    cells = np.column_stack(np.divmod(np.arange(width * height), width)[::-1])
    nodes = first + spacing * cells
    places = plane.original(nodes)
    if shapes is not None:
        covered = np.zeros(len(nodes), bool)
        covered[shapely.STRtree(shapes).query(shapely.points(places), "intersects")[0]] = True
    else:
        apart, nearest = tree.query(nodes, distance_upper_bound=reach.max() or spacing)
        covered = apart <= np.append(reach, 0)[nearest]

    # A cell whose middle is off the zones, as on a shore, takes its most central zone's place.
    own = np.rint((flat - first) / spacing).astype(np.int64).clip(0, (width - 1, height - 1))
    numbers = own[:, 1] * width + own[:, 0]
    order = np.argsort(np.hypot(*(flat - nodes[numbers]).T), kind="stable")
    order = order[~covered[numbers[order]]]
    moved, firsts = np.unique(numbers[order], return_index=True)
    places[moved], covered[moved] = points[order[firsts]], True
    return cells[covered], places[covered]


def _too_fine(spacing: float, count: float, most: int) -> InputError:
    return InputError(
        f"A grid with a spacing of {spacing:g} has {count:,.0f} points over these zones, past the "
        f"limit of {most:,}. Widen the spacing, which is in km between latitudes and longitudes."
    )
