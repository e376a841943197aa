"""`Market.evaluate` against a plain formula and known values."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Customers, indicator, random_customers
from scipy import sparse

import footfall as ff

generators = st.integers(0, 2**32).map(np.random.default_rng)


def some_sites(rng, customers):
    return np.flatnonzero(rng.random(customers.utility.shape[1]) < 0.5)


@settings(max_examples=300)
@given(generators, st.booleans())
def test_objective_matches_the_formula(rng, dense):
    customers = random_customers(rng, nests=True)
    sites = some_sites(rng, customers)
    found = customers.market(dense=dense).evaluate(sites)
    expected = customers.objectives(indicator(sites, customers.utility.shape[1]))[0]
    assert found.objective == pytest.approx(expected, rel=1e-10, abs=1e-11)
    weighted = np.sum(customers.weight * found.zone_surplus)
    assert found.captured_demand + weighted == pytest.approx(expected, rel=1e-10, abs=1e-10)
    assert found.zone_captured == pytest.approx(found.zone_market_size * found.zone_share)


@given(generators)
def test_shifting_a_zones_utilities_changes_nothing(rng):
    customers = replace(random_customers(rng), reference="competitors")
    shift = rng.normal(0, 2000, len(customers.demand))
    shifted = replace(
        customers, utility=customers.utility + shift[:, None], rivals=customers.rivals + shift
    )
    sites = some_sites(rng, customers)
    expected = customers.market().evaluate(sites).objective
    assert shifted.market().evaluate(sites).objective == pytest.approx(expected, rel=1e-9)


@given(generators)
def test_the_sources_of_each_sites_demand_add_up(rng):
    customers = random_customers(rng, sites=6, nests=True)
    found = customers.market(existing=[1, 4]).evaluate([0, 5])
    assert found.sites == (0, 5)
    captured = sum(site.captured for site in found.site_demand.values())
    assert captured == pytest.approx(found.captured_demand, rel=1e-9)
    for site in (found.site_demand[0], found.site_demand[5]):
        sources = site.from_competitors, site.new_to_market, site.from_own_sites
        assert min(sources) >= -1e-12 * found.total_demand
        assert sum(sources) == pytest.approx(site.captured, rel=1e-9)


def test_sources_in_a_case_worked_by_hand():
    # Before: ours 1, rivals 2. The new site's 3 takes half: a third from rivals, a sixth from us.
    market = ff.Market([60], np.log([[1, 3]]), np.log([2]), existing=[0])
    new = market.evaluate([1]).site_demand[1]
    assert (new.captured, new.from_competitors, new.from_own_sites) == pytest.approx((30, 20, 10))
    assert new.new_to_market == 0


def test_a_tiny_share_keeps_its_digits():
    market = Customers(np.ones(1), np.array([[-60.0]]), np.zeros(1), ff.Exponential()).market()
    assert market.evaluate([0]).objective == pytest.approx(np.exp(-120), rel=1e-12, abs=0)


def test_competitors_and_the_outside_option_add_up():
    rivals = np.array([[0.0, -np.inf], [np.log(2), 0.0]])
    stored = sparse.coo_array(([0.0, np.log(2), 0.0], ([0, 1, 1], [0, 0, 1])))
    for given_rivals in (rivals, stored):
        market = ff.Market([3, 5], np.zeros((2, 1)), given_rivals, outside_utility=0.0)
        assert market.evaluate([0]).zone_captured == pytest.approx([1, 1])


def test_results_come_back_for_each_segment():
    rng = np.random.default_rng(0)
    parts = {name: random_customers(rng, 7, 4).market() for name in ("car", "foot")}
    found = ff.Market.from_segments(parts).evaluate([1, 2])
    alone = {name: part.evaluate([1, 2]) for name, part in parts.items()}
    assert found.segments["foot"].objective == alone["foot"].objective
    assert found.zone_captured == pytest.approx(sum(part.zone_captured for part in alone.values()))


def test_a_market_keeps_its_own_copy_and_pickles():
    customers = random_customers(np.random.default_rng(1), 9, 3)
    market = customers.market(site_ids=["a", "b", "c"], existing=["c"])
    result = ff.solve(market, 1)
    customers.utility[:] = 0
    assert pickle.loads(pickle.dumps(market)).evaluate(result.sites).objective == result.objective
    assert pickle.loads(pickle.dumps(result)) == result


def test_nonconcave_zones_follow_the_reachable_range():
    # With U = 1 and no surplus, Exponential() is convex up to z = 1.5.
    utility = np.log([[0.1, 0.1], [0.6, 0.1]])
    options = {"expansion": ff.Exponential(), "zone_ids": ["far", "near"]}
    assert ff.Market([1, 1], utility, [0, 0], **options).nonconcave_zones() == ("far", "near")
    assert ff.Market([1, 1], utility, [0, 0], existing=[0], **options).nonconcave_zones() == (
        "far",
    )
    assert ff.Market([1, 1], utility, [0, 0], surplus_weight=2, **options).nonconcave_zones() == ()
    logistic = ff.Market([1000], np.log([[5, 5]]), [0], ff.Logistic(), surplus_weight=1)
    assert (logistic.nonconcave_zones(1), logistic.nonconcave_zones(2)) == ((), (0,))
