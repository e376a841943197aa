"""What every method promises: ordinary edge cases, limits, progress and interruption."""

import _thread
import io

import numpy as np
import pytest
from reference import Customers

import footfall as ff
from footfall._methods import run as run_module

METHODS = ["auto", "greedy", "local_search", "pia", "tla", "oa"]


@pytest.fixture(scope="module")
def town():
    utility = np.array([[1, 1, -np.inf, 0], [-1, -1, -np.inf, 2], [0, 0, 5, 0]])
    return ff.Market([10, 8, 0], utility, [0, 0, 0], site_ids=["a", "twin", "idle", "d"])


@pytest.fixture(scope="module")
def hard():
    """A market that no search finishes: 25 of 150 sites, with no geography to help."""
    utility = np.random.default_rng(0).normal(-1, 2, (1500, 150))
    return Customers(np.ones(1500), utility, np.zeros(1500), ff.Logistic()).market()


@pytest.mark.parametrize("method", METHODS)
def test_ordinary_edge_cases(town, method):
    assert ff.solve(town, 0, method=method).sites == ()
    assert ff.solve(town, 99, method=method).sites == ("a", "twin", "d")
    assert ff.solve(town, 1, method=method, required=["idle"]).sites == ("idle",)
    assert ff.solve(town, 2, method=method, excluded=["a"]).sites == ("twin", "d")
    nowhere = ff.solve(ff.Market([1], [[-np.inf] * 3], [0]), 2, method=method)
    assert (nowhere.sites, nowhere.objective) == ((), 0)
    assert ff.solve(ff.Market([1], np.empty((1, 0)), [0]), 2, method=method).sites == ()


@pytest.mark.parametrize("method", METHODS[:3])
def test_of_identical_sites_the_first_is_taken(town, method):
    assert ff.solve(town, 2, method=method).sites == ("a", "d")


@pytest.mark.parametrize("method", METHODS)
def test_existing_sites_are_open_and_not_counted(method):
    market = ff.Market([1, 1], [[3, 3, -9], [-9, -9, 1]], [0, 0], existing=[0])
    result = ff.solve(market, 1, method=method)
    assert result.sites == (2,)
    assert set(result.evaluation.site_demand) == {0, 2}


@pytest.mark.parametrize("limit", [0, 0.2])
def test_a_time_limit_leaves_a_plan_and_a_bound(hard, limit):
    result = ff.solve(hard, 25, time_limit=limit)
    assert result.status == "time_limit"
    assert result.objective == hard.evaluate(result.sites).objective
    assert result.bound > ff.solve(hard, 25, method="local_search").objective


def test_a_wide_gap_ends_the_search(hard):
    result = ff.solve(hard, 25, gap=0.9)
    assert result.status == "optimal"
    assert 1e-6 < result.gap <= 0.9


def test_the_callback_sees_progress_and_can_stop(hard):
    seen = []
    result = ff.solve(hard, 25, callback=lambda now: seen.append(now) or now.nodes > 1)
    assert result.status == "interrupted"
    assert (seen[-1].objective, seen[-1].bound) == (result.objective, result.bound)
    assert all(now.bound >= result.objective for now in seen if now.bound is not None)


def test_ctrl_c_returns_the_best_so_far(hard):
    pressed = []

    def press(now):
        if now.nodes and not pressed:
            pressed.append(True)
            _thread.interrupt_main()

    result = ff.solve(hard, 25, callback=press)
    assert (result.status, len(result.sites)) == ("interrupted", 25)
    assert result.bound > result.objective


def test_an_error_in_the_callback_is_raised(hard):
    with pytest.raises(ZeroDivisionError):
        ff.solve(hard, 25, callback=lambda now: 1 / 0)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_on_a_terminal(hard, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", screen)
    monkeypatch.setattr(run_module, "_QUIET_SECONDS", 0)
    ff.solve(hard, 25, time_limit=0.1)
    assert ("bound" in screen.getvalue()) == terminal
