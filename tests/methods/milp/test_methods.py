"""Every method and formulation against enumeration."""

import os
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from reference import Customers, all_plans, indicator, random_customers, random_rules

import footfall as ff
from footfall import paper
from footfall._methods.milp.backend import Backend

# Raise it for a longer run.
REPEATS = int(os.environ.get("FOOTFALL_TEST_REPEATS", "1"))


def check(parts, market, most, options, allowed, share, **method):
    """Solve with a tolerance that is `share` of the optimum, or the default one."""
    sites, zones = len(market.site_ids), len(market.zone_ids) * len(parts)
    plans = all_plans(sites, most)
    if not allowed.any():
        with pytest.raises(ff.InfeasibleError):
            ff.solve(market, most, **options, **method)
        return
    values = sum(part.objectives(plans) for part in parts)
    best = values[allowed].max()
    tolerance = share and max(share * (best - values[0]) / zones, 1e-200)
    result = ff.solve(market, most, tolerance=tolerance, **options, **method)
    (chosen,) = np.flatnonzero((plans == indicator(result.sites, sites)).all(1))
    rounding = 1e-11 * (abs(best) + abs(values[0])) + 1e-280
    assert allowed[chosen]
    assert result.bound >= best - rounding
    error = 0 if result.status == "optimal" else 2 * zones * (tolerance or 0)
    assert values[chosen] >= best - error - 1e-6 * abs(best) - rounding
    if "formulation" not in method:
        assert result.bound <= values[chosen] + error + 1e-6 * abs(best) + 100 * rounding
        assert share or best < 1e-250 or result.status == "optimal"


@pytest.mark.parametrize(
    ("method", "share"), [("oa", None), ("pia", None), ("tla", None), ("pia", 0.1), ("tla", 0.1)]
)
def test_generated_rows_agree_with_enumeration(method, share, backend):
    for seed in range((60 if backend == "cbc" else 10) * REPEATS):
        rng = np.random.default_rng([seed, ord(method[0]), bool(share)])
        parts = [random_customers(rng, nests=True)]
        zones, sites = parts[0].utility.shape
        if rng.random() < 0.25:
            parts.append(random_customers(rng, zones, sites, nests=True))
        markets = [part.market(dense=rng.random() < 0.6) for part in parts]
        market = ff.Market.from_segments(markets) if parts[1:] else markets[0]
        most = int(rng.integers(0, 6))
        rules = random_rules(rng, sites, most)
        check(parts, market, most, *rules, share, method=method, backend=backend)


def small_case(rng, formulation):
    """A market that an explicit formulation has to take: moderate utilities, and for "ia-milp" a
    concave curve."""
    zones, sites = int(rng.integers(1, 5)), int(rng.integers(2, 8))
    curves = [ff.Fixed(), ff.Exponential(), ff.Ratio(), ff.Logistic(3, 1)]
    curve = curves[0 if formulation == "ia-milp" else rng.integers(4)]
    utility = np.where(rng.random((zones, sites)) < 0.2, -np.inf, rng.normal(0, 1, (zones, sites)))
    demand, weight = rng.uniform(1, 9, zones), rng.choice([0.0, 1.0])
    return Customers(demand, utility, np.zeros(zones), curve, weight, nest=rng.choice([1, 1, 0.8]))


@pytest.mark.parametrize("method", ["pia", "tla"])
@pytest.mark.parametrize("formulation", ["ia-milp", "milp-2", "milp-3"])
def test_formulations_agree_with_enumeration(formulation, method, backend):
    for seed in range((10 if backend == "cbc" else 4) * REPEATS):
        rng = np.random.default_rng([seed, ord(formulation[-1]), ord(method[0])])
        customers, most = small_case(rng, formulation), int(rng.integers(1, 5))
        market = customers.market(dense=rng.random() < 0.6)
        rules = random_rules(rng, len(market.site_ids), most)
        options = {"method": method, "formulation": formulation, "backend": backend}
        check([customers], market, most, *rules, rng.choice([0.1, 0.02]), **options)


@pytest.mark.parametrize("formulation", ["ia-milp", "milp-3"])
def test_formulations_are_right_or_refuse_at_any_range_of_utilities(formulation):
    outcomes = Counter()
    for seed in range(16 * REPEATS):
        rng = np.random.default_rng([seed, ord(formulation[-1])])
        customers = random_customers(rng, int(rng.integers(1, 4)), 5, nests=True)
        options = {"method": ["pia", "tla"][seed % 2], "formulation": formulation}
        try:
            check([customers], customers.market(), 2, {}, np.ones(16, bool), 0.1, **options)
            outcomes["right"] += 1
        except ff.InputError as error:
            outcomes["refused" if "generated rows" in str(error) else str(error)] += 1
    assert outcomes.keys() == {"right", "refused"}


@pytest.mark.parametrize("method", ["pia", "tla"])
def test_generated_rows_solve_the_same_lines_as_the_explicit_model(method):
    """A coarse tolerance shows the lines in the bound; Ψ itself would give the optimum."""
    for seed in range(6):
        rng = np.random.default_rng(seed)
        utility, curve = rng.normal(0, 1.5, (6, 7)), [ff.Ratio(), ff.Logistic(3, 1)][seed % 2]
        market = ff.Market(np.full(6, 10), utility, np.zeros(6), curve, 1)
        ours, written = (
            ff.solve(market, 3, method=method, tolerance=0.2, formulation=formulation)
            for formulation in (None, "milp-2")
        )
        assert ours.bound > ff.solve(market, 3).objective + 0.01
        # Both add the chords' shortfall, which generated rows may round up to ε.
        assert -1e-4 <= ours.bound - written.bound <= (1e-4 if method == "tla" else 0.01)


