"""The coordinates of a whole market."""

from collections.abc import Sequence

import numpy as np

from ..._model.origin import Places
from ..findings import report, some
from ..reading import Table
from ..reading.geometry import split_multipoints
from ..reading.polygons import zone_polygons
from . import coordinates


def read_places(zones: Table, stacked: Sequence[Table], *, needed: bool) -> Places | None:
    """The coordinates, with every stacked row among the `sites`. With costs, only maps use them."""
    geographic = coordinates.shared_kind([zones, *stacked])
    if geographic is None:
        if needed:
            raise coordinates.no_shared_kind([zones, *stacked])
        return read_places(zones, stacked[:1], needed=False) if stacked[1:] else None
    region = coordinates.usable_points(zones, geographic, needed=needed)
    if region is None:
        return None
    points = []
    for table in stacked:
        if (rows := coordinates.usable_points(table, geographic, needed=needed)) is None:
            break
        points.append(rows)
    if not points:
        return None
    polygons = zone_polygons(zones.geometry and zones.geometry.shapes, region, geographic)
    return Places(region, np.concatenate(points), np.empty((0, 2)), (), geographic, polygons)


def check_multipoints(table: Table) -> None:
    """A zone or a site is one place, whatever its shape."""
    if table.geometry and (split := split_multipoints(table.geometry, table.source)):
        rows = np.flatnonzero(np.bincount(split[1]) > 1)
        report(
            "multipoint",
            f"{table.source}, {table.row_word} {some(table.rows[rows].tolist())}: the geometry is "
            "a multipoint, and only one of its points counts.",
            "Make each point a feature with an id of its own (Multipart to singleparts in a GIS).",
        )
