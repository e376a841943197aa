"""Hand each kind of source to its reader."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..._base import limits
from ..._base.errors import InputError
from .archives import COMPRESSED, choose_member, data_sets, decompressed, unzipped
from .delimited import read_delimited
from .dialect import Dialect
from .frame import frame_table, read_parquet
from .geojson import read_json
from .header import without_census_labels
from .layers import read_layer
from .row_rules import select_rows
from .schema import ROLES, Schema
from .table import Table
from .totals import refuse_totals
from .workbook import read_workbook

type Source = str | os.PathLike[str] | pd.DataFrame
type Sources = Source | Sequence[Source]

LAYERS = (".gpkg", ".shp", ".gdb", ".kml", ".kmz", ".fgb")
_WORKBOOKS = (".xlsx", ".xlsm")
PARQUET = (".parquet", ".pq", ".geoparquet")
JSON = (".geojson", ".json", ".topojson", ".esrijson")
_UNSUPPORTED = (".xls", ".xlsb", ".ods", ".numbers", ".pdf", ".mdb", ".accdb")
_OTHER_ARCHIVES = (".tar", ".tgz", ".7z", ".rar", ".zst")
_COMPANIONS = (".shx", ".prj", ".cpg")
# What to look for in a zip or a folder, best first: text files there are often only its notes.
_MEMBERS = (
    LAYERS,
    (".geojson", ".csv", ".tsv", *_WORKBOOKS),
    (".txt", ".json", ".dbf"),
    tuple(COMPRESSED),
)
ZIP_DEPTH = 5


def read_tables(sources: Sources, schema: Schema, dialect: Dialect) -> list[Table]:
    """The table in each source. A file that is named twice counts once."""
    return read_groups([sources], schema, dialect)[0]


def read_table(source: Source, schema: Schema, dialect: Dialect) -> Table:
    """The table in one file or frame."""
    return read_tables([source], schema, dialect)[0]


def read_groups(
    groups: Sequence[Sources | None], schema: Schema, dialect: Dialect
) -> list[list[Table]]:
    """`read_tables` for arguments that make one table together, as the sites and the stores do."""
    read = [[] if group is None else _read_sources(group, schema, dialect) for group in groups]
    tables = select_rows([table for group in read for table in group], dialect)
    for table in tables:
        check_length(table)
        # Costs and visits are matched by id, which passes over a pivot's totals.
        if "zone" not in ROLES[schema.table]:
            refuse_totals(table)
    remaining = iter(tables)
    return [[next(remaining) for _ in group] for group in read]


def _read_sources(sources: Sources, schema: Schema, dialect: Dialect) -> list[Table]:
    if not isinstance(sources, list | tuple):
        return [_read_source(sources, schema, dialect)]
    if not sources:
        raise InputError(f"{schema.table} is an empty list. Give at least one table.")
    tables: dict[object, Table] = {}
    for number, source in enumerate(sources, 1):
        key = os.path.realpath(source) if isinstance(source, str | os.PathLike) else number
        table = _read_source(source, schema, dialect)
        if table.path is None and len(sources) > 1:
            table = replace(table, source=f"{table.source} {number}")
        tables.setdefault(key, table)
    return list(tables.values())


def _read_source(source: object, schema: Schema, dialect: Dialect) -> Table:
    """The table in a file or a frame, without its empty rows."""
    if isinstance(source, pd.DataFrame):
        table = frame_table(source, schema, f"The {schema.table} table")
    elif isinstance(source, str | os.PathLike) and os.fspath(source):
        try:
            path, part = split_location(os.fspath(source))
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
    return without_census_labels(table.without_empty_rows())


def check_length(table: Table) -> None:
    """Refuse a table past the limit on rows."""
    name = table.schema.table
    if len(table) > (most := limits.MOST_ROWS.get(name, len(table))):
        raise InputError(
            f"{table.source} has {len(table):,} rows, past the limit of {most:,} {name}. "
            "Merge neighbours, or split the region."
        )


def split_location(location: str) -> tuple[Path, str | None]:
    """The file, and the sheet or layer that follows a #."""
    location = os.path.expanduser(location)
    if not os.path.exists(location):
        for at, letter in enumerate(location):
            start = location[:at]
            if letter == "#" and (
                start.lower().endswith((*LAYERS, *_WORKBOOKS, *JSON, *COMPRESSED, ".zip"))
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
    if suffix in _OTHER_ARCHIVES:
        raise InputError(f"{source} is a {suffix} archive, which is not read. Unpack it first.")
    if suffix in COMPRESSED:
        with decompressed(path, source) as inner:
            return _read_path(inner, source, part, schema, dialect)
    if suffix in _COMPANIONS:
        raise InputError(f"{source} is one part of a shapefile. Name its .shp file.")
    if suffix == ".zip":
        with unzipped(path, source) as folder:
            return _read_folder(folder, source, part, schema, dialect, ZIP_DEPTH)
    if suffix in _WORKBOOKS:
        return read_workbook(path, source, part, schema)
    if suffix in PARQUET:
        return read_parquet(path, source, schema)
    if suffix in JSON:
        return read_json(path, source, part, schema, dialect)
    if suffix in (*LAYERS, ".dbf"):
        return read_layer(path, source, part, schema, dialect)
    return read_delimited(path, source, schema, dialect)


def _read_folder(
    folder: Path, source: str, part: str | None, schema: Schema, dialect: Dialect, depth: int
) -> Table:
    if (folder / "gdb").exists() and any(folder.glob("*.gdbtable")):
        raise InputError(f"{source} holds a geodatabase's files. Put them in a folder NAME.gdb.")
    pieces = data_sets(folder, PARQUET, ZIP_DEPTH if depth or _is_partitioned(folder) else 0)
    found = [data_sets(folder, endings, depth) for endings in _MEMBERS]
    if pieces and part is None and all(map(Path.is_file, pieces)) and not any(found[:2]):
        _check_size(source, sum(piece.stat().st_size for piece in pieces))
        return read_parquet(folder, source, schema, pieces)
    found[1] += pieces
    every = found[0] + found[1] or found[2] or found[3]
    members = (
        every + [p for p in found[3] if p not in every]
        if part
        else next(filter(None, found), every)
    )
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
