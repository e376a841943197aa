"""Several files for one table, and tables that refer to each other's ids."""

import numpy as np
import pandas as pd
import pytest
from input.samples import (
    RIVALS,
    SITES,
    ZONES,
    assert_is_sample,
    cost_matrix,
    findings,
    layer,
    long_costs,
    market,
    notes,
    projected,
    utilities,
)

import footfall as ff
from footfall._input.build import read_visits

LONG = long_costs()
NUMBERS = dict(zip(ZONES["id"], (3, 1, 4, 2), strict=True))


def assert_same_trips(found):
    np.testing.assert_allclose(utilities(found), utilities(market()))


def test_each_file_of_a_table_has_its_own_form(saved):
    german = RIVALS[:1].set_axis(["Store", "Latitude", "Longitude", "Floor area"], axis=1)
    first = saved(german.to_csv(index=False, sep=";", decimal=","), "aldi.csv")
    found = market(
        zones=[ZONES[:1], projected(ZONES[1:])],
        sites=[SITES[:2], layer(SITES[2:])],
        competitors=[first, RIVALS[1:], first],
        costs=[LONG[:7], LONG[7:].set_axis(["from", "to", "km"], axis=1)],
        crs=32630,
    )
    assert_is_sample(found)
    assert found._data.places.competitor_ids == ("R1", "R2")
    assert found._data.origin.settings["columns"]["competitors 2.id"] == "id"
    assert found._data.origin.files == {"competitors": first}


def test_faults_in_one_of_several_files(saved):
    paths = [saved(SITES.to_csv(index=False), name) for name in ("a.csv", "b.csv")]
    with pytest.raises(ff.InputError, match=r"row 2 of .*b.csv.*repeats that of row 2 of .*a.csv"):
        market(sites=paths)
    with pytest.raises(ff.InputError, match="sites table 2 has no coordinates"):
        market(sites=[SITES[:1], SITES[1:].drop(columns="lat")])
    bare = [RIVALS[:1], RIVALS[1:].drop(columns="attractiveness")]
    assert "missing_attractiveness" in findings(competitors=bare)[1]
    assert "repeated_competitor" in findings(competitors=[RIVALS, RIVALS[:1]])[1]


def test_our_stores_beside_the_candidates():
    found = market(stores=SITES[2:], sites=SITES[:2].assign(cost=[4, 5], group=["a", pd.NA]))
    assert_is_sample(found)
    assert found.existing == ("1e3",)
    assert found._data.site_table.groups == ("a", None, None)
    assert found._data.site_table.costs[:2].tolist() == [4, 5]


def test_numbered_files_do_not_share_their_numbers(saved):
    rows = (SITES[:2], SITES[2:])
    paths = [
        saved(r.iloc[:, 1:].to_csv(index=False), f"{n}.csv")
        for n, r in zip("ab", rows, strict=True)
    ]
    assert market(sites=paths).site_ids == ("a 1", "a 2", "b 1")


def test_shapes_and_demand_as_a_census_delivers_them(saved):
    ids = ["01001020100", "01001020200", "01001020300", "01001020400"]
    shapes = layer(
        ZONES.drop(columns=["id", "demand"]).assign(NAME=[201, 202, 203, 204], GEOID=ids)
    )
    rows = [f'"1400000US{i}","Tract","{n}",' for i, n in zip(ids, ZONES["demand"], strict=True)]
    header = '"GEO_ID","NAME","B01003_001E",\n"Geography","Area Name","Estimate!!Total",\n'
    people = saved(header + "\n".join(rows[::-1]))
    for zones in ([shapes, people], [people, shapes]):
        found = market(zones=zones)
        assert found.zone_ids == tuple(ids)
        assert found._data.segments[0].demand.tolist() == ZONES["demand"].tolist()
        assert_same_trips(found)
    assert "second header" in notes(found, "zones")

    found, doubts = findings(zones=[shapes[1:], people])
    assert doubts["unmatched_id"].demand_share == pytest.approx(1775 / ZONES["demand"].sum())
    assert found.zone_ids == tuple(ids[1:])
    _, doubts = findings(zones=[shapes, saved(header + "\n".join(rows[:3]))])
    assert doubts["unmatched_id"].ids == (ids[3],)
    with pytest.raises(ff.InputError, match="dropped zeros"):
        market(zones=[shapes, pd.DataFrame({"GEOID": list(map(int, ids)), "pop": 1})])
    with pytest.raises(ff.InputError, match="never joined by their order"):
        market(zones=[shapes.assign(FID=range(4)), pd.DataFrame({"FID": range(4), "pop": 1})])


