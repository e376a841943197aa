"""The coordinates of the tables' rows, and the usual mistakes in them."""

import warnings
from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError, InputWarning
from ..reading import Table
from ..reading.roles import listed, required_column, usual_columns
from ..reading.table import Mask

_AXES = {True: ("lon", "lat"), False: ("x", "y")}
_KINDS = {True: "latitude and longitude", False: "x and y"}
_LARGEST_COORDINATE = 1e15


def kinds(table: Table) -> list[bool]:
    """Whether the table's coordinates are geographic, for each kind that it has."""
    chosen = table.schema.chosen
    if named := [kind for kind, axes in _AXES.items() if any(map(chosen.get, axes))]:
        return named
    if table.geometry is not None:
        return [table.geometry.geographic]
    return [
        kind
        for kind, axes in _AXES.items()
        if all(axis not in chosen and usual_columns(table, axis) for axis in axes)
    ]


def shared_kind(tables: Sequence[Table]) -> bool | None:
    """Whether the coordinates that all the tables have are geographic; None if they share none."""
    return next((kind for kind in _AXES if all(kind in kinds(table) for table in tables)), None)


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
        f"The tables have different kinds of coordinates: {held}. Give all the same kind. A layer "
        "with a coordinate system counts as latitude and longitude."
    )


def read_points(table: Table, geographic: bool) -> Floats:
    """An (x, y) or (longitude, latitude) row for each of the table's."""
    axes = _AXES[geographic]
    columns: list[int] = []
    if table.geometry is not None and not any(map(table.schema.chosen.get, axes)):
        table.taken["coordinates"] = "geometry"
        points = table.geometry.points
        if not (placed := np.isfinite(points).all(axis=1)).all():
            raise InputError(
                f"{table.place(int(placed.argmin()))}: the geometry is empty, or outside its "
                "coordinate system. Repair the feature, or delete it."
            )
    else:
        columns = [required_column(table, axis) for axis in axes]
        points = np.column_stack(
            [table.numbers(column, coordinates=True, degrees=geographic) for column in columns]
        )
        for axis, column in enumerate(columns):
            usable = np.abs(points[:, axis]) <= _LARGEST_COORDINATE
            table.require(usable, column, "is not a coordinate. Fill it in, or delete the row.")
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
    if size[row].min() > 360 and columns:
        x, y = (table.header[column] for column in columns)
        fault = (
            f"look like projected metres. If so, pass --column {name}.x={x} --column {name}.y={y}"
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


def check_region(zones: Table, region: Floats, table: Table, points: Floats) -> None:
    """Catch degrees that are in range but wrong, by where they lie beside the zones."""
    low, high = _bulk(region)
    margin = np.maximum((high - low) / 2, 2.0)

    def near(candidates: Floats) -> Mask:
        return np.asarray(
            (np.abs(candidates - (low + high) / 2) <= (high - low) / 2 + margin).all(1)
        )

    stray = ~near(points)
    swapped = stray & near(points[:, ::-1])
    if swapped.size and swapped.all():
        raise InputError(
            f"{table.place(0)}: latitude and longitude look swapped, in this table or in "
            f"{zones.source}. Every row lies far from the zones, and among them once the two are "
            "exchanged. Correct the headers, or use --column."
        )
    unset = stray & ~points.any(axis=1)
    for odd, fault in ((swapped, "they look swapped"), (unset, "they look like a failed lookup")):
        if odd.any():
            row = int(odd.argmax())
            warnings.warn(
                f"{table.place(row)}: latitude {points[row, 1]:g} and longitude {points[row, 0]:g} "
                f"lie far from the zones, and {fault} ({odd.sum():,} like it in all).",
                InputWarning,
                stacklevel=2,
            )


def _bulk(points: Floats) -> Floats:
    """The corners of a box around all but the outermost points."""
    sample = points[:: len(points) // 2000 + 1]
    return np.quantile(sample, [0.02, 0.98], axis=0, method="nearest")


def check_plane(zones: Table, points: Floats) -> None:
    """Warn of an x and y that are probably degrees."""
    if (np.abs(points) > (180, 90)).any() or (points == points.round()).all():
        return
    if zones.geometry is not None and "coordinates" in zones.taken:
        remedy = "give the layer its coordinate system"
    elif np.abs(points).min(axis=0).max() > 5 * np.ptp(points, axis=0).max() > 0:
        remedy = "name the columns lon and lat"
    else:
        return
    warnings.warn(
        f"{zones.source} has an x and y that look like degrees, but distances are measured on a "
        f"flat plane in their unit. If they are degrees, {remedy}.",
        InputWarning,
        stacklevel=2,
    )
