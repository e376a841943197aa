"""What the rules on each store and the futures show, refuse and keep, on the example town."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from future_markets import random_town

import footfall as ff


@pytest.fixture(scope="module")
def markets(town_tables):
    return {beta: ff.Market.from_tables(*town_tables, beta=beta) for beta in (0.2, 0.8, 1.6)}


@pytest.fixture(scope="module")
def market(markets):
    return markets[0.8]


def questions(markets, count=4):
    """Each takes the search's options. The market of its figures comes with it."""
    first, *_, last = markets.values()
    plan = ff.solve(first, count, method="greedy").sites
    loads = first.evaluate(plan).site_demand
    rule = ff.MinDemand(1.15 * min(loads[site].captured for site in plan))

    def scenarios(criterion):
        return first, lambda **o: ff.solve_scenarios(markets, count, criterion=criterion, **o)

    return {
        "rules": (first, lambda **o: ff.solve(first, count, constraints=rule, **o)),
        **{criterion: scenarios(criterion) for criterion in ("mean", "worst", "regret")},
        "roll-out": (last, lambda **o: ff.roll_out(markets.values(), [1, 1, count - 2], **o)),
        "rival": (first, lambda **o: ff.solve(first, count, rival=ff.Rival(2), **o)),
        "reply": (first, lambda **o: ff.best_reply(first, plan, ff.Rival(count), **o)),
    }


NAMES = ["rules", "mean", "worst", "regret", "roll-out", "rival", "reply"]


@pytest.mark.parametrize("name", NAMES)
def test_an_answer_is_shown_saved_and_pickled(markets, name, tmp_path):
    market, ask = questions(markets)[name]
    seen = []
    result = ask(callback=seen.append)
    assert result.status == "optimal"
    assert (seen[-1].objective, seen[-1].bound) == (result.objective, result.bound)
    assert f"objective {result.objective:,.8g}" in str(result)
    result.save(tmp_path, market)
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (saved["objective"], saved["bound"]) == (result.objective, result.bound)
    if name != "reply":
        assert ff.Question.from_json(saved["question"]) == result.question
    again = pickle.loads(pickle.dumps(result))
    assert (again, str(again)) == (result, str(result))
    result.write_report(tmp_path / "report.html", market)
    title = {"rules": "Rules on each store", "roll-out": "Roll-out", "rival": "s reply"}
    title = title.get(name.replace("reply", "rival"), "Scenarios")
    assert f"{title}</h2>" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", NAMES)
def test_a_stopped_search_keeps_a_valid_bound_and_says_so(name):
    towns = {at: random_town(np.random.default_rng(at), 40, 5).market() for at in range(3)}
    _, ask = questions(towns, 6)[name]
    best, stopped = ask(threads=1), ask(time_limit=0, threads=1)
    sign = -1 if name in ("regret", "reply") else 1
    assert best.status == "optimal"
    assert stopped.status == "time_limit"
    assert stopped.bound is None or sign * stopped.bound >= sign * best.objective - 1e-6
    assert "Not proved" in str(stopped)


@pytest.mark.parametrize("name", ["rules", "regret", "roll-out", "rival"])
def test_a_callbacks_stop_ends_every_step(name):
    utility = np.random.default_rng(0).normal(0, 2, (3, 400, 150))
    towns = {at: ff.Market(np.ones(400), own, np.full(400, 2.0)) for at, own in enumerate(utility)}
    calls = []
    result = questions(towns, 14)[name][1](threads=1, callback=lambda now: not calls.append(now))
    assert result.status == "interrupted"
    assert len(result.sites) > 5


def test_a_roll_outs_tables_give_each_sites_period(market):
    result = ff.roll_out(market, [1, "pause", 2], discount=0.1)
    assert list(map(len, result.periods)) == [1, 0, 2]
    periods = result.site_table().set_index("id").period
    assert periods[list(result.periods[2])].tolist() == [3, 3]
    assert periods[list(market.existing)].isna().all()
    first, last = (market.evaluate(sites).objective for sites in (result.periods[0], result.sites))
    assert result.objective == pytest.approx(first + first / 1.1 + last / 1.21)