def test_segments_take_their_demand_from_the_joined_table():
    people = pd.DataFrame({"id": ZONES["id"], "young": [1, 2, 3, 4], "old": 10})[::-1]
    segments = {name: {"demand": name} for name in ("young", "old")}
    found = market(zones=[ZONES.drop(columns="demand"), people], segments=segments)
    assert found._data.segments[0].demand.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("spelt", ["{}", "{}.0", "{}.00"])
@pytest.mark.parametrize("header", ["TAZ", "origin"])
def test_a_column_of_any_name_is_joined_on_before_row_numbers(saved, spelt, header):
    zones = ZONES.drop(columns="id").assign(TAZ=list(NUMBERS.values()))
    costs = LONG.assign(zone=LONG["zone"].map(NUMBERS).map(spelt.format))
    costs = costs.rename(columns={"zone": header})
    for table in (costs, costs.pivot(index=header, columns="site", values="cost").reset_index()):
        found = market(
            zones=saved(zones.to_csv(index=False)), costs=saved(table.to_csv(index=False), "c.csv")
        )
        assert found.zone_ids == ("3", "1", "4", "2")
        assert_same_trips(found)


def test_doubtful_joins_are_named(saved):
    costs = LONG.assign(zone=LONG["zone"].map(NUMBERS))
    bare = saved(ZONES.drop(columns="id").to_csv(index=False))
    assert "joined_by_row_number" in findings(zones=bare, costs=costs)[1]
    assert not findings(zones=bare, costs=costs, columns={"zones.id": "#"})[1]
    counted = ZONES.drop(columns="id").assign(OBJECTID=[1, 2, 3, 4], TAZ=list(NUMBERS.values()))
    assert "ambiguous_join" in findings(zones=counted, costs=costs)[1]
    assert_same_trips(market(zones=counted, costs=costs.rename(columns={"zone": "TAZ"})))


def test_arcgis_trips_are_joined_by_their_names():
    zones = (
        ZONES.rename(columns={"id": "Name"}).assign(OBJECTID=[4, 3, 2, 1]).replace("NA", "A - B")
    )
    costs = pd.DataFrame(
        {
            "Name": LONG["zone"].replace("NA", "A - B") + " - " + LONG["site"],
            "OriginID": np.repeat([1, 2, 3, 4], 5),
            "DestinationID": np.tile([1, 2, 3, 4, 5], 4),
            "DestinationRank": 1,
            "Total_Kilometers": LONG["cost"],
        }
    )
    sites, rivals = SITES.assign(OBJECTID=[1, 2, 3]), RIVALS.assign(OBJECTID=[4, 5])
    tables = {"zones": zones, "sites": sites, "competitors": rivals}
    assert_same_trips(market(**tables, costs=costs))
    _, doubts = findings(**tables, costs=costs.assign(Name="Location 1 - Location 2"))
    assert "solver's own counter" in doubts["joined_by_row_number"].message


def test_costs_may_hold_more_than_the_market():
    everywhere = [*ZONES["id"], *SITES["id"], *RIVALS["id"], "Spare"]
    square = cost_matrix().reindex(index=everywhere, columns=everywhere).fillna(1.0)
    for costs in (square, square.stack().rename("cost").rename_axis(["from", "to"]).reset_index()):
        found = market(costs=costs)
        assert_is_sample(found)
        assert "80 pairs" in notes(found, "costs")
        assert "'Spare'" in notes(found, "costs")
    misspelt = LONG.assign(site=LONG["site"].mask(LONG.index == 1, "Mil"))
    assert findings(costs=misspelt, missing_costs="unreachable")[1]["unmatched_id"].ids == ("Mil",)


