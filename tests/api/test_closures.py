"""Evaluating closures and profits, and where a closed site's demand goes."""

import pickle

import numpy as np
import pytest
from chain_questions import random_question
from reference import Customers, expansion_at
from scipy.special import expit

import footfall as ff


def demand_by_place(customers, plan):
    """Each zone's demand at each site, at the competitors, and outside the market."""
    nest = customers.nest or 2.0**-70
    relative = (customers.utility - customers.rivals[:, None]) / nest
    opened = np.where(plan, relative, -np.inf)
    total = np.logaddexp.reduce(opened, axis=1)
    today = 0.0 if isinstance(customers.reference, str) else customers.rivals - customers.reference
    log_odds = nest * total
    size = customers.demand * expansion_at(customers.curve, np.logaddexp(0, log_odds) + today)
    parts = np.exp(opened - opened.max(1, initial=-1e300, keepdims=True))
    parts /= np.maximum(parts.sum(1, keepdims=True), 1)
    ours = size * expit(log_odds)
    return np.column_stack([ours[:, None] * parts, size - ours, customers.demand - size])


def test_any_plan_is_scored_by_the_formula_and_its_demand_adds_up():
    closures = 0
    for seed in range(300):
        question = random_question(seed, closures=True)
        row = np.random.default_rng(seed).integers(len(question.plans))
        plan, existing = question.plans[row], question.existing
        sites, closed = np.flatnonzero(plan & ~existing), np.flatnonzero(existing & ~plan)
        found = question.market.evaluate(sites, closed, profit=question.options.get("profit"))
        assert (found.sites, found.closed) == (tuple(sites), tuple(closed))
        assert found.objective == pytest.approx(question.objectives[row], abs=question.rounding)
        today, after = (
            sum(demand_by_place(part, open_).sum(0) for part in question.segments)
            for open_ in (existing, plan)
        )
        close = {"abs": 1e-9 * today.sum(), "rel": 0}
        assert [closure.site for closure in found.closures] == list(closed)
        for closure in found.closures:
            parts = [closure.to_competitors, closure.out_of_market, *closure.to_own_sites.values()]
            assert min(parts) >= -close["abs"]
            assert sum(parts) == pytest.approx(today[closure.site], **close)
            assert closure.captured == pytest.approx(today[closure.site], **close)
            closures += 1
        for site in sites:
            captured, *sources = vars(found.site_demand[site]).values()
            assert captured == pytest.approx(after[site], **close)
            assert sum(sources) == pytest.approx(captured, **close)
    assert closures > 200


@pytest.mark.parametrize("nest", [1, 0.4])
@pytest.mark.parametrize("curve", [ff.Fixed(), ff.Exponential(depth=0.5)])
def test_one_closures_demand_goes_to_those_who_gain(nest, curve):
    rng = np.random.default_rng(1)
    customers = Customers(rng.random(40), rng.normal(size=(40, 4)), np.zeros(40), curve, nest=nest)
    today, after = (demand_by_place(customers, np.arange(4) >= first) for first in (0, 1))
    (closure,) = customers.market(existing=range(4)).evaluate([], [0]).closures
    # Those who stay in the market choose anew; of the rest, the site loses its share.
    size_today, size = today[:, :5].sum(1, keepdims=True), after[:, :5].sum(1, keepdims=True)
    gains = (after[:, 1:5] - today[:, 1:5] * size / size_today).sum(0)
    assert [closure.to_own_sites[site] for site in (1, 2, 3)] == pytest.approx(gains[:3])
    assert closure.to_competitors == pytest.approx(gains[3])
    assert closure.out_of_market == pytest.approx(today[:, 0] @ (1 - size / size_today)[:, 0])


def chain(**options):
    """The moved shop stands where the old one does, and nobody reaches the remote one."""
    utility = [[0.0, 0.0, 1.0, -np.inf], [-1.0, -1.0, 0.0, -np.inf]]
    ids = {"site_ids": ["old", "moved", "kept", "remote"], "existing": ["old", "kept", "remote"]}
    return ff.Market([60, 40], utility, [0.0, 0.0], **ids, **options)


