"""DataFrames and GeoDataFrames, and the files that libraries read into them."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from .cells import cell_text
from .extras import optional, reading_as
from .schema import Schema, name_key
from .table import Cells, Geometry, Table


def frame_table(frame: Any, schema: Schema, source: str) -> Table:
    """The table in a frame. Its index counts as columns, since it often holds the ids."""
    shapes = getattr(frame, "active_geometry_name", None)
    index = frame.index
    named = [(name, index.get_level_values(level)) for level, name in enumerate(index.names)]
    named = [(name, values) for name, values in named if name is None or name not in frame]
    named += [item for item in frame.items() if shapes is None or item[0] != shapes]
    table = Table(
        schema,
        source,
        [cell_text(name) for name, _ in named],
        [_cells(values) for _, values in named],
        index.to_numpy(),
        row_word="index",
    )
    return table if shapes is None else replace(table, geometry=_geometry(frame.geometry, source))


def read_parquet(path: Path, schema: Schema) -> Table:
    """The table in a Parquet or GeoParquet file."""
    parquet = optional("pyarrow.parquet", "parquet", path)
    with reading_as("Parquet", path):
        if b"geo" in (parquet.read_schema(path).metadata or {}):
            frame = optional("geopandas", "geo", path).read_parquet(path)
        else:
            frame = parquet.read_table(path).to_pandas(integer_object_nulls=True)
    return file_table(frame, schema, str(path), "row")


def read_layer(path: Path, layer: str | None, schema: Schema) -> Table:
    """The table in the named layer of a GIS file, or in the one layer that can be meant."""
    geopandas = optional("geopandas", "geo", path)
    with reading_as("a GIS layer", path), warnings.catch_warnings():
        # GDAL's remarks on a file's style are of no use here.
        warnings.simplefilter("ignore", RuntimeWarning)
        names = [name for name in geopandas.list_layers(path)["name"] if name != "layer_styles"]
        meant = [name for name in names if name_key(name) == name_key(layer or schema.table)]
        meant = [layer] if layer in names else meant or ([] if layer else names)
        if len(meant) != 1:
            raise InputError(
                f"{path} has the layers {', '.join(map(repr, names))}. "
                f"Name the one with the {schema.table}, as in {path}#{names[0]}."
            )
        frame = geopandas.read_file(path, layer=meant[0])
    return file_table(frame, schema, f"{path}#{meant[0]}" if names[1:] else str(path), "feature")


def file_table(frame: Any, schema: Schema, source: str, row_word: str) -> Table:
    """The table in a frame that came from a file, whose rows count from 1."""
    counted = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if counted:
        frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    return replace(frame_table(frame, schema, source), row_word=row_word if counted else "index")


def _cells(values: Any) -> Cells:
    plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu"
    return np.asarray(values.to_numpy() if plain else values.astype(object).to_numpy())


def _geometry(shapes: Any, source: str) -> Geometry:
    """A point inside each shape, in degrees where the layer has a coordinate system."""
    crs = shapes.crs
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
