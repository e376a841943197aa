"""Numbers at the edge of double precision: the answer is right, unproved, or refused by name."""

import numpy as np
import pytest
from extremes import extreme_customers, true_best, true_objective
from reference import Customers
from scipy import sparse

import footfall as ff

BOUNDED = ["exact", "oa", "pia", "tla"]


def towns(utility, demand, *args, **options):
    """Each row becomes 128 zones, so that towns share no tile."""
    utility, demand = utility.repeat(128, axis=0), np.repeat(demand, 128) / 128
    at = np.nonzero(np.isfinite(utility))
    return ff.Market(
        demand, sparse.csr_array((utility[at], at)), np.zeros(demand.size), *args, **options
    )


@pytest.mark.parametrize("method", ["exact", "oa"])
def test_a_convex_stretch_far_below_the_midpoint_is_bridged(method):
    slope, nest, midpoint, level, count = 1.5, 0.66667, 30.0, 17.0, 8
    utility = np.full((count + 1, 2 * count), -np.inf)
    utility[0, :count] = utility[1 + np.arange(count), count + np.arange(count)] = level
    demand = [1e9] + [1e9 * (1 + 5e-7)] * count
    market = towns(utility, demand, ff.Logistic(slope, midpoint), nest_scale=nest)
    surplus = np.logaddexp(0, level + nest * np.log(count))
    best = 1e9 * -np.expm1(-surplus) / (1 + np.exp(-slope * (surplus - midpoint)))
    result = ff.solve(market, count, method=method)
    assert result.sites == tuple(range(count))
    assert result.bound >= best * (1 - 1e-12)
    assert len(market.nonconcave_zones(count)) == len(market.zone_ids)


@pytest.mark.parametrize("method", BOUNDED)
@pytest.mark.parametrize(("rival", "lead"), [(-1e15, 0.06), (-1e12, 6e-5), (-1e9, 5e-8)])
def test_very_weak_competitors_cost_no_digits(method, rival, lead):
    market = ff.Market([1.0], [[0.0, lead]], [rival], surplus_weight=1.0)
    assert market.evaluate([1]).objective == pytest.approx(1 + lead, abs=1e-13)
    assert market.evaluate([]).objective == rival
    result = ff.solve(market, 1, method=method, gap=1e-10)
    assert result.sites == (1,)
    assert result.objective == pytest.approx(1 + lead, abs=1e-13)
    assert 1 + lead - 1e-13 <= result.bound < 1.001 + lead
    assert result.status == "optimal" or method != "exact"


@pytest.mark.parametrize("dense", [True, False])
def test_a_zone_is_not_left_to_very_weak_competitors(dense):
    # Site 0 is far better for the large zone, but only sites 1 and 2 reach the other.
    utility = np.array([[5.0, 0, 0], [-np.inf, 0, 1e-9]])
    customers = Customers(np.array([1e4, 1]), utility, np.array([0, -1e12]), ff.Fixed(), 1.0, 0.0)
    result = ff.solve(customers.market(dense=dense), 1, gap=1e-10)
    assert (result.status, result.sites[0] > 0) == ("feasible", True)
    assert result.objective == pytest.approx(5001 + np.log(2), abs=2e-9)
    assert result.bound > 5001 + np.log(2) + 1e-9


def test_weak_competitors_are_no_obstacle_without_a_surplus_weight():
    result = ff.solve(ff.Market([2.0, 1], [[0.0, 0], [-np.inf, 0]], [-1e15, -1e15]), 1, gap=0)
    assert (result.status, result.sites, result.objective) == ("optimal", (1,), 3)


def stepped(slope):
    """The large town spends only once sites 0 and 1 are both open."""
    utility = np.full((3, 4), -np.inf)
    utility[0, :2], utility[1, 2], utility[2, 3] = 0.5, 2, 2
    return towns(utility, [100.0, 1, 1], ff.Logistic(slope, 1.4))


@pytest.mark.parametrize("method", BOUNDED)
@pytest.mark.parametrize("slope", [1e3, 1e8, 1e11])
def test_a_logistic_serves_as_a_step(method, slope):
    result = ff.solve(stepped(slope), 2, method=method)
    assert result.sites == (0, 1)
    assert (result.status == "optimal") == (slope <= (1e8 if method == "exact" else 1e3))
    assert result.objective == pytest.approx(100 / (1 + np.exp(-0.5) / 2), rel=1e-13)


@pytest.mark.parametrize("method", BOUNDED)
@pytest.mark.parametrize("slope", [1e15, 1e17, 1e20, 1e300])
def test_a_step_that_is_too_steep_gets_no_bound(method, slope):
    market = stepped(slope)
    with pytest.raises(ff.InputError, match=r"Logistic\(slope=.* Give a slope"):
        ff.solve(market, 2, method=method)
    assert ff.solve(market, 2, method="local_search").status == "feasible"


