"""Give every Dask worker the study."""

import pickle
from typing import Any

from distributed import WorkerPlugin

from .running import held


class StudyPlugin(WorkerPlugin):
    """The scheduler keeps a plugin for workers that join or restart; scattered data is lost."""

    def __init__(self, key: str, pickled: bytes) -> None:
        self.key = key
        self.pickled = pickled

    def setup(self, worker: Any) -> None:
        held[self.key] = pickle.loads(self.pickled)

    def teardown(self, worker: Any) -> None:
        if (study := held.pop(self.key, None)) is not None:
            study.stop.set()
