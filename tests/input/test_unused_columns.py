"""A column that could change the answer is taken or named, and a harmless one is left alone."""

import re

import numpy as np
import pandas as pd
import pytest
from input.samples import RIVALS, SITES, ZONES, assert_is_sample, findings, long_costs, market

import footfall as ff

THREE = pd.concat([RIVALS, RIVALS[:1].assign(id="R3", lat=52.36)], ignore_index=True)


@pytest.mark.parametrize(
    "column",
    [
        {"status": ["OPERATIONAL", "", "CLOSED_PERMANENTLY"]},
        {"business_status": ["open", "open", "permanently-closed"]},
        {"TradingState": ["Trading", "Trading", "CeasedTrading"]},
        {"is_open": [1, 1, 0]},
        {"permanently_closed": [False, None, True]},
        {"active": ["Y", "Y", "N"]},
        {"Date closed": ["1900-01-01", "2999-12-31", "2019-03-31"]},
        {"closed_on": ["", "9999-12-31", "2019-03-31"]},
        {"closed": pd.to_datetime([None, None, "2020-02-01"])},
        {"year_closed": [np.nan, np.nan, 2018]},
    ],
)
def test_a_closed_competitor_is_left_out(column):
    found, doubts = findings(competitors=THREE.assign(**column))
    assert_is_sample(found)
    assert list(doubts) == ["competitor_status"]
    assert re.search(r"index 2, .* left out \(1 competitor", doubts["competitor_status"].message)
    kept = market(competitors=THREE.assign(**column), columns={"competitors.status": None})
    assert len(kept._data.places.competitors) == 3


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        ({"status": ["", "", "CLOSED_TEMPORARILY"]}, "competitor_status"),
        ({"status": ["", "", "under_construction"]}, "competitor_status"),
        ({"Status Code": ["E", "E", "T"]}, "competitor_status"),
        ({"trading status": ["", "", "Closed - relocated"]}, "competitor_status"),
        ({"is_ours": [0, 0, 1]}, "competitor_status"),
        ({"TerminationDate": ["", "", "Mar 2019"]}, "closed_place"),
        ({"remark": ["", "", "Closed"]}, "closed_place"),
        ({"closed": ["", "soon", "2019-03"]}, "closed_place"),
    ],
)
def test_a_competitor_that_may_be_closed_is_named(column, kind):
    found, doubts = findings(competitors=THREE.assign(**column))
    assert (list(doubts), len(found._data.places.competitors)) == ([kind], 3)
    assert "index 2, column" in doubts[kind].message


@pytest.mark.parametrize(
    "column",
    [
        {"Sunday": ["Open", "Open", "Closed"]},
        {"closing": ["22:00", "20:00", "2100"]},
        {"notes": ["", "", "Closed Sundays"]},
        {"lease_end": ["", "", "2019-01-01"]},
        {"closest_station_m": [1950, 2010, 300]},
        {"open_24h": [1, 0, 0]},
        {"opened": ["2001-01-01"] * 3},
        {"state": ["OH", "IA", "IN"]},
        {"Population": [5, 6, 7]},
        {"planning consent": ["Required", "", ""]},
    ],
)
def test_harmless_columns(column):
    assert not findings(competitors=THREE.assign(**column), sites=SITES.assign(**column))[1]


def test_statuses_under_any_header():
    kinds = ["Chosen", "Competitor", "Required"]
    for sites in (SITES.assign(Role=kinds), SITES.assign(FacilityType=kinds, Status="OK")):
        found = market(sites=sites)
        assert (found.site_ids, found._data.origin.tables.with_status["required"]) == (
            ("007", "1e3"),
            ("1e3",),
        )
    with pytest.raises(ff.InputError, match=r"statuses in 'a' and 'b'.*sites.status=a"):
        market(sites=SITES.assign(a=kinds, b=kinds[::-1]))


@pytest.mark.parametrize(
    ("column", "status"),
    [
        ({"type": ["Proposed", "Existing store", "Proposed"]}, "existing"),
        ({"stage": ["Planned", "Open", "Planned"]}, "existing"),
        ({"available": ["yes", "no", "yes"]}, "excluded"),
        ({"is_existing": [0, 1, 0]}, "existing"),
        ({"FacilityType": [0, 2, 0]}, "competitor"),
        ({"owner": ["Acme", "Rival", "Acme"], "status": ["", "existing", ""]}, "competitor"),
    ],
)
def test_a_column_that_suggests_a_status(column, status):
    sites = SITES.assign(**column)
    assert findings(sites=sites)[1]["unused_column"].ids == ("Mill, The",)
    assert not findings(sites=sites, statuses={"Mill, The": status})[1]
    assert not findings(sites=sites, columns={"sites.status": None})[1]


def test_the_statuses_of_our_stores():
    found = market(sites=None, stores=SITES.assign(status=["Open", "TRADING", "Closed"]))
    assert (found.existing, found._data.origin.tables.with_status["excluded"]) == (
        ("007", "Mill, The"),
        ("1e3",),
    )
    dated = SITES.assign(closed_on=["", "", "2020-01"])
    assert list(findings(sites=None, stores=dated)[1]) == ["closed_place"]
    assert not findings(sites=dated)[1]
    with pytest.raises(ff.InputError, match="'Open' is not a status"):
        market(sites=SITES.assign(status="Open"))


