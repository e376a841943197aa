"""Shapely's geometries as plain arrays."""

from typing import Any

import numpy as np

from ..._base.checks import Floats, Positions
from ..._model.shapes import Paths, Polygons

_LINES, _POLYGON, _FIRST_COLLECTION = (1, 2), 3, 4


def simple_parts(shapes: Any) -> tuple[Any, Positions]:
    """The points, lines and polygons in an array of geometries, each with its row."""
    import shapely

    parts, rows = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        rows = rows[inner]
    usable = np.isfinite(shapely.bounds(parts)).all(axis=1)
    return parts[usable], rows[usable]


def lines_of(shapes: Any) -> tuple[Paths, Positions]:
    """The lines in an array of geometries, each with its row."""
    import shapely

    parts, rows = simple_parts(shapes)
    is_line = np.isin(shapely.get_type_id(parts), _LINES)
    return _paths(parts[is_line]), rows[is_line]


def polygons_of(shapes: Any) -> Polygons | None:
    """The polygons in an array of geometries; None if it has none."""
    import shapely

    parts, rows = simple_parts(shapes)
    is_polygon = shapely.get_type_id(parts) == _POLYGON
    rings, owners = shapely.get_rings(parts[is_polygon], return_index=True)
    if not len(rings):
        return None
    is_hole = np.append(False, owners[1:] == owners[:-1])
    rings = np.where(shapely.is_ccw(rings) == is_hole, shapely.reverse(rings), rings)
    return Polygons(_paths(rings), rows[is_polygon][owners], is_hole)


def _paths(lines: Any) -> Paths:
    import shapely

    starts = np.append(0, np.cumsum(shapely.get_num_coordinates(lines), dtype=np.int64))
    return Paths(shapely.get_coordinates(lines), starts)


def zone_shapes(layer: Any, points: Floats, geographic: bool) -> Any:
    """A GeoSeries in the coordinates of the zones' `points`, if any of it has an area."""
    if layer is None or layer.geom_type.eq("Point").all():
        return None
    import shapely

    if geographic and layer.crs is not None and (layer.crs.is_geographic or layer.crs.is_projected):
        layer = layer.to_crs(4326)
    shapes = np.asarray(layer)
    # The points may come from columns, in another system than the shapes.
    boxes = shapely.bounds(shapes)
    within = ((points >= boxes[:, :2]) & (points <= boxes[:, 2:])).all(axis=1)
    return shapes if (within & (shapely.get_dimensions(shapes) == 2)).any() else None


def zone_polygons(layer: Any, points: Floats, geographic: bool) -> Polygons | None:
    """The polygons among the `zone_shapes`."""
    shapes = zone_shapes(layer, points, geographic)
    return None if shapes is None else polygons_of(shapes)
