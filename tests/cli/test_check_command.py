"""`footfall check`, repeated file flags, and findings in the answer's files."""

import json

import pandas as pd
import pytest
from input.samples import TOWN

RIVALS = pd.read_csv(TOWN / "competitors.csv")


@pytest.fixture
def misplaced(town, tmp_path):
    """The town's flags, with a second file of competitors whose one row is at 0, 0."""
    path = tmp_path / "more.csv"
    path.write_text("id,lat,lon,attractiveness,owner\n<b>Lost,0,0,900,x\n")
    return [*town, "--competitors", path]


def test_check_takes_the_flags_of_solve_and_shows_today(footfall, town, tmp_path):
    flags = [*town, "--max-sites=3", "--budget=900", "--out", tmp_path / "out", "--json"]
    run = footfall("check", *flags)
    assert (run.err, run.json["findings"], (tmp_path / "out").exists()) == ("", [], False)
    assert (run.json["zones"], run.json["sites"]["existing"], run.json["competitors"]) == (
        300,
        2,
        5,
    )
    assert (run.json["trips"]["unit"], run.json["trips"]["straight_lines"]) == ("km", True)
    before = footfall("solve", *flags).json["before"]
    assert run.json["today"]["market_share"] == pytest.approx(before["market_share"])
    assert footfall("check", *town[:3], "--json").json["today"] is None
    assert footfall("check", *town, "--required", "Nowhere").status == 2


def test_check_refuses_the_rules_that_solve_refuses(footfall, town, tmp_path):
    pd.read_csv(TOWN / "sites.csv").drop(columns="cost").to_csv(tmp_path / "free.csv", index=False)
    free = [f"--zones={TOWN / 'zones.csv'}", f"--sites={tmp_path / 'free.csv'}", *town[2:]]
    both = ["--required", "Corn Exchange", "--excluded", "Corn Exchange"]
    for flags in ([*free, "--budget=900"], [*town, *both]):
        checked, solved = (footfall(name, *flags, "--max-sites=3") for name in ("check", "solve"))
        assert checked.status == solved.status != 0
        assert checked.err.splitlines()[-1].split(": ", 1)[1] in solved.err


def test_check_shows_unused_columns_and_findings_once(footfall, misplaced):
    run = footfall("check", *misplaced)
    assert (run.status, run.err) == (0, "")
    for text in ("competitors 2:", "not used: owner", "6 competitors", "1 finding:", "row 2"):
        assert text in run.out


def test_findings_reach_the_result_and_the_report(footfall, misplaced, tmp_path):
    page = tmp_path / "report.html"
    run = footfall("evaluate", *misplaced, "--out", tmp_path / "out", "--report", page)
    assert "not used: owner" in run.err
    assert "warning" in run.err
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    [finding] = result["findings"]
    assert (finding["kind"], finding["ids"]) == ("unset_position", ["<b>Lost"])
    assert finding["message"].startswith("The competitors table, row 2 of more.csv")
    assert result["inputs"]["competitors 2"] == "more.csv"
    html = page.read_text(encoding="utf-8")
    assert "&lt;b&gt;Lost&#x27;): latitude 0" in html
    assert str(tmp_path) not in html


def test_a_repeated_flag_reads_every_file(footfall, town, tmp_path):
    flags = [*town[:2], town[3], "--json"]
    for number in range(len(RIVALS)):
        RIVALS[number : number + 1].to_csv(tmp_path / f"{number}.csv", index=False)
        flags += ["--competitors", tmp_path / f"{number}.csv"]
    expected = footfall("evaluate", *town, "--json").json["objective"]
    assert footfall("evaluate", *flags).json["objective"] == pytest.approx(expected)


def test_a_system_for_one_table(footfall, town, tmp_path):
    RIVALS.rename(columns={"lon": "x", "lat": "y"}).to_csv(tmp_path / "xy.csv", index=False)
    flags = [*town[:2], town[3], "--competitors", tmp_path / "xy.csv", "--json"]
    run = footfall("evaluate", *flags, "--crs=competitors=EPSG:4326", "--crs=+proj=utm +zone=30")
    expected = footfall("evaluate", *town, "--json").json["objective"]
    assert run.json["objective"] == pytest.approx(expected)
    assert "no table 'shops'" in footfall("evaluate", *flags, "--crs=shops=EPSG:4326").err


def test_no_file_flag_drops_its_first_file(footfall, town, tmp_path):
    flags = [*town, "--max-sites=2", "--json"]
    for site in ("Brookside", "Beacon Hill"):
        (tmp_path / f"{site}.csv").write_text(f"least,{site}\n1,1\n")
        flags += ["--constraints", tmp_path / f"{site}.csv"]
    assert set(footfall("solve", *flags).json["sites"]) == {"Brookside", "Beacon Hill"}
    run = footfall("check", *town, "--roads", tmp_path / "a.pbf", "--roads", tmp_path / "b.pbf")
    assert "takes one extract" in run.err
