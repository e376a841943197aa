"""A pair of coordinates in one cell, such as `50.1, 8.2` or `[8.2, 50.1]`."""

import re
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from .cells import cell_text
from .names import name_words
from .roles import column_flag, named
from .table import Geometry, Table

_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
_PAIR = rf"\s*{_NUMBER}°?(?:\s*[,;/|]\s*|\s+){_NUMBER}°?(?:\s*,\s*[-+]?[\d.]+)?\s*"
# Open-data portals put the pair in brackets after the address.
_BARE = re.compile(rf"{_PAIR}|(?s:.*)[(\[]{_PAIR}[)\]]")
_GEOJSON = re.compile(rf"""coordinates["']\s*:\s*[(\[]{_PAIR}[)\]]""")
_KEYED = [
    re.compile(rf"""\b(?:{key})["']?\s*[:=]\s*["']?{_NUMBER}""")
    for key in ("lon|lng|long|longitude", "lat|latitude")
]
_ORDERS = {
    "lat_lon": re.compile(r"lat.*(lon|lng)|y ?x\b"),
    "lon_lat": re.compile(r"(lon|lng).*lat|x ?y\b"),
}
_SAMPLED_ROWS = 20


def with_point_cells(table: Table, near: Floats | None, *, must_decide: bool) -> Table:
    """The table with the points that one of its columns holds, if one does.

    Which number is the latitude shows in the header, the cells or the range, or else by which
    order lies `near` that longitude and latitude.
    """
    order = next((role for role in _ORDERS if table.schema.chosen.get(role)), None)
    found = [named(table, table.schema.chosen[order][0])] if order else _point_columns(table)
    if not found:
        return table
    column = found[0]
    flags = " or ".join(column_flag(table, role, column) for role in _ORDERS)
    if found[1:]:
        names = " and ".join(repr(table.header[other]) for other in found)
        raise InputError(f"{table.source} has coordinates in {names}. Choose one, as in {flags}.")
    parsed = [_point(cell) for cell in table.columns[column]]
    readable = np.array([point is not None for point in parsed], bool) | table.is_blank(column)
    table.require(readable, column, "is not a pair of coordinates, such as 52.35, -1.04.")
    points = np.array([point[:2] if point else (np.nan,) * 2 for point in parsed]).reshape(-1, 2)
    is_labelled = np.array([bool(point and point[2]) for point in parsed], bool)
    bare = points[~is_labelled & np.isfinite(points).all(axis=1)]
    order = order or (_order(table.header[column], bare, near) if bare.size else "lon_lat")
    if order is None:
        if not must_decide:
            return table
        raise InputError(
            f"{table.source}, column {table.header[column]!r} holds pairs of coordinates, and "
            f"nothing shows which number is the latitude. Give their order with {flags}."
        )
    if order == "lat_lon":
        points[~is_labelled] = points[~is_labelled, ::-1]
    table.taken["coordinates"] = table.header[column]
    geographic = not (np.abs(points) > 360).any()
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    first, second = axes[::-1] if order == "lat_lon" else axes
    table.notes.append(f"{table.header[column]!r} was read as {first}, then {second}")
    # A pair that is called x and y may also lie on a small plane.
    is_plane = not geographic or bool(re.search(r"x ?y\b", name_words(table.header[column])))
    return replace(table, geometry=Geometry(points, not is_plane, likely_degrees=True))


def _point_columns(table: Table) -> list[int]:
    found = []
    for column, cells in enumerate(table.columns):
        if cells.dtype == object and not table.schema.holds_numbers(table.header[column]):
            points = [_point(cell) for cell in cells[:_SAMPLED_ROWS] if cell_text(cell)]
            # 8,25 is one number with a decimal comma, and 12 500 one with a gap for thousands.
            fine = [p for p in points if p and ((p[0] % 1 and p[1] % 1) or min(p[:2]) > 1e4)]
            found += [column] * (2 * len(fine) > len(points))
    return found


def _point(cell: object) -> tuple[float, float, bool] | None:
    """The two numbers, and whether the cell itself shows them to be longitude and latitude."""
    text = cell_text(cell.tolist() if isinstance(cell, np.ndarray) else cell).casefold()
    if found := _GEOJSON.search(text):
        return float(found[1]), float(found[2]), True
    lon, lat = (key.search(text) for key in _KEYED)
    if lon and lat:
        return float(lon[1]), float(lat[1]), True
    if found := _BARE.fullmatch(text):
        first, second = filter(None, found.groups())
        return float(first), float(second), False
    return None


def _order(name: str, points: Floats, near: Floats | None) -> str | None:
    for order, pattern in _ORDERS.items():
        if pattern.search(name_words(name)):
            return order
    middle = np.median(points, axis=0)
    if np.abs(middle).max() > 360 or abs(middle[0]) > 90:
        return "lon_lat"
    if abs(middle[1]) > 90:
        return "lat_lon"
    if near is None:
        return None
    as_given, turned = (np.linalg.norm(point - near) for point in (middle, middle[::-1]))
    return "lon_lat" if 4 * as_given < turned else "lat_lon" if 4 * turned < as_given else None
