"""The GIS files that GDAL reads."""

import codecs
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..._base.errors import InputError
from ..findings import report, some
from .decoding import mostly_utf8
from .dialect import Dialect
from .extras import optional, reading_as, with_part
from .frame import file_table
from .kml import Folders
from .names import name_key
from .schema import SERIAL_NAMES, Schema
from .table import Table

# The codes in a .dbf that say nothing, or only "the system's code page".
_UNSTATED_CODE_PAGES = (0, 0x57)
_ADDRESS_MARKS = re.compile(r"[!;?\t\r\n]")


@contextmanager
def gdal_path(path: Path) -> Iterator[Path]:
    """The file under a name that pyogrio takes as it stands, and does not parse as an address."""
    path = path.absolute()
    if not _ADDRESS_MARKS.search(str(path).removeprefix(path.drive)):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # A shapefile's other parts, and a GeoPackage's journal, go with it.
        for part in path.parent.iterdir():
            if part.name.startswith(f"{path.stem}."):
                link = Path(folder, _ADDRESS_MARKS.sub("_", part.name))
                try:
                    link.symlink_to(part, part.is_dir())
                except OSError:  # Windows may not allow links.
                    (shutil.copytree if part.is_dir() else shutil.copyfile)(part, link)
        yield Path(folder, _ADDRESS_MARKS.sub("_", path.name))


def read_layer(
    path: Path, source: str, layer: str | None, schema: Schema, dialect: Dialect
) -> Table:
    """The table in the named layer of a GIS file, or in the one layer that can be meant."""
    optional("geopandas", "geo", source)
    pyogrio = optional("pyogrio", "geo", source)
    is_kml, notes, parents = path.suffix.lower() in (".kml", ".kmz"), [], []
    with reading_as("a GIS layer", source), warnings.catch_warnings(), ExitStack() as stack:
        # GDAL's remarks on a file's style are of no use here.
        warnings.simplefilter("ignore", RuntimeWarning)
        is_shapefile = path.suffix.lower() == ".shp"
        if is_shapefile and path.read_bytes()[:4] == b"\0\0\x27\x0a":
            _check_companions(path, source, schema)
        encoding, guessed = _dbf_encoding(path, dialect)
        file: Path | bytes = stack.enter_context(gdal_path(path))
        if is_kml:
            _check_kml_reader(pyogrio, source)
            folders = Folders(path)
            parents = folders.parents()
            if merged := folders.merged(layer, schema.table):
                file, source, layer = merged[0], f"{source}#{layer or schema.table}", None
                notes.append(f"read with its subfolders: {some(merged[1], 20)}")
        names = [name for name, _ in pyogrio.list_layers(file) if name != "layer_styles"]
        if names[1:] and layer is None:
            names = [n for n in names if pyogrio.read_info(file, layer=n)["features"]] or names
        meant = _meant(names, layer, schema, source, parents)
        key = pyogrio.read_info(file, layer=meant)["fid_column"]
        frame = pyogrio.read_dataframe(file, layer=meant, encoding=encoding, fid_as_index=bool(key))
    if is_kml and names[1:]:
        notes.append(f"not read: {some([name for name in names if name != meant], 20)}")
    if is_kml and not schema.chose("id"):
        # A placemark's id is for links within the file. People know it by its name.
        frame = frame.rename(columns={"id": "fid"})
    if key:
        frame = _with_key(frame, key, schema)
    table = file_table(frame, schema, f"{source}#{meant}" if names[1:] else source, "feature")
    return replace(table, guessed_encoding=guessed, notes=notes)


def _check_kml_reader(pyogrio: Any, source: str) -> None:
    """geopandas may have come with an older pyogrio than the geo extra asks for."""
    if "LIBKML" not in pyogrio.list_drivers():
        raise InputError(
            f"{source} is KML, and this pyogrio would drop its columns, such as the status. "
            'Install a later one: pip install "pyogrio>=0.12".'
        )


def _meant(
    names: list[str], layer: str | None, schema: Schema, source: str, parents: list[str]
) -> str:
    """`parents` are the KML folders that hold several of the layers."""
    if not names:
        raise InputError(f"{source} has no features. Export the layer again.")
    meant = [name for name in names if name_key(name) == name_key(layer or schema.table)]
    meant = [layer] if layer in names else meant or ([] if layer else names)
    if len(meant) != 1:
        raise InputError(
            f"{source} has the layers {', '.join(map(repr, names))}. Name the one with the "
            f"{schema.table}, as in {with_part(source, names[0])}. To read several, repeat "
            "the flag"
            + (f", or name a folder that holds them: {some(parents)}." if parents else ".")
        )
    return meant[0]


def _with_key(frame: Any, key: str, schema: Schema) -> Any:
    """The frame with the layer's own key, which a GIS shows but GDAL keeps apart, as a column."""
    # Under a name such as `id`, this mere counter would push the features' names aside.
    name = key if name_key(key) in SERIAL_NAMES or schema.chose(key) else "fid"
    if name not in frame:
        frame.insert(0, name, frame.index.to_numpy())
    return frame.set_axis(pd.RangeIndex(len(frame)))


def _companion(path: Path, suffix: str) -> Path | None:
    options = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next(filter(Path.exists, options), None)


def _check_companions(path: Path, source: str, schema: Schema) -> None:
    remedy = "A shapefile is several files: keep them together, or zip them all."
    if not _companion(path, ".shx"):
        raise InputError(f"{source} lacks its index, {path.stem}.shx. {remedy}")
    if not _companion(path, ".dbf"):
        fault = f"{source} lacks {path.stem}.dbf, which holds its ids and all other columns."
        if schema.table != "competitors":
            raise InputError(f"{fault} {remedy}")
        report("missing_file", fault, remedy, share=1.0)


def _dbf_encoding(path: Path, dialect: Dialect) -> tuple[str | None, bool]:
    """The encoding to give GDAL, None where the file states it, and whether it is a guess."""
    dbf = _companion(path, ".dbf") if path.suffix.lower() in (".shp", ".dbf") else None
    data = dbf.read_bytes() if dbf else b""
    start = int.from_bytes(data[8:10], "little")
    names = b"".join(data[at : at + 11] for at in range(32, start - 1, 32))
    text = names + data[start:]
    if text.isascii():
        return None, False
    if mostly_utf8(text):
        return "UTF-8", False
    if dialect.encoding is not None:
        try:
            return codecs.lookup(dialect.encoding).name, False
        except LookupError, TypeError:
            raise InputError(
                f"encoding {dialect.encoding!r} is unknown. Use one such as cp1251."
            ) from None
    stated = _companion(path, ".cpg") or data[29] not in _UNSTATED_CODE_PAGES
    return (None, False) if stated else ("cp1252", True)
