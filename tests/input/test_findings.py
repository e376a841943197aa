"""The check of the built market: what it names, and what it leaves alone."""

import numpy as np
import pandas as pd
import pytest
from input.samples import RIVALS, SITES, ZONES, findings, long_costs, market, notes, projected

import footfall as ff

LONG = long_costs()
FLAT = {"zones": projected(ZONES), "sites": projected(SITES), "competitors": projected(RIVALS)}


def moved(table, row, **coordinates):
    table = table.copy()
    table.loc[row, list(coordinates)] = list(coordinates.values())
    return table


def scattered(count, lat, lon, spread, seed):
    offsets = np.random.default_rng(seed).uniform(-spread, spread, (2, count))
    return pd.DataFrame({"lat": lat + offsets[0], "lon": lon + offsets[1], "demand": 1})


@pytest.mark.parametrize(
    ("lat", "lon", "kind"),
    [
        (0, 0, "unset"),
        (-1.04, 52.35, "swapped"),
        (52.35, 1.04, "negated_longitude"),
        (-52.35, -1.04, "negated_latitude"),
        (40.7, -74.0, "far"),
    ],
)
@pytest.mark.parametrize(
    ("name", "table"), [("zones", ZONES), ("sites", SITES), ("competitors", RIVALS)]
)
def test_a_misplaced_row(name, table, lat, lon, kind):
    _, doubts = findings(**{name: moved(table, 1, lat=lat, lon=lon)})
    assert list(doubts) == [f"{kind}_position"]
    finding = doubts[f"{kind}_position"]
    assert (finding.ids, f"The {name} table, index 1" in finding.message) == (
        (table["id"][1],),
        True,
    )
    share = 850 / ZONES["demand"].sum() if name == "zones" else 1
    assert finding.demand_share == pytest.approx(share)


@pytest.mark.parametrize("settings", [{"beta": 0.0008}, {"beta": 2, "decay": "power"}])
@pytest.mark.parametrize(
    ("rivals", "kind"),
    [
        (moved(FLAT["competitors"], 0, x=0, y=0), "unset"),
        (moved(FLAT["competitors"], 0, x=-1.05, y=52.35), "mixed_coordinates"),
        (FLAT["competitors"].rename(columns={"x": "y", "y": "x"}), "swapped"),
        (projected(RIVALS, 27700), "far"),
        (FLAT["competitors"].eval("x = x / 1000\ny = y / 1000"), "far"),
    ],
)
def test_misplaced_rows_on_a_plane(rivals, kind, settings):
    assert list(findings(**FLAT | {"competitors": rivals}, **settings)[1]) == [f"{kind}_position"]


def test_wide_regions_and_wide_lists_are_no_findings():
    cities = [scattered(90, 51.5, -0.1, 0.1, 0), scattered(10, 55.9, -3.2, 0.1, 1)]
    two = pd.concat(cities, ignore_index=True)
    assert not findings(zones=two, sites=two[::7], competitors=two[3::9])[1]
    found, doubts = findings(competitors=scattered(900, 53, -1, 3, 2).assign(attractiveness=900))
    assert not doubts
    assert "far from all zones" in notes(found, "competitors")
    pacific = scattered(40, -17, 180, 1, 3).eval("lon = (lon + 180) % 360 - 180")
    assert not findings(zones=pacific, sites=pacific[:9], competitors=pacific[30:], beta=0.05)[1]


@pytest.mark.parametrize(
    ("lat", "lon", "spread", "warns"),
    [(38, -98, 20, True), (50, 10, 4, True), (-25, 135, 12, True), (20, 20, 20, False)],
)
def test_degrees_as_x_and_y(lat, lon, spread, warns):
    points = scattered(30, lat, lon, spread, 0).rename(columns={"lon": "x", "lat": "y"})
    _, doubts = findings(zones=points[:20], sites=points[20:25], competitors=points[25:])
    assert list(doubts) == ["degrees_as_plane"] * warns


def test_one_of_our_stores_among_the_competitors():
    ours = {"007": "existing"}
    for twin, statuses in (
        (SITES[:1], ours),
        (SITES[:1], {}),
        (SITES[:1].assign(id="node/1", lat=SITES["lat"][0] + 1e-4), ours),
    ):
        _, doubts = findings(competitors=[RIVALS, twin], statuses=statuses)
        assert doubts["own_store_as_competitor"].ids == ("007",)
        assert ("another id" in doubts["own_store_as_competitor"].message) == (not statuses)
    assert not findings(competitors=[RIVALS, SITES[:1].assign(id="Next door")])[1]
    assert not findings(competitors=RIVALS.assign(id=["007", "1e3"]), statuses=ours)[1]


