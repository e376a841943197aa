"""Greedy and local search."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_plans, indicator, plain_greedy, random_customers, random_rules

import footfall as ff

generators = st.integers(0, 2**32).map(np.random.default_rng)


def market_of(attractions):
    with np.errstate(divide="ignore"):
        return ff.Market(
            [1] * len(attractions), np.log(attractions), [0] * len(attractions), ff.Exponential()
        )


def test_greedy_is_not_fooled_by_a_gain_that_rises():
    result = ff.solve(market_of([[0.12, 0.1, 0], [0, 0, 0.11]]), 2, method="greedy")
    assert result.sites == (0, 1)
    assert result.objective == pytest.approx(0.03251814028486965, rel=1e-12)
    assert (result.bound, result.gap, result.status) == (None, None, "feasible")


def test_greedy_has_no_guarantee_where_zones_are_convex():
    market = market_of([[0.1, 0.1, 0, 0], [0, 0, 0.105, 0], [0, 0, 0, 0.105]])
    greedy, best = ff.solve(market, 2, method="greedy"), ff.solve(market, 2)
    assert (greedy.sites, best.sites) == ((2, 3), (0, 1))
    assert (greedy.objective, best.objective) == pytest.approx((0.0180586, 0.0277778), abs=1e-7)


@settings(max_examples=400)
@given(generators, st.integers(1, 8), st.booleans())
def test_lazy_greedy_gives_plain_greedys_answer(rng, most, dense):
    customers = random_customers(rng, sites=30, nests=True)
    # Equal gains may be broken either way, and the plans then part; noise leaves none equal.
    customers.utility = np.minimum(customers.utility, 8) + rng.normal(
        0, 0.3, customers.utility.shape
    )
    expected = customers.objectives([plain_greedy(customers, most)])[0]
    result = ff.solve(customers.market(dense=dense), most, method="greedy")
    assert result.objective == pytest.approx(expected, rel=1e-9)


@settings(max_examples=150)
@given(generators, st.booleans())
def test_no_exchange_improves_on_local_search(rng, dense):
    customers = random_customers(rng, sites=10, nests=True)
    market = customers.market(dense=dense)
    result = ff.solve(market, 4, method="local_search")
    plans = all_plans(10, 4)
    near = plans[(plans & ~indicator(result.sites, 10)).sum(1) <= 1]
    allowed = 1e-9 * abs(result.objective) + 1e-10
    assert customers.objectives(near).max() <= result.objective + allowed
    assert result.objective >= ff.solve(market, 4, method="greedy").objective - allowed


@settings(max_examples=200)
@given(generators, st.sampled_from(["greedy", "local_search"]))
def test_constraints_are_honoured_or_refused_by_name(rng, method):
    market = random_customers(rng, sites=8).market()
    options, allowed = random_rules(rng, 8, 4)
    refusal = None
    try:
        result = ff.solve(market, 4, method=method, **options)
        assert (all_plans(8, 4)[allowed] == indicator(result.sites, 8)).all(1).any()
    except ff.InfeasibleError:
        assert not allowed.any()
    except ff.InputError as error:
        refusal = str(error)
    assert refusal is None or "at least 1 in group" in refusal or "constraints[" in refusal


@pytest.mark.parametrize("method", ["greedy", "local_search"])
@pytest.mark.parametrize(("dear", "sites"), [(3, (1, 2, 3)), (9, (0,))])
def test_a_budget_buys_one_dear_site_or_three_cheap_ones(method, dear, sites):
    utility = np.where(np.eye(4), 0.0, -np.inf)
    market = ff.Market([dear, 2, 2, 2], utility, [0] * 4)
    result = ff.solve(market, method=method, constraints=ff.Budget(3, [3, 1, 1, 1]))
    assert result.sites == sites
