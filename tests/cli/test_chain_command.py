"""Profit, closures, sizes and alternatives from the command."""

import json
import re

import pandas as pd
import pytest
from input.samples import TOWN

import footfall as ff

MORE_STORES = ["Castle Street", "Beacon Hill", "Common Edge"]
QUESTION = ["--existing", *MORE_STORES, "--margin=0.05", "--closable=all", "--min-closures=2"]


def market(**options):
    tables = [TOWN / f"{name}.csv" for name in ("zones", "sites", "competitors")]
    return ff.Market.from_tables(*tables, beta=0.8, **options)


def with_sites(town, tmp_path, **columns):
    pd.read_csv(TOWN / "sites.csv").assign(**columns).to_csv(tmp_path / "sites.csv", index=False)
    return [*(flag for flag in town if "--sites" not in flag), f"--sites={tmp_path}/sites.csv"]


def test_close_two_open_three_and_show_the_runners_up(footfall, town, tmp_path):
    targets = [f"--out={tmp_path / 'out'}", f"--report={tmp_path / 'plan.html'}"]
    asked = ["solve", *town, *QUESTION, "--max-sites=3", "--alternatives=3"]
    found = footfall(*asked, *targets, "--json").json
    chain = market(statuses=dict.fromkeys(MORE_STORES, "existing"))
    costs = pd.read_csv(TOWN / "sites.csv", index_col="id")["running_cost"]
    profit, closures = ff.Profit(0.05, costs), {"closable": chain.existing, "min_closures": 2}
    result = ff.solve(chain, 3, profit=profit, alternatives=3, **closures)
    assert (found["sites"], found["closed"]) == (list(result.sites), list(result.closed))
    objectives = [plan.objective for plan in result.alternatives]
    assert [plan["objective"] for plan in found["alternatives"]] == pytest.approx(objectives)
    today = 0.05 * chain.evaluate([]).captured_demand - costs[list(chain.existing)].sum()
    assert found["before"]["objective"] == pytest.approx(today)
    earned = 0.05 * found["captured_demand"]
    parts = {"contribution": earned, "running_costs": earned - result.objective}
    assert found["accounts"] == pytest.approx({"margin": 0.05, "weighted_surplus": 0, **parts})

    assert json.loads((tmp_path / "out/result.json").read_text())["closures"] == found["closures"]
    table = {path.stem: pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")}
    lost = {closure["site"]: closure["captured"] for closure in found["closures"]}
    assert table["closures"].groupby("closed")["demand"].sum().to_dict() == pytest.approx(lost)
    assert table["alternatives"]["objective"][1:].tolist() == pytest.approx(objectives)
    assert table["replacements"]["site"].tolist() == [*result.sites, *result.closed]
    net = table["sites"]["contribution"] - table["sites"]["running_cost"]
    assert net.sum() == pytest.approx(result.objective)
    page, text = (tmp_path / "plan.html").read_text(), footfall(*asked).out
    assert f"Close {len(result.closed)} sites and open 3" in page
    assert f"goes from {today:,.0f} to {result.objective:,.0f}" in page
    for shown in (page, text):
        assert "instead of" in shown
        assert "best replacement" in shown.lower()

    plan = ["--open", *result.sites, "--close", *result.closed, "--margin=0.05", "--json"]
    scored = footfall("evaluate", *town, "--existing", *MORE_STORES, *plan).json
    assert (scored["objective"], scored["closures"]) == (found["objective"], found["closures"])


def test_one_per_column_and_spacing_from_existing_sites(footfall, town):
    groups = pd.read_csv(TOWN / "sites.csv", index_col="id")["group"]
    found = footfall("solve", *town, "--one-per=group", "--json").json
    assert sorted(groups[found["sites"] + found["existing"]]) == sorted(set(groups))
    flags = ["solve", *town, "--max-sites=8", "--min-spacing=2.5", "--json"]
    apart = ff.solve(market(), 8, constraints=ff.MinSpacing(2.5, from_existing=True))
    assert footfall(*flags, "--space-from-existing").json["sites"] == list(apart.sites)
    assert footfall(*flags).json["objective"] > apart.objective


@pytest.mark.parametrize(
    ("cell", "words"),
    [("soon", "column 'running_cost'"), (-5, "'Market Square' is -5"), ("", "is missing")],
)
def test_faulty_running_costs_matter_only_to_a_profit(footfall, town, tmp_path, cell, words):
    flags = ["solve", *with_sites(town, tmp_path, running_cost=cell), "--max-sites=2", "--json"]
    assert footfall(*flags).json["sites"] == list(ff.solve(market(), 2).sites)
    refused = footfall(*flags, "--margin=1")
    assert (refused.status, words in refused.err) == (2, True)


def test_another_column_or_one_number_gives_the_running_costs(footfall, town, tmp_path):
    flags = ["solve", *with_sites(town, tmp_path, Rent=500), "--margin=0.05", "--json"]
    expected = ff.solve(market(), profit=ff.Profit(0.05, 500)).objective
    for flag in ("--column=sites.running_cost=Rent", "--running-cost=500"):
        assert footfall(*flags, flag).json["objective"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--max-sites=1 --closable=Nowhere", "--closable names 'Nowhere'"),
        ("--max-sites=1 --closable=Brookside", "not an existing site"),
        ("--max-sites=1 --closable=all --min-closures=3", "closable names 2 sites"),
        ("--max-sites=1 --running-cost=3", "Give --margin too"),
        ("--max-sites=1 --space-from-existing", "Give --min-spacing too"),
        ("--one-per=lot", "no column 'lot'"),
        ("--target-share=0.5 --margin=1", "takes no --margin"),
    ],
)
def test_a_faulty_question_is_refused(footfall, town, flags, words):
    refused = footfall("solve", *town, *flags.split())
    assert (refused.status > 0, refused.out, words in refused.err) == (True, "", True)