def test_white_space_leaves_out_the_sites_of_the_reply(market):
    result = ff.solve(market, 2, rival=ff.Rival(2))
    taken = {*result.sites, *result.reply, *market.existing}
    assert set(result.white_space(market)["id"]) == set(market.site_ids) - taken


def test_a_given_plan_shows_every_breach(pair):
    rules = [ff.MaxLoss(0.1), ff.MinDemand(70), ff.Capacity({"new": 60})]
    plan = pair.evaluate(["new"], constraints=rules)
    table = plan.load_table()
    # Today `old` has 100/2 + 60/3, and then 100/4 + 60/4. `new` has 100/2 + 60/4.
    assert table.site.tolist() == ["old", "new", "new"]
    assert table.load.tolist() == pytest.approx([40, 65, 65])
    assert table.limit.tolist() == pytest.approx([63, 70, 60])
    assert table.room.tolist() == pytest.approx([-23, -5, -5])
    assert table.breached.all()
    assert "breaks the maximum loss of 10% at old" in str(plan)


def test_a_limit_that_equals_a_load_is_kept(market):
    free = ff.solve(market, 4)
    loads = {site: own.captured for site, own in free.evaluation.site_demand.items()}
    result = ff.solve(market, 4, constraints=[ff.MinDemand(loads), ff.Capacity(pd.Series(loads))])
    assert result.sites == free.sites
    assert not result.rule_table().binds.any()


def test_the_stores_are_named_where_no_plan_keeps_a_rule(pair):
    with pytest.raises(ff.InfeasibleError, match="old captures 40, below its limit of 63"):
        ff.solve(pair, 1, required=["new"], constraints=ff.MaxLoss(0.1))
    with pytest.raises(ff.InfeasibleError, match="max_sites=1; the required sites"):
        ff.solve(pair, 1, required=["new", "spare"], constraints=ff.MaxLoss(0.1))


def other(**changes):
    settings = {"site_ids": ["old", "new", "spare"], "existing": ["old"]} | changes
    return ff.Market([1], [[0, 0, 0]], [0], **settings)


