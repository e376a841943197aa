"""`Access` and `solve_access` on problems small enough to work by hand."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import footfall as ff

INF = math.inf
COSTS = pd.DataFrame(
    [[2, 9, 20], [8, 3, 14], [16, 7, 6], [30, 21, 4]],
    index=["a", "b", "c", "d"],
    columns=["west", "middle", "east"],
    dtype=float,
)
DEMAND = {"d": 10, "c": 20, "b": 30, "a": 40}


@pytest.fixture(scope="module")
def street():
    districts = {"a": "old", "b": "old", "c": "new", "d": "new"}
    return ff.Access(DEMAND, COSTS, ["west"], districts=districts)


def test_a_plan_is_told_in_people_and_minutes(street):
    result = pickle.loads(pickle.dumps(ff.solve_access(street, 1, within=6)))
    assert (result.sites, result.objective, result.bound) == (("east",), 4.8, 4.8)
    assert (result.longest_trip, result.covered_demand, result.unserved_demand) == (8, 70, 0)
    sites = result.site_table()[["site", "status", "load", "load_before", "longest_trip"]]
    assert sites.values.tolist() == [["east", "new", 30, 0, 6], ["west", "existing", 70, 100, 8]]
    zones = result.zone_table()
    assert zones["site"].tolist() == ["west", "west", "east", "east"]
    assert zones[["trip", "trip_before"]].T.values.tolist() == [[2, 8, 6, 4], [2, 8, 16, 30]]
    bands = result.band_table([2, 20])
    assert bands["band"].tolist() == ["up to 2", "2 to 6", "6 to 20", "over 20", "unserved"]
    assert bands["demand"].tolist() == [40, 30, 30, 0, 0]
    assert bands["demand_before"].tolist() == [40, 0, 50, 10, 0]
    districts = result.district_table().set_index("district")
    assert districts["covered_share"].to_dict() == {"old": 4 / 7, "new": 1}
    assert districts["mean_trip_before"]["new"] == pytest.approx(620 / 30)
    assert "Mean trip: 4.8, today 9.4" in str(result)


def test_a_full_site_splits_a_zone(street):
    plan = street.evaluate(["east"], capacity={"west": 55, "east": 60})
    assert plan.flow_table().query("zone == 'b'").values.tolist() == [
        ["b", "west", 15, 8],
        ["b", "east", 15, 14],
    ]
    assert plan.mean_trip == pytest.approx(5.7)
    today = street.evaluate(capacity=55)
    assert (today.unserved_demand, today.mean_trip) == (45, INF)
    assert "no room for some or all of 3 zones with a demand of 45 (c: 20; b: 15" in str(today)


def test_a_floor_changes_the_plan(street):
    assert ff.solve_access(street, 1, goal="cover", within=6.5).objective == 70
    for floor, sites in (({"old": 1}, ("middle",)), (pd.Series({"new": 0.5}), ("east",))):
        rule = ff.DistrictFloor(floor)
        assert ff.solve_access(street, 1, within=6.5, constraints=rule).sites == sites
    with pytest.raises(ff.InfeasibleError, match="floors of all districts"):
        ff.solve_access(street, 1, constraints=[ff.DistrictFloor(0.6, within=6.5)])


@pytest.mark.parametrize("form", [np.array, lambda _: sparse.csr_array([[4, 6], [0, 9], [0, 0]])])
def test_a_zone_without_a_trip_is_named_and_improves_no_mean(form):
    access = ff.Access(
        [1, 1, 50], form([[4, 6], [INF, 9], [INF, INF]]), zone_ids=["a", "b", "isle"]
    )
    with pytest.warns(ff.InputWarning, match=r"1 zone with a demand of 50 \(isle: 50\)"):
        result = ff.solve_access(access, 1)
    assert (result.sites, result.objective, result.unreachable) == ((1,), 7.5, {"isle": 50})
    assert access.evaluate([0]).mean_trip == INF


ISLANDS = ff.Access([9, 9, 2], [[1, 2, INF], [2, 1, INF], [INF, INF, 1]], zone_ids=["a", "b", "i"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_sites": 1}, r"leaves 1 zone with a demand of 2 \(i: 2\) without a site"),
        ({"max_sites": 2, "capacity": 8}, "at most 16 of a demand of 20, which leaves 4"),
        ({"max_sites": 2, "capacity": 11}, r"at least 3 .* 2 for 2 zones with a demand of 18"),
        ({"max_sites": 3, "capacity": [20, 20, 1]}, r"1 zone with a demand of 2 \(i: 2\)"),
        ({"goal": "fewest", "within": 1, "excluded": [0]}, r"\(a: 9\). Ask for at most 55%"),
        ({"goal": "fewest", "within": 1, "max_sites": 2}, r"\(i: 2\) without a site within 1"),
        ({"max_sites": 1, "required": [0, 2]}, "max_sites=1; the required sites 0, 2"),
    ],
)
def test_what_cannot_be_served_is_named(options, words):
    with pytest.raises(ff.InfeasibleError, match=words):
        ff.solve_access(ISLANDS, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"goal": "median"}, "must be one of mean, worst"),
        ({"goal": "cover"}, "needs within"),
        ({"share": 0.5}, 'is for the goal "fewest"'),
        ({"goal": "fewest", "within": 5, "share": 90}, "Give a fraction"),
        ({"within": -1}, "at least 0"),
        ({"max_sites": None}, "Nothing limits"),
        ({"capacity": {"west": 90}}, "missing or negative for site 'middle'"),
        ({"capacity": math.nan}, "finite number"),
        ({"capacity": "beds"}, "no columns"),
        ({"constraints": [ff.DistrictFloor(0.5)]}, "needs within"),
        ({"constraints": [ff.DistrictFloor({"odl": 1}, within=5)]}, "district 'odl'"),
        ({"constraints": [ff.MaxLoss(0.1)]}, "cannot take"),
        ({"gap": "auto"}, "Give a number"),
    ],
)
def test_a_bad_question_is_refused(street, options, words):
    with pytest.raises(ff.InputError, match=words):
        ff.solve_access(street, **{"max_sites": 1} | options)


@pytest.mark.parametrize(
    ("demand", "costs", "words"),
    [
        ([1, 1], [[1, 2], [math.nan, 1]], "is nan for zone 1 and site 0"),
        ([1, 1], sparse.csr_array([[1, 2], [0, -3]]), "is -3 for zone 1 and site 1"),
        ([1, -1], [[1, 2], [3, 1]], "demand is -1"),
        ([1, 1, 1], [[1, 2], [3, 1]], "has 2 rows"),
        ([1, 1], [1, 2], "one row for each zone"),
        ({"a": 1, "x": 2}, COSTS, "zone 'x'"),
    ],
)
def test_bad_arrays_are_refused(demand, costs, words):
    with pytest.raises(ff.InputError, match=words):
        ff.Access(demand, costs)


@pytest.mark.parametrize("goal", ["mean", "worst", "cover", "fewest"])
@pytest.mark.parametrize("capacity", [None, 60])
def test_a_search_without_time_keeps_a_valid_bound(goal, capacity):
    points = np.random.default_rng(0).random((200, 2))
    access, seen = ff.Access(np.ones(200), np.linalg.norm(points[:, None] - points, axis=2)), []
    options = {"goal": goal, "within": 0.25, "capacity": capacity, "threads": 1}
    options |= {"share": 0.7} if goal == "fewest" else {"max_sites": 4}
    early = ff.solve_access(access, time_limit=0, callback=seen.append, **options)
    best, sign = ff.solve_access(access, gap=0.05, **options), -1 if goal == "cover" else 1
    assert early.status == "time_limit"
    assert sign * early.bound <= sign * best.objective
    assert sign * best.bound <= sign * early.objective
    assert (seen[-1].objective, seen[-1].gap) == (early.objective, early.gap)


def test_tables_give_the_same_problem_as_arrays(tmp_path):
    zones = pd.DataFrame({"id": list(DEMAND), "people": DEMAND.values(), "Ward": [2, 2, 1, None]})
    sites = pd.DataFrame({"id": COSTS.columns, "status": ["existing", "", ""], "beds": [55, 0, 60]})
    costs = COSTS.rename_axis(index="zone", columns="site").stack().rename("cost").reset_index()
    columns = {"zones.demand": "people"}
    access = ff.Access.from_tables(zones, sites, costs=costs, districts="ward", columns=columns)
    access = pickle.loads(pickle.dumps(access))
    floor = ff.DistrictFloor({2: 1}, within=6)
    result = ff.solve_access(access, 2, capacity="beds", constraints=floor)
    assert (result.sites, result.objective) == (("east",), pytest.approx(5.7))
    assert result.district_table()["district"].tolist() == ["2", "1", None]

    result.save(tmp_path, access)
    saved = json.loads((tmp_path / "access.json").read_text())
    assert saved["question"]["floors"] == [{"district": "2", "share": 1, "within": 6}]
    assert (saved["before"]["unserved_demand"], saved["after"]["longest_trip"]) == (45, 14)
    with pytest.raises(ff.InputError, match="other zones or sites"):
        result.save(tmp_path, ISLANDS)