def test_weights_beside_sites():
    sites, rivals = (t.rename(columns={"attractiveness": "Weight"}) for t in (SITES, RIVALS))
    found, doubts = findings(sites=sites, competitors=rivals)
    assert_is_sample(found)
    assert list(doubts) == ["guessed_column"]
    plain = RIVALS.drop(columns="attractiveness")
    assert list(findings(sites=sites, competitors=plain)[1]) == ["unused_column"]
    assert not findings(sites=sites.assign(Weight=1), competitors=plain)[1]
    cells = ZONES.rename(columns={"demand": "weight"}).assign(weight=[1, 2, 3, 4])
    assert not findings(zones=cells, sites=cells, competitors=None, outside_utility=0)[1]


@pytest.mark.parametrize(
    ("name", "values", "is_named"),
    [
        ("GLA", [1, 2, 3], True),
        ("Size (sq ft)", [1, 2, 3], True),
        ("sqm", [1, 2, 3], True),
        ("size", ["S", "M", "L"], False),
        ("rent per sqm", [1, 2, 3], False),
    ],
)
def test_sizes_beside_sites(name, values, is_named):
    sites = SITES.drop(columns="attractiveness").assign(**{name: values})
    doubts = findings(sites=sites, competitors=RIVALS.drop(columns="attractiveness"))[1]
    assert list(doubts) == ["unused_column"] * is_named


def test_a_postcode_that_repeats_is_no_id():
    sites = SITES.rename(columns={"id": "place_key"}).assign(postal_code=[40110, 40110, 40112])
    assert_is_sample(market(sites=sites))
    assert market(sites=sites.drop(columns="place_key")).site_ids == ("1", "2", "3")


def test_two_columns_that_fit_the_sites_of_the_costs():
    numbers = dict(zip([*SITES["id"], *RIVALS["id"]], range(1, 6), strict=True))
    tables = {"sites": SITES.assign(id=[1, 2, 3]), "competitors": RIVALS.assign(id=[4, 5])}
    costs = long_costs()
    costs.insert(0, "n", costs.groupby("zone")["cost"].rank().astype(int))
    costs["poi"] = costs.pop("site").map(numbers)
    with pytest.raises(ff.InputError, match=r"both 'n' and 'poi'.*costs.site=poi"):
        market(**tables, costs=costs)
    right = market(**tables).evaluate(["2"]).captured_demand
    for given in (
        {"costs": costs, "columns": {"costs.site": "poi"}},
        {"costs": costs.assign(n=costs["poi"])},
    ):
        assert market(**tables, **given).evaluate(["2"]).captured_demand == pytest.approx(right)


def test_codes_for_no_data():
    for code in (2**31 - 1, 2**32 - 1, 3.4028235e38):
        zones = ZONES.assign(demand=[*ZONES["demand"][:3], code])
        with pytest.raises(ff.InputError, match=r"index 3.*no data.*--no-data"):
            market(zones=zones)
        assert_is_sample(market(zones=zones, no_data=code))
    assert list(findings(zones=ZONES.replace(0, 99_999_999))[1]) == ["no_data_code"]
    assert list(findings(sites=SITES.replace(2400, 9999))[1]) == ["no_data_code"]
    assert not findings(zones=ZONES.replace(0, 9999))[1]


@pytest.mark.parametrize(
    ("ours", "theirs", "is_named"),
    [
        ({"brand": "Boots"}, {"Operator": "Superdrug"}, False),
        ({"name": "Boots Westfield"}, {"name": "Superdrug Westfield"}, False),
        ({"format": "grocery"}, {"format": "drug"}, False),
        ({"brand": "Boots"}, {"name": "Boots Pharmacy"}, True),
        ({"name": "Aldi", "type": "store"}, {"brand": "ALDI", "type": "supermarket"}, True),
        ({}, {"brand": "Superdrug"}, True),
    ],
)
def test_neighbours_in_one_shopping_centre(ours, theirs, is_named):
    rivals = [RIVALS, SITES[:1].assign(id="node/1", **theirs)]
    doubts = findings(sites=SITES.assign(**ours), competitors=rivals, statuses={"007": "existing"})
    assert list(doubts[1]) == ["own_store_as_competitor"] * is_named
    for finding in doubts[1].values():
        # Only the first two zones are nearer to that store than to both of the competitors.
        assert finding.demand_share == pytest.approx((1775 + 850) / ZONES["demand"].sum())


def test_a_download_that_has_all_our_stores_under_their_brand():
    stores = SITES.assign(id=["Market Square", "Mill Lane", "Quay"])
    _, doubts = findings(sites=None, stores=stores, competitors=[RIVALS, SITES.assign(id="Aldi")])
    assert len(doubts["own_store_as_competitor"].ids) == 3
