"""GeoJSON. GDAL would drop damaged features without a word, and turn some ids into dates."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..._base.errors import InputError
from .decoding import as_utf8
from .extras import optional, reading_as
from .frame import file_table
from .schema import Schema
from .table import Dialect, Table


def read_geojson(path: Path, schema: Schema, dialect: Dialect) -> Table:
    """The table in a feature collection."""
    geopandas, shapes = (optional(name, "geo", path) for name in ("geopandas", "shapely.geometry"))
    data, guessed = as_utf8(path.read_bytes(), str(path), dialect.encoding)
    with reading_as("GeoJSON", path):
        document = json.loads(data, parse_constant=_refuse)
        features = document.get("features") if isinstance(document, dict) else None
        if not isinstance(features, list):
            raise InputError(f"{path} is not a GeoJSON FeatureCollection. Export it as one.")
        rows, geometry = [], []
        for number, feature in enumerate(features, 1):
            try:
                rows.append(_properties(feature))
                geometry.append(feature["geometry"] and shapes.shape(feature["geometry"]))
            except Exception as error:
                raise InputError(
                    f"{path}, feature {number} cannot be read ({error!r}). Repair it, or export "
                    "the layer again."
                ) from error
        # The first version of the format could name another system, and QGIS still does.
        crs = document["crs"]["properties"]["name"] if document.get("crs") else 4326
        frame = geopandas.GeoDataFrame(pd.DataFrame(rows, dtype=object), geometry=geometry, crs=crs)
    return replace(file_table(frame, schema, str(path), "feature"), guessed_encoding=guessed)


def _refuse(constant: str) -> None:
    raise ValueError(f"{constant} is not a JSON number")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = {
        name: json.dumps(value) if isinstance(value, list | dict) else value
        for name, value in (feature.get("properties") or {}).items()
    }
    # Writers often put a mere counter in the feature's own id, so a property comes first.
    return {"fid": feature["id"], **properties} if "id" in feature else properties
