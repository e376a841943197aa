"""Tell a waiting user how far the work on the roads has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..._base.progress import ProgressLine

_STAGES = ("reading the map", "building the network", "finding routes")
_QUIET_SECONDS = 1.0


@contextmanager
def reporting() -> Iterator[Callable[[int, float], None]]:
    """What the core calls with the stage and the share of it that is done."""
    line, start = ProgressLine(), time.monotonic()

    def report(stage: int, share: float) -> None:
        if (seconds := time.monotonic() - start) >= _QUIET_SECONDS:
            line.show(f"Roads: {_STAGES[stage]}, {share:.0%}, after {seconds:.0f} s", seconds)

    try:
        yield report
    finally:
        line.clear()
