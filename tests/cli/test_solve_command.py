"""`solve` and `evaluate` against enumeration of the Huff formula on the example town."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from input.samples import TOWN, haversine

import footfall as ff
from footfall.cli.values import parse_expansion

ZONES, SITES, RIVALS = (pd.read_csv(TOWN / f"{n}.csv") for n in ("zones", "sites", "competitors"))
SITES = SITES.set_index("id")
EXISTING = SITES.index[SITES["status"] == "existing"].tolist()
CANDIDATES = SITES.index.drop(EXISTING).tolist()
DEMAND = ZONES["demand"].to_numpy()
OURS, THEIRS = (
    places["attractiveness"].to_numpy() * np.exp(-0.8 * haversine(ZONES, places))
    for places in (SITES, RIVALS)
)
PULL = dict(zip(SITES.index, OURS.T, strict=True))
COST, GROUP = SITES["cost"].to_dict(), SITES["group"].to_dict()
APART = pd.DataFrame(haversine(SITES, SITES), SITES.index, SITES.index).to_dict()


def captured(plan):
    ours = sum(PULL[site] for site in (*plan, *EXISTING))
    return DEMAND @ (ours / (ours + THEIRS.sum(1)))


def best(most, allowed=lambda plan: True):
    plans = (plan for size in range(most + 1) for plan in combinations(CANDIDATES, size))
    return list(max(filter(allowed, plans), key=captured))


@pytest.mark.parametrize(
    ("flags", "allowed"),
    [
        ([], lambda plan: True),
        (["--required", "kiln close"], lambda plan: "Kiln Close" in plan),
        (
            ["--excluded", "Willow Parade", "Drovers Gate"],
            lambda plan: not {"Willow Parade", "Drovers Gate"} & set(plan),
        ),
        (["--budget", "800"], lambda plan: sum(map(COST.get, plan)) <= 800),
        (
            ["--min-spacing", "6"],
            lambda plan: all(APART[a][b] >= 6 for a, b in combinations(plan, 2)),
        ),
        (
            ["--group-least", "Ashcombe=2"],
            lambda plan: list(map(GROUP.get, plan)).count("Ashcombe") >= 2,
        ),
        (
            ["--group-most", "old town=2", "0"],
            lambda plan: len(plan) <= 2 and set(map(GROUP.get, plan)) <= {"Old Town"},
        ),
    ],
)
def test_solve_finds_the_best_plan_under_each_rule(footfall, town, flags, allowed):
    answer = footfall("solve", *town, "--max-sites", 3, "--json", *flags).json
    expected = best(3, allowed)
    assert (answer["sites"], answer["status"]) == (expected, "optimal")
    assert answer["objective"] == pytest.approx(captured(expected))


def test_linear_rules_from_a_file(footfall, town, tmp_path):
    rules = tmp_path / "rules.csv"
    rules.write_text(
        "name;least;most;Brookside;Beacon Hill;Willow Parade\n"
        "one of two;1;;1;1;\nstaff;;2,5;1,5;2;1,5\n"
    )
    flags = ["solve", *town, "--constraints", rules, "--json", "--max-sites"]

    def allowed(plan):
        picked = {"Brookside", "Beacon Hill", "Willow Parade"} & set(plan)
        return len(picked) == 1 and "Willow Parade" not in picked

    assert footfall(*flags, 3).json["sites"] == best(3, allowed)
    refused = footfall(*flags, 0)
    assert (refused.status, refused.out) == (3, "")
    assert "one of two" in refused.err
    rules.write_text("most,Brookside,Nowhere\n1,1,1\n")
    assert "'Nowhere' matches no site" in footfall(*flags, 3).err


def test_the_fewest_sites_for_a_share(footfall, town):
    assert captured(best(1)) < 0.4 * DEMAND.sum() < captured(best(2))
    for share in ("0.4", "40%"):
        assert footfall("solve", *town, "--target-share", share, "--json").json["sites"] == best(2)
    assert footfall("solve", *town, "--target-share=0.4", "--max-sites=1").status == 3
    weighted = footfall("solve", *town, "--target-share=0.4", "--surplus-weight=9", "--json").json
    assert weighted["objective"] == pytest.approx(captured(best(2)))
    assert weighted["before"]["objective"] == pytest.approx(captured([]))


def test_the_text_has_sites_demand_share_status_and_gap(footfall, town):
    run, plan = footfall("solve", *town, "--max-sites", 1), best(1)
    ours = sum(PULL[site] for site in (*plan, *EXISTING))
    at_site = DEMAND @ (PULL[plan[0]] / (ours + THEIRS.sum(1)))
    gained = captured(plan) - captured([])
    header, line = run.out.splitlines()[:2]
    assert "from own sites" in header
    parts = [at_site, gained, 0, at_site - gained]
    assert line.split() == [*plan[0].split(), *(f"{part:,.0f}" for part in parts)]
    assert f"{captured(plan) / DEMAND.sum():.1%}" in run.out
    assert "status optimal, gap 0.000" in run.out
    assert "zones columns: id=id, demand=demand" in run.err


def test_evaluate_scores_before_and_after(footfall, town, tmp_path):
    plan = ["Ferry Road", "Elm Avenue"]
    outputs = ["--out", tmp_path / "out", "--report", tmp_path / "plan.html"]
    answer = footfall("evaluate", *town, "--open", *plan, "--json", *outputs).json
    assert answer["before"]["captured_demand"] == pytest.approx(captured([]))
    assert answer["captured_demand"] == pytest.approx(captured(plan))
    assert json.loads((tmp_path / "out" / "result.json").read_text())["settings"]["beta"] == 0.8
    assert "Ferry Road" in (tmp_path / "plan.html").read_text()
    assert footfall("evaluate", *town).out.startswith("No new site.")


def test_the_models_flags_reach_the_market(footfall, town):
    flags = (
        "--decay power --cutoff 6 --min-distance 0.2 --attractiveness-exponent 0.5 "
        "--outside-utility -1 --surplus-weight 2 --reference -3 --nest-scale 0.7 "
        "--expansion ratio:2 "
        "--segment walk share=30% beta=2 expansion=logistic:2,1 --segment drive share=0.7"
    )
    answer = footfall("evaluate", *town, *flags.split(), "--open", "Brookside", "--json").json
    market = ff.Market.from_tables(
        ZONES,
        SITES,
        RIVALS,
        beta=0.8,
        decay="power",
        cutoff=6,
        min_distance=0.2,
        attractiveness_exponent=0.5,
        outside_utility=-1,
        surplus_weight=2,
        reference=-3,
        nest_scale=0.7,
        expansion=ff.Ratio(2),
        segments={
            "walk": {"share": 0.3, "beta": 2, "expansion": ff.Logistic(2, 1)},
            "drive": {"share": 0.7},
        },
    )
    assert answer["objective"] == pytest.approx(market.evaluate(["Brookside"]).objective)


@pytest.mark.parametrize(
    ("text", "curve"),
    [
        ("Fixed", ff.Fixed()),
        ("exponential:2", ff.Exponential(2, 1)),
        ("logistic:midpoint=2", ff.Logistic(5, 2)),
        ("logistic: 3, -1", ff.Logistic(3, -1)),
    ],
)
def test_curves(text, curve):
    assert parse_expansion(text) == curve


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Nothing limits the choice"),
        ("--max-sites -1", "whole number"),
        ("--max-sites 2 --beta -2", "other Huff tools"),
        ("--max-sites 2 --zones absent.csv", "absent.csv cannot be read"),
        ("--max-sites 2 --required Nowhere", "--required names 'Nowhere'"),
        ("--max-sites 2 --column demand", "TABLE.ROLE=NAME"),
        ("--max-sites 2 --expansion ratio:1,2", "ratio:HALF"),
        ("--max-sites 2 --expansion cubic", "unknown"),
        ("--max-sites 2 --segment share=1", "a name of its own"),
        ("--max-sites 2 --group-most Moon=1", "'Moon'"),
        ("--max-sites 2 --existing Brookside --competitor-sites Brookside", "in both"),
        ("--max-sites 2 --max-site 2", "unrecognized arguments"),
        ("--target-share 0.4 --method greedy", "Drop --method"),
        ("--target-share 40", "fraction"),
    ],
)
def test_bad_input_exits_with_2(footfall, town, flags, message):
    run = footfall("solve", *town, "--json", *flags.split())
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_warning_is_one_plain_line_and_leaves_the_json_pure(footfall, town):
    run = footfall("solve", *town, "--beta=800", "--max-sites=1", "--json")
    assert len(run.json["sites"]) == 1
    assert run.err.startswith("footfall: warning: beta 800 makes choices all-or-nothing")
    assert ".py" not in run.err
