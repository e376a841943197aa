"""nest_scale=0: a customer weighs only our best site against the competitors."""

import os
import pickle

import chain_questions
import numpy as np
import pytest
from reference import (
    Customers,
    all_plans,
    assert_proved,
    expansion_at,
    indicator,
    random_customers,
    random_rules,
)
from scipy.special import expit

import footfall as ff


class BestSite(Customers):
    def objectives(self, plans):
        opened = np.where(np.asarray(plans, bool)[:, None, :], self.utility, -np.inf)
        log_odds = opened.max(axis=2) - self.rivals
        today = 0.0 if isinstance(self.reference, str) else self.rivals - self.reference
        t = np.logaddexp(0, log_odds) + today
        captured = self.demand * expansion_at(self.curve, t) * expit(log_odds)
        return (captured + self.weight * t).sum(axis=1)


def customers(rng, zones, sites, nest):
    fields = vars(random_customers(rng, zones, sites)) | {"nest": nest}
    return (Customers if nest else BestSite)(**fields)


def random_market(rng, nests, **options):
    zones, sites = int(rng.integers(1, 40)), int(rng.integers(1, 11))
    segments = [customers(rng, zones, sites, nest) for nest in nests]
    markets = [each.market(dense=rng.random() < 0.5, **options) for each in segments]
    market = ff.Market.from_segments(dict(enumerate(markets))) if nests[1:] else markets[0]
    return market, sites, lambda plans: sum(each.objectives(plans) for each in segments)


@pytest.mark.parametrize("nests", [(0,), (0, 0), (0, 1), (0.4, 0)], ids=str)
def test_the_exact_search_agrees_with_enumeration(nests):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        market, sites, formula = random_market(rng, nests)
        most = int(rng.integers(1, 6))
        options, allowed = random_rules(rng, sites, most)
        if seed % 3 == 0:
            options, allowed = {}, np.ones_like(allowed)
        if not allowed.any():
            with pytest.raises(ff.InfeasibleError):
                ff.solve(market, most, **options)
            continue
        result = ff.solve(market, most, **options)
        best = formula(all_plans(sites, most)[allowed]).max()
        assert_proved(result, best, formula(indicator(result.sites, sites))[0])


def test_profit_closures_and_alternatives_agree_with_enumeration(monkeypatch):
    def mostly_best_site(rng, zones, sites, _nests):
        return customers(rng, zones, sites, float(rng.random() < 0.2))

    monkeypatch.setattr(chain_questions, "random_customers", mostly_best_site)
    for seed in range(int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "300"))):
        question = chain_questions.random_question(seed)
        if not question.allowed.any():
            continue
        result = ff.solve(question.market, threads=1, alternatives=seed % 3, **question.options)
        best, rounding = question.objectives[question.allowed].max(), question.rounding
        assert result.status == "optimal", seed
        assert result.bound >= best - rounding
        assert result.objective >= best - 1e-6 * abs(best) - rounding
        for plan in (result, *result.alternatives):
            row = question.row(plan.sites, plan.closed)
            assert question.allowed[row]
            assert plan.objective == pytest.approx(question.objectives[row], abs=rounding)


@pytest.mark.parametrize("nests", [(0,), (0, 1)], ids=str)
def test_heuristics_follow_the_formula(nests):
    for seed in range(60):
        market, sites, formula = random_market(np.random.default_rng(seed), nests, existing=[0])
        greedy, local = (ff.solve(market, 3, method=name) for name in ("greedy", "local_search"))
        plan = indicator([0], sites)
        for _ in range(3):
            trials = plan | np.eye(sites, dtype=bool)
            plan = trials[[formula(trials).argmax()]]
        assert greedy.objective == pytest.approx(formula(plan)[0], rel=1e-9, abs=1e-11)
        plan = indicator([0, *local.sites], sites)
        assert local.objective == pytest.approx(formula(plan)[0], rel=1e-12, abs=1e-11)
        assert local.objective >= greedy.objective - 1e-12 * abs(greedy.objective)


@pytest.mark.parametrize("level", [0.0, 0.7, 5000.0])
def test_tied_sites_share_a_zone_equally(level):
    utility = level + np.array([[1, 1, 1, 1 - 1e-11], [0, 2, -np.inf, 2], [3, 0, 0, 0]])
    market = ff.Market([30, 20, 10], utility, np.zeros(3), existing=[0], nest_scale=0)
    evaluation = market.evaluate([1, 2, 3])
    first, second, third = np.array([30, 20, 10]) * expit(level + np.array([1, 2, 3]))
    captured = [first / 3 + third, first / 3 + second / 2, first / 3, second / 2]
    table = evaluation.site_table()
    assert table["captured"].tolist() == pytest.approx(captured, rel=1e-13)
    won = second - 20 * expit(level)
    assert table["from_competitors"].iloc[1:].tolist() == pytest.approx([won / 2, 0, won / 2])
    assert table["from_own_sites"].iloc[2] == pytest.approx(first / 3)


def test_a_site_that_is_nobodys_best_stays_closed():
    market = ff.Market([1, 1], [[2, 1, 0], [0, 1, 2]], [0, 0], nest_scale=0)
    for each in (market, pickle.loads(pickle.dumps(market))):
        assert ff.solve(each, 3).sites == (0, 2)


def test_a_hundred_sites_are_proved_in_a_few_nodes():
    """Summed cuts would leave a gap of several percent here, so this shows which search ran."""
    rng = np.random.default_rng(0)
    distance = np.linalg.norm(rng.random((1500, 1, 2)) - rng.random((400, 2)), axis=2)
    market = ff.Market(rng.random(1500), -2 * np.log(distance), np.full(1500, 6.0), nest_scale=0)
    alone, shared = (ff.solve(market, 100, threads=threads) for threads in (1, 2))
    assert alone.status == "optimal"
    assert alone.nodes < 100
    assert len(alone.sites) == 100
    assert (alone.sites, alone.bound, alone.nodes) == (shared.sites, shared.bound, shared.nodes)


def test_the_milp_methods_refuse_it_by_name():
    market = ff.Market([1, 1], [[2, 1], [0, 1]], [0, 0], nest_scale=0)
    for method in ("pia", "tla", "oa"):
        with pytest.raises(ff.InputError, match="nest_scale=0"):
            ff.solve(market, 1, method=method)
    with pytest.raises(ff.InputError, match="nest_scale=0"):
        ff.breakpoints(market, 0, 0.01)


@pytest.mark.parametrize("scale", [-0.1, 1e-9, 1.5])
def test_other_scales_out_of_range_are_refused(scale):
    with pytest.raises(ff.InputError, match="nest_scale must be"):
        ff.Market([1], [[0]], [0], nest_scale=scale)
