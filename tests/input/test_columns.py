"""Which columns are taken, and what the sites' columns mean."""

import numpy as np
import pandas as pd
import pytest
from input.samples import RIVALS, SITES, ZONES, assert_is_sample, market

import footfall as ff


def test_usual_names_are_recognised_and_recorded():
    names = {"id": "GEOID", "demand": "Population (2020)", "lat": "Latitude", "lon": "lng"}
    found = market(zones=ZONES.rename(columns=names).assign(OBJECTID=range(4), Households=1))
    assert_is_sample(found)
    taken = found._data.origin.settings["columns"]
    assert {role: taken[f"zones.{role}"] for role in names} == names


def test_a_choice_wins_over_a_usual_name():
    zones = ZONES.rename(columns={"demand": "Spend"}).assign(demand=1)
    assert_is_sample(market(zones=zones, columns={"zones.demand": "spend"}))


def test_an_id_of_several_columns_or_the_row_number(saved):
    sites = SITES.assign(id=["Elm", "Elm", "Oak"], part=["N", "S", "N"])
    with pytest.raises(ff.InputError, match=r"'Elm' repeats.*sites.id=A\+B"):
        market(sites=sites)
    for choice in ("id+part", ["id", "part"]):
        found = market(sites=sites, columns={"sites.id": choice})
        assert found.site_ids == ("Elm, N", "Elm, S", "Oak, N")
    assert market(sites=sites, columns={"sites.id": "#"}).site_ids == ("1", "2", "3")
    assert market(sites=saved(SITES.iloc[:, 1:].to_csv(index=False))).site_ids == ("1", "2", "3")


def test_statuses_from_the_table_and_by_id():
    sites = SITES.assign(status=[" Existing", None, "competitor"], cost=[None, 5, None])
    found = market(sites=sites)
    assert (found.site_ids, found.existing) == (("007", "Mill, The"), ("007",))
    assert found._data.origin.places.competitor_ids == ("1e3", "R1", "R2")
    moved = market(sites=SITES[:2], competitors=pd.concat([SITES[2:], RIVALS]))
    np.testing.assert_allclose(
        found._data.segments[0].log_rivals, moved._data.segments[0].log_rivals
    )
    found = market(statuses={"007": "required", "1e3": "excluded"})
    assert (
        found._data.origin.tables.with_status["required"],
        found._data.origin.tables.with_status["excluded"],
    ) == (("007",), ("1e3",))
    assert ff.solve(found, 2, method="greedy").sites == ("007", "Mill, The")


def test_largest_ranks_only_the_candidates():
    sites = SITES.assign(People=[1, 3, 2])
    assert market(sites=sites, largest=(2, "people")).site_ids == ("Mill, The", "1e3")
    sites["status"] = ["existing", "", ""]
    assert market(sites=sites, largest=(1, "People")).site_ids == ("007", "Mill, The")


def test_an_optional_role_can_be_left_empty():
    sites = SITES.assign(status="leased", cost="tbd", group=["North", "north", None])
    found = market(sites=sites, columns={"sites.status": None, "sites.cost": ""})
    assert found._data.site_table.costs is None
    assert found._data.site_table.groups == ("North", "North", None)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"columns": {"zones.size": "a"}}, "no role 'zones.size'.*zones.demand"),
        ({"columns": {"zones.demand": "POP"}}, "no column 'POP'"),
        ({"columns": ["zones.demand"]}, "must be a dict"),
        ({"sites": SITES.assign(status="open")}, "'open' is not a status"),
        ({"sites": SITES.assign(status="competitor")}, "Every row"),
        ({"sites": SITES.assign(cost=[1, None, 2])}, "index 1, column 'cost': an empty cell"),
        ({"sites": SITES.assign(attractiveness=[1, 0, 2])}, "'0' is not an attractiveness"),
        ({"statuses": {"7": "existing"}}, "'7' matches no site, though '007' is close"),
        ({"statuses": {"007": "open"}}, "statuses has 'open'"),
        ({"largest": (0, "lat")}, "largest's count"),
        ({"competitors": None}, "no competitor.*outside_utility"),
        ({"competitors": SITES, "statuses": {"007": "competitor"}}, "'007' is in both"),
        (
            {"sites": SITES.assign(lat=-122.4, lon=37.7)},
            "index 0, columns 'lat' and 'lon'.*swapped",
        ),
        ({"sites": SITES.assign(lat=SITES["lon"], lon=SITES["lat"])}, "look swapped"),
        ({"sites": SITES.assign(lat=5.8e6, lon=6.3e5)}, "projected metres"),
        ({"sites": SITES.assign(lon=190)}, "out of range"),
    ],
)
def test_faults(changes, message):
    with pytest.raises(ff.InputError, match=message):
        market(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"competitors": RIVALS.drop(columns="attractiveness")}, "counts as 1"),
        ({"sites": SITES.assign(Statuss=["Open", "", ""])}, "suggests the status existing"),
        ({"sites": SITES.assign(lat=[52.3, 0, 52.4], lon=[-1, 0, -1])}, "index 1.*failed lookup"),
        ({"sites": SITES.assign(lat=[52.3, -1, 52.4], lon=[-1, 52, -1])}, "index 1.*swapped"),
    ],
)
def test_doubts(changes, message):
    with pytest.warns(ff.InputWarning, match=message):
        market(**changes)
