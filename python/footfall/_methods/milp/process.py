"""Start worker processes, and keep idle ones for the next solve."""

import atexit
import contextlib
import os
import pickle
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from ..._base.errors import InputError
from . import worker as worker_script


def interpreter() -> str:
    """A Python like this one. Inside a host such as QGIS, `sys.executable` is the host."""
    running = Path(sys.executable or "")
    if "python" in running.name.lower() and not getattr(sys, "frozen", False):
        return str(running)
    versioned = f"python{sys.version_info.major}.{sys.version_info.minor}"
    homes = [Path(sys.exec_prefix), Path(sys.base_exec_prefix)]
    if sys.executable:
        homes.append(running.parent)
    folders = [home / part for home in homes for part in ("", "bin", "Scripts")]
    # Outside this installation, only the name shows that a Python can load our packages.
    own = [folder / name for name in (versioned, "python3", "python") for folder in folders[:6]]
    for candidate in (*own, *(folder / versioned for folder in folders[6:])):
        for file in (candidate, candidate.with_name(candidate.name + ".exe")):
            if file.is_file() and os.access(file, os.X_OK):
                return str(file)
    if found := shutil.which(versioned):
        return found
    raise InputError(
        f"The MILP methods run their back end in a second Python, and {running.name or 'this'} "
        f'is a program that has none beside it. Put {versioned} on PATH, or use method="exact".'
    )


class Worker:
    """A process that runs `worker.py`."""

    def __init__(self) -> None:
        # Not multiprocessing, which reruns the user's script and is barred from daemon processes.
        # Its own session keeps the terminal's Ctrl-C from reaching it.
        self.process = subprocess.Popen(
            [interpreter(), "-P", worker_script.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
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

    def release(self) -> None:
        """Keep it for a later solve, unless it was ended."""
        if self.process.returncode is None:
            _idle.append(self)

    def close(self) -> None:
        """End it, whatever it is doing."""
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


# A list's append and pop are atomic, so threads need no lock.
_idle: list[Worker] = []
_inherited: list[Worker] = []


def take() -> Worker:
    """An idle worker, or a new one."""
    while True:
        try:
            worker = _idle.pop()
        except IndexError:
            return Worker()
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
