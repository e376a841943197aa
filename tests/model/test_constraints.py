"""Side constraints and the reverse question. Random ones are in the tests of each method."""

import numpy as np
import pandas as pd
import pytest
from reference import Customers, all_plans, random_customers
from scipy import optimize, sparse

import footfall as ff

IDS = ["a", "b", "c", "d"]


def separate(**options):
    """Each site has one zone to itself, and captures 4, 3, 2 and 1."""
    utility = np.where(np.eye(4), 0, -np.inf)
    return ff.Market([8, 6, 4, 2], utility, np.zeros(4), site_ids=IDS, **options)


def test_a_budget_needs_no_site_count_and_forgives_rounding():
    assert ff.solve(separate(), constraints=ff.Budget(0.3, [0.3, 0.1, 0.2, 0.3])).sites == (
        "b",
        "c",
    )


def test_costs_by_id_do_not_depend_on_order():
    costs = {"d": 1, "c": 1, "b": 5, "a": 5}
    for given in (costs, pd.Series(costs)):
        assert ff.solve(separate(), constraints=[ff.Budget(2, given)]).sites == ("c", "d")


def test_helpers_leave_existing_sites_out():
    rules = [
        ff.Budget(1, {"b": 1, "c": 1, "d": 1}),
        ff.MinSpacing(5, np.zeros((4, 2))),
        ff.GroupLimits(["x"] * 4, most=1),
    ]
    assert ff.solve(separate(existing=["a"]), constraints=rules).sites == ("b",)


def test_spacing_on_the_globe():
    # A degree of the equator is 111.195 km, and the first two lie across the date line.
    points = [[179.5, 0], [-179.5, 0], [0, 0], [0, 50]]
    for distance, sites in [(111.1, tuple(IDS)), (111.3, ("a", "c", "d"))]:
        spacing = ff.MinSpacing(distance, points, geographic=True)
        assert ff.solve(separate(), constraints=spacing).sites == sites


def test_sites_exactly_the_spacing_apart_may_both_open():
    spacing = ff.MinSpacing(0.5, [[0, 0], [0.3, 0.4], [0, 0.1], [9, 9]])
    assert ff.solve(separate(), constraints=spacing).sites == ("a", "b", "d")


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_scipy_constraints(form):
    a_needs_d = optimize.LinearConstraint(form([[1, 0, 0, -1]]), ub=0)
    assert ff.solve(separate(), 3, constraints=a_needs_d).sites == ("a", "b", "d")


def test_an_infeasible_plan_names_only_the_rules_in_conflict():
    rules = [
        ff.GroupLimits(["west", "west", "east", "east"], least={"east": 2}),
        ff.MinSpacing(1, [[0, 0], [0, 0], [5, 5], [9, 9]]),
        ff.Budget(3, [1, 1, 2, 2]),
    ]
    with pytest.raises(ff.InfeasibleError) as raised:
        ff.solve(separate(), 3, constraints=rules, excluded=["a"])
    assert "all of: at least 2 in group 'east'; the budget of 3. Relax" in str(raised.value)


@pytest.mark.parametrize("method", ["auto", "greedy", "pia"])
def test_too_many_required_sites(method):
    with pytest.raises(ff.InfeasibleError, match="max_sites=1; the required sites 'a', 'b'"):
        ff.solve(separate(), 1, required=["a", "b"], method=method)


@pytest.mark.parametrize(("lower", "upper"), [(2, 1), (np.inf, np.inf), (0.2, 0.8)])
def test_a_row_that_nothing_meets(lower, upper):
    with pytest.raises(ff.InfeasibleError, match="No plan meets odd"):
        ff.solve(separate(), 2, constraints=ff.LinearConstraint([1] * 4, lower, upper, name="odd"))


def test_fewest_sites_equals_enumeration():
    unreachable = 0
    for seed in range(150):
        rng = np.random.default_rng([8, seed])
        customers = random_customers(rng, zones=20, sites=8)
        market, plans = customers.market(), all_plans(8, 8)
        customers.weight = 0.0
        shares = customers.objectives(plans) / customers.demand.sum()
        target = min(shares.max() * rng.uniform(0.3, 1.1), 0.999)
        if target > shares.max():
            unreachable += 1
            with pytest.raises(ff.InfeasibleError, match="target share"):
                ff.fewest_sites(market, target)
            continue
        result = ff.fewest_sites(market, target)
        fewest = plans[shares >= target].sum(1).min()
        assert (len(result.sites), result.status) == (fewest, "optimal")
        best = shares[plans.sum(1) == fewest].max() * customers.demand.sum()
        assert result.evaluation.captured_demand == pytest.approx(best, rel=2e-6)
    assert unreachable


def test_fewest_sites_under_constraints():
    assert ff.fewest_sites(separate(), 0.35).sites == ("a", "b")
    both = ff.GroupLimits({"c": "east", "d": "east"}, least=2)
    assert ff.fewest_sites(separate(), 0.2, constraints=both).sites == ("a", "c", "d")
    assert (
        ff.fewest_sites(Customers(np.ones(1), np.zeros((1, 2)), np.zeros(1)).market(), 0).sites
        == ()
    )
