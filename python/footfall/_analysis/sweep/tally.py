"""A sweep's progress, which also shows while no scenario ends."""

import threading
import time
from collections.abc import Iterator, Sized
from contextlib import contextmanager

from ..._base.progress import ProgressLine

_TICK_SECONDS = 1.0
_SLOW_SECONDS = 30.0
_SUGGESTED_GAP = 0.005


@contextmanager
def tally(finished: Sized, total: int, *, limited: bool) -> Iterator[None]:
    """Show how many scenarios are `finished`. `limited` tells that each has a time limit."""
    line, over = ProgressLine(), threading.Event()

    def tick() -> None:
        start = changed = time.perf_counter()
        done = len(finished)
        while not over.wait(_TICK_SECONDS):
            now = time.perf_counter()
            if len(finished) > done:
                done, changed = len(finished), now
            if not limited and now - changed >= _SLOW_SECONDS:
                line.advise("A scenario is slow.", "the finished ones", _SUGGESTED_GAP)
            line.show(f"{now - start:.0f} s  {done:,} of {total:,} scenarios", now - start)

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        over.set()
        ticker.join()
        line.clear()
