"""Searches on narrowed ranges, against enumeration and dynamic programming."""

import re

import numpy as np
import pytest
from districts import DISTRICTS, SITES, Districts
from reference import Customers, all_plans, assert_proved, expansion_at, indicator

import footfall as ff

ZONES, CANDIDATES, MOST = 40, 22, 5
CURVES = [ff.Exponential(), ff.Ratio(2), ff.Logistic(5, 0.5), ff.Logistic(3.5, 0.8)]


@pytest.fixture
def narrowed(capfd, monkeypatch):
    """A function that reads from the search log how many nodes had their ranges narrowed."""
    monkeypatch.setenv("FOOTFALL_SEARCH_LOG", "1")
    return lambda: max(map(int, re.findall(r"(\d+) narrowed", capfd.readouterr().err)))


@pytest.fixture(scope="module")
def plans():
    return all_plans(CANDIDATES, MOST)


def convex_customers(rng, curve, nest=1.0):
    """Most zones stand on the convex stretch, and the sites are equally good alone."""
    utility = rng.permuted(np.linspace(-5, -0.5, ZONES)[:, None].repeat(CANDIDATES, 1), axis=0)
    return Customers(rng.uniform(8, 9, ZONES), utility, np.zeros(ZONES), curve, nest=nest)


def objectives(customers, plans):
    odds = (plans @ np.exp(customers.utility / customers.nest).T) ** customers.nest
    return (expansion_at(customers.curve, np.log1p(odds)) * odds / (1 + odds)) @ customers.demand


@pytest.mark.parametrize("variant", ["plain", "nest", "segments", "profit", "rules"])
def test_the_tree_equals_enumeration(variant, plans, narrowed):
    counts = []
    for seed, curve in enumerate(CURVES):
        rng = np.random.default_rng(seed)
        segments = [convex_customers(rng, curve, 0.9 if variant == "nest" else 1.0)]
        if variant == "segments":
            segments.append(convex_customers(rng, CURVES[seed - 1]))
        values, options = sum(objectives(segment, plans) for segment in segments), {}
        if variant == "profit":
            costs = rng.uniform(0.020, 0.022, CANDIDATES) * values.max()
            values, options = values - plans @ costs, {"profit": ff.Profit(1, costs)}
        if variant == "rules":
            costs = rng.uniform(0.8, 1.2, CANDIDATES)
            values = np.where((plans @ costs <= 4.9) & ~plans[:, 0], values, -np.inf)
            options = {"constraints": ff.Budget(4.9, costs), "excluded": [0]}
        market = ff.Market.from_segments([segment.market() for segment in segments])
        result = ff.solve(market, MOST, **options)
        (own,) = values[(plans == indicator(result.sites, CANDIDATES)).all(1)]
        assert_proved(result, values.max(), own)
        counts.append(narrowed())
    assert np.count_nonzero(counts) >= 3, counts


@pytest.mark.parametrize("curve", CURVES[:3], ids=str)
def test_blocks_equal_dynamic_programming_on_any_number_of_threads(curve, narrowed):
    row, free = Districts(7, curve, 1.0), np.zeros(DISTRICTS * SITES)
    one, three = (ff.solve(row.market(dense=False), 30, threads=count) for count in (1, 3))
    assert_proved(one, row.best(30, free)[0], row.objective(one, free))
    assert (one.sites, one.bound, one.nodes) == (three.sites, three.bound, three.nodes)
    assert narrowed() > 0


def test_concave_zones_are_not_narrowed(narrowed):
    ff.solve(convex_customers(np.random.default_rng(0), ff.Fixed()).market(), MOST)
    assert narrowed() == 0
