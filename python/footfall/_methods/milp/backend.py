"""Have a back end solve programs, in a worker process."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, Literal

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from .process import Worker, take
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
    """The back end's name, if python-mip is there to reach it."""
    name = "cbc" if backend is None else str(backend).lower()
    if name not in _REMEDIES:
        raise InputError(f"backend {backend!r} is unknown. Use one of: {', '.join(_REMEDIES)}.")
    if find_spec("mip") is None:
        raise InputError(
            'The methods "pia", "tla" and "oa" and build_milp need the package python-mip, which '
            "is not installed. Run pip install mip; its solver CBC has no build for macOS before "
            '15 or Windows on ARM. Or use method="exact", which needs no MILP solver.'
        )
    return name


def unavailable(backend: str, cause: object) -> InputError:
    """The error for a back end that does not run here."""
    # The sentences after the first are python-mip's own remedy.
    cause = " ".join(str(cause).split()).split(". ")[0][:200]
    return InputError(
        f'backend="{backend}" cannot run here ({cause}). {_REMEDIES[backend]} '
        'Or use method="exact", which needs no back end.'
    )


class Backend:
    """One solve's use of a back end. `waiting` is called several times a second, and may raise."""

    def __init__(
        self, name: str, remaining: Callable[[], float], waiting: Callable[[], None]
    ) -> None:
        self.name, self._remaining, self._waiting = name, remaining, waiting
        self._worker: Worker | None = None

    def optimise(self, program: Program, gap: float) -> Answer:
        """Maximise to within the absolute `gap`."""
        settings = {"backend": self.name, "seconds": self._remaining(), "gap": gap}
        status, bound, solutions = self._ask("solve", program.plain(), settings)
        return Answer(status, bound, [np.array(solution) for solution in solutions])

    def load(self, program: Program) -> None:
        """Keep a linear program for `resolve`."""
        self._ask("load", program.plain(), self.name)

    def resolve(
        self, bounds: list[tuple[int, float, float]], rows: dict[str, Any], replace: bool
    ) -> tuple[str, Floats, Floats]:
        """Change the kept program and solve it: how that ended, its solution and its duals."""
        status, solution, duals = self._ask("resolve", bounds, rows, replace)
        return status, np.array(solution, np.float64), np.array(duals, np.float64)

    def release(self) -> None:
        """Leave the worker to the next solve."""
        if self._worker is not None:
            self._worker.release()
        self._worker = None

    def _ask(self, task: str, *arguments: object) -> Any:
        deadline = time.monotonic() + self._remaining() + _GRACE_SECONDS
        worker = self._worker = self._worker or take()
        try:
            worker.send((sys.path, task, arguments))
            while not worker.finished.wait(_POLL_SECONDS):
                if time.monotonic() >= deadline:
                    raise TimeoutError
                self._waiting()
        except BaseException:
            worker.close()
            raise
        if worker.reply is None:
            worker.close()
            raise RuntimeError(
                f"The process of the back end {self.name} ended without an answer (exit status "
                f'{worker.process.returncode}). Try another backend, or method="exact".'
            )
        if isinstance(worker.reply, str):
            worker.close()
            raise unavailable(self.name, worker.reply)
        return worker.reply
