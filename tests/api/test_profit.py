"""Profits of zero and below, and searches for alternatives that end early."""

import numpy as np
import pytest

import footfall as ff


def spread_market(zones=300, sites=60, **options):
    rng = np.random.default_rng(3)
    distance = np.linalg.norm(rng.random((zones, 1, 2)) - rng.random((sites, 2)), axis=2)
    return ff.Market(rng.uniform(1, 100, zones), -6 * distance, np.full(zones, -1.0), **options)


@pytest.mark.parametrize("nest", [1, 0.5, 0])
@pytest.mark.parametrize("excess", [1, 1.000001, 3])
def test_opening_nothing_is_proved_where_no_site_pays(nest, excess):
    market = spread_market(nest_scale=nest)
    best = max(market.evaluate([site]).objective for site in market.site_ids)
    result = ff.solve(market, profit=ff.Profit(0.3, 0.3 * best * excess), gap=0)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0, abs=1e-9)
    assert result.bound == pytest.approx(0, abs=1e-6)
    assert excess == 1 or (result.sites, result.objective, result.gap) == ((), 0, 0)


@pytest.mark.parametrize("deficit", [0, 500])
def test_breaking_even_and_losing_are_proved(deficit):
    market = spread_market(sites=12, existing=[0, 1])
    costs = np.full(12, 1e5)
    costs[:2] = (0.7 * market.evaluate([]).objective + deficit) / 2
    result = ff.solve(market, profit=ff.Profit(0.7, costs))
    assert (result.sites, result.status) == ((), "optimal")
    assert result.objective == pytest.approx(-deficit, abs=1e-9)


def test_progress_is_in_the_profits_unit():
    seen = []
    result = ff.solve(spread_market(sites=15), profit=ff.Profit(1e-3, 0.5), callback=seen.append)
    assert seen[-1].objective == result.objective
    assert all(step.objective <= result.bound for step in seen if step.objective is not None)


def test_sites_that_add_nothing_make_no_alternative():
    utility = np.full((2, 40), -np.inf)
    utility[:, :3] = [[2, 1, -np.inf], [0, -1, 1]]
    market = ff.Market([10, 10], utility, [0, 0], nest_scale=0)
    result = ff.solve(market, 30, alternatives=20)
    plans = [plan.sites for plan in (result, *result.alternatives)]
    assert plans == [(0, 2), (1, 2), (0,), (1,), (2,), ()]
    assert result.alternatives_complete


def test_a_stopped_search_keeps_the_alternatives_so_far():
    market = spread_market(sites=10)
    whole = ff.solve(market, 2, alternatives=4)

    def interrupt_the_third(progress):
        if whole.alternatives[1].objective == progress.objective:
            raise KeyboardInterrupt

    result = ff.solve(market, 2, alternatives=4, callback=interrupt_the_third)
    assert (result.sites, result.status) == (whole.sites, "optimal")
    assert result.alternatives[0].sites == whole.alternatives[0].sites
    assert not result.alternatives_complete
    assert "stopped before it found more" in str(result)


def test_within_a_wide_gap_the_plans_are_still_in_order():
    market = spread_market(sites=25)
    exact = ff.solve(market, 6, alternatives=6)
    rough = ff.solve(market, 6, alternatives=6, gap=0.2)
    objectives = [plan.objective for plan in (rough, *rough.alternatives)]
    assert objectives == sorted(objectives, reverse=True)
    for plan, true in zip((rough, *rough.alternatives), (exact, *exact.alternatives), strict=True):
        assert plan.status == "optimal"
        assert plan.bound >= true.objective * (1 - 1e-12)
