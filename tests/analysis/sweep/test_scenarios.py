import itertools
import pickle
from collections import Counter

import numpy as np
import pytest

import footfall as ff


def test_one_to_c_sites_agrees_with_enumeration():
    rng = np.random.default_rng(5)
    demand, pull = rng.uniform(1, 9, 30), rng.lognormal(0, 2, (30, 7))

    def captured(sites):
        ours = pull[:, sites].sum(axis=1)
        return demand @ (ours / (ours + 3))

    sweep = ff.sweep(ff.Market(demand, np.log(pull), np.full(30, np.log(3))), 4)
    best = [max(itertools.combinations(range(7), size), key=captured) for size in (1, 2, 3, 4)]
    table = sweep.table()
    assert table["max_sites"].tolist() == [1, 2, 3, 4]
    assert table["sites"].tolist() == best
    assert np.allclose(table["captured_demand"], [captured(sites) for sites in best])
    times = Counter(itertools.chain(*best))
    sites = sweep.site_table()
    assert sites["times_chosen"].is_monotonic_decreasing
    assert sites.set_index("id")["frequency"].to_dict() == {i: times[i] / 4 for i in range(7)}


def test_each_scenario_is_the_market_built_afresh(town, town_tables):
    betas, curves, weights = [0.3, 1.5], [ff.Fixed(), ff.Ratio(2)], [0, 500]
    table = ff.sweep(town, 2, beta=betas, expansion=curves, surplus_weight=weights).table()
    assert table["expansion"].unique().tolist() == ["fixed", "ratio:2"]
    grid = itertools.product(betas, curves, weights)
    for (beta, curve, weight), row in zip(grid, table.itertuples(), strict=True):
        market = ff.Market.from_tables(
            *town_tables, beta=beta, expansion=curve, surplus_weight=weight
        )
        result = ff.solve(market, 2)
        assert (row.beta, row.surplus_weight, row.sites) == (beta, weight, result.sites)
        assert row.objective == pytest.approx(result.objective)


def test_options_reach_every_scenario_even_from_an_iterator(town):
    favourite = ff.solve(town, 1).sites
    sweep = ff.sweep(town, 3, excluded=iter(favourite), constraints=ff.Budget(900))
    expected = [
        ff.solve(town, count, excluded=favourite, constraints=ff.Budget(900)).sites
        for count in (1, 2, 3)
    ]
    assert sweep.table()["sites"].tolist() == expected


def test_a_milp_method_sweeps_too(town):
    rough = ff.sweep(town, 2, method="pia", gap=1e-3).table()["objective"]
    assert np.allclose(rough, ff.sweep(town, 2).table()["objective"], rtol=2e-3)


def test_a_scenario_without_a_plan_is_a_row(town):
    required = ["Corn Exchange", "Castle Street"]
    sweep = ff.sweep(town, 3, required=required)
    assert sweep.table()["status"].tolist() == ["infeasible", "optimal", "optimal"]
    assert sweep.site_table()["frequency"].tolist()[:3] == [1, 1, 0.5]
    assert "infeasible" in str(sweep)
    with pytest.raises(ff.InfeasibleError, match="max_sites=1"):
        ff.sweep(town, 1, required=required)


def test_a_sweep_pickles(town, assert_same):
    sweep = ff.sweep(town, 2)
    assert_same(pickle.loads(pickle.dumps(sweep)), sweep)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Nothing varies"),
        ({"max_sites": []}, "max_sites is empty"),
        ({"max_sites": [1, 2.5]}, "whole number"),
        ({"max_sites": [2, 2]}, "repeats 2"),
        ({"max_sites": 2, "beta": [0.1, -1]}, "beta must be at least 0"),
        ({"max_sites": 2, "expansion": "ratio"}, "expansion must be"),
        ({"max_sites": 2, "executor": "cluster"}, "executor must be"),
        ({"max_sites": 2, "method": "best"}, "method 'best' is unknown"),
        ({"max_sites": 2, "timeout": 3}, "no option 'timeout'"),
        ({"beta": [0.1, 0.2]}, "Nothing limits"),
    ],
)
def test_bad_arguments(town, arguments, words):
    with pytest.raises(ff.InputError, match=words):
        ff.sweep(town, **arguments)


def test_beta_needs_distances():
    with pytest.raises(ff.InputError, match="from_tables"):
        ff.sweep(ff.Market([1], [[0]], [0]), 1, beta=[1, 2])