def test_a_sweep_of_the_margin_resumes_with_closures_and_alternatives(footfall, town, tmp_path):
    flags = ["sweep", *town, "--margins", "0.01", "0.05", "--closable=all", f"--out={tmp_path}"]
    first = footfall(*flags, "--alternatives=1", "--json").json
    for row in first["scenarios"]:
        chain, profit = market(), ff.Profit(row["margin"])
        best = ff.solve(chain, profit=profit, closable=chain.existing, alternatives=1)
        assert (row["sites"], row["closed"]) == (list(best.sites), list(best.closed))
        assert row["lead"] == pytest.approx(best.objective - best.alternatives[0].objective)
    assert pd.read_csv(tmp_path / "closure_frequency.csv")["times_closed"].sum() > 0
    again = footfall(*flags, "--alternatives=1", "--json")
    assert (again.json, "2 of 2 scenarios were kept" in again.err) == (first, True)
    for change in ([], ["--running-cost=1"], ["--max-closures=1"]):
        other = footfall(*flags, *change)
        assert (other.status, "were kept" in other.err) == (0, False)


def test_the_column_of_running_costs_is_named_among_those_taken(footfall, town):
    found = footfall("check", *town, "--margin=0.05", "--json").json
    assert found["tables"]["sites"]["columns"]["running_cost"] == "running_cost"


def test_a_profit_on_a_grid_is_told_how_to_give_running_costs(footfall, town):
    flags = ["solve", *town, "--grid=3,1500", "--margin=0.05"]
    refused = footfall(*flags)
    assert refused.status == 2
    assert "--running-cost" in refused.err
    assert footfall(*flags, "--running-cost=500", "--json").json["status"] == "optimal"


def test_a_grid_beside_sites_with_opening_costs_lacks_them_only_for_a_budget(footfall, town):
    flags = ["solve", *town, "--grid=3,1500", "--max-sites=2"]
    assert footfall(*flags, "--json").json["status"] == "optimal"
    refused = footfall(*flags, "--budget=1000")
    assert refused.status == 2
    assert re.search(r"Budget's cost for site 'r\d+c\d+' is missing", refused.err)