@pytest.mark.parametrize(
    "header",
    [
        ["from_id", "to_id", "travel_time_p50"],
        ["FROM_ID", "TO_ID", "DIST_KM"],
        ["InputID", "TargetID", "Distance"],
        ["OriginName", "DestinationName", "Total_TravelTime"],
        ["origin_id", "destinatio", "total_cost"],
        ["start_vid", "end_vid", "agg_cost"],
        ["home", "shop_ref", "duration_s"],
    ],
)
def test_the_headers_that_routers_write(header):
    costs = LONG.set_axis(header, axis=1).assign(network_cost=1.0, entry_cost=0.5)
    assert_is_sample(
        market(costs=costs.drop(columns="network_cost" if "agg_cost" in header else []))
    )


@pytest.mark.parametrize(
    "names", [("DURATION_H", "DIST_KM"), ("Total_TravelTime", "Total_Miles"), ("time", "km")]
)
def test_between_a_time_and_a_distance_the_user_chooses(names):
    costs = LONG.rename(columns={"cost": names[0]}).assign(**{names[1]: 1})
    with pytest.raises(ff.InputError, match=f"--column costs.cost={names[0]}"):
        market(costs=costs)
    assert_is_sample(market(costs=costs, columns={"costs.cost": names[0]}))


def test_matrices_as_programs_write_them(saved):
    matrix = cost_matrix()
    for text in (
        matrix.rename_axis("Minutes").to_csv(),
        matrix.to_csv(index_label=False),
        matrix.T.to_csv(index_label=False, sep="\t"),
        matrix.to_csv(index_label=False, sep=" ", quoting=2),
    ):
        assert_is_sample(market(costs=saved(text, "costs.txt")))
    for index, header in ((False, False), (True, False), (False, True)):
        with pytest.raises(ff.InputError, match="ids along its top and its side"):
            market(costs=saved(matrix.to_csv(index=index, header=header), "costs.csv"))


@pytest.mark.parametrize(
    ("word", "no_data"),
    [("NA", ()), ("NULL", ()), ("<Null>", ()), ("-1", -1), ("no way", ["No way"])],
)
def test_words_for_a_missing_cost(saved, word, no_data):
    costs = LONG.assign(cost=LONG["cost"].mask(LONG.index == 1))
    path = saved(costs.to_csv(index=False, na_rep=word), "costs.csv")
    found = market(costs=path, missing_costs="unreachable", no_data=no_data)
    assert np.argwhere(np.isinf(utilities(found))).tolist() == [[0, 1]]
    with pytest.raises(ff.InputError, match=r"row 3.*--missing-costs unreachable"):
        market(costs=path, no_data=no_data)


def test_visits_with_a_row_for_each_customer():
    rows = pd.DataFrame({"zone": ["NA", "NA", "Île Verte"], "store": ["R1", "R1", "007"]})
    data = market()._data
    for table in (rows, [rows[:1].assign(customer_id=1), rows[1:].assign(customer_id=[2, 3])]):
        visits = read_visits(data, table)
        assert (visits.zones.tolist(), visits.places.tolist()) == ([2, 2, 3], [3, 3, 0])
        assert visits.counts.tolist() == [1, 1, 1]
    counted = read_visits(data, rows.assign(customer=[1, 2, 3], visits=[4, 5, 1]))
    assert counted.counts.tolist() == [4, 5, 1]
    with pytest.raises(ff.InputError, match="no visits column"):
        read_visits(data, rows[1:].assign(n=[5, 7]))


def test_a_layer_is_not_joined_by_the_order_of_its_features(tmp_path):
    costs, path = LONG.assign(zone=LONG["zone"].map(NUMBERS)), tmp_path / "zones.geojson"
    layer(ZONES.drop(columns="id")).to_file(path)
    assert "joined_by_row_number" in findings(zones=path, costs=costs)[1]
    layer(ZONES.drop(columns="id").assign(TAZ=list(NUMBERS.values()))).to_file(path)
    assert_same_trips(market(zones=path, costs=costs))
