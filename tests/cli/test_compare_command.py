"""`footfall compare`."""

import json
import shutil
from pathlib import Path

import pytest

import footfall as ff

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def save(town_tables, tmp_path):
    """Saves a plan for the town, with any of its tables or settings changed."""

    def saved(name, sites=("Chapel Row",), closed=(), profit=None, **changes):
        tables = dict(zip(("zones", "sites", "competitors"), town_tables, strict=True))
        for table, own in tables.items():
            tables[table] = changes.pop(f"change_{table}", lambda same: same)(own.copy())
        market = ff.Market.from_tables(**tables, **{"beta": 0.8, **changes})
        market.evaluate(sites, closed, profit=profit).save(tmp_path / name, market)
        return tmp_path / name

    return saved


def changed(column, by):
    def change(table):
        table[column] = table[column].astype(float)
        table.loc[2, column] += by
        return table

    return change


def test_plans_stand_side_by_side(footfall, town, tmp_path):
    first, second, page = tmp_path / "three", tmp_path / "moved", tmp_path / "both.html"
    best = footfall("solve", *town, "--max-sites=3", "--unit=£", "--json", "--out", first).json
    given = ["--open", best["sites"][0], "Castle Street", "--close", "Orchard Way"]
    other = footfall("evaluate", *town, *given, "--unit=£", "--json", "--out", second).json
    done = footfall("compare", first, second, "--page", page)
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert lines[:2] == ["Markets", "All plans were worked out on the same market."]
    captured = best["captured_demand"], other["captured_demand"]
    assert "Captured demand £{:,.0f} £{:,.0f}".format(*captured) in lines
    assert f"against three -£{captured[0] - captured[1]:,.0f}" in lines
    assert {"Proof optimal given", "Orchard Way - closes"} <= set(lines)
    decisions = lines[lines.index("Decisions") + 2 :][:5]
    assert decisions[-1].startswith(f"{best['sites'][0]} opens")
    assert f"£{captured[1]:,.0f}" in page.read_text(encoding="utf-8")
    found = footfall("compare", first, second / "result.json", "--json").json
    assert found["same_market"]
    assert [plan["objective"] for plan in found["plans"]] == [best["objective"], other["objective"]]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"beta": 0.5}, "beta is 0.5, not 0.8"),
        ({"expansion": ff.Ratio()}, "expansion is ratio"),
        (
            {"change_zones": changed("demand", 7)},
            "in 1 zone (140,675 in all, not 140,668): Old Town 03",
        ),
        ({"change_zones": lambda zones: zones[1:]}, "it lacks 1 zone: Old Town 01"),
        ({"change_zones": changed("lat", 0.001)}, "1 zone lies elsewhere: Old Town 03"),
        ({"change_competitors": lambda rivals: rivals[1:]}, "it lacks 1 competitor: Rival Central"),
        ({"change_competitors": changed("attractiveness", 1)}, "the competitors' sizes"),
        ({"change_sites": lambda sites: sites.drop(2)}, "it lacks 1 site: Castle Street"),
        ({"change_sites": changed("lon", 0.001)}, "1 site lies elsewhere: Castle Street"),
        ({"change_sites": changed("attractiveness", 1)}, "our sites' sizes or trips differ"),
        ({"change_sites": changed("running_cost", 1)}, "the running costs differ"),
        ({"statuses": {"Castle Street": "existing"}}, "has 1 more existing site: Castle Street"),
    ],
)
def test_each_difference_between_markets_is_named_alone(footfall, save, changes, words):
    folders = save("a", profit=ff.Profit(1)), save("b", profit=ff.Profit(1), **changes)
    (difference,) = footfall("compare", *folders, "--json").json["plans"][1]["market_differences"]
    assert words in difference
    text = footfall("compare", *folders).out
    assert "do not compare like with like" in text
    assert "  against a" not in text


def test_the_order_of_rows_and_the_question_are_no_part_of_the_market(footfall, save):
    backwards = dict.fromkeys(
        ("change_zones", "change_sites", "change_competitors"), lambda t: t[::-1]
    )
    other = save("b", ["Castle Street"], ["Orchard Way"], ff.Profit(0.05), **backwards)
    found = footfall("compare", save("a"), other, "--json").json
    assert found["same_market"]
    assert found["plans"][1]["question_differences"] == ["margin is 0.05, not none"]


def test_folders_of_earlier_releases_are_read(footfall, tmp_path):
    for old in STORED.glob("release-*/result"):
        copy = shutil.copytree(old, tmp_path / old.parent.name)
        objective = json.loads((old / "result.json").read_bytes())["objective"]
        assert footfall("compare", old, copy, "--json").json["plans"][0]["objective"] == objective
        assert "do not compare" not in footfall("compare", old, copy).out
    assert (
        "earlier release"
        in footfall("compare", STORED / "release-0.1/result", tmp_path / "release-0.1").out
    )


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:99], "is not valid JSON"),
        (lambda text: "[]", "is not a plan for a market"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
        (lambda text: text.replace('"before"', '"once"'), "lacks the key 'before'"),
        (lambda text: text.replace('"sums": {', '"sums": 1, "x": {'), "is damaged"),
    ],
)
def test_a_damaged_folder_is_refused_by_name(footfall, save, damage, words):
    first, second = save("a"), save("b")
    (second / "result.json").write_text(damage((second / "result.json").read_text()))
    done = footfall("compare", first, second)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert str(second) in done.err


def test_it_needs_two_folders_of_plans(footfall, save, tmp_path):
    first = save("a")
    assert "two or more" in footfall("compare", first).err
    assert "given twice" in footfall("compare", first, first / ".").err
    assert "has no result.json" in footfall("compare", first, tmp_path).err
    assert "is not a folder" in footfall("compare", first, tmp_path / "gone").err
