"""One run of a method: its clock, its progress and its outcome."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from .._base.checks import Positions
from .._base.errors import InputError
from .._base.progress import ProgressLine
from .._model.proof import Status, relative_gap
from .options import DEFAULT_GAP, Options

_QUIET_SECONDS = 1.0
_FIRST_LOOK_SECONDS = 5.0


@dataclass(frozen=True)
class Progress:
    """A solve so far. `objective` and `bound` are None until there is one."""

    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float


@dataclass
class Outcome:
    """What a method returns."""

    sites: Positions | None
    """Every open site, existing ones too; None where no plan was found."""
    bound: float | None
    """On the true objective of every feasible plan."""
    stopped: Status | None = None
    """TIME_LIMIT or INTERRUPTED; None where the method ran to its end."""
    nodes: int = 0

    @property
    def ceiling(self) -> float:
        """The bound, or infinity where there is none."""
        return math.inf if self.bound is None else self.bound


class Run:
    """One solve under its options. Its clock starts when it is made."""

    def __init__(self, options: Options, callback: Callable[[Progress], object] | None) -> None:
        self.options = options
        self.auto = options.gap == "auto"
        """Whether the search may end short of `gap`, once more work no longer pays."""
        self.gap = DEFAULT_GAP if self.auto else float(options.gap)
        self._limit = math.inf if options.time_limit is None else float(options.time_limit)
        self.threads = int(options.threads or 0)
        """Zero stands for every core."""
        self.minimises = False
        """Whether a lower objective is better, so that bounds lie below it."""
        self.interrupted = False
        """Whether the user has asked to stop. Later steps then get no time."""
        if callback is not None and not callable(callback):
            raise InputError(f"callback must be a function of one Progress, not {callback!r}.")
        self._callback = callback
        self._start = time.perf_counter()
        self._line: ProgressLine | None = None
        self._last_look = 0.0, math.inf

    @property
    def seconds(self) -> float:
        """The time used."""
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        """The time left; infinite without a limit."""
        return 0.0 if self.interrupted else max(self._limit - self.seconds, 0.0)

    @property
    def stop_reason(self) -> Status:
        """The status of a step that ran out of time."""
        return Status.INTERRUPTED if self.interrupted else Status.TIME_LIMIT

    def interrupt(self) -> None:
        """Note that the user asked to stop."""
        self.interrupted = True

    @contextmanager
    def rationed(self, part: float) -> Iterator[None]:
        """Inside the block, only this `part` of the remaining time is left."""
        whole = self._limit
        self._limit = min(self.seconds + part * self.remaining, whole)
        try:
            yield
        finally:
            self._limit = whole

    def report(self, objective: float | None, bound: float | None, nodes: int) -> bool:
        """Pass progress to the callback or the user. True asks the method to stop."""
        if self._callback is None and self.seconds < _QUIET_SECONDS:
            return False
        gains = (-x if x is not None and self.minimises else x for x in (objective, bound))
        progress = Progress(objective, bound, relative_gap(*gains), nodes, self.seconds)
        if self._callback is not None:
            stop = bool(self._callback(progress))
            self.interrupted |= stop
            return stop
        self._show(progress)
        return False

    def _show(self, progress: Progress) -> None:
        def shown(value: float | None, form: str) -> str:
            return "-" if value is None else format(value, form)

        self._line = self._line or ProgressLine()
        if progress.gap is not None and self._is_slow(progress.gap, progress.seconds):
            self._line.advise("The gap is falling slowly.", "the best plan so far", progress.gap)
        self._line.show(
            f"{progress.seconds:.0f} s  best {shown(progress.objective, '.8g')}"
            f"  bound {shown(progress.bound, '.8g')}  gap {shown(progress.gap, '.4%')}"
            f"  nodes {progress.nodes:,}",
            progress.seconds,
        )

    def _is_slow(self, gap: float, seconds: float) -> bool:
        """Whether twice the time has not halved the gap, with the time limit still far off."""
        then, earlier = self._last_look
        if self.auto or seconds < max(2 * then, _FIRST_LOOK_SECONDS):
            return False
        self._last_look = seconds, gap
        return max(earlier / 2, self.gap) < gap < math.inf and self.remaining > 2 * seconds

    def clear(self) -> None:
        """Take the progress line away."""
        if self._line is not None:
            self._line.clear()
