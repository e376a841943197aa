"""Rules on each store, roll-outs, a rival's reply and the least regret, on the command."""

import runpy

import pandas as pd
import pytest
from input.samples import TOWN

import footfall as ff


@pytest.fixture(scope="module")
def market(town_tables):
    return ff.Market.from_tables(*town_tables, beta=0.8)


def test_the_rules_take_numbers_and_columns(footfall, town, town_tables, market, tmp_path):
    sites = town_tables[1].assign(Room=lambda table: 12 * table.attractiveness)
    sites.loc[sites.status == "existing", "Room"] = None
    sites.to_csv(tmp_path / "sites.csv", index=False)
    tables = [flag for flag in town if "--sites" not in flag] + ["--sites", tmp_path / "sites.csv"]
    flags = "--max-sites=4", "--max-loss=20%", "--min-demand=8000", "--capacity=room"
    found = footfall("solve", *tables, *flags, "--json", "--out", tmp_path / "out").json
    rules = [ff.MaxLoss(0.2), ff.MinDemand(8000), ff.Capacity(sites.Room.to_numpy())]
    assert tuple(found["sites"]) == ff.solve(market, 4, constraints=rules).sites
    assert any(cost["binds"] for cost in found["rule_costs"])
    assert not pd.read_csv(tmp_path / "out" / "loads.csv").breached.any()
    again = footfall("solve", "--config", tmp_path / "out" / "footfall.toml", "--json").json
    assert again["question"] == found["question"]


def test_evaluate_shows_each_breach_and_the_reply(footfall, town, market):
    plan = "evaluate", *town, "--open", "Corn Exchange"
    text = footfall(*plan, "--max-loss=5%").out
    assert "breaks the maximum loss of 5% at Market Square" in text
    found = footfall(*plan, "--rival-sites=2", "--json").json
    expected = ff.best_reply(market, ["Corn Exchange"], ff.Rival(2))
    assert (tuple(found["reply"]), found["objective"]) == (expected.reply, expected.objective)


def test_a_rival_has_its_own_list(footfall, town):
    flags = "--max-sites=2", "--rival-sites=1", "--rival-candidates", "Canal Wharf", "Castle Street"
    found = footfall("solve", *town, *flags, "--json").json
    assert found["reply"] in (["Canal Wharf"], ["Castle Street"])
    assert found["objective"] == found["replies"][0]["after"] < found["replies"][0]["before"]


def test_a_roll_out_takes_each_periods_demand_and_rivals(footfall, town, town_tables, tmp_path):
    zones, sites, rivals = town_tables
    later = zones.assign(later=zones.demand * (1 + 3 * (zones.lat > zones.lat.median())))
    later.to_csv(tmp_path / "zones.csv", index=False)
    rivals[1:].to_csv(tmp_path / "fewer.csv", index=False)
    found = footfall(
        *("solve", "--zones", tmp_path / "zones.csv", town[1], "--beta=0.8", "--json"),
        *("--period-budgets", 700, 900, "--discount=8%", "--period-demand", "demand", "later"),
        *("--period-competitors", TOWN / "competitors.csv", tmp_path / "fewer.csv"),
        *("--out", tmp_path / "out"),
    ).json
    markets = [
        ff.Market.from_tables(zones, sites, rivals, beta=0.8),
        ff.Market.from_tables(zones.assign(demand=later.later), sites, rivals[1:], beta=0.8),
    ]
    expected = ff.roll_out(markets, [ff.Budget(700), ff.Budget(900)], discount=0.08)
    assert found["objective"] == pytest.approx(expected.objective)
    periods = pd.read_csv(tmp_path / "out" / "sites.csv").set_index("id").period
    assert set(periods[list(expected.periods[1])]) == {2}


def test_a_sweep_writes_the_scores_and_the_least_regret(footfall, town, tmp_path):
    flags = "--betas", 0.2, 1.6, "--max-sites=4", "--least-regret", "--out", tmp_path
    found = footfall("sweep", *town[:3], *flags, "--json").json
    largest = pd.read_csv(tmp_path / "scores.csv").groupby("plan").shortfall.max()
    assert 0 < found["least_regret"]["objective"] <= largest.min() + 1e-6


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--openings 1 2 --max-sites 3", "takes no --max-sites"),
        ("--openings 1 --rival-sites 1", "takes no --rival-sites"),
        ("--openings 1 --method greedy", "takes no --method"),
        ("--openings 1 1 --period-demand demand", "one for each period"),
        ("--openings 1 0", "Period 2 of openings is empty"),
        ("--max-sites 2 --discount 8%", "applies to a roll-out"),
        ("--max-sites 2 --rival-candidates x", "Give --rival-sites too"),
        ("--target-share 0.4 --rival-sites 1", "takes no --rival-sites"),
        ("--max-sites 2 --max-loss 10", "such as 0.1 for 10%"),
        ("--max-sites 2 --capacity seats", "seats"),
    ],
)
def test_flags_that_do_not_fit_are_refused(footfall, town, flags, message):
    finished = footfall("solve", *town, *flags.split())
    assert finished.status == 2
    assert message in finished.err


def test_a_sweep_counts_the_sites_over_draws_of_a_fitted_model(
    footfall, town, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(TOWN.parent / "simulate_visits.py"))
    # A small survey leaves beta uncertain enough to change the plan.
    pd.read_csv("visits.csv")[::60].assign(visits=1).to_csv("few.csv", index=False)
    assert footfall("calibrate", *town[:3], "--visits=few.csv", "--save=model.json").status == 0
    sweep = "sweep", *town[:3], "--model=model.json", "--max-sites=4", "--out=out", "--json"
    found = footfall(*sweep, "--draws=12").json
    assert [row["draw"] for row in found["scenarios"]] == list(range(1, 13))
    assert len({row["objective"] for row in found["scenarios"]}) == 12
    assert sum(site["times_chosen"] for site in found["sites"]) == 48
    assert any(0 < site["frequency"] < 1 for site in found["sites"])
    assert "12 of 13 scenarios were kept" in footfall(*sweep, "--draws=13").err
    assert "needs a market with a fitted model" in footfall("sweep", *town, "--draws=2").err
