"""The block and best-site searches at 110 candidates, against dynamic programming."""

import numpy as np
import pytest
from districts import DISTRICTS, SITES, Districts

import footfall as ff

FREE = np.zeros(DISTRICTS * SITES)
CURVES = [ff.Fixed(), ff.Exponential(), ff.Logistic(4, 0.5), ff.Ratio()]
SEARCHES = pytest.mark.parametrize("nest", [1.0, 0.0], ids=["blocks", "best-site"])
ROUNDING = 1e-9


def assert_valid(result, best, true_objective):
    assert result.objective == pytest.approx(true_objective, abs=ROUNDING)
    assert result.objective - ROUNDING <= best <= result.bound + ROUNDING


def assert_proved(result, best, true_objective):
    assert_valid(result, best, true_objective)
    assert result.status == "optimal"
    assert result.bound <= best * (1 + 1e-6)


@SEARCHES
@pytest.mark.parametrize("seed", range(4))
def test_a_count(seed, nest, capfd, monkeypatch):
    monkeypatch.setenv("FOOTFALL_SEARCH_LOG", "1")
    row = Districts(seed, CURVES[seed], nest)
    result = ff.solve(row.market(dense=seed == 0), 30)
    assert_proved(result, row.best(30, FREE)[0], row.objective(result, FREE))
    assert (" blocks" in capfd.readouterr().err) == (nest > 0)


@SEARCHES
@pytest.mark.parametrize("seed", range(2))
def test_a_profit_with_closures(seed, nest):
    row = Districts(seed, CURVES[seed], nest, existing=True)
    costs = np.random.default_rng(seed).uniform(3, 9, FREE.size) / (1 + seed)
    result = ff.solve(
        row.market(dense=False),
        25,
        profit=ff.Profit(1, costs),
        closable=np.flatnonzero(row.existing),
        min_closures=1,
        max_closures=3,
    )
    assert 1 <= len(result.closed) <= 3
    assert_proved(result, row.best(25, costs, (1, 3))[0], row.objective(result, costs))


@SEARCHES
def test_alternatives(nest):
    row = Districts(5, ff.Fixed(), nest)
    result = ff.solve(row.market(dense=False), 20, alternatives=2)
    plans = (result, *result.alternatives)
    for plan, best in zip(plans, row.best(20, FREE, ranks=3), strict=True):
        assert_proved(plan, best, row.objective(plan, FREE))


@SEARCHES
def test_a_run_that_stops_short_of_the_best_plan_still_bounds_it(nest):
    short = 0
    for seed in range(8):
        row = Districts(seed, CURVES[seed % 4], nest)
        most = 13 + seed
        best, market = row.best(most, FREE)[0], row.market(dense=False)
        for limits in ({"gap": 0.2}, {"gap": 0.02}, {"time_limit": 0}):
            result = ff.solve(market, most, **limits)
            assert_valid(result, best, row.objective(result, FREE))
            short += result.objective < best - 1e-6
    assert short >= 4
