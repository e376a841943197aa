"""Warn of what is suspect, and keep a record of it for the answer's files."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from .._base.errors import InputWarning
from .._base.wording import percent
from .._model.finding import Finding

_MOST_IDS = 100
_record: ContextVar[list[Finding] | None] = ContextVar("findings", default=None)
_held: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


class ClosedWarning(InputWarning):
    """A column says that a place has closed."""


@contextmanager
def recording() -> Iterator[list[Finding]]:
    """A list that gets every finding reported inside the block."""
    found: list[Finding] = []
    token = _record.set(found)
    try:
        yield found
    finally:
        _record.reset(token)


@contextmanager
def holding_closures() -> Iterator[list[str]]:
    """Hold each `ClosedWarning` back until the block ends, by when its date may have been used."""
    held: list[str] = []
    try:
        with _held.set(held):
            yield held
    finally:
        for message in held:
            _warn(message, ClosedWarning)


def report(
    kind: str,
    fault: str,
    remedy: str,
    *,
    ids: Sequence[str] = (),
    share: float | None = None,
    extent: str = "This affects up to {} of demand.",
    category: type[InputWarning] = InputWarning,
) -> None:
    """Warn, and record. `share` is that of the demand concerned, and `extent` says how."""
    extent = f" {extent.format(percent(share).replace('.0%', '%'))}" if share else ""
    finding = Finding(kind, f"{fault}{extent} {remedy}", tuple(ids[:_MOST_IDS]), share)
    if (found := _record.get()) is not None:
        if finding in found:
            return
        found.append(finding)
    _warn(finding.message, category)


def _warn(message: str, category: type[InputWarning]) -> None:
    if category is ClosedWarning and (held := _held.get()) is not None:
        held.append(message)
    else:
        warnings.warn(message, category, stacklevel=4)


def some(names: Sequence[object], most: int = 5) -> str:
    """Such as `'a', 'b' and 12 more`."""
    shown = ", ".join(repr(name) if isinstance(name, str) else str(name) for name in names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
