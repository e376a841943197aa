"""Polygons, trade areas and white space in the output folder, and the command's flags for them."""

import pandas as pd
import pytest
from input.samples import TOWN
from map_samples import geopandas, square_market, squares, tile_server

import footfall as ff
from footfall.cli import main

TOWN_FLAGS = ["--zones", f"{TOWN}/zones.csv", "--competitors", f"{TOWN}/competitors.csv"]
SOLVE = ["solve", *TOWN_FLAGS, "--beta", "0.8", "--max-sites", "2"]


def test_zones_keep_their_shapes_in_degrees(tmp_path):
    zones = squares().set_crs(3857)
    zones.loc[3] = "dot", 5, zones.geometry[0].centroid
    zones = zones.set_crs(3857)
    places = pd.DataFrame({"id": ["a", "b"], "lon": [0.001, 0.005], "lat": 0.001})
    market = ff.Market.from_tables(zones, places[:1], places[1:], beta=1)
    market.evaluate(["a"]).save(tmp_path, market)
    saved = geopandas.read_file(tmp_path / "zones.geojson")
    assert list(saved.geom_type) == ["Polygon", "Polygon", "MultiPolygon", "Point"]
    assert saved.normalize().geom_equals_exact(zones.to_crs(4326).normalize(), 1e-12).all()
    assert saved.geometry[1].exterior.is_ccw
    assert not saved.geometry[1].interiors[0].is_ccw


def test_the_folder_has_leaders_and_white_space_and_on_request_shares(tmp_path):
    market = square_market()
    plan = market.evaluate(["new"], closed=["weak"])
    plan.save(tmp_path, market, shares=True)
    for name, table in (("shares", plan.share_table), ("white_space", plan.white_space)):
        saved = pd.read_csv(tmp_path / f"{name}.csv")
        pd.testing.assert_frame_equal(saved[list(table(market))], table(market), check_dtype=False)
    leaders = pd.read_csv(tmp_path / "zones.csv").set_index("id")["leading_site"]
    assert (leaders["west"], leaders["east"]) == ("old", "new")
    market.evaluate(market.site_ids).save(tmp_path, market)
    assert pd.read_csv(tmp_path / "white_space.csv").empty
    assert not (tmp_path / "shares.csv").exists()


def test_the_command_goes_from_a_grid_to_shares_and_a_map(tmp_path):
    page = tmp_path / "plan.html"
    files = ["--out", str(tmp_path), "--shares", "0.05", "--report", str(page)]
    with tile_server() as server:
        tiles = ["--tiles", server.template, "--map-credit", "Our own tiles"]
        assert main([*SOLVE, "--grid", "2,1500", *files, *tiles]) == 0
    assert server.asked == []
    assert f"img-src data: {server.address}" in page.read_text()
    assert "Our own tiles" in page.read_text()
    assert server.address not in (tmp_path / "result.json").read_text()
    shares = pd.read_csv(tmp_path / "shares.csv")
    assert shares["share"].min() >= 0.05
    assert set(shares["site"]) == set(pd.read_csv(tmp_path / "sites.csv")["id"])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "Give --sites FILE, or --grid"),
        (["--grid", "wide"], "--grid"),
        (["--grid", "2,1500", "--shares"], "Add --out"),
        (["--grid", "2,1500", "--shares", "5", "--out", "plan"], "from 0 to 1"),
        (["--grid", "2,1500", "--basemap", "streets.gpkg"], "Add --report"),
        (["--grid", "2,1500", "--basemap", "streets.gpkg", "--report", "a.html"], "does not exist"),
    ],
)
def test_bad_flags_are_refused_before_the_solve(flags, words, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([*SOLVE, *flags]) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert (printed.out, list(tmp_path.iterdir())) == ("", [])
