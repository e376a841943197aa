"""An extract's streets, water and names under a plan's map."""

import pytest

import footfall as ff
from footfall._input.basemap import read_basemap

NAME = "</script><b>Long</b> Road"


@pytest.fixture
def market(osm):
    osm.way(*[(50 * step, 50 * step) for step in range(21)], highway="primary", name=NAME)
    osm.street((0, 0), (1000, 0), name="Side Street")
    square = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    outer = osm.way(*[(100 + 300 * x, 600 + 300 * y) for x, y in reversed(square)])
    inner = osm.way(*[(200 + 100 * x, 700 + 100 * y) for x, y in square])
    members = [("w", outer, "outer"), ("w", inner, "inner")]
    osm.relation(members, type="multipolygon", natural="water")
    osm.node((700, 300), place="city", name="Exampleton")
    osm.node((900, 100), amenity="bus_station", name="Coach Station")
    osm.node((90_000, 100), amenity="bus_station", name="Far Station")
    zones = osm.places(south=(0, 0), north=(1000, 1000)).assign(demand=10)
    sites, rivals = osm.places(ours=(500, 500)), osm.places(theirs=(900, 0))
    return ff.Market.from_tables(zones, sites, rivals, beta=0.3, roads=osm.write(), travel="car")


def test_the_roads_bring_their_streets_water_and_names(market, osm, tmp_path):
    background = read_basemap(market._data)
    (layer,) = background.layers
    assert set(layer.lines) == {"main", "minor"}
    assert layer.water.is_hole.tolist() == [False, True]
    names = {name.text: name for name in layer.names}
    kinds = {text: name.kind for text, name in names.items()}
    assert kinds == {"Exampleton": "city", "Coach Station": "landmark", NAME: "street"}
    assert names[NAME].angle == pytest.approx(45, abs=0.1)
    assert names[NAME].x - osm.west == pytest.approx(names[NAME].y, abs=1e-6)
    market.evaluate(["ours"]).write_report(tmp_path / "plan.html", market)
    page = (tmp_path / "plan.html").read_text()
    assert "© OpenStreetMap contributors" in page
    assert "<b>Long" not in page
    assert "Long\\u003c/b> Road" in page


def test_a_report_survives_the_loss_of_the_extract(market, osm, tmp_path):
    osm.path.unlink()
    with pytest.warns(ff.InputWarning, match="no streets"):
        market.evaluate(["ours"]).write_report(tmp_path / "plan.html", market)
    assert (tmp_path / "plan.html").exists()


def test_an_extract_of_another_place_is_refused(market, osm, town):
    with pytest.raises(ff.InputError, match="near the zones"):
        read_basemap(town._data, osm.path)
