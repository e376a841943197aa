"""Where a long run tells how far it has come: a terminal, a notebook or the command's log."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from .terminal import redrawn

_FIRST_LOG_SECONDS = 5.0
_MOST_LOG_INTERVAL = 60.0
# Each update is a message to the browser.
_NOTEBOOK_INTERVAL = 0.5

_in_command = ContextVar("in_command", default=False)


@contextmanager
def as_command() -> Iterator[None]:
    """Within this, advice names flags, and progress is written off a terminal too."""
    token = _in_command.set(True)
    try:
        yield
    finally:
        _in_command.reset(token)


class ProgressLine:
    """One line that changes. A library that runs in a script's background stays silent."""

    def __init__(self) -> None:
        self._command = _in_command.get()
        self._notebook: Any = None if self._command else _notebook_display()
        self._terminal = sys.stderr is not None and sys.stderr.isatty()
        self._due = 0.0 if self._notebook or self._terminal else _FIRST_LOG_SECONDS
        self._handle: Any = None
        self._advice = ""
        self._drawn = False

    def show(self, text: str, seconds: float) -> None:
        """Replace the line, `seconds` into the run. A log gets it at growing intervals."""
        if seconds < self._due:
            return
        if self._notebook:
            self._due = seconds + _NOTEBOOK_INTERVAL
            self._display({"text/plain": f"{text}\n{self._advice}".rstrip()})
        elif self._terminal:
            self._drawn = True
            _write(redrawn(text))
        elif self._command:
            self._due = seconds + min(seconds, _MOST_LOG_INTERVAL)
            _write(f"footfall: {text}\n")

    def advise(self, trouble: str, kept: str, gap: float) -> None:
        """Say, only once, how to stop now with what is `kept`, or next time at `gap`."""
        if self._advice:
            return
        stop = "Interrupt the kernel" if self._notebook else "Press Ctrl-C"
        unit = 10.0 ** math.floor(math.log10(gap))
        gap = math.ceil(gap / unit) * unit
        sooner = (
            f"--gap auto, --gap {100 * gap:g}% or --time-limit"
            if self._command
            else f'gap="auto", gap={gap:g} or time_limit'
        )
        self._advice = f"{trouble} {stop} to stop and keep {kept}. To end sooner, set {sooner}."
        if not self._notebook and (self._terminal or self._command):
            self.clear()
            _write(f"footfall: {self._advice}\n")

    def clear(self) -> None:
        """Take the line away."""
        if self._handle is not None:
            self._display({"text/plain": ""})
        if self._drawn:
            self._drawn = False
            _write(redrawn(""))

    def _display(self, bundle: dict[str, str]) -> None:
        if self._handle is None:
            self._handle = self._notebook(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)


def _notebook_display() -> Any:
    """IPython's `display`, where this process is a notebook's kernel."""
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None
    return sys.modules["IPython.display"].display


def _write(text: str) -> None:
    # A log that nobody reads any more must not end the search.
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            sys.stderr.write(text)
            sys.stderr.flush()