@pytest.mark.parametrize("formulation", ["generated", "milp-3"])
def test_a_step_that_is_too_steep_gets_no_model(formulation):
    with pytest.raises(ff.InputError, match=r"Logistic\(slope=.* Give a slope"):
        ff.build_milp(stepped(1e17), 2, formulation=formulation)


@pytest.mark.parametrize("curve", [ff.Exponential(1e200), ff.Ratio(1e-200), ff.Ratio(1e200)])
def test_a_curve_whose_derivatives_overflow_gets_no_bound(curve):
    with pytest.raises(ff.InputError, match=r"(rate|half) from 1e-30 to 1e\+30"):
        ff.solve(ff.Market([1.0], [[0.0]], [0.0], curve), 1)


@pytest.mark.parametrize("scale", [1e-280, 1e-145, 1e100])
def test_the_objectives_unit_does_not_matter(scale):
    rng = np.random.default_rng(0)
    utility, demand = rng.normal(0, 2, (60, 25)), rng.random(60)
    plain = ff.solve(ff.Market(demand, utility, np.zeros(60)), 5)
    seen = []
    result = ff.solve(ff.Market(demand * scale, utility, np.zeros(60)), 5, callback=seen.append)
    assert (result.status, result.sites) == ("optimal", plain.sites)
    assert result.objective / scale == pytest.approx(plain.objective, rel=1e-12)
    assert result.nodes <= 10 * max(plain.nodes, 1)
    assert all(now.objective is None or now.objective < 60 * scale for now in seen)


def test_tiny_shares_are_searched_like_any_others():
    utility = np.random.default_rng(0).normal(0, 2, (60, 25))
    result = ff.solve(ff.Market(np.ones(60), utility - 400, np.zeros(60)), 5)
    assert result.status == "optimal"
    assert result.sites == tuple(np.sort(np.argsort(-np.exp(utility).sum(0))[:5]))
    assert result.nodes < 100


@pytest.mark.parametrize(("method", "seeds"), [("exact", range(200)), ("oa", range(200, 220))])
def test_extreme_markets_against_80_digit_enumeration(method, seeds):
    proved = 0
    for seed in seeds:
        customers = extreme_customers(np.random.default_rng(seed))
        try:
            result = ff.solve(customers.market(dense=seed % 2 == 0), 3, method=method)
        except ff.InputError:
            continue
        best = true_best(customers, 3)
        rounding = 2e-12 * abs(best) + 1e-305 * max(1, customers.demand.sum())
        assert result.bound >= best - rounding, seed
        if result.status == "optimal":
            proved += 1
            true = true_objective(customers, result.sites)
            assert true >= best - 1e-6 * abs(best) - rounding, seed
    assert proved > 0.7 * len(seeds)


def four_sites():
    return ff.Market([4.0, 3, 2, 1], np.where(np.eye(4), 0.0, -np.inf), np.zeros(4))


@pytest.mark.parametrize("method", ["exact", "oa"])
@pytest.mark.parametrize("big", [1e12, 1e12 + 0.5, 1e15, 1e30, 1e300])
def test_a_big_m_keeps_its_row(method, big):
    needs_last = ff.LinearConstraint([[1, 1, 0, -big]], -np.inf, 0)
    assert ff.solve(four_sites(), 2, method=method, constraints=needs_last).sites == (0, 3)
    one_of = ff.LinearConstraint([[0, 0, 1, big]], 1, np.inf)
    assert ff.solve(four_sites(), 2, method=method, constraints=one_of).sites == (0, 2)


@pytest.mark.parametrize("method", ["exact", "oa", "greedy", "local_search"])
@pytest.mark.parametrize(("big", "small"), [(1e12, 1), (1e12, 0.25), (4e15, 1)])
def test_a_small_cost_counts_beside_a_huge_one(method, big, small):
    budget = ff.Budget(big, [big, small, 2 * big, 2 * big])
    assert ff.solve(four_sites(), method=method, constraints=budget).sites == (0,)


def test_a_row_that_doubles_cannot_hold_is_refused():
    row = ff.LinearConstraint([[1e17, 1, 0, 0]], -np.inf, 1e17 - 16)
    assert ff.solve(four_sites(), 2, constraints=ff.Budget(3e17, [1e17] * 4)).sites == (0, 1)
    with pytest.raises(ff.InputError, match=r"constraints\[0\].*15 digits"):
        ff.solve(four_sites(), 2, constraints=row)


def test_a_row_whose_sum_rounds_to_its_limit_is_not_dropped():
    row = ff.LinearConstraint([[1e18, 3, 0, 0]], -np.inf, 1e18)
    with pytest.raises(ff.InputError, match=r"constraints\[0\].*15 digits"):
        ff.solve(four_sites(), 2, constraints=row)
