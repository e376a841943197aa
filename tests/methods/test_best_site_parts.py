"""The searches by parts and by blocks, against dynamic programming."""

import itertools
import os

import numpy as np
import pytest
from scipy.linalg import block_diag

import footfall as ff

FAR, SITES, ZONES, TOWNS = 2000, 11, 30, 14
SEEDS = max(3, int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "0")) // 20)
PLANS = np.array(list(itertools.product([False, True], repeat=SITES)))


@pytest.fixture(autouse=True)
def logged(monkeypatch):
    monkeypatch.setenv("FOOTFALL_SEARCH_LOG", "1")


def towns(rng, *, whole):
    """Each zone is near three of its town's sites, which leaves the relaxation far from whole."""
    is_near = rng.random((TOWNS, ZONES, SITES)).argsort(axis=2) < 3
    costs = np.where(is_near, 1, 25) + rng.uniform(0, 6, is_near.shape)
    demand = rng.integers(2, 4, (TOWNS, ZONES))
    return demand, costs.round() if whole else costs


def joined(costs, far=FAR):
    whole = block_diag(*costs)
    return np.where(whole > 0, whole, far)


def best_by_count(values, site_costs=None, required=False):
    """Over all towns, from each zone's value under each site, and its value under none last."""
    best = np.zeros(1)
    for town, own in enumerate(values):
        plans = PLANS[PLANS[:, 0]] if required and town == 0 else PLANS
        each = np.where(plans[:, None], own[:, :-1], own[:, -1:]).max(axis=2).sum(axis=1)
        each -= 0 if site_costs is None else plans @ site_costs[town]
        longer = np.full(best.size + SITES, -np.inf)
        for count in np.unique(plans.sum(axis=1)):
            span = longer[count : count + best.size]
            np.maximum(span, best + each[plans.sum(axis=1) == count].max(), out=span)
        best = longer
    return np.maximum.accumulate(best)


def with_far(costs):
    return np.concatenate([costs, np.full((TOWNS, ZONES, 1), FAR)], axis=2)


@pytest.mark.parametrize("whole", [True, False])
def test_the_mean_trip(whole, capfd):
    split = 0
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        demand, costs = towns(rng, whole=whole)
        required, count = [0] * (seed % 2), int(rng.integers(35, 60))
        values = -demand[..., None] * with_far(costs)
        best = -best_by_count(values, required=bool(required))[count] / demand.sum()
        access = ff.Access(demand.ravel(), joined(costs))
        for gap in (1e-9, 0.004):
            result = ff.solve_access(access, count, required=required, gap=gap, threads=1)
            assert result.status == "optimal"
            assert result.bound <= best * (1 + 1e-12)
            assert result.objective == pytest.approx(best, rel=gap)
            split += "parts of up to" in capfd.readouterr().err
        again = ff.solve_access(access, count, required=required, gap=gap, threads=2)
        assert (again.sites, again.bound) == (result.sites, result.bound)
    assert split >= SEEDS


@pytest.mark.parametrize("limited", [True, False])
def test_a_profit(limited, capfd):
    split = 0
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        demand, costs = towns(rng, whole=False)
        running = rng.uniform(4.5, 5, (TOWNS, SITES))
        shares = 1 / (1 + np.exp(with_far(costs) / 10 - 3))
        best = best_by_count(demand[..., None] * shares, running)[45 if limited else -1]
        rivals = np.full(demand.size, -3)
        market = ff.Market(demand.ravel(), -joined(costs, np.inf) / 10, rivals, nest_scale=0)
        profit = ff.Profit(1, running.ravel())
        result = ff.solve(market, 45 if limited else None, profit=profit, gap=1e-8, threads=1)
        assert result.status == "optimal"
        assert result.bound >= best * (1 - 1e-12)
        assert result.objective == pytest.approx(best, rel=1e-8)
        split += "parts of up to" in capfd.readouterr().err
    assert split >= SEEDS / 2


def best_along_a_road(values, unserved, site_cost):
    """By count, where zone z has `values[z]` under the sites z to z + 6, and reaches no other."""
    windows = np.arange(128)
    is_open = (windows[:, None] >> np.arange(7) & 1).astype(bool)
    # By the first six sites of the next zone, and the sites that are open so far.
    best = np.full((64, len(values) + 7), -np.inf)
    best[windows[:64], is_open[:64].sum(axis=1)] = 0
    for own in values:
        both = np.vstack([best, np.roll(best, 1, axis=1)])
        both += np.where(is_open, own, unserved).max(axis=1, keepdims=True)
        best = both.reshape(64, 2, -1).max(axis=1)
    return np.maximum.accumulate(best.max(axis=0) - site_cost * np.arange(best.shape[1]))


def along_a_road(costs):
    whole = np.full((len(costs), len(costs) + 6), np.inf)
    whole[np.arange(len(costs))[:, None], np.arange(len(costs))[:, None] + np.arange(7)] = costs
    return whole


@pytest.mark.parametrize("question", ["mean", "profit"])
def test_blocks_along_a_road(question, capfd):
    """Each zone shares sites with the next, so there are no independent parts."""
    blocked = 0
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        is_near = rng.random((900, 7)).argsort(axis=1) < 2 + seed % 2
        costs = np.where(is_near, 10, 100) + rng.integers(0, 20, is_near.shape)
        if question == "mean":
            count, gap, sign = int(rng.integers(240, 260)), 1e-4, -1
            access = ff.Access(np.ones(900), along_a_road(costs))
            result = ff.solve_access(access, count, gap=gap, threads=1)
            best = -best_along_a_road(-costs, -np.inf, 0)[count] / 900
        else:
            market = ff.Market(
                np.ones(900), -along_a_road(costs) / 100, -np.ones(900), nest_scale=0
            )
            gap, sign = 1e-8, 1
            result = ff.solve(market, profit=ff.Profit(1, 0.3), gap=gap, threads=1)
            best = best_along_a_road(1 / (1 + np.exp(costs / 100 - 1)), 0, 0.3)[-1]
        assert result.status == "optimal"
        assert sign * (result.bound / best - 1) >= -1e-12
        assert result.objective == pytest.approx(best, rel=gap)
        blocked += "blocks of up to" in capfd.readouterr().err
    assert blocked
