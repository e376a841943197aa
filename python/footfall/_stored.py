"""How markets, results and questions pickle: as a plain state with a version.

In that state each of footfall's own objects is its class's bare name and its fields. A pickle
names no module but this one, so a class can move freely as long as it keeps its name.
"""

import copyreg
import pkgutil
import sys
from enum import Enum
from functools import cache
from importlib import import_module
from typing import Any, SupportsIndex

from ._base.errors import InputError

# Version 1 named the classes' modules; `_compat` opens it.
_VERSION = 2
_KIND = "footfall class"
_PACKAGE = "footfall."
# The packages whose classes can be stored, in the order in which a name is looked for.
_HOMES = ("_base", "_model", "_api", "_travel", "_input", "_analysis")
_PLAIN = {str, int, float, bool, type(None)}


class Stored:
    """A class that pickles in this way."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if not _is_stored(type(self)):
            # A user's subclass is found by its own module.
            return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]
        return restore, (_VERSION, _plain(self, {}))


def restore(version: int, state: Any) -> Any:
    """The object behind a state. Pickles call this function by name, so it must never move."""
    if version > _VERSION:
        raise InputError("This was pickled by a later footfall. Upgrade to open it.")
    return _revived(state, {})


def _is_stored(kind: type) -> bool:
    return kind.__module__.startswith(_PACKAGE) and _class_named(kind.__name__) is kind


def _plain(value: Any, done: dict[int, tuple[Any, Any]]) -> Any:
    """`done` keeps an object that is held twice one object."""
    kind = type(value)
    if kind in (tuple, list):
        plain = _PLAIN.issuperset(map(type, value))
        return value if plain else kind(_plain(item, done) for item in value)
    if kind is dict:
        return {key: _plain(item, done) for key, item in value.items()}
    if isinstance(value, tuple | BaseException) or not _is_stored(kind):
        return value
    if id(value) not in done:
        state = value.value if isinstance(value, Enum) else value.__getstate__()
        # Holding the object keeps its id from being given to another.
        done[id(value)] = value, {_KIND: kind.__name__, "state": _plain(state, done)}
    return done[id(value)][1]


def _revived(value: Any, done: dict[int, Any]) -> Any:
    kind = type(value)
    if kind in (tuple, list):
        plain = _PLAIN.issuperset(map(type, value))
        return value if plain else kind(_revived(item, done) for item in value)
    if kind is not dict:
        return value
    if _KIND not in value:
        return {key: _revived(item, done) for key, item in value.items()}
    if id(value) not in done:
        done[id(value)] = _made(value[_KIND], _revived(value["state"], done))
    return done[id(value)]


def _made(name: str, state: Any) -> Any:
    kind: Any = _class_named(name)
    if kind is None:
        raise InputError(f"This pickle holds a {name} of a later footfall. Upgrade to open it.")
    if issubclass(kind, Enum):
        return kind(state)
    made = kind.__new__(kind)
    if hasattr(made, "__setstate__"):
        made.__setstate__(state)
        return made
    # The state of a class with slots is a pair.
    for part in state if isinstance(state, tuple) else (state,):
        for field, item in (part or {}).items():
            object.__setattr__(made, field, item)
    return made


@cache
def _class_named(name: str) -> type | None:
    """Modules that are loaded come first, so that a market from arrays loads no pandas."""
    prefixes = tuple(_PACKAGE + home for home in _HOMES)

    def modules() -> Any:
        yield from [module for module in sys.modules if module.startswith(prefixes)]
        for prefix in prefixes:
            found = pkgutil.walk_packages(import_module(prefix).__path__, f"{prefix}.")
            yield from (module.name for module in found)

    for module in modules():
        try:
            kind = vars(import_module(module)).get(name)
        except ImportError:  # The module needs an extra that is not installed.
            continue
        if isinstance(kind, type) and kind.__module__ == module:
            return kind
    return None
