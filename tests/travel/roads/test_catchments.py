"""Isochrones: on tiny maps against hand-worked shapes, and on a city against the table of times."""

import numpy as np
import pandas as pd
import pytest
from travel.roads.tiny_maps import METRES_PER_DEGREE, dense

import footfall as ff
from footfall._travel.roads import checked_roads

shapely = pytest.importorskip("shapely")
SETTINGS = {"beta": 0.2, "outside_utility": -3}


def shapes(catchments):
    features = catchments.__geo_interface__["features"]
    return [one["geometry"] and shapely.geometry.shape(one["geometry"]) for one in features]


def test_a_walk_on_a_grid_of_streets_covers_a_diamond(osm):
    steps = range(-1000, 1001, 20)
    for at in steps:
        osm.street(*((at, north) for north in steps))
        osm.street(*((east, at) for east in steps))
    zones = osm.places(near=(200, 200), corner=(400, 400), far=(500, 500)).assign(demand=[1, 2, 4])
    tables = zones, osm.places(shop=(0, 0))
    market = ff.Market.from_tables(*tables, roads=osm.write(), travel="foot", **SETTINGS)
    found = market.evaluate(["shop"]).catchments(market, [10, 5])
    assert found.table()["demand"].tolist() == [1, 3]
    areas = [shape.area * METRES_PER_DEGREE**2 for shape in shapes(found)]
    assert areas == pytest.approx([2 * (5000 * minutes / 60) ** 2 for minutes in (5, 10)], rel=0.03)


@pytest.mark.parametrize("west", [30, 179.999])
def test_the_trips_lead_to_the_site_and_pass_the_markets_cutoff(osm, west):
    osm.west = west
    osm.street(*((east, 0) for east in range(-6000, 6001, 500)), oneway="yes")
    zones = osm.places(close=(-500, 0), before=(-2500, 0), past=(500, 0)).assign(demand=[1, 2, 4])
    with pytest.warns(ff.InputWarning, match="No route"):
        market = ff.Market.from_tables(
            zones, osm.places(shop=(0, 0)), roads=osm.write(), cutoff=1, **SETTINGS
        )
    found = market.evaluate(["shop"]).catchments(market, 5)
    assert found.table()[["within", "unit", "demand"]].values.tolist() == [[5, "minutes", 3]]
    left, _, right, _ = shapes(found)[0].bounds
    assert (np.array([left, right]) - west) * METRES_PER_DEGREE == pytest.approx([-3000, 0], abs=30)


def test_a_site_far_from_the_roads_has_none_and_a_lost_extract_is_named(osm):
    osm.street((0, 0), (2000, 0))
    tables = osm.places(home=(0, 0)).assign(demand=1), osm.places(a=(100, 0), b=(0, 5000))
    with pytest.warns(ff.InputWarning, match="Out of reach"):
        market = ff.Market.from_tables(*tables, roads=osm.write(), **SETTINGS)
    plan = market.evaluate(["a", "b"])
    with pytest.warns(ff.InputWarning, match="no catchment for a site too far from a road: b"):
        found = plan.catchments(market)
    assert [shape is None for shape in shapes(found)] == [False] * 3 + [True] * 3
    assert found.table()["zones"].tolist() == [1, 1, 1, 0, 0, 0]
    osm.path.unlink()
    with pytest.raises(ff.InputError, match="Cannot read the roads"):
        plan.catchments(market)


@pytest.mark.filterwarnings("ignore::footfall.InputWarning")
@pytest.mark.parametrize("travel", ["car", "foot"])
def test_porto_alegre(data, travel):
    path = data / "roads" / "porto-alegre.osm.pbf"
    cells = pd.read_csv(data / "roads" / "poa_hexgrid.csv")
    sites = cells.nlargest(60, "population")[::10][["id", "lon", "lat"]]
    market = ff.Market.from_tables(cells, sites, roads=path, travel=travel, **SETTINGS)
    found = market.evaluate(sites["id"]).catchments(market, columns=["jobs"])

    zones, places = (table[["lon", "lat"]].to_numpy() for table in (cells, sites))
    minutes = dense(checked_roads(path, travel, None, None, None).times(zones, places).minutes)
    within = minutes.T[:, None, :] <= np.array([5, 10, 15])[:, None]
    jobs = cells["jobs"].fillna(0).to_numpy()
    assert found.table()["jobs"].tolist() == (within @ jobs).ravel().tolist()
    assert found.table(together=True)["jobs"].tolist() == (within.any(axis=0) @ jobs).tolist()

    areas = np.array(shapes(found)).reshape(len(sites), 3)
    assert shapely.is_valid(areas).all()
    assert shapely.covers(shapely.buffer(areas[:, 1:], 2e-6), areas[:, :-1]).all()
    inside = shapely.contains_xy(areas[:, :, None], *zones.T)
    assert (inside != within).sum() < 0.05 * within.sum()
