"""Real clusters of two workers on loopback."""

import json
import logging
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import footfall as ff
from footfall._analysis.sweep.scenario import Answer
from footfall._analysis.sweep.study import Study
from footfall.cli import main

distributed = pytest.importorskip("distributed")

TOWN = Path(__file__).parents[3] / "examples" / "town"
TABLES = [f"--{name}={TOWN / name}.csv" for name in ("zones", "sites", "competitors")]
COMMAND = ["sweep", *TABLES, "--beta=0.8", "--max-sites=2"]


def local_cluster(**options):
    return distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without this the scheduler still serves its health page, on every interface.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        **options,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster() as cluster, distributed.Client(cluster) as client:
        yield client


def test_a_killed_worker_changes_nothing(client, town, assert_same, tmp_path, monkeypatch):
    killed = tmp_path / "killed"

    def die_in_the_third_scenario():
        answer, started = Study.answer, []

        def fatal(study, scenario):
            started.append(scenario)
            if len(started) == 3:
                killed.write_text(str(os.getpid()))
                os._exit(1)
            return answer(study, scenario)

        Study.answer = fatal

    client.run(die_in_the_third_scenario, workers=list(client.nthreads())[:1])
    grid = {"max_sites": range(1, 5), "beta": [0.2, 0.4, 0.6, 0.8, 1.0, 1.2]}
    sent = []
    reduce = Study.__reduce__
    monkeypatch.setattr(Study, "__reduce__", lambda study: sent.append(study) or reduce(study))
    sweep = ff.sweep(town, **grid, executor=client, checkpoint=tmp_path / "kept")
    assert killed.exists()
    assert len(sent) == 1
    assert_same(sweep, ff.sweep(town, **grid, threads=1))
    assert ff.sweep(town, **grid, checkpoint=tmp_path / "kept").reused == 24


def test_a_clients_executor_works_and_workers_let_the_market_go(client, town, assert_same):
    def studies_held():
        from footfall._analysis.sweep.running import held

        return len(held)

    client.wait_for_workers(2, timeout=60)
    assert_same(ff.sweep(town, 3, executor=client.get_executor()), ff.sweep(town, 3))
    assert list(client.run(studies_held).values()) == [0, 0]


def test_the_command_takes_a_scheduler(client, town, capsys):
    with distributed.get_task_stream(client) as tasks:
        assert main([*COMMAND, "--json", f"--scheduler={client.scheduler.address}"]) == 0
    assert len(tasks.data) == 2
    printed = json.loads(capsys.readouterr().out)["scenarios"]
    assert [tuple(row["sites"]) for row in printed] == [ff.solve(town, n).sites for n in (1, 2)]


def test_an_address_that_dask_cannot_read_is_bad_input(capsys):
    assert main([*COMMAND, "--scheduler=nonsense://"]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err


@pytest.mark.parametrize("leaving", [1, 2])
def test_thread_workers_that_leave_interrupt_nothing(town, assert_same, monkeypatch, leaving):
    """Workers that are threads share one copy of the study."""
    expected = ff.sweep(town, 4)
    answer, begun, scaled = Study.answer, threading.Semaphore(0), threading.Event()

    def held_up(study, scenario):
        begun.release()
        # A worker that leaves waits for its scenario, so this must end once the study is stopped.
        while not scaled.wait(0.01):
            if study.stop.is_set():
                return Answer("interrupted")
        return Answer("interrupted") if study.stop.is_set() else answer(study, scenario)

    monkeypatch.setattr(Study, "answer", held_up)
    with (
        local_cluster(processes=False, protocol="tcp://") as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor(1) as background,
    ):
        sweep = background.submit(ff.sweep, town, 4, executor=client)
        try:
            assert begun.acquire(timeout=60)
            assert begun.acquire(timeout=60)
            for worker in list(cluster.workers.values())[:leaving]:
                cluster.sync(worker.close, executor_wait=False)
        finally:
            scaled.set()
        cluster.scale(3)
        assert_same(sweep.result(), expected)
