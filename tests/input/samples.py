"""Small tables, and plain NumPy formulas to hold markets against."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import footfall as ff
from footfall._model.utility import SparseUtility

TOWN = Path(__file__).parents[2] / "examples" / "town"

ZONES = pd.DataFrame(
    {
        "id": ["01001020100", "060750479.10", "NA", "Île Verte"],
        "demand": [1775, 850, 1234567, 0],
        "lat": [52.3511, 52.3625, 52.3402, 52.3777],
        "lon": [-1.0461, -1.0608, -1.0239, -1.0119],
    }
)
SITES = pd.DataFrame(
    {
        "id": ["007", "Mill, The", "1e3"],
        "lat": [52.3551, 52.3445, 52.3702],
        "lon": [-1.0502, -1.0344, -1.0201],
        "attractiveness": [1200.0, 950.5, 2400.0],
    }
)
RIVALS = pd.DataFrame(
    {
        "id": ["R1", "R2"],
        "lat": [52.3489, 52.3688],
        "lon": [-1.0555, -1.0333],
        "attractiveness": [1500.0, 1100.0],
    }
)


def market(**changes):
    given = {"zones": ZONES, "sites": SITES, "competitors": RIVALS, "beta": 0.8}
    return ff.Market.from_tables(**given | changes)


def haversine(zones, places):
    lat, lon = (np.radians(zones[axis].to_numpy())[:, None] for axis in ("lat", "lon"))
    to_lat, to_lon = (np.radians(places[axis].to_numpy()) for axis in ("lat", "lon"))
    half = np.sin((to_lat - lat) / 2) ** 2
    half = half + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


def cost_matrix():
    """The distances of the sample, zones by places."""
    places = pd.concat([SITES, RIVALS])
    index = pd.Index(ZONES["id"], name="zone")
    return pd.DataFrame(haversine(ZONES, places), index, pd.Index(places["id"], name="site"))


def long_costs():
    return cost_matrix().stack().rename("cost").reset_index()


def utilities(found):
    """The market's site utilities as a dense matrix."""
    stored = found._data.segments[0].site_utility
    if not isinstance(stored, SparseUtility):
        return stored
    dense = np.full(stored.shape, -np.inf)
    rows = np.repeat(np.arange(stored.shape[0]), np.diff(stored.starts))
    dense[rows, stored.columns] = stored.values
    return dense


def assert_is_sample(found, tolerance=1e-9):
    """The market is the sample's, by the textbook formula."""
    assert found.zone_ids == tuple(ZONES["id"])
    assert found.site_ids == tuple(SITES["id"])
    ours, theirs = (
        np.log(places["attractiveness"].to_numpy()) - 0.8 * haversine(ZONES, places)
        for places in (SITES, RIVALS)
    )
    segment = found._data.segments[0]
    np.testing.assert_array_equal(segment.demand, ZONES["demand"])
    np.testing.assert_allclose(utilities(found), ours, rtol=tolerance)
    np.testing.assert_allclose(np.exp(segment.log_rivals), np.exp(theirs).sum(1), rtol=tolerance)


def findings(**changes):
    """The market, and its findings by kind. Each was also a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = market(**changes)
    recorded = found._data.origin.findings
    assert [str(warning.message) for warning in caught] == [item.message for item in recorded]
    return found, {item.kind: item for item in recorded}


def notes(found, table):
    return " ".join(found._data.origin.readings[table].notes)


def layer(table):
    import geopandas

    points = geopandas.points_from_xy(table["lon"], table["lat"])
    return geopandas.GeoDataFrame(table.drop(columns=["lat", "lon"]), geometry=points, crs=4326)


def projected(table, crs=32630):
    """The table with x and y in metres."""
    points = layer(table).to_crs(crs).geometry
    return table.drop(columns=["lat", "lon"]).assign(x=points.x, y=points.y)
