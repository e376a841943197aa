"""Tables and documents as the bytes of CSV, JSON and GeoJSON files."""

import csv
import json
import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats
from .._base.wording import label
from .._model.shapes import Polygons

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON. Whatever has no such type becomes text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Mapping):
        return {label(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return str(value)


def json_bytes(document: Mapping[str, Any]) -> bytes:
    """An indented JSON file."""
    return (json.dumps(plain(document), indent=2, allow_nan=False) + "\n").encode()


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """A CSV file that a spreadsheet shows and does not run."""
    texts = {
        name: table[name].map(inert_text, na_action="ignore")
        for name in table.select_dtypes(exclude=["number", "bool"])
    }
    table = table.copy()
    for name, column in texts.items():
        table[name] = column
    header = list(map(inert_text, table.columns))
    text = table.to_csv(
        index=False, header=header, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    # Excel reads UTF-8 only behind a byte-order mark, which ASCII is better without.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def inert_text(value: Any) -> str:
    """`value` as text that a spreadsheet shows and does not run."""
    text = label(value)
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def cells(column: "pd.Series") -> list[Any]:
    """A column's values, with None for a missing one."""
    return list(column.astype(object).where(column.notna(), None))


def geojson_bytes(
    table: "pd.DataFrame", points: Floats, geographic: bool, polygons: Polygons | None = None
) -> bytes:
    """A feature for each row, with the row as its properties: its polygons, or else its point."""
    names = list(table.columns)
    columns = [
        # GIS programs cannot join on a list, so a compound id is text here.
        [label(cell) if isinstance(cell, tuple) else plain(cell) for cell in cells(table[name])]
        for name in names
    ]
    if geographic:
        points = np.where(np.abs(points) > 180, (points + 180) % 360 - 180, points)
    located = np.isfinite(points.sum(axis=1)).tolist()
    geometries = [
        {"type": "Point", "coordinates": point} if known else None
        for point, known in zip(points.tolist(), located, strict=True)
    ]
    for number, parts in _parts_by_row(polygons).items():
        kind, coordinates = ("MultiPolygon", parts) if parts[1:] else ("Polygon", parts[0])
        geometries[number] = {"type": kind, "coordinates": coordinates}
    features = [
        {"type": "Feature", "geometry": geometry, "properties": dict(zip(names, row, strict=True))}
        for geometry, *row in zip(geometries, *columns, strict=True)
    ]
    # GeoJSON means degrees unless it says otherwise; a null crs says that the system is unknown.
    system = {} if geographic else {"crs": None}
    document = {"type": "FeatureCollection", **system, "features": features}
    return (json.dumps(document, allow_nan=False, separators=(",", ":")) + "\n").encode()


def _parts_by_row(polygons: Polygons | None) -> dict[int, list[Any]]:
    """Each part is an outer ring and its holes."""
    parts: dict[int, list[Any]] = {}
    if polygons is not None:
        rings = zip(polygons.rings.each(), polygons.rows.tolist(), polygons.is_hole, strict=True)
        for ring, row, is_hole in rings:
            if not is_hole:
                parts.setdefault(row, []).append([])
            parts[row][-1].append(ring.tolist())
    return parts