@pytest.mark.parametrize("method", ["pia", "tla", "oa"])
def test_running_costs_and_closures_agree_with_enumeration(method):
    sizes = set()
    for seed in range(12 * REPEATS):
        rng = np.random.default_rng(seed)
        curve = [ff.Fixed(), ff.Logistic(3, 1)][seed % 2]
        customers = Customers(np.ones(12), rng.normal(-1, 2, (12, 8)), np.zeros(12), curve)
        costs, plans = rng.random(8) * [1, 4, 200][seed % 3], all_plans(8, 8)
        best = (2 * customers.objectives(plans) - plans @ costs).max()
        result = ff.solve(
            customers.market(existing=[0]), profit=ff.Profit(2, costs), closable=[0], method=method
        )
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=1e-6)
        assert result.bound >= best - 1e-12
        sizes.add(len(result.sites))
    assert 0 in sizes
    assert len(sizes) > 2
    with pytest.raises(ff.InputError, match='formulation="milp-3" cannot take running costs'):
        ff.solve(customers.market(), profit=ff.Profit(2, costs), formulation="milp-3")


def test_plans_that_tie_under_coarse_tangents_are_not_searched_one_by_one(data):
    market = paper.load("cap131", data).market(1, 0.01, ff.Logistic())
    assert ff.solve(market, 10, method="tla", tolerance=0.01).nodes < 20


@pytest.mark.parametrize("fault", ["failed", "infeasible", "noise"])
def test_wrong_answers_to_the_linear_programs_cost_only_time(monkeypatch, fault):
    rng, resolve, calls = np.random.default_rng(2), Backend.resolve, []

    def spoiled(*arguments):
        status, solution, prices = resolve(*arguments)
        calls.append(status)
        return status if fault == "noise" else fault, solution, prices * rng.random(prices.size)

    monkeypatch.setattr(Backend, "resolve", spoiled)
    customers = Customers(np.ones(9), rng.normal(0, 2, (9, 7)), np.zeros(9), ff.Logistic(3, 2))
    plans, price = all_plans(7, 3), rng.uniform(1, 2, 7)
    best = customers.objectives(plans[plans @ price <= 4.2]).max()
    result = ff.solve(customers.market(), 3, method="oa", constraints=ff.Budget(4.2, price))
    assert calls
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("size", [1e-8, 1.0, 1e8])
@pytest.mark.parametrize("method", ["pia", "tla", "oa"])
def test_any_size_of_objective_is_proved_where_greedy_fails(method, size):
    with np.errstate(divide="ignore"):
        utility = np.log([[0.1, 0.1, 0, 0], [0, 0, 0.105, 0], [0, 0, 0, 0.105]])
    market = ff.Market(np.full(3, size), utility, np.zeros(3), ff.Exponential())
    result = ff.solve(market, 2, method=method)
    assert (result.sites, result.status) == ((0, 1), "optimal")
    assert result.objective == pytest.approx(size / 36, rel=1e-12)


@pytest.mark.parametrize("formulation", [None, "milp-3"])
def test_a_plan_just_over_a_budget_is_not_returned(formulation):
    market = ff.Market([1, 1, 0.1], np.where(np.eye(3), 0, -np.inf), np.zeros(3))
    budget = ff.Budget(1, [0.5, 0.5 + 1e-10, 0.1])
    result = ff.solve(market, method="pia", constraints=budget, formulation=formulation, gap=1e-3)
    assert result.objective == pytest.approx(0.55)
    assert result.status == "optimal"


def test_an_optimum_far_below_the_unconstrained_one_is_proved():
    market = ff.Market([1e9, 1e-6, 2e-6], np.where(np.eye(3), 0, -np.inf), np.zeros(3))
    one_but_not_the_first = ff.LinearConstraint([[1, 1, 1], [1, -1, -1]], [1, -9], [1, 0])
    result = ff.solve(market, method="pia", constraints=one_but_not_the_first)
    assert (result.sites, result.status) == ((2,), "optimal")


@pytest.mark.parametrize("method", ["pia", "oa"])
def test_an_optimum_of_nothing_is_proved(method):
    market = ff.Market([1], [[0, 1, -np.inf]], [0])
    both_or_neither = ff.LinearConstraint([[1, -1, 0]], 0, 0)
    result = ff.solve(market, 1, method=method, constraints=both_or_neither)
    assert (result.sites, result.bound, result.status) == ((), 0, "optimal")


def test_existing_sites_are_kept_and_not_counted():
    rng = np.random.default_rng(5)
    customers = Customers(np.ones(20), rng.normal(-2, 2, (20, 8)), np.zeros(20), ff.Ratio())
    plans = all_plans(8, 4)
    best = customers.objectives(plans[plans[:, 0] & plans[:, 5]]).max()
    result = ff.solve(customers.market(existing=[0, 5]), 2, method="oa")
    assert result.objective == pytest.approx(best, rel=1e-9)
    assert result.status == "optimal"


def test_a_gap_of_zero_ends():
    customers = replace(random_customers(np.random.default_rng(3), 20, 10), curve=ff.Fixed())
    best = customers.objectives(all_plans(10, 3)).max()
    result = ff.solve(customers.market(), 3, method="pia", gap=0)
    assert result.objective == pytest.approx(best, rel=1e-9)
    assert 0 <= result.gap < 1e-6


@pytest.mark.parametrize("method", ["pia", "tla", "oa"])
def test_a_known_optimum_with_utilities_in_the_thousands(data, method):
    row = next(
        line.split(",")
        for line in (data / "optima.csv").read_text().splitlines()
        if line.startswith("capa,10,1,") and ",logistic,1,2," in line
    )
    result = ff.solve(paper.load("capa", data).market(10, 1, ff.Logistic()), 2, method=method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(row[7]), rel=1e-6)
    assert result.bound >= float(row[7])