@pytest.mark.parametrize(
    ("ours", "theirs", "differ"),
    [
        ("m2", "sq ft", True),
        ("m²", "sqm", False),
        ("sq ft", "'000 sq ft", True),
        ("m2", "2024", False),
    ],
)
def test_headers_in_different_units(ours, theirs, differ):
    sites, rivals = (
        table.rename(columns={"attractiveness": f"Floor area ({unit})"})
        for table, unit in ((SITES, ours), (RIVALS, theirs))
    )
    assert list(findings(sites=sites, competitors=rivals)[1]) == ["different_units"] * differ


def test_costs_in_different_units():
    parts = [
        LONG[:7].rename(columns={"cost": "minutes"}),
        LONG[7:].rename(columns={"cost": "time_s"}),
    ]
    assert list(findings(costs=parts)[1]) == ["different_units"]


def changed(where, value):
    return LONG.assign(cost=LONG["cost"].mask(LONG.eval(where), value))


@pytest.mark.parametrize(
    ("costs", "kind", "ids"),
    [
        (LONG.assign(cost=0), "equal_costs", ()),
        (LONG.assign(cost=7), "equal_costs", ()),
        (changed("zone == 'NA'", 0), "equal_costs", ("NA",)),
        (changed("zone == 'NA'", 6), "equal_costs", ("NA",)),
        (changed("site == 'R1'", 0), "equal_costs", ("R1",)),
        (changed("site == 'R1'", np.nan), "place_without_trips", ("R1",)),
        (changed("site == '007'", np.inf), "place_without_trips", ("007",)),
        (changed("zone == 'NA'", np.nan), "zone_without_trips", ("NA",)),
        (LONG.query("zone != 'NA'"), "zone_without_trips", ("NA",)),
        (changed("zone == 'NA' and site == 'R1'", 9999), "no_route_code", ("NA",)),
    ],
)
def test_implausible_costs(costs, kind, ids):
    _, doubts = findings(costs=costs, missing_costs="unreachable", outside_utility=0)
    assert (list(doubts), doubts[kind].ids) == ([kind], ids)


@pytest.mark.parametrize("code", [4294967.295, 2147483647, 214748364.7, 3.4028235e38, 99999, 1e9])
def test_a_zone_with_no_route_is_not_split_evenly(code):
    found, doubts = findings(costs=changed("zone == 'NA'", code), outside_utility=0)
    assert doubts["no_route_code"].demand_share == pytest.approx(1234567 / ZONES["demand"].sum())
    assert found.evaluate(["007"]).zone_share[2] == 0
    remedy = {"no_data": code, "missing_costs": "unreachable", "outside_utility": 0}
    assert list(findings(costs=changed("zone == 'NA'", code), **remedy)[1]) == [
        "zone_without_trips"
    ]


def test_coordinates_that_only_the_map_needs_stop_nothing():
    found, doubts = findings(zones=moved(ZONES, 1, lat=np.nan), costs=LONG)
    assert (list(doubts), found._data.places) == (["unusable_coordinates"], None)
    found, _ = findings(competitors=moved(RIVALS, 1, lat=np.nan), costs=LONG)
    assert (len(found._data.places.sites), found._data.places.competitor_ids) == (3, ())


def test_totals_wherever_they_stand():
    zones = ZONES.assign(demand=[1775, 850, 1234, 20])

    def with_row(at, name, demand):
        row = zones[:1].assign(id=name, demand=demand)
        return pd.concat([zones[:at], row, zones[at:]], ignore_index=True)

    for at in (0, 2, 4):
        with pytest.raises(ff.InputError, match=f"index {at}.* holds a total"):
            market(zones=with_row(at, "County total", 3879))
    assert findings(zones=with_row(0, "England", 3879))[1]["total_row"].ids == ("England",)
    assert findings(zones=with_row(2, "Subtotal", 2625))[1]["total_row"].ids == ("Subtotal",)
    assert not findings(zones=with_row(2, "Total Wharf", 2600))[1]


def test_a_code_with_the_walk_to_the_road_added():
    found, _ = findings(costs=changed("zone == 'NA'", LONG["cost"] + 4294967), outside_utility=0)
    assert found.evaluate(SITES["id"]).zone_share[2] == 0
