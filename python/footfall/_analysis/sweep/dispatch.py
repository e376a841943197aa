"""Run scenarios on an executor, without sending the market with each.

A task carries a ticket. A thread finds the study in `held`, and so does a Dask worker, which gets
it from a plugin. Another process reads it once from a temporary file. Only a worker that can do
neither is sent the study with its task.
"""

import hashlib
import pickle
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..._base.errors import InputError
from ..._model.proof import Status
from .running import held
from .scenario import Answer, Scenario
from .study import Study

_borrowed: dict[str, Study] = {}
"""At most one: a pool's process is never told that a sweep has ended."""


@dataclass(frozen=True)
class Ticket:
    """Where a worker finds the study."""

    key: str
    path: str | None = None
    digest: str | None = None
    pickled: bytes | None = None


def answer_ticket(ticket: Ticket, scenario: Scenario) -> Answer | None:
    """The task. None asks for the scenario to be sent again, with the study."""
    study = held.get(ticket.key) or _borrowed.get(ticket.key)
    if study is None:
        pickled = ticket.pickled or _read(ticket)
        if pickled is None:
            return None
        _borrowed.clear()
        study = _borrowed[ticket.key] = pickle.loads(pickled)
    answer = study.answer(scenario)
    # A worker that is leaving stops its scenario, which another must then solve.
    return None if study.stop.is_set() and answer.status == Status.INTERRUPTED else answer


def _read(ticket: Ticket) -> bytes | None:
    if ticket.path is None:
        return None
    try:
        pickled = Path(ticket.path).read_bytes()
    except OSError:
        return None
    # On another machine, a file of that name is not ours to unpickle.
    return pickled if hashlib.sha256(pickled).hexdigest() == ticket.digest else None


def dispatch(
    study: Study,
    scenarios: Iterable[Scenario],
    executor: Any,
    keep: Callable[[Scenario, Answer], None],
) -> None:
    """Pass each answer to `keep` as it arrives, and all that have arrived if the run fails."""
    with _shared(study, executor) as (pool, ticket):
        pending: dict[Future[Answer | None], Scenario] = {}
        full: Ticket | None = None
        try:
            for scenario in scenarios:
                pending[pool.submit(answer_ticket, ticket, scenario)] = scenario
            while pending:
                # On Windows, Ctrl-C does not end a wait that has no timeout.
                for future in wait(pending, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    answer, scenario = future.result(), pending.pop(future)
                    if answer is not None:
                        keep(scenario, answer)
                    else:
                        full = full or replace(ticket, pickled=pickle.dumps(study))
                        pending[pool.submit(answer_ticket, full, scenario)] = scenario
        finally:
            arrived = [future for future in pending if not future.cancel() and future.done()]
            study.stop.set()
            for future in arrived:
                if future.exception() is None and (answer := future.result()) is not None:
                    keep(pending[future], answer)


def check_executor(executor: Any) -> None:
    """Refuse what cannot run scenarios."""
    if not isinstance(executor, Executor) and _dask_client(executor) is None:
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r}."
        )


@contextmanager
def _shared(study: Study, executor: Any) -> Iterator[tuple[Executor, Ticket]]:
    ticket = Ticket(f"footfall-{uuid.uuid4().hex}")
    with ExitStack() as cleanup:
        if (client := _dask_client(executor)) is not None:
            from .dask_plugin import StudyPlugin

            cleanup.callback(_unregister, client, ticket.key)
            client.register_plugin(StudyPlugin(ticket.key, pickle.dumps(study)), name=ticket.key)
            if executor is client:
                executor = client.get_executor()
        elif isinstance(executor, ThreadPoolExecutor):
            held[ticket.key] = study
            cleanup.callback(held.pop, ticket.key)
        else:
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="footfall-"))
            ticket = _stored(ticket, study, Path(folder, "study.pickle"))
        yield executor, ticket


def _stored(ticket: Ticket, study: Study, path: Path) -> Ticket:
    pickled = pickle.dumps(study)
    path.write_bytes(pickled)
    return replace(ticket, path=str(path), digest=hashlib.sha256(pickled).hexdigest())


def _dask_client(executor: Any) -> Any:
    """The client that `executor` is or belongs to, found without importing Dask."""
    client = getattr(executor, "_client", executor)
    return client if all(hasattr(client, a) for a in ("register_plugin", "get_executor")) else None


def _unregister(client: Any, name: str) -> None:
    # A cluster that has gone must not hide the error that it caused.
    with suppress(Exception):
        client.unregister_worker_plugin(name)
