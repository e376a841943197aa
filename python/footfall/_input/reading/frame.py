"""DataFrames and GeoDataFrames, and the files that libraries read into them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from .cells import cell_text
from .extras import optional, reading_as
from .geometry import layer_geometry
from .schema import Schema
from .table import Cells, Table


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
    if shapes is None:
        return table
    return replace(table, geometry=layer_geometry(frame.geometry, source))


def read_parquet(path: Path, source: str, schema: Schema, pieces: Sequence[Path] = ()) -> Table:
    """The table in a Parquet or GeoParquet file, or in the `pieces` of a folder."""
    parquet = optional("pyarrow.parquet", "parquet", source)
    with reading_as("Parquet", source):
        frames = []
        for piece in pieces or [path]:
            if b"geo" in (parquet.read_schema(piece).metadata or {}):
                frame = optional("geopandas", "geo", source).read_parquet(piece, partitioning=None)
            else:
                frame = parquet.ParquetFile(piece).read().to_pandas(integer_object_nulls=True)
            # A folder named state=OR stands for a column. As text, an id keeps its zeros.
            folders = (name.partition("=") for name in piece.relative_to(path).parts[:-1])
            frames.append(frame.assign(**{k: unquote(v) for k, equals, v in folders if equals}))
        if len({frozenset(frame.columns) for frame in frames}) > 1:
            raise InputError(
                f"{source} holds Parquet files with different columns, so they are not one table. "
                f"Name the one with the {schema.table}."
            )
        counted = all(frame.index.names == [None] for frame in frames)
        frame = pd.concat(frames, ignore_index=counted) if frames[1:] else frames[0]
    return file_table(frame, schema, source, "row")


def file_table(frame: Any, schema: Schema, source: str, row_word: str) -> Table:
    """The table in a frame that came from a file, whose rows count from 1."""
    counted = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if counted:
        frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    return replace(frame_table(frame, schema, source), row_word=row_word if counted else "index")


def _cells(values: Any) -> Cells:
    plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "fiu"
    return np.asarray(values.to_numpy() if plain else values.astype(object).to_numpy())
