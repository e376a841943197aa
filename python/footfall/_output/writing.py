"""Write files whole or not at all, and never over an input."""

import json
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from .._base.errors import InputError
from .._model.market import MarketData
from .formats import json_bytes

type Location = str | os.PathLike[str]

# A folder's settings file takes the first of these names that no file of the user's has.
_SETTINGS_NAMES = ("footfall.toml", "footfall-{kind}.toml")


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
    index of an earlier run lists it. While files are moved, a hidden list stands in for the index,
    so that a run which is killed leaves a folder that can be written again.
    """

    def __init__(self, folder: Location, kind: str, version: int, market: MarketData) -> None:
        self.path = as_path("The output folder", folder)
        self.index = self.path / f"{kind}.json"
        self._kind, self._pending = kind, self.path / f".footfall-{kind}-pending.json"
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

    def write(
        self,
        tables: Mapping[str, bytes],
        document: Mapping[str, Any],
        settings_file: bytes | None = None,
    ) -> None:
        """Write `tables`, then `document` as the index, and drop what an earlier run left."""
        if settings_file is not None:
            tables = {**tables, self._settings_name(): settings_file}
        earlier, was_killed = self.check(tables), self._pending.exists()
        index = {**self._header, "footfall_version": footfall_version(), **document}
        contents = {self.path / name: content for name, content in tables.items()}
        contents[self.index] = json_bytes({**index, "files": list(tables)})
        names = [path.name for path in (*earlier, *contents)]
        try:
            write_files({self._pending: json_bytes({**self._header, "files": names})})
            write_files(contents, remove=[path for path in earlier if path not in contents])
        except BaseException:
            if not was_killed:
                _discard([self._pending])
            raise
        if was_killed:
            _discard([*self.path.glob(".footfall-*.tmp"), *self.path.glob(".footfall-*.old")])
        _discard([self._pending])

    def _settings_name(self) -> str:
        paths = [self.path / name.format(kind=self._kind) for name in _SETTINGS_NAMES]
        ours = self._earlier()
        return next((p for p in paths if p in ours or not p.exists()), paths[-1]).name

    def _earlier(self) -> list[Path]:
        listed: set[str] = set()
        for path in (self.index, self._pending):
            with suppress(OSError, ValueError, LookupError, TypeError):
                index = json.loads(path.read_bytes())
                if index["format"] == self._header["format"]:
                    listed |= {self.index.name, *index["files"]}
        return [path for path in self.path.iterdir() if path.name in listed] if listed else []
