"""Cost tables, long and wide, and the visits table that shares their form."""

import numpy as np
import pandas as pd
import pytest
from input.samples import (
    RIVALS,
    SITES,
    ZONES,
    assert_is_sample,
    cost_matrix,
    long_costs,
    market,
    utilities,
)

import footfall as ff
from footfall._input.build import read_visits

LONG = long_costs()
UNPLACED = {
    name: table.drop(columns=["lat", "lon"])
    for name, table in (("zones", ZONES), ("sites", SITES), ("competitors", RIVALS))
}


@pytest.mark.parametrize(
    "costs",
    [
        LONG,
        LONG.sample(frac=1, random_state=0),
        LONG.set_axis(["origin", "destination", "Distance (km)"], axis=1),
        LONG.set_axis(["DestinationID", "OriginID", "Total_Minutes"], axis=1),
        cost_matrix(),
        cost_matrix().iloc[::-1, ::-1].rename_axis(None),
        cost_matrix().T,
    ],
)
def test_any_layout_gives_the_same_market(costs):
    found = market(**UNPLACED, costs=costs)
    assert_is_sample(found)
    assert found._data.origin.places is None


def test_a_square_matrix_of_numbered_places_has_zones_in_its_rows(saved):
    found = ff.Market.from_tables(
        saved("id,demand\n1,5\n2,5\n"),
        saved("Our sites\nid\n1\n2\n", "sites.csv"),
        costs=saved(",1,2\n1,1,2\n2,4,1\n", "costs.csv"),
        beta=1,
        outside_utility=0,
    )
    assert utilities(found).tolist() == [[-1, -2], [-4, -1]]


def test_the_id_column_that_the_costs_use_is_taken():
    zones = ZONES.rename(columns={"id": "NAME"}).assign(ID=list("abcd"))
    assert_is_sample(market(zones=zones, costs=LONG))


def test_sites_that_are_dropped_need_no_costs_and_may_have_them():
    for costs in (LONG, LONG[LONG["site"].isin(["1e3", "R1", "R2"])]):
        found = market(costs=costs, largest=(1, "attractiveness"))
        np.testing.assert_allclose(utilities(found), utilities(market())[:, 2:])


def test_a_pair_is_out_of_reach_only_if_the_user_says_so():
    expected = utilities(market()).copy()
    expected[0, 1] = -np.inf
    for costs, missing in (
        (LONG.drop(index=1), "unreachable"),
        (LONG.assign(cost=LONG["cost"].mask(LONG.index == 1)), "unreachable"),
        (LONG.assign(cost=LONG["cost"].mask(LONG.index == 1, np.inf)), "error"),
    ):
        np.testing.assert_allclose(utilities(market(costs=costs, missing_costs=missing)), expected)
    with pytest.warns(ff.InputWarning, match="no costs at all for '007'"):
        market(costs=LONG[LONG["site"] != "007"], missing_costs="unreachable")


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        (LONG.drop(index=9), "no cost for zone '060750479.10' and site 'R2'.*--missing-costs"),
        (
            LONG.assign(cost=LONG["cost"].mask(LONG.index == 3)),
            "row 5, column 'cost'.*empty or NaN",
        ),
        (LONG.assign(cost=-LONG["cost"]), "row 2, column 'cost'.*negative"),
        (pd.concat([LONG, LONG[2:3]]), "row 22.*already have a number, at .*row 4"),
        (LONG.replace("R2", "R9"), "row 6, column 'site': 'R9' matches no site"),
        (LONG.replace("060750479.10", "60750479.1"), "row 7, column 'zone'.*dropped zeros"),
        (LONG.rename(columns={"cost": "value"}), "no cost column"),
        (cost_matrix().assign(R1=[1, None, 1, 1]).reset_index(), "row 3, column 'R1'.*empty"),
        (cost_matrix().rename(columns={"R2": "R3"}).reset_index(), "column 6: 'R3' matches no"),
    ],
)
def test_faults(saved, costs, message):
    with pytest.raises(ff.InputError, match=message):
        market(costs=saved(costs.to_csv(index=False), "costs.csv"))


def test_visits_line_up_with_sites_and_then_competitors():
    table = pd.DataFrame({"zone": ["NA", "01001020100"], "store": ["R1", "007"], "trips": [4, 9]})
    found = market(cutoff=2.5, min_distance=0.6)
    visits = read_visits(found._data, table)
    entries = zip(visits.zones, visits.places, visits.counts, strict=True)
    assert (list(entries), visits.site_count) == ([(2, 3, 4), (0, 0, 9)], 3)
    with pytest.raises(ff.InputError, match=r"index 0, column 'trips'.*out of reach"):
        ff.calibrate(found, table.assign(store=["1e3", "007"]))
    with pytest.raises(ff.InputError, match="at least 0"):
        read_visits(found._data, table.assign(trips=[1, -1]))
