"""`footfall access`, and catchments in the commands for markets."""

import json

import numpy as np
import pandas as pd
import pytest
from input.samples import TOWN

ZONES, SITES = (pd.read_csv(TOWN / f"{name}.csv") for name in ("zones", "sites"))


@pytest.fixture
def line(tmp_path):
    """Ten zones of 10 people on a line, with a site at 0 and candidates at 4 and 8."""
    wards = ["<b>West</b>"] * 7 + ["=East"] * 3
    zones = pd.DataFrame({"id": range(10), "x": range(10), "y": 0, "demand": 10, "ward": wards})
    sites = pd.DataFrame({"id": ["old", "mid", "end"], "x": [0, 4, 8], "y": 0.0, "beds": 60})
    for name, table in (("zones", zones), ("sites", sites)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    tables = [f"--{name}={tmp_path / name}.csv" for name in ("zones", "sites")]
    return ["access", *tables, "--existing=old"]


@pytest.mark.parametrize(
    ("flags", "sites", "objective"),
    [
        (["--max-sites=1"], ["end"], 1.7),
        (["--max-sites=2", "--goal=worst"], ["mid", "end"], 2),
        (["--max-sites=1", "--goal=cover", "--within=2"], ["end"], 70),
        (["--goal=fewest", "--within=2", "--target-share=80%"], ["mid", "end"], 2),
        (["--max-sites=2", "--goal=cover", "--within=2", "--capacity=25"], ["mid", "end"], 75),
        (["--max-sites=1", "--capacity=beds", "--excluded=end"], ["mid"], 2.1),
        (["--max-sites=1", "--closable=all", "--min-closures=1"], ["mid"], 2.5),
        (
            ["--max-sites=1", "--within=2", "--districts=ward", "--district-floor=<b>West</b>=90%"],
            ["mid"],
            1.9,
        ),
    ],
)
def test_each_question(footfall, line, flags, sites, objective):
    answer = footfall(*line, *flags, "--json").json
    assert (answer["sites"], answer["status"]) == (sites, "optimal")
    assert answer["objective"] == pytest.approx(objective)


def test_a_given_plan_and_today(footfall, line):
    given = footfall(*line, "--open=mid", "--close=old", "--within=2", "--json").json
    assert (given["before"]["covered_demand"], given["after"]["covered_demand"]) == (30, 50)
    assert footfall(*line).out.startswith("Access today\nMean trip: 4.5\n")


def test_the_folder_and_the_report(footfall, line, tmp_path):
    out, report = tmp_path / "plan", tmp_path / "plan.html"
    flags = ["--max-sites=1", "--within=2", "--districts=ward", "--catchments", 1, "--unit=people"]
    first = footfall(*line, *flags, f"--out={out}", f"--report={report}")
    assert "Within 2: 70 (70.0%), today 30 (30.0%)" in first.out
    assert pd.read_csv(out / "zones.csv")["trip"].tolist() == [0, 1, 2, 3, 4, 3, 2, 1, 0, 1]
    assert pd.read_csv(out / "districts.csv")["district"].tolist() == ["<b>West</b>", "'=East"]
    assert pd.read_csv(out / "catchments.csv")["demand"].tolist() == [30, 20]
    features = json.loads((out / "sites.geojson").read_text())["features"]
    assert [own["geometry"]["coordinates"] for own in features] == [[8, 0], [0, 0]]
    page = report.read_text()
    assert "70.0% of all demand (70 people) is served within 2: 40 more than today." in page
    assert "&lt;b&gt;West" in page
    assert "<b>West" not in page
    assert footfall("access", f"--config={out / 'footfall.toml'}").out == first.out


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--goal=cover", "--max-sites=1"], 2, "needs --within"),
        (["--open=mid", "--max-sites=1"], 2, "Drop them, or --max-sites"),
        (["--max-sites=1", "--within=2", "--district-floor=50%"], 2, "--districts"),
        (["--max-sites=1", "--capacity=bed"], 2, "Did you mean 'beds'?"),
        (["--max-sites=1", "--bands", "-1"], 2, "--bands"),
        (["--max-sites=1", "--capacity=40"], 3, "which leaves 20"),
    ],
)
def test_what_is_refused(footfall, line, flags, status, words):
    finished = footfall(*line, *flags)
    assert finished.status == status
    assert words in finished.err


def test_catchments_of_a_market(footfall, town, tmp_path):
    flags = ["--catchments", 1, 2, f"--out={tmp_path}", f"--report={tmp_path / 'plan.html'}"]
    answer = footfall("solve", *town, "--max-sites=2", *flags, "--json").json
    rows = pd.read_csv(tmp_path / "catchments.csv")
    assert rows["demand"].tolist() == [own["demand"] for own in answer["catchments"]["sites"]]
    points = SITES.set_index("id").loc[rows["site"], ["lat", "lon"]]
    (lat, lon), (to_lat, to_lon) = (
        np.radians(points).values.T[..., None],
        np.radians(ZONES[["lat", "lon"]]).values.T,
    )
    cosines = np.sin(lat) * np.sin(to_lat) + np.cos(lat) * np.cos(to_lat) * np.cos(lon - to_lon)
    trips = 6371.0088 * np.arccos(cosines)
    inside = trips <= rows[["within"]].to_numpy()
    assert rows["demand"].tolist() == pytest.approx(inside @ ZONES["demand"].to_numpy())
    assert "Catchments: demand in reach" in (tmp_path / "plan.html").read_text()
