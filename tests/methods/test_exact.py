"""The exact search against enumeration. FOOTFALL_RANDOM_MARKETS sets how many markets to try."""

import os

import numpy as np
import pytest
from reference import (
    Customers,
    all_plans,
    assert_proved,
    indicator,
    random_customers,
    random_rules,
)

import footfall as ff

MARKETS = int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "1000"))


def objective_of(customers, result):
    return customers.objectives(indicator(result.sites, customers.utility.shape[1]))[0]


def test_random_markets():
    # The last two are limited by rounding, and worth only shares that underflow.
    for seed in [*range(MARKETS), 1332, 16829]:
        rng = np.random.default_rng([1, seed])
        customers = random_customers(rng, sites=int(rng.integers(4, 14)))
        most, gap = int(rng.integers(1, 6)), float(rng.choice([1e-6, 1e-6, 0, 0.05]))
        best = customers.objectives(all_plans(customers.utility.shape[1], most)).max()
        result = ff.solve(customers.market(), most, gap=gap)
        if gap == 0 and result.status == "feasible":
            # A steep curve magnifies rounding, and today's surplus can cancel the gain. The bound
            # says so: see docs/bounds.md.
            curve = customers.curve
            assert isinstance(curve, ff.Logistic)
            today = (
                0
                if isinstance(customers.reference, str)
                else customers.rivals - customers.reference
            )
            amplification = curve.slope * np.max(curve.midpoint - today)
            size = abs(best) + np.abs(customers.weight * today).sum()
            assert result.gap > 1e-10
            assert result.bound - result.objective <= (1e-10 + 2e-14 * amplification) * size
            assert result.objective == pytest.approx(best, rel=1e-10)
            assert result.bound >= best
        else:
            assert_proved(result, best, objective_of(customers, result), gap)


def test_random_constraints():
    infeasible = 0
    for seed in range(MARKETS // 2):
        rng = np.random.default_rng([2, seed])
        sites, most = int(rng.integers(2, 12)), int(rng.integers(0, 7))
        customers = random_customers(rng, sites=sites, nests=True)
        options, allowed = random_rules(rng, sites, most)
        market = customers.market(dense=seed % 2 == 0)
        if not allowed.any():
            infeasible += 1
            with pytest.raises(ff.InfeasibleError):
                ff.solve(market, most, **options)
            continue
        plans = all_plans(sites, most)[allowed]
        result = ff.solve(market, most, **options)
        assert (plans == indicator(result.sites, sites)).all(1).any()
        assert_proved(result, customers.objectives(plans).max(), objective_of(customers, result))
    assert 0 < infeasible < MARKETS // 4


def test_random_segments_and_nests():
    for seed in range(MARKETS // 4):
        rng = np.random.default_rng([3, seed])
        zones, sites, most = (int(rng.integers(*ends)) for ends in [(1, 30), (4, 11), (2, 5)])
        segments = [random_customers(rng, zones, sites, nests=True) for _ in range(seed % 3 + 1)]
        best = sum(segment.objectives(all_plans(sites, most)) for segment in segments).max()
        market = ff.Market.from_segments([s.market(dense=rng.random() < 0.5) for s in segments])
        result = ff.solve(market, most)
        assert_proved(result, best, sum(objective_of(segment, result) for segment in segments))


def test_markets_large_enough_to_merge_zones():
    for seed in range(max(MARKETS // 100, 4)):
        rng = np.random.default_rng([4, seed])
        customers = random_customers(rng, zones=4000, sites=8, nests=seed % 3 == 0)
        best = customers.objectives(all_plans(8, 3)).max()
        result = ff.solve(customers.market(), 3)
        assert_proved(result, best, objective_of(customers, result))


def test_markets_that_fall_into_separate_parts():
    for seed in range(MARKETS // 10):
        rng = np.random.default_rng([5, seed])
        customers = random_customers(rng, zones=60, sites=14, nests=seed % 3 == 0)
        apart = rng.integers(3, size=(60, 1)) != rng.integers(3, size=14)
        customers.utility[apart] = -np.inf
        most, gap = int(rng.integers(2, 6)), float(rng.choice([1e-6, 0.02]))
        best = customers.objectives(all_plans(14, most)).max()
        result = ff.solve(customers.market(dense=False), most, gap=gap)
        assert_proved(result, best, objective_of(customers, result), gap)


@pytest.mark.parametrize("seed", range(12))
def test_a_long_strip_with_many_sites_to_open(seed):
    """The sparse form goes to the blocks. The dense form goes to the tree, and is the check."""
    rng = np.random.default_rng([8, seed])
    sites, most = 36, int(rng.integers(13, 17))
    zones, places = rng.random((700, 1, 2)) * [12, 1], rng.random((sites, 2)) * [12, 1]
    distance = np.linalg.norm(zones - places, axis=2)
    utility = np.where(distance < 1.5, 1 - 3 * distance, -np.inf)
    curve = [ff.Fixed(), ff.Exponential(), ff.Ratio(), ff.Logistic(2, 0.5)][seed % 4]
    demand, nest = rng.lognormal(0, 1, 700), 0.8 if seed % 5 == 4 else 1.0
    customers = Customers(demand, utility, np.zeros(700), curve, seed % 3 / 10, nest=nest)
    options = {"required": [3]} if seed % 2 else {"excluded": [3]}
    best = objective_of(customers, ff.solve(customers.market(), most, gap=0, **options))
    market, gap = customers.market(dense=False), [1e-6, 1e-4, 0][seed % 3]
    results = [ff.solve(market, most, gap=gap, threads=threads, **options) for threads in (1, 2)]
    assert_proved(results[0], best, objective_of(customers, results[0]), gap)
    assert len({(r.sites, r.bound, r.nodes) for r in results}) == 1


def test_identical_sites_do_not_multiply_the_search():
    rng = np.random.default_rng(6)
    utility = rng.normal(0, 1.5, (50, 6))
    copies = Customers(np.ones(50), np.tile(utility, 12), np.zeros(50), ff.Logistic(5, 2))
    result = ff.solve(copies.market(), 5)
    assert result.status == "optimal"
    assert result.nodes < 1000  # there are 462 distinct plans, and 15 million with the copies


@pytest.mark.parametrize("method", ["exact", "greedy", "local_search"])
def test_the_thread_count_changes_nothing(method):
    rng = np.random.default_rng(7)
    distance = np.linalg.norm(rng.random((9000, 1, 2)) - rng.random((30, 2)), axis=2)
    market = Customers(rng.random(9000), 2 - 9 * distance, np.zeros(9000), ff.Ratio()).market()
    results = [ff.solve(market, 5, method=method, threads=threads) for threads in (1, 2, 5)]
    assert len({(r.sites, r.objective, r.bound, r.nodes) for r in results}) == 1