LOSS, RIVAL = ff.MaxLoss(0.5), ff.Rival(1)
REFUSED = [
    (lambda m: ff.solve(m, 1, constraints=ff.MaxLoss(10)), "such as 0.1 for 10%"),
    (lambda m: ff.solve(m, 1, constraints=ff.MaxLoss(-0.1)), "MaxLoss's share must be at least 0"),
    (lambda m: ff.solve(m, 1, constraints=ff.MinDemand(-1)), "MinDemand's amount must be at least"),
    (lambda m: ff.solve(m, 1, constraints=ff.Capacity({"new": -1})), "-1 for site 'new'"),
    (lambda m: ff.solve(m, 1, constraints=ff.Capacity([1, 2])), "has 2 entries"),
    (lambda m: ff.solve(m, 1, constraints=LOSS, method="oa"), "MaxLoss holds only"),
    (lambda m: ff.build_milp(m, 1, constraints=LOSS), "MaxLoss holds only"),
    (lambda m: ff.solve(m, 1, constraints=LOSS, rival=RIVAL), "MaxLoss holds only"),
    (lambda m: ff.solve_scenarios([m, m], 1, constraints=LOSS), "MaxLoss holds only"),
    (lambda m: ff.roll_out(m, [1], constraints=LOSS), "MaxLoss holds only"),
    (lambda m: m.evaluate([], constraints=ff.Budget(1)), "Drop Budget"),
    (lambda m: ff.solve_scenarios({}, 1), "scenarios is empty"),
    (lambda m: ff.solve_scenarios([m]), "Nothing limits"),
    (lambda m: ff.solve_scenarios([m], 1, criterion="best"), "criterion 'best' is unknown"),
    (lambda m: ff.solve_scenarios([m, m], 1, weights=[1, -1]), "weight of scenario 1"),
    (lambda m: ff.solve_scenarios([m, m], 1, weights=[0, 0]), "add up to 0"),
    (lambda m: ff.solve_scenarios({"a": m}, 1, weights={"b": 1}), "'b'"),
    (lambda m: ff.solve_scenarios([m], 1, criterion="worst", weights=[1]), "only in the mean"),
    (lambda m: ff.solve_scenarios([m, other(site_ids=["old", "new", "x"])], 1), "has 'x'"),
    (lambda m: ff.roll_out([m, other(existing=[])], [1, 1]), "different existing sites"),
    (lambda m: ff.roll_out(m, []), "openings is empty"),
    (lambda m: ff.roll_out(m, [1, 0]), "Period 2 of openings is empty"),
    (lambda m: ff.roll_out(m, [1, -1]), "openings of period 2"),
    (lambda m: ff.roll_out([m], [1, 1]), "one for each period"),
    (lambda m: ff.roll_out(m, [1], discount=-0.1), "discount must be at least 0"),
    (lambda m: ff.roll_out(m, [1], discount=8), "such as 0.08"),
    (lambda m: ff.solve(m, 1, rival=2), "must be a Rival"),
    (lambda m: ff.solve(m, 1, rival=ff.Rival(-1)), "Rival's max_sites"),
    (lambda m: ff.solve(m, 1, rival=ff.Rival(1, ["old"])), "our existing sites"),
    (lambda m: ff.solve(m, 1, rival=RIVAL, method="greedy"), "cannot take a rival"),
    (lambda m: ff.solve(m, 1, rival=RIVAL, alternatives=1), "alternatives cannot"),
    (lambda _: ff.solve(other(expansion=ff.Ratio()), 1, rival=RIVAL), "curve Ratio"),
    (lambda _: ff.best_reply(other(nest_scale=0.5), [], RIVAL), "nest_scale of 0.5"),
    (lambda _: ff.best_reply(other(surplus_weight=1), [], RIVAL), "surplus_weight"),
    (lambda m: ff.sweep(m, 2, rival=RIVAL), "no option 'rival'"),
    (lambda m: ff.sweep(m, 2, least_regret=True), "several site counts"),
    (lambda m: ff.solve(m, 1).future_table(), "one future"),
    (lambda m: ff.solve(m, 1).load_table(), "no rule on a store's load"),
]


@pytest.mark.parametrize(("ask", "message"), REFUSED)
def test_what_is_not_supported_is_refused_by_name(pair, ask, message):
    with pytest.raises(ff.InputError, match=message):
        ask(pair)


def test_markets_whose_tables_state_other_rules_are_refused(town_tables, market):
    zones, sites, rivals = town_tables
    dearer = ff.Market.from_tables(zones, sites.assign(cost=2 * sites.cost), rivals, beta=0.8)
    with pytest.raises(ff.InputError, match="different figures for the budget of 900"):
        ff.solve_scenarios([market, dearer], constraints=ff.Budget(900))


def test_a_sweep_scores_every_plan_and_finds_the_least_regret(markets, market):
    found = ff.sweep(market, 5, beta=list(markets), least_regret=True, threads=1)
    scores, best = found.score_table(), found.table().set_index("beta").objective
    assert len(scores) == 3 * found.table().sites.nunique() > 3
    for row in scores.itertuples():
        assert row.objective == pytest.approx(markets[row.beta].evaluate(row.sites).objective)
        assert row.shortfall == pytest.approx(best[row.beta] - row.objective, abs=1e-6)
    direct = ff.solve_scenarios(markets, 5, criterion="regret")
    assert found.least_regret.sites == direct.sites
    assert found.least_regret.objective <= scores.groupby("plan").shortfall.max().min() + 1e-6


def test_a_sweep_keeps_the_rules_on_each_store_apart_in_its_checkpoint(market, tmp_path):
    def run(share):
        return ff.sweep(
            market, 3, beta=[0.3, 1.5], constraints=ff.MaxLoss(share), checkpoint=tmp_path
        )

    assert [run(share).reused for share in (0.1, 0.2, 0.1)] == [0, 0, 2]
    assert run(0.1).score_table().shortfall.isna().any()
