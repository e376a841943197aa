"""The coordinates of the tables' rows, and the usual mistakes in them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..findings import report
from ..reading import Table
from ..reading.geometry import (
    coordinate_system,
    layer_geometry,
    may_be_degrees,
    to_degrees,
    with_wkt,
    wkt_columns,
)
from ..reading.point_cells import with_point_cells
from ..reading.roles import column_flag, listed, named, required_column, usual_columns
from ..reading.table import Geometry, Mask

_AXES = {True: ("lon", "lat"), False: ("x", "y")}
_KINDS = {True: "latitude and longitude", False: "x and y"}
_LARGEST_COORDINATE = 1e15
_PLACED_TABLES = ("zones", "sites", "competitors")


def systems(crs: object) -> dict[str, Any]:
    """The `crs` argument: each table's coordinate system, where it has one."""
    if crs is None:
        return {}
    given = crs if isinstance(crs, Mapping) else dict.fromkeys(_PLACED_TABLES, crs)
    for name in given.keys() - _PLACED_TABLES:
        raise InputError(f"crs (--crs) has no table {name!r}. Use {', '.join(_PLACED_TABLES)}.")
    return {name: coordinate_system(system) for name, system in given.items()}


def located(table: Table, crs: Any, *, needed: bool) -> Table:
    """The table with its WKT as shapes, and with `crs` where its coordinates have no system."""
    chosen = table.schema.chosen.get("wkt")
    if chosen is None and needed and not kinds(table):
        found = wkt_columns(table)
        if len(found) > 1:
            names = " and ".join(repr(table.header[column]) for column in found)
            raise InputError(
                f"{table.source} has shapes in {names}. Choose with --column "
                f"{table.schema.table}.wkt={table.header[found[0]]}."
            )
        table = with_wkt(table, found[0]) if found else table
    elif chosen:
        table = with_wkt(table, named(table, chosen[0]))
    return _with_system(table, crs)


def with_pair_cells(
    parts: Mapping[str, Sequence[Table]], systems: Mapping[str, Any], *, needed: bool
) -> dict[str, list[Table]]:
    """The tables with the coordinates that they have in one cell, where they have no others."""
    result = {name: list(tables) for name, tables in parts.items()}
    # The tables whose order of axes is plain settle it for the others.
    for must_decide in (False, True):
        for name, tables in result.items():
            for number, table in enumerate(tables):
                is_chosen = any(map(table.schema.chosen.get, ("lat_lon", "lon_lat")))
                if (not must_decide) if is_chosen else (needed and not kinds(table)):
                    near = _middle([t for own in result.values() for t in own if kinds(t)])
                    table = with_point_cells(table, near, must_decide=must_decide)
                    tables[number] = _with_system(table, systems.get(name))
    return result


def _middle(tables: Sequence[Table]) -> Floats | None:
    """The longitude and latitude around which the first table that has such lies."""
    for table in tables:
        if len(table) and kinds(table)[0]:
            with suppress(InputError):
                sample = replace(table.keep(~unplaced_rows(table)), taken={}, notes=[])
                return np.asarray(np.median(read_points(sample, geographic=True), axis=0))
    return None


def _with_system(table: Table, crs: Any) -> Table:
    if crs is None:
        return table
    if table.geometry and table.geometry.shapes is None and not table.geometry.geographic:
        points = table.geometry.points
        points = np.where(np.isnan(points), np.nan, to_degrees(points, crs))
        return replace(table, crs=crs, geometry=Geometry(points, geographic=True))
    if _uses_geometry(table) and table.geometry and not table.geometry.geographic:
        shapes = table.geometry.shapes.set_crs(crs, allow_override=True)
        return replace(table, crs=crs, geometry=layer_geometry(shapes, table.source))
    return replace(table, crs=crs) if kinds(table) == [False] else table


def _uses_geometry(table: Table) -> bool:
    axes = (axis for pair in _AXES.values() for axis in pair)
    return table.geometry is not None and not any(map(table.schema.chosen.get, axes))


def kinds(table: Table) -> list[bool]:
    """Whether the table's coordinates are geographic, for each kind they can be, best first."""
    chosen, geometry = table.schema.chosen, table.geometry
    if table.crs is not None:
        return [True]
    if named := [kind for kind, axes in _AXES.items() if any(map(chosen.get, axes))]:
        return named
    if geometry is not None:
        if geometry.geographic or not may_be_degrees(geometry.points):
            return [geometry.geographic]
        return [geometry.likely_degrees, not geometry.likely_degrees]
    return [
        kind
        for kind, axes in _AXES.items()
        if all(axis not in chosen and usual_columns(table, axis) for axis in axes)
    ]


