"""Hand each kind of source to its reader."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..._base import limits
from ..._base.errors import InputError
from .delimited import read_delimited
from .frame import frame_table, read_layer, read_parquet
from .geojson import read_geojson
from .schema import Schema
from .table import Dialect, Table
from .totals import refuse_totals
from .workbook import read_workbook

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_LAYERS = (".gpkg", ".shp", ".zip")
_WORKBOOKS = (".xlsx", ".xlsm")
_UNSUPPORTED = (".xls", ".xlsb", ".ods", ".numbers", ".dbf", ".gz", ".pdf")


def read_table(source: Source, schema: Schema, dialect: Dialect) -> Table:
    """The table in a file or a frame, without its empty rows."""
    if isinstance(source, pd.DataFrame):
        table = frame_table(source, schema, f"The {schema.table} table")
    elif isinstance(source, str | os.PathLike) and os.fspath(source):
        try:
            path, part = _split(os.fspath(source))
            table = replace(_read_file(path, part, schema, dialect), path=path.absolute())
        except OSError as error:
            raise InputError(
                f"The {schema.table} file {source} cannot be read: {error.strerror or error}. "
                "Check its path."
            ) from None
    else:
        shown = repr(source) if isinstance(source, str) else type(source).__name__
        raise InputError(f"{schema.table} must be a path or a pandas DataFrame, not {shown}.")
    table = replace(table, decimal=dialect.decimal).without_empty_rows()
    if len(table) > (most := limits.MOST_ROWS.get(schema.table, len(table))):
        raise InputError(
            f"{table.source} has {len(table):,} rows, past the limit of {most:,} {schema.table}. "
            "Merge neighbours, or split the region."
        )
    refuse_totals(table)
    return table


def _split(location: str) -> tuple[Path, str | None]:
    """The file, and the sheet or layer that follows a #."""
    location = os.path.expanduser(location)
    if not os.path.exists(location):
        for at, letter in enumerate(location):
            if letter == "#" and location[:at].lower().endswith(_LAYERS + _WORKBOOKS):
                return Path(location[:at]), location[at + 1 :]
    return Path(location), None


def _read_file(path: Path, part: str | None, schema: Schema, dialect: Dialect) -> Table:
    size, suffix = path.stat().st_size, path.suffix.lower()
    remedy = "Drop the columns and rows that are not needed."
    if size > limits.MOST_FILE_BYTES:
        raise InputError(
            f"{path} has {size / 1e9:,.1f} GB, past the limit of "
            f"{limits.MOST_FILE_BYTES / 1e9:g} GB. {remedy}"
        )
    limits.check_memory(f"Reading {path}", size * limits.READING_FACTOR, remedy)
    if suffix in _UNSUPPORTED:
        raise InputError(f"{path} is a {suffix} file, which is not read. Save it as CSV or .xlsx.")
    if suffix in _WORKBOOKS:
        return read_workbook(path, part, schema)
    if suffix in (".parquet", ".pq", ".geoparquet"):
        return read_parquet(path, schema)
    if suffix in (".geojson", ".json"):
        return read_geojson(path, schema, dialect)
    if suffix in _LAYERS:
        return read_layer(path, part, schema)
    return read_delimited(path, schema, dialect)
