"""Send programs to a worker process, and keep idle workers for the next solve."""

import atexit
import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from . import worker as worker_script
from .program import Program

_REMEDIES = {
    "cbc": "Reinstall the package mip.",
    "highs": 'Install the highs extra: pip install "footfall[highs]".',
    "gurobi": "Install Gurobi with a licence, and set GUROBI_HOME.",
}
_POLL_SECONDS = 0.1
# How long past its time limit a back end may take to hand over its best solution.
_GRACE_SECONDS = 0.3


@dataclass(frozen=True)
class Answer:
    """What a back end found."""

    status: Literal["closed", "open", "infeasible", "failed"]
    bound: float
    """On the program's objective; infinite unless it is closed."""
    solutions: list[Floats]


def checked_backend(backend: str | None) -> str:
    """The back end's name."""
    name = "cbc" if backend is None else str(backend).lower()
    if name not in _REMEDIES:
        raise InputError(f"backend {backend!r} is unknown. Use one of: {', '.join(_REMEDIES)}.")
    return name


def unavailable(backend: str, cause: object) -> InputError:
    """The error for a back end that does not run here."""
    # The sentences after the first are python-mip's own remedy.
    cause = " ".join(str(cause).split()).split(". ")[0][:200]
    return InputError(
        f'backend="{backend}" cannot run here ({cause}). {_REMEDIES[backend]} '
        'Or use method="exact", which needs no back end.'
    )


def optimise(
    program: Program,
    backend: str,
    *,
    seconds: float,
    waiting: Callable[[], None],
    gap: float = 0.0,
    cutoff: float = -math.inf,
) -> Answer:
    """Maximise to within the absolute `gap`. Solutions below `cutoff` may be ignored.

    `waiting` is called several times a second, and may raise to end the solve.
    """
    deadline = time.monotonic() + seconds + _GRACE_SECONDS
    settings = {"backend": backend, "seconds": seconds, "gap": gap, "cutoff": cutoff}
    worker = _take()
    try:
        worker.send((sys.path, program.plain(), settings))
        while not worker.finished.wait(_POLL_SECONDS):
            if time.monotonic() >= deadline:
                worker.close()
                return Answer("open", math.inf, [])
            waiting()
    except BaseException:
        worker.close()
        raise
    reply = worker.reply
    if reply is None:
        worker.close()
        raise RuntimeError(
            f"The process of the back end {backend} ended without an answer (exit status "
            f'{worker.process.returncode}). Try another backend, or method="exact".'
        )
    if isinstance(reply, str):
        worker.close()
        raise unavailable(backend, reply)
    _idle.append(worker)
    return Answer(reply[0], reply[1], [np.array(solution) for solution in reply[2]])


class _Worker:
    def __init__(self) -> None:
        # Not multiprocessing, which reruns the user's script and is barred from daemon processes.
        # Its own session keeps the terminal's Ctrl-C from reaching it.
        self.process = subprocess.Popen(
            [sys.executable, "-P", worker_script.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        self.finished = threading.Event()
        self.reply: Any = None

    def send(self, request: object) -> None:
        """Start the exchange on a thread, since pipes block and cannot be polled everywhere."""
        self.finished.clear()
        self.reply = None
        threading.Thread(target=self._exchange, args=(request,), daemon=True).start()

    def _exchange(self, request: object) -> None:
        requests, replies = self.process.stdin, self.process.stdout
        with contextlib.suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            if requests and replies:
                pickle.dump(request, requests)
                requests.flush()
                self.reply = pickle.load(replies)
        self.finished.set()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


# A list's append and pop are atomic, so threads need no lock.
_idle: list[_Worker] = []
_inherited: list[_Worker] = []


def _take() -> _Worker:
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return _Worker()
        if worker.process.poll() is None:
            return worker
        worker.close()


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _disown() -> None:
    """A forked child must neither use nor end its parent's workers."""
    _inherited.extend(_idle)
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