def unplaced_rows(table: Table) -> Mask:
    """Whether each row has no shape, or both of its coordinates blank."""
    if table.geometry is not None and _uses_geometry(table):
        shapes = table.geometry.shapes
        if shapes is None:
            return np.asarray(np.isnan(table.geometry.points).all(axis=1))
        import shapely

        return np.asarray(shapely.get_num_coordinates(np.asarray(shapes)) == 0)
    unplaced = np.full(len(table), bool(kinds(table)))
    for geographic in kinds(table):
        for axis in _AXES[geographic and table.crs is None]:
            unplaced &= table.is_blank(required_column(replace(table, taken={}), axis))
    return unplaced


def shared_kind(tables: Sequence[Table]) -> bool | None:
    """Whether the coordinates that all the tables have are geographic; None if they share none."""
    each = list(map(kinds, tables))
    shared = [kind for kind in _AXES if all(kind in own for own in each)]
    return any(own[0] for own in each) if len(shared) > 1 else next(iter(shared), None)


def no_shared_kind(tables: Sequence[Table]) -> InputError:
    """The error for tables between which no distance can be measured."""
    for table in tables:
        if not kinds(table):
            name = table.schema.table
            return InputError(
                f"{table.source} has no coordinates: it needs lat and lon, or x and y. Its columns "
                f"are {listed(table)}. Name them with --column {name}.lat=NAME and --column "
                f"{name}.lon=NAME (columns= in Python), or give a costs table."
            )
    held = "; ".join(f"{table.source} has {_KINDS[kinds(table)[0]]}" for table in tables)
    return InputError(
        f"The tables have different kinds of coordinates: {held}. Give all the same kind, or "
        "name the system of x and y with --crs, such as EPSG:27700, or EPSG:4326 for degrees. A "
        "layer with a coordinate system counts as latitude and longitude."
    )


def usable_points(table: Table, geographic: bool, *, needed: bool) -> Floats | None:
    """`read_points`. Points that only a map would use are given up, and the market is not."""
    try:
        return read_points(table, geographic)
    except InputError as error:
        if needed:
            raise
        is_rivals = table.schema.table == "competitors"
        lost = "the map has no competitors" if is_rivals else "there is no map and no --min-spacing"
        report(
            "unusable_coordinates",
            str(error),
            f"The costs need no coordinates, but until then {lost}.",
            share=0.0,
        )
        for role in ("coordinates", *_AXES[True], *_AXES[False]):
            table.taken.pop(role, None)
        return None


def read_points(table: Table, geographic: bool) -> Floats:
    """An (x, y) or (longitude, latitude) row for each of the table's."""
    axes = _AXES[geographic and table.crs is None]
    columns: list[int] = []
    if table.geometry is not None and _uses_geometry(table):
        table.taken.setdefault("coordinates", "geometry")
        if geographic and not table.geometry.geographic and table.geometry.shapes is not None:
            table.notes.append("its shapes name no coordinate system, and were taken for degrees")
        points = table.geometry.points
        if not (placed := np.isfinite(points).all(axis=1)).all():
            raise InputError(
                f"{table.place(int(placed.argmin()))}: the geometry is empty, or outside its "
                "coordinate system. Repair the feature, or delete it."
            )
    else:
        columns = [required_column(table, axis) for axis in axes]
        in_degrees = geographic if table.crs is None else table.crs.is_geographic
        points = np.column_stack(
            [table.numbers(column, coordinates=True, degrees=in_degrees) for column in columns]
        )
        for axis, column in enumerate(columns):
            usable = np.abs(points[:, axis]) <= _LARGEST_COORDINATE
            table.require(usable, column, "is not a coordinate. Fill it in, or delete the row.")
        if table.crs is not None:
            points = to_degrees(points, table.crs)
            fault = f"lies outside {table.crs.name}. Correct it, or give the true system (--crs)."
            table.require(np.isfinite(points.sum(axis=1)), columns[0], fault)
    if geographic:
        _check_degrees(table, points, columns)
    return points


def _check_degrees(table: Table, points: Floats, columns: list[int]) -> None:
    size = np.abs(points)
    outside = (size[:, 0] > 180) | (size[:, 1] > 90)
    if not outside.any():
        return
    row, name = int(outside.argmax()), table.schema.table
    lon, lat = points[row]
    if size[row].min() > 360 and table.crs is not None:
        fault = "look like projected metres. Give their true coordinate system (--crs)"
    elif size[row].min() > 360 and columns:
        x, y = (column_flag(table, *choice) for choice in zip("xy", columns, strict=True))
        fault = (
            f"look like projected metres. If so, pass {x} {y}, "
            f"and their system, as in --crs {name}=EPSG:27700"
        )
    elif size[row].min() > 360:
        fault = "look like projected metres. Give the layer its true coordinate system"
    elif abs(lon) <= 90 and abs(lat) <= 180:
        fault = "look swapped, since a latitude is at most 90. Exchange them"
    else:
        fault = "are out of range. Give degrees: latitude within ±90, longitude within ±180"
    raise InputError(
        f"{table.place(row, *columns[::-1])}: latitude {lat:.10g} and longitude {lon:.10g} {fault}."
    )
