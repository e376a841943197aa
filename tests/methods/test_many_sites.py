"""Markets with many candidates or many sites to open, which the search bounds in blocks."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse as sp

import footfall as ff

ZONES, SITES = 16, 3


def towns(count):
    """Separate towns, and what each further site adds at best, which falls within a town."""
    rng = np.random.default_rng(0)
    demand, utility = rng.uniform(1, 9, (count, ZONES)), rng.normal(0, 1, (count, ZONES, SITES))
    columns = np.arange(count * SITES).reshape(count, 1, SITES).repeat(ZONES, axis=1)
    starts = np.arange(count * ZONES + 1) * SITES
    matrix = sp.csr_array((utility.ravel(), columns.ravel(), starts))
    best = np.zeros((count, SITES + 1))
    for plan in itertools.product((0, 1), repeat=SITES):
        total = np.exp(utility) @ plan
        best[:, sum(plan)] = np.maximum(best[:, sum(plan)], (demand * total / (1 + total)).sum(1))
    steps = np.diff(best)
    assert (np.diff(steps) < 0).all()
    return ff.Market(demand.ravel(), matrix, np.zeros(count * ZONES)), np.sort(steps, None)[::-1]


@pytest.mark.parametrize(("count", "most"), [(12_000, 100), (1000, 1500)])
def test_thousands_of_towns_are_proved(count, most):
    market, steps = towns(count)
    result = ff.solve(market, most)
    assert (result.status, len(result.sites)) == ("optimal", most)
    assert result.objective == pytest.approx(steps[:most].sum(), rel=1e-6)
    assert result.bound >= steps[:most].sum()


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_many_towns_need_little_memory():
    script = (
        "import resource, psutil, footfall as ff\n"
        "from test_many_sites import towns\n"
        "market = towns(5000)[0]\n"
        "room = psutil.Process().memory_info().vms + 600_000_000\n"
        "resource.setrlimit(resource.RLIMIT_AS, (room, room))\n"
        "print(len(ff.solve(market, 2500, gap=1e-3, threads=1).sites))"
    )
    paths = [os.path.dirname(__file__), *sys.path]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b"2500\n"


def city(zones=600, sites=150, **options):
    rng = np.random.default_rng(1)
    places = rng.normal(0, 15, (zones + 40, 2))
    utility = -2 * np.log(np.linalg.norm(places[:zones, None] - places, axis=2).clip(0.5))
    return ff.Market(rng.uniform(1, 9, zones), utility[:, :sites], utility[:, zones:], **options)


def test_blocks_and_the_milp_agree_on_a_city():
    market, seen = city(200, 70), []
    result = ff.solve(market, 16, callback=seen.append)
    check = ff.solve(market, 16, method="oa", gap=2e-2)
    assert result.status == "optimal"
    assert check.objective <= result.bound
    assert result.objective <= check.bound
    assert all(progress.bound is None or progress.bound >= result.objective for progress in seen)


def test_a_city_gets_a_bound_that_falls_far_below_the_trees():
    """The tree's bound stays about 2% above the best plan here, however long it runs."""
    seen = []
    one, two = (ff.solve(city(), 24, gap=3e-3, threads=n, callback=seen.append) for n in (2, 1))
    assert one.status == "optimal"
    assert (one.sites, one.bound, one.nodes) == (two.sites, two.bound, two.nodes)
    assert one.objective >= ff.solve(city(), 24, method="local_search").objective
    assert all(progress.bound is None or progress.bound >= one.objective for progress in seen)


@pytest.mark.parametrize("reports", [1, 3, 6])
def test_a_stop_in_any_phase_keeps_a_whole_plan_and_a_valid_bound(reports):
    market, calls = city(1500, 700, expansion=ff.Logistic(3, 0.5)), itertools.count(1)
    known = ff.solve(market, 30, method="local_search").objective

    def stop(progress):
        return progress.objective is not None and next(calls) >= reports

    result = ff.solve(market, 30, callback=stop)
    assert (result.status, len(result.sites)) == ("interrupted", 30)
    assert known <= result.bound < np.inf
