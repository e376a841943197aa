"""Give every Dask worker the study."""

import pickle
from typing import Any

from distributed import WorkerPlugin

from .running import held

_workers: dict[str, set[str]] = {}
"""The workers of this process that use each study. Workers that are threads share one copy."""


class StudyPlugin(WorkerPlugin):
    """The scheduler keeps a plugin for workers that join or restart; scattered data is lost."""

    def __init__(self, key: str, pickled: bytes) -> None:
        self.key = key
        self.pickled = pickled

    def setup(self, worker: Any) -> None:
        if self.key not in held:
            held[self.key] = pickle.loads(self.pickled)
        _workers.setdefault(self.key, set()).add(worker.id)

    def teardown(self, worker: Any) -> None:
        workers = _workers.get(self.key, set())
        workers.discard(worker.id)
        if not workers:
            _workers.pop(self.key, None)
            if (study := held.pop(self.key, None)) is not None:
                study.stop.set()
