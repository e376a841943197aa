"""Compressed files, zips and folders: find the one data set inside."""

import tempfile
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from ..._base import limits
from ..._base.errors import InputError
from .extras import reading_as
from .names import name_key

COMPRESSED = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_CHUNK_BYTES = 1 << 22


@contextmanager
def decompressed(path: Path, source: str) -> Iterator[Path]:
    """The file inside a .gz, .bz2 or .xz, while the block runs."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        inner = Path(folder, path.stem)
        with reading_as(f"a {path.suffix} file", source):
            library = import_module(COMPRESSED[path.suffix.lower()])
            with library.open(path) as packed, inner.open("wb") as unpacked:
                while chunk := packed.read(_CHUNK_BYTES):
                    unpacked.write(chunk)
                    if unpacked.tell() > limits.MOST_FILE_BYTES:
                        raise InputError(
                            f"{source} unpacks to more than the limit of "
                            f"{limits.MOST_FILE_BYTES / 1e9:g} GB. Drop the columns and rows that "
                            "are not needed."
                        )
        yield inner


@contextmanager
def unzipped(path: Path, source: str) -> Iterator[Path]:
    """A folder that holds the archive's files while the block runs."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with reading_as("a zip file", source), zipfile.ZipFile(path) as archive:
            if (
                size := sum(item.file_size for item in archive.infolist())
            ) > limits.MOST_FILE_BYTES:
                raise InputError(
                    f"{source} unpacks to {size / 1e9:,.1f} GB, past the limit of "
                    f"{limits.MOST_FILE_BYTES / 1e9:g} GB. Unpack it, and name the file."
                )
            archive.extractall(folder)
        yield Path(folder)


def data_sets(folder: Path, endings: Collection[str], depth: int) -> list[Path]:
    """The files, and the geodatabases, with one of these endings, down to `depth` folders."""
    found = []
    for path in sorted(folder.iterdir()):
        # macOS adds such files to every archive, and Spark to every folder.
        if path.name.startswith((".", "_")):
            continue
        if path.suffix.lower() in endings:
            found.append(path)
        elif path.is_dir() and depth:
            found += data_sets(path, endings, depth - 1)
    return found


def choose_member(
    members: list[Path], part: str | None, table: str, source: str
) -> tuple[Path, str | None]:
    """The data set that is meant, and the layer or sheet still to be picked in it."""
    wanted = name_key(part or table)
    named = [path for path in members if wanted in map(name_key, _names(path))]
    if len(named) == 1:
        return named[0], None
    if len(members) == 1 and (part is None or members[0].suffix.lower() != ".shp"):
        return members[0], part
    raise InputError(
        f"{source} holds {', '.join(repr(path.name) for path in members[:20])}. Name the one with "
        f"the {table}, as in {source}#{members[0].stem}. To read several, repeat the flag."
    )


def _names(path: Path) -> list[str]:
    """What a user may call the file."""
    inner = [Path(path.stem).stem] * (path.suffix.lower() in COMPRESSED)
    return [path.name, path.stem, *inner]
