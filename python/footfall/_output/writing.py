"""Write files whole or not at all, and never over an input."""

import json
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any, TypeAlias

from .._base.errors import InputError
from .._model.market import MarketData
from .formats import json_bytes

Location: TypeAlias = str | os.PathLike[str]


def as_path(name: str, value: Location) -> Path:
    """The argument `name` as a path."""
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"{name} must be a path, not {value!r}.")
    return Path(value).expanduser()


def footfall_version() -> str | None:
    """None in a source tree that was never installed."""
    try:
        return metadata.version("footfall")
    except metadata.PackageNotFoundError:
        return None


def check_file(path: Path, market: MarketData | None = None) -> None:
    """Refuse a file that cannot be written, or that `market` was read from."""
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"Cannot write {path}: it is {kind}. Choose another name.")
        inputs = market.origin.files if market is not None and market.origin else {}
        for table, source in inputs.items():
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(
                    f"Writing {path} would overwrite the {table} table. Choose another place."
                )
        parent = next(folder for folder in path.resolve().parents if folder.exists())
    except OSError as error:
        raise _failure(path, error) from None
    if not parent.is_dir():
        raise InputError(f"Cannot write {path}: {parent} is not a folder. Choose another place.")
    if not os.access(parent, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write {path}: {parent} is read-only. Choose another place.")


def write_files(contents: Mapping[Path, bytes], remove: Iterable[Path] = ()) -> None:
    """Write `contents` and delete `remove`: all of it, or on any error none."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            with _writing(path):
                target = path.resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                temporary = staged.setdefault(target, _hidden(target, "tmp"))
                with temporary.open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                if target.exists():
                    temporary.chmod(target.stat().st_mode)
        _swap(staged, list(remove))
    finally:
        _discard(staged.values())


def _swap(staged: Mapping[Path, Path], remove: list[Path]) -> None:
    """Move the old files aside, and then the new ones in. Any failure moves them all back.

    Windows refuses to move a file that Excel has open, so that shows before anything is replaced.
    """
    moves = [(temporary, target) for target, temporary in staged.items()]
    aside: dict[Path, Path] = {}
    # One file is replaced in one step, so that a reader never finds it missing.
    if several := len(staged) + len(remove) > 1:
        aside = {old: _hidden(old, "old") for old in (*staged, *remove) if os.path.lexists(old)}
    begun = []
    try:
        for source, destination in (*aside.items(), *moves):
            begun.append((source, destination))
            with _writing(source if source in aside else destination):
                source.replace(destination)
    except BaseException:
        if several:
            for source, destination in reversed(begun):
                if not os.path.lexists(source):
                    with suppress(OSError):
                        destination.replace(source)
        raise
    _discard(aside.values())


def _hidden(beside: Path, suffix: str) -> Path:
    return beside.with_name(f".footfall-{secrets.token_hex(8)}.{suffix}")


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _failure(path, error) from None


def _failure(path: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. "
        "Close any program that has it open, or choose another place."
    )


class OutputFolder:
    """A folder of tables, with a JSON index that lists them.

    Our tables have the names that people give their inputs, so a file is replaced only if the
    index of an earlier run lists it.
    """

    def __init__(self, folder: Location, kind: str, version: int, market: MarketData) -> None:
        self.path = as_path("The output folder", folder)
        self.index = self.path / f"{kind}.json"
        self._header = {"format": f"footfall-{kind}", "format_version": version}
        self._market = market

    def check(self, names: Iterable[str]) -> list[Path]:
        """Refuse if the tables `names` cannot be written. Returns the files of an earlier run."""
        paths = [self.index, *(self.path / name for name in names)]
        for path in paths:
            check_file(path, self._market)
        earlier = self._earlier()
        for path in paths:
            if path.exists() and path not in earlier:
                raise InputError(
                    f"{path} exists and is not from an earlier run of this command, so it may be "
                    "an input. Choose another folder, or move the file."
                )
        for path in earlier:
            check_file(path, self._market)
        return earlier

    def write(self, tables: Mapping[str, bytes], document: Mapping[str, Any]) -> None:
        """Write `tables`, then `document` as the index, and drop what an earlier run left."""
        earlier = self.check(tables)
        index = {**self._header, "footfall_version": footfall_version(), **document}
        contents = {self.path / name: content for name, content in tables.items()}
        contents[self.index] = json_bytes({**index, "files": list(tables)})
        write_files(contents, remove=[path for path in earlier if path not in contents])

    def _earlier(self) -> list[Path]:
        try:
            index = json.loads(self.index.read_bytes())
            if index["format"] != self._header["format"]:
                return []
            listed = set(index["files"])
        except (OSError, ValueError, LookupError, TypeError):
            return []
        return [self.index, *(path for path in self.path.iterdir() if path.name in listed)]