@pytest.mark.parametrize("nest", [1, 0.5])
def test_a_move_next_door_keeps_all_the_demand(nest):
    market = chain(nest_scale=nest, expansion=ff.Ratio())
    moved = market.evaluate(["moved"], ["old"])
    captured = market.evaluate([]).site_demand["old"].captured
    assert moved.closures[0].to_own_sites["moved"] == pytest.approx(captured)
    assert moved.site_demand["moved"].from_own_sites == pytest.approx(captured)
    assert moved.closure_table().groupby("goes_to")["demand"].sum()["new site"] == pytest.approx(
        captured
    )
    assert pickle.loads(pickle.dumps(moved)).closures == moved.closures


def test_under_best_sites_the_next_best_takes_over():
    (closure,) = chain(nest_scale=0).evaluate([], ["kept"]).closures
    ours = 60 * expit(0) + 40 * expit(-1)
    assert closure.to_own_sites == pytest.approx({"old": ours})
    assert closure.to_competitors == pytest.approx(60 * expit(1) + 40 * expit(0) - ours)


def test_a_store_closes_only_for_a_reason():
    market, every = chain(), ["old", "kept", "remote"]
    assert ff.solve(market, 1, closable=every).closed == ()
    assert ff.solve(market, 1, closable=every, min_closures=1).closed == ("remote",)
    costly = ff.Profit(1, {"old": 1, "moved": 50, "kept": 1, "remote": 5})
    assert ff.solve(market, profit=costly, closable=["old"]).closed == ()
    assert ff.solve(market, profit=costly, closable=every).closed == ("remote",)
    assert ff.solve(market, 0, closable=every, excluded=["kept"]).closed == ("kept",)


def test_a_larger_format_needs_the_store_on_its_plot_to_close():
    plots, profit = ff.OnePer({"old": "a", "moved": "a"}), ff.Profit(1, [3, 1, 0, 0])
    assert ff.solve(chain(), profit=profit, constraints=plots).sites == ()
    result = ff.solve(chain(), profit=profit, constraints=plots, closable=["old"])
    assert (result.sites, result.closed) == (("moved",), ("old",))


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"closable": ["gone"]}, ff.InputError, "closable names site 'gone', which the market"),
        ({"closable": ["moved"]}, ff.InputError, "'moved', which is not an existing site"),
        ({"closable": "old"}, ff.InputError, "closable must be a list"),
        ({"closable": ["old"], "min_closures": 2}, ff.InfeasibleError, "closable names 1 site"),
        ({"closable": ["old"], "min_closures": -1}, ff.InputError, "min_closures must be a whole"),
        ({"closable": ["old"], "min_closures": 1, "max_closures": 0}, ff.InfeasibleError, "above"),
        ({"max_closures": 1}, ff.InputError, "no site may close"),
        (
            {"closable": ["old"], "min_closures": 1, "required": ["old"]},
            ff.InfeasibleError,
            "required sites 'old'; min_closures=1",
        ),
        ({"constraints": ff.OnePer("aabb")}, ff.InputError, "OnePer's plots must be a list"),
        ({"constraints": ff.OnePer()}, ff.InputError, "OnePer needs plots"),
        ({"constraints": ff.OnePer([1, 2, 1, 3])}, ff.InfeasibleError, "one site per plot"),
        ({"profit": 2}, ff.InputError, "profit must be a Profit"),
        ({"profit": ff.Profit(-1, 0)}, ff.InputError, "margin must be at least 0"),
        ({"profit": ff.Profit(1)}, ff.InputError, "needs running costs"),
        ({"profit": ff.Profit(1, [1, -2, 1, 1])}, ff.InputError, "of site 'moved' is -2"),
        ({"profit": ff.Profit(1, {"moved": 1})}, ff.InputError, r"'old' is missing \(2 more"),
        ({"profit": ff.Profit(1, [1, 2])}, ff.InputError, "2 entries but the market has 4"),
        ({"alternatives": -1}, ff.InputError, "alternatives must be a whole number"),
        ({"min_difference": 2}, ff.InputError, "applies to alternatives"),
        ({"alternatives": 1, "method": "greedy"}, ff.InputError, "cannot take alternatives"),
    ],
)
def test_a_faulty_question_is_refused_by_name(options, error, words):
    with pytest.raises(error, match=words):
        ff.solve(chain(), 1, **options)


def test_closures_alone_do_not_limit_the_new_sites():
    with pytest.raises(ff.InputError, match="Nothing limits"):
        ff.solve(chain(), closable=["old"], min_closures=1)
    with pytest.raises(ff.InputError, match="both opens and closes site 'old'"):
        chain().evaluate(["old"], ["old"])
