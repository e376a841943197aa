"""Hand each kind of source to its reader."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..._base import limits
from ..._base.errors import InputError
from .archives import choose_member, data_sets, unzipped
from .delimited import read_delimited
from .frame import frame_table, read_parquet
from .geojson import read_json
from .header import without_census_labels
from .layers import read_layer
from .schema import Schema
from .table import Dialect, Table
from .totals import refuse_totals
from .workbook import read_workbook

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Sources: TypeAlias = Source | Sequence[Source]

_LAYERS = (".gpkg", ".shp", ".gdb", ".kml", ".kmz", ".fgb")
_WORKBOOKS = (".xlsx", ".xlsm")
_PARQUET = (".parquet", ".pq", ".geoparquet")
_JSON = (".geojson", ".json", ".topojson", ".esrijson")
_UNSUPPORTED = (".xls", ".xlsb", ".ods", ".numbers", ".gz", ".pdf", ".7z", ".rar", ".mdb", ".accdb")
_COMPANIONS = (".shx", ".prj", ".cpg")
# What to look for in a zip or a folder, best first: text files there are often only its notes.
_MEMBERS = (_LAYERS, (".geojson", ".csv", ".tsv", *_WORKBOOKS), (".txt", ".json", ".dbf"))
_ZIP_DEPTH = 5


def read_tables(sources: Sources, schema: Schema, dialect: Dialect) -> list[Table]:
    """The table in each source. A file that is named twice counts once."""
    if not isinstance(sources, list | tuple):
        return [read_table(sources, schema, dialect)]
    if not sources:
        raise InputError(f"{schema.table} is an empty list. Give at least one table.")
    tables: dict[object, Table] = {}
    for number, source in enumerate(sources, 1):
        key = os.path.realpath(source) if isinstance(source, str | os.PathLike) else number
        table = read_table(source, schema, dialect)
        if table.path is None and len(sources) > 1:
            table = replace(table, source=f"{table.source} {number}")
        tables.setdefault(key, table)
    return list(tables.values())


def read_table(source: object, schema: Schema, dialect: Dialect) -> Table:
    """The table in a file or a frame, without its empty rows."""
    if isinstance(source, pd.DataFrame):
        table = frame_table(source, schema, f"The {schema.table} table")
    elif isinstance(source, str | os.PathLike) and os.fspath(source):
        try:
            path, part = _split(os.fspath(source))
            table = _read_path(path, str(path), part, schema, dialect)
            table = replace(table, path=path.absolute())
        except OSError as error:
            raise InputError(
                f"The {schema.table} file {source} cannot be read: {error.strerror or error}. "
                "Check its path."
            ) from None
    else:
        shown = repr(source) if isinstance(source, str) else type(source).__name__
        raise InputError(f"{schema.table} must be a path or a pandas DataFrame, not {shown}.")
    table = replace(table, decimal=dialect.decimal, no_data=dialect.no_data)
    table = without_census_labels(table.without_empty_rows())
    check_length(table)
    refuse_totals(table)
    return table


def check_length(table: Table) -> None:
    """Refuse a table past the limit on rows."""
    name = table.schema.table
    if len(table) > (most := limits.MOST_ROWS.get(name, len(table))):
        raise InputError(
            f"{table.source} has {len(table):,} rows, past the limit of {most:,} {name}. "
            "Merge neighbours, or split the region."
        )


def _split(location: str) -> tuple[Path, str | None]:
    """The file, and the sheet or layer that follows a #."""
    location = os.path.expanduser(location)
    if not os.path.exists(location):
        for at, letter in enumerate(location):
            start = location[:at]
            if letter == "#" and (
                start.lower().endswith((*_LAYERS, *_WORKBOOKS, *_JSON, ".zip"))
                or os.path.isdir(start)
            ):
                return Path(start), location[at + 1 :]
    return Path(location), None


def _check_size(source: str, size: int) -> None:
    remedy = "Drop the columns and rows that are not needed."
    if size > limits.MOST_FILE_BYTES:
        raise InputError(
            f"{source} has {size / 1e9:,.1f} GB, past the limit of "
            f"{limits.MOST_FILE_BYTES / 1e9:g} GB. {remedy}"
        )
    limits.check_memory(f"Reading {source}", size * limits.READING_FACTOR, remedy)


def _read_path(
    path: Path, source: str, part: str | None, schema: Schema, dialect: Dialect
) -> Table:
    """`source` is what messages call the file, which may have come out of an archive."""
    suffix = path.suffix.lower()
    if path.is_dir() and suffix != ".gdb":
        return _read_folder(path, source, part, schema, dialect, depth=0)
    _check_size(source, path.stat().st_size)
    if suffix in _UNSUPPORTED:
        raise InputError(
            f"{source} is a {suffix} file, which is not read. Save it as CSV or .xlsx."
        )
    if suffix in _COMPANIONS:
        raise InputError(f"{source} is one part of a shapefile. Name its .shp file.")
    if suffix == ".zip":
        with unzipped(path, source) as folder:
            return _read_folder(folder, source, part, schema, dialect, _ZIP_DEPTH)
    if suffix in _WORKBOOKS:
        return read_workbook(path, source, part, schema)
    if suffix in _PARQUET:
        return read_parquet(path, source, schema)
    if suffix in _JSON:
        return read_json(path, source, part, schema, dialect)
    if suffix in (*_LAYERS, ".dbf"):
        return read_layer(path, source, part, schema, dialect)
    return read_delimited(path, source, schema, dialect)


def _read_folder(
    folder: Path, source: str, part: str | None, schema: Schema, dialect: Dialect, depth: int
) -> Table:
    if (folder / "gdb").exists() and any(folder.glob("*.gdbtable")):
        raise InputError(f"{source} holds a geodatabase's files. Put them in a folder NAME.gdb.")
    pieces = data_sets(folder, _PARQUET, _ZIP_DEPTH if depth or _is_partitioned(folder) else 0)
    found = [data_sets(folder, endings, depth) for endings in _MEMBERS]
    if pieces and part is None and all(map(Path.is_file, pieces)) and not any(found[:2]):
        _check_size(source, sum(piece.stat().st_size for piece in pieces))
        return read_parquet(folder, source, schema, pieces)
    found[1] += pieces
    every = found[0] + found[1] or found[2]
    members = every if part else next(filter(None, found), every)
    if not members:
        raise InputError(
            f"The {schema.table} file {source} cannot be read: it is a folder or an archive with "
            "no table or layer in it. Name the file itself."
        )
    member, part = choose_member(members, part, schema.table, source)
    shown = f"{source}/{member.relative_to(folder).as_posix()}"
    table = _read_path(member, shown, part, schema, dialect)
    if others := [path.name for path in every if path != member]:
        table.notes.append(f"{shown} was read, and not {', '.join(others[:10])}")
    return table


def _is_partitioned(folder: Path) -> bool:
    """Whether the folder has others named as Hive and Spark name them: `state=OR`."""
    return any("=" in path.name and path.is_dir() for path in folder.iterdir())
