import multiprocessing
import pickle
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace

import pytest

import footfall as ff
from footfall._analysis.sweep import running

GRID = {"max_sites": [1, 2, 3], "beta": [0.4, 0.8]}


class Wire(Executor):
    """Runs each task at once from its pickle, and notes how large that was."""

    def __init__(self, *, shares_files=True, dies_after=None):
        self.sizes, self.shares_files, self.dies_after = [], shares_files, dies_after

    def submit(self, task, ticket, scenario):
        if not self.shares_files:
            ticket = replace(ticket, path=f"{ticket.path}.elsewhere")
        sent = pickle.dumps((task, ticket, scenario))
        self.sizes.append(len(sent))
        future = Future()
        if self.dies_after is not None and len(self.sizes) > self.dies_after:
            future.set_exception(BrokenProcessPool())
        else:
            task, *arguments = pickle.loads(sent)
            future.set_result(task(*arguments))
        return future


@pytest.fixture(scope="module")
def serial(town):
    return ff.sweep(town, **GRID, threads=1)


def test_threads(town, serial, assert_same):
    assert_same(ff.sweep(town, **GRID, threads=2), serial)
    with ThreadPoolExecutor(3) as pool:
        assert_same(ff.sweep(town, **GRID, executor=pool), serial)
        assert pool.submit(int).result() == 0
    assert not running.held


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", ["spawn", "fork"])
def test_processes(town, serial, assert_same, start):
    if start not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {start}")
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        assert_same(ff.sweep(town, **GRID, executor=pool), serial)
        # The same processes must not answer for the market that they still hold.
        other = ff.Market([1], [[0, 1]], [0])
        assert_same(ff.sweep(other, 2, executor=pool), ff.sweep(other, 2))


def test_tasks_do_not_carry_the_market(town, serial, assert_same):
    wire = Wire()
    assert_same(ff.sweep(town, **GRID, executor=wire), serial)
    assert len(wire.sizes) == 6
    assert sum(wire.sizes) < len(pickle.dumps(town)) / 10


def test_a_worker_on_another_machine_is_sent_the_market(town, serial, assert_same):
    assert_same(ff.sweep(town, **GRID, executor=Wire(shares_files=False)), serial)


def test_a_broken_pool_keeps_what_was_finished(town, serial, assert_same, tmp_path):
    with pytest.raises(BrokenProcessPool):
        ff.sweep(town, **GRID, executor=Wire(dies_after=4), checkpoint=tmp_path)
    wire = Wire()
    assert_same(ff.sweep(town, **GRID, executor=wire, checkpoint=tmp_path), serial)
    assert len(wire.sizes) == 2
