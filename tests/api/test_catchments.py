"""Circles and their sums, against plain NumPy. Those on roads are in tests/travel/roads."""

import pickle

import numpy as np
import pandas as pd
import pytest

import footfall as ff

SETTINGS = {"beta": 0.5, "outside_utility": -2}
ZONES = pd.DataFrame({"id": ["a", "b", "c"], "x": [0, 3, 9], "y": [0, 4, 0], "demand": [1, 2, 4]})
SITES = pd.DataFrame({"id": ["old", "new"], "x": [6, 0], "y": 0, "status": ["existing", ""]})


def small(**columns):
    market = ff.Market.from_tables(ZONES.assign(**columns), SITES, **SETTINGS)
    return market, market.evaluate(["new"])


def great_circles(starts, ends):
    (lon, lat), (to_lon, to_lat) = np.radians(starts).T[:, :, None], np.radians(ends).T
    across = np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.sin((to_lat - lat) / 2) ** 2 + across))


@pytest.mark.parametrize("corner", [(10, 60), (179.9, -17)])
def test_circles_on_the_globe(corner):
    rng = np.random.default_rng(0)
    points = corner + rng.uniform(0, 0.2, (400, 2))
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    places = pd.DataFrame({"id": range(400), "lon": points[:, 0], "lat": points[:, 1]})
    zones = places.assign(demand=rng.random(400), homes=rng.integers(100, size=400))
    market = ff.Market.from_tables(zones, places[:70], **SETTINGS)
    found = market.evaluate(market.site_ids).catchments(market, columns="Homes")

    within = great_circles(points[:70], points)[:, None, :] <= np.array([1, 3, 5])[:, None]
    for together, counted in ((False, within), (True, within.any(axis=0))):
        table = found.table(together=together)
        assert table["zones"].tolist() == counted.sum(axis=-1).ravel().tolist()
        for name in ("demand", "homes"):
            assert table[name].tolist() == pytest.approx((counted @ zones[name].to_numpy()).ravel())
    for feature in found.__geo_interface__["features"]:
        (ring,), row = np.array(feature["geometry"]["coordinates"]), feature["properties"]
        radii = great_circles(points[[int(row["site"])]], ring)
        assert radii == pytest.approx(row["within"], rel=2e-4)
        assert np.ptp(ring[:, 0]) < 1


def test_a_zone_on_the_line_is_inside_and_new_sites_come_first():
    market, plan = small()
    found = pickle.loads(pickle.dumps(plan.catchments(market, [5, 3])))
    assert found.table()[["site", "existing", "within", "demand"]].values.tolist() == [
        ["new", False, 3, 1],
        ["new", False, 5, 3],
        ["old", True, 3, 4],
        ["old", True, 5, 6],
    ]
    assert found.table(together=True)["demand"].tolist() == [5, 7]
    closing = market.evaluate([], closed=["old"])
    assert closing.catchments(market, 3).table(together=True)["zones"].tolist() == [0]


def test_the_demand_of_all_segments_counts():
    market, _ = small()
    mixed = ff.Market.from_segments({"young": market, "old": market})
    assert mixed.evaluate(["new"]).catchments(mixed, 5).table()["demand"].tolist() == [6, 12]


def test_a_sum_that_is_in_doubt_says_so():
    market, plan = small(homes=[5, None, 7], cars=[1, -666666666, 2])
    with pytest.warns(ff.InputWarning, match="'homes' leave out 1 zone with no value"):
        found = plan.catchments(market, 5, columns=["homes"])
    assert (found.table()["homes"].tolist(), len(found.notes)) == ([5, 7], 1)
    with pytest.warns(ff.InputWarning, match="1 negative number, such as -666666666"):
        plan.catchments(market, 5, columns=["cars"])


@pytest.mark.parametrize(
    ("bands", "columns", "message"),
    [
        (None, (), "no known unit"),
        ([], (), "is empty"),
        ([5, 0], (), "above 0"),
        ("5", (), "finite number"),
        (5, ["home"], "no column 'home'. Did you mean 'homes'"),
        (5, [3], "must be names"),
        (5, ["kind"], "'town'"),
    ],
)
def test_a_wrong_request_is_refused(bands, columns, message):
    market, plan = small(homes=1, kind="town")
    with pytest.raises(ff.InputError, match=message):
        plan.catchments(market, bands, columns=columns)


def test_catchments_need_coordinates_and_radii_in_km(pair, town, town_result):
    with pytest.raises(ff.InputError, match="need coordinates"):
        pair.evaluate(["new"]).catchments(pair)
    with pytest.raises(ff.InputError, match="5000 km would reach the pole"):
        town_result.catchments(town, 5000)
