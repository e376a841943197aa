"""The optional libraries that read heavier formats."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ..._base.errors import InputError, InputWarning


def optional(module: str, extra: str, path: object) -> Any:
    """The library that reads `path`."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"Reading {path} needs {module}. Install the {extra} extra: "
            f'pip install "footfall[{extra}]".'
        ) from None


@contextmanager
def reading_as(kind: str, path: object) -> Iterator[None]:
    """Name the file in whatever a library raises over damage to it."""
    try:
        yield
    except InputError, InputWarning, MemoryError:
        raise
    except Exception as error:
        raise InputError(
            f"{path} cannot be read as {kind} ({error}). Save or export it again."
        ) from error


def with_part(source: str, part: str) -> str:
    """What the user types for a sheet or layer of the file, which may lie in a zip."""
    return re.sub(r"(?i)(?<=\.zip)/.*", "", source) + f"#{part}"
