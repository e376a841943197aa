"""A layer's shapes, or a column of WKT, as points."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from .cells import cell_text
from .extras import optional
from .table import Geometry, Table

_WKT = re.compile(
    r"(?:SRID=(\d+);)?((MULTI)?(POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION) ?Z?M? ?\(",
    re.IGNORECASE,
)
_SAMPLED_ROWS = 20


def may_be_degrees(points: Floats) -> bool:
    """Whether the points are in range, and too fine for the squares of a grid."""
    points = points[np.isfinite(points).all(axis=1)]
    return bool((np.abs(points) <= (180, 90)).all() and (points != points.round()).any())


def layer_geometry(shapes: Any, source: str) -> Geometry:
    """A point inside each shape, in degrees where the layer has a coordinate system."""
    crs = shapes.crs
    # A GeoPackage must name a system, so one that has none names an undefined one.
    if crs is not None and re.match("undefined", crs.name, re.IGNORECASE):
        says_degrees = crs.is_geographic
        geometry = layer_geometry(shapes.set_crs(None, allow_override=True), source)
        return replace(geometry, likely_degrees=says_degrees)
    geographic = crs is not None and (crs.is_geographic or crs.is_projected)
    try:
        # GEOS puts a shape with a NaN in it at the origin.
        finite = np.isfinite(shapes.bounds.to_numpy(np.float64)).all(axis=1)
        points = shapes.where(finite, None).representative_point()
        if geographic:
            points = points.to_crs(4326)
    except Exception as error:
        raise InputError(
            f"The shapes of {source} cannot be placed ({error}). Repair them, and their "
            "coordinate system, in a GIS."
        ) from error
    return Geometry(points.bounds.to_numpy(np.float64)[:, :2].copy(), geographic, shapes)


def wkt_columns(table: Table) -> list[int]:
    """The columns whose first cells are shapes in well-known text."""
    return [
        column
        for column, cells in enumerate(table.columns)
        if cells.dtype == object
        and any(_WKT.match(cell_text(cell)) for cell in cells[:_SAMPLED_ROWS])
    ]


def with_wkt(table: Table, column: int) -> Table:
    """The table as a layer, with the shapes in this column."""
    geopandas = optional("geopandas", "geo", f"the WKT in {table.source}")
    texts = table.texts(column)
    systems = {
        found[1] for found in map(_WKT.match, texts) if found and found[1] not in (None, "0")
    }
    if len(systems) > 1:
        raise InputError(
            f"{table.source}, column {table.header[column]!r} mixes the coordinate systems "
            f"{' and '.join(sorted(systems))}. Export it in one."
        )
    bare = [text.rpartition(";")[2] or None for text in texts]
    shapes = geopandas.GeoSeries.from_wkt(bare, on_invalid="ignore")
    readable = shapes.notna().to_numpy() | np.array([not text for text in texts], bool)
    table.require(readable, column, "is not a shape in WKT. A spreadsheet may have cut it short.")
    if systems:
        shapes = shapes.set_crs(coordinate_system(f"EPSG:{systems.pop()}"))
    table.taken["coordinates"] = table.header[column]
    geometry = layer_geometry(shapes, table.source)
    return replace(table, geometry=replace(geometry, likely_degrees=True))


def coordinate_system(name: object) -> Any:
    """The system that the user names."""
    pyproj = optional("pyproj", "geo", "coordinates in another system")
    try:
        crs = pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError, TypeError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{name!r} is not a known coordinate system. Give one such as EPSG:27700 (--crs)."
        )
    return crs


def to_degrees(points: Floats, crs: Any) -> Floats:
    """Longitudes and latitudes; inf for a point that the system does not cover."""
    pyproj = optional("pyproj", "geo", "coordinates in another system")
    return np.column_stack(
        pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*points.T)
    )


def split_multipoints(geometry: Geometry, source: str) -> tuple[Geometry, Positions] | None:
    """A feature for each point of a multipoint, and the row of each; None if there is none."""
    if geometry.shapes is None:
        return None
    import shapely

    shapes = geometry.shapes.reset_index(drop=True)
    array = np.asarray(shapes)
    is_many = (shapely.get_num_geometries(array) > 1) & (shapely.get_dimensions(array) == 0)
    if not is_many.any():
        return None
    split = pd.concat([shapes[~is_many], shapes[is_many].explode()]).sort_index(kind="stable")
    rows = split.index.to_numpy(np.int64)
    parts = layer_geometry(split.reset_index(drop=True), source)
    return replace(parts, likely_degrees=geometry.likely_degrees), rows
