"""Tell a waiting user how far the work on the roads has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_STAGES = ("reading the map", "building the network", "finding routes")
_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 3.0

_writer: ContextVar[Callable[[str], None] | None] = ContextVar("writer", default=None)


@contextmanager
def showing_progress(write: Callable[[str], None]) -> Iterator[None]:
    """Send the lines to `write` meanwhile. Otherwise only a terminal or a notebook gets them."""
    token = _writer.set(write)
    try:
        yield
    finally:
        _writer.reset(token)


def reporter() -> Callable[[int, float], None]:
    """What the core calls with the stage and the share of it that is done."""
    write = _writer.get() or _write_if_watched
    due = time.monotonic() + _QUIET_SECONDS

    def report(stage: int, share: float) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + _SECONDS_BETWEEN_LINES
            write(f"roads: {_STAGES[stage]}, {share:.0%}")

    return report


def _write_if_watched(line: str) -> None:
    if sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules):
        print(line, file=sys.stderr)
