"""JSON files. GeoJSON is read here: GDAL would drop damaged features, and turn ids into dates."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..._base.errors import InputError
from ..findings import report
from .decoding import as_utf8
from .dialect import Dialect
from .extras import optional, reading_as
from .frame import file_table
from .layers import read_layer
from .schema import ROLES, Schema
from .table import Table


def read_json(
    path: Path, source: str, layer: str | None, schema: Schema, dialect: Dialect
) -> Table:
    """The table in GeoJSON, Esri JSON or TopoJSON."""
    data, guessed = as_utf8(path.read_bytes(), source, dialect.encoding)
    with reading_as("JSON", source):
        document = json.loads(data, parse_constant=_refuse)
    document = document if isinstance(document, dict) else {}
    features = document.get("features")
    if _is_cut_short(document):
        report(
            "missing_rows",
            f"{source} says that its server held back further features (exceededTransferLimit).",
            "Download the rest too, and repeat the flag for each file.",
        )
    is_esri = isinstance(features, list) and any(
        isinstance(feature, dict) and "attributes" in feature for feature in features[:1]
    )
    if is_esri or document.get("type") == "Topology":
        return read_layer(path, source, layer, schema, dialect)
    if isinstance(features, list):
        return replace(_read_features(document, source, schema), guessed_encoding=guessed)
    if "zone" in ROLES[schema.table]:
        raise InputError(
            f"{source} is JSON, such as a router's reply, which does not say which zone and site "
            f"each number is for. The {schema.table} need a table with those ids: save them as "
            "CSV, in three columns or as a matrix with the ids along its top and side."
        )
    raise InputError(
        f"{source} is JSON, but not a GeoJSON FeatureCollection or Esri JSON. Export it as one, "
        "or as CSV."
    )


def _is_cut_short(document: dict[str, Any]) -> bool:
    parts = (document, document.get("properties"))
    return any(isinstance(part, dict) and part.get("exceededTransferLimit") for part in parts)


def _read_features(document: dict[str, Any], source: str, schema: Schema) -> Table:
    geopandas, shapes = (optional(n, "geo", source) for n in ("geopandas", "shapely.geometry"))
    with reading_as("GeoJSON", source):
        rows, geometry = [], []
        for number, feature in enumerate(document["features"], 1):
            try:
                rows.append(_properties(feature))
                geometry.append(feature["geometry"] and _shape(shapes, feature["geometry"]))
            except Exception as error:
                raise InputError(
                    f"{source}, feature {number} cannot be read ({error!r}). Repair it, or export "
                    "the layer again."
                ) from error
        crs = _system(document, source)
        frame = geopandas.GeoDataFrame(pd.DataFrame(rows, dtype=object), geometry=geometry, crs=crs)
    return file_table(frame, schema, source, "feature")


def _shape(shapes: Any, geometry: dict[str, Any]) -> Any:
    try:
        return shapes.shape(geometry)
    except ValueError, TypeError:
        # A position may have a height, a measure and more, which Shapely does not always take.
        return shapes.shape(_two_dimensional(geometry))


def _two_dimensional(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _two_dimensional(value) for key, value in item.items()}
    if not isinstance(item, list):
        return item
    is_position = bool(item) and not isinstance(item[0], list | dict)
    return item[:2] if is_position else list(map(_two_dimensional, item))


def _system(document: dict[str, Any], source: str) -> object:
    """Early versions of the format could name another system, as QGIS still does, or none."""
    crs = document.get("crs", "EPSG:4326") or None
    if not isinstance(crs, dict):
        return crs
    stated = crs.get("properties") or {}
    if system := stated.get("name") or stated.get("urn") or stated.get("code"):
        return system
    raise InputError(
        f"{source} has a crs with no name or EPSG code: {json.dumps(crs)[:100]}. Export the layer "
        "in latitude and longitude (EPSG:4326)."
    )


def _refuse(constant: str) -> None:
    raise ValueError(f"{constant} is not a JSON number")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = {
        name: json.dumps(value) if isinstance(value, list | dict) else value
        for name, value in (feature.get("properties") or {}).items()
    }
    # Writers often put a mere counter in the feature's own id, so a property comes first.
    return {"fid": feature["id"], **properties} if "id" in feature else properties
