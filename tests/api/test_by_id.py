"""Values for each site or zone are matched by id, whatever their order."""

import numpy as np
import pandas as pd
import pytest

import footfall as ff

ZONE = pd.DataFrame({"id": ["z"], "demand": [100], "x": [0], "y": [0]})
RIVAL = pd.DataFrame({"x": [1], "y": [0]})


def near_and_far(ids, **columns):
    sites = pd.DataFrame({"id": ids, "x": [0, 3], "y": 0, **columns})
    return ff.Market.from_tables(ZONE, sites, RIVAL, beta=1)


@pytest.mark.parametrize("form", [pd.Series, dict])
@pytest.mark.parametrize(
    ("ids", "labels"),
    [([101, 102], [101, 102]), (["007", "8"], [7, 8]), (["a", "b"], ["a", "b"]), ([0, 1], [0, 1])],
)
def test_site_values_follow_their_labels(form, ids, labels):
    market, (near, far) = near_and_far(ids), labels
    dear_near = form({far: 100, near: 900})
    questions = [
        {"constraints": ff.Budget(500, dear_near)},
        {"profit": ff.Profit(10, dear_near)},
        {"constraints": ff.LinearConstraint(dear_near, ub=500)},
        {"constraints": ff.GroupLimits(form({far: "out", near: "in"}), most={"in": 0})},
    ]
    for question in questions:
        assert ff.solve(market, **question).sites == (market.site_ids[1],)


def test_a_plain_index_is_positional_unless_it_could_be_the_ids():
    costs = pd.Series([900, 100])
    assert ff.solve(near_and_far([101, 102]), constraints=ff.Budget(500, costs)).sites == ("102",)
    with pytest.raises(ff.InputError, match="could mean ids or positions"):
        ff.solve(near_and_far([1, 0]), constraints=ff.Budget(500, costs))


def test_a_label_that_is_no_id_is_named():
    with pytest.raises(ff.InputError, match="103"):
        ff.solve(near_and_far([101, 102]), constraints=ff.Budget(5, pd.Series({101: 1, 103: 1})))


@pytest.mark.parametrize("form", [pd.Series, dict])
def test_zone_values_follow_their_labels(form):
    ids = {"zone_ids": ["north", "south"], "site_ids": ["N", "S"]}
    utility = np.array([[3.0, -3], [-2, 1]])
    plain = ff.Market([1, 100], utility, [0.5, -1], surplus_weight=[2, 7], **ids)
    labelled = ff.Market(
        form({"south": 100, "north": 1}),
        pd.DataFrame(utility, ids["zone_ids"], ids["site_ids"]).iloc[::-1, ::-1],
        form({"south": -1, "north": 0.5}),
        surplus_weight=form({"south": 7, "north": 2}),
        **ids,
    )
    for site in "NS":
        assert labelled.evaluate([site]).objective == plain.evaluate([site]).objective
    with pytest.raises(ff.InputError, match="no value for zone 'north'"):
        ff.Market(form({"south": 100}), utility, [0, 0], **ids)


def test_statuses_and_costs_survive_beside_a_segment_from_arrays():
    table = near_and_far(["near", "far"], status=["excluded", ""], cost=[1, 9])
    arrays = ff.Market([10], [[0, 0]], [0], zone_ids=table.zone_ids, site_ids=table.site_ids)
    for parts in ([table, arrays], [arrays, table]):
        market = ff.Market.from_segments(parts)
        assert ff.solve(market, 1).sites == ("far",)
        assert ff.solve(market, constraints=ff.Budget(5)).sites == ()


def test_segments_that_disagree_on_costs_are_named():
    parts = {
        name: near_and_far(["near", "far"], cost=costs)
        for name, costs in (("walk", [1, 9]), ("drive", [9, 1]))
    }
    words = "'walk' and 'drive' have different opening costs"
    with pytest.warns(ff.InputWarning, match=words):
        market = ff.Market.from_segments(parts)
    assert ff.solve(market, 1).sites == ("near",)
    with pytest.raises(ff.InputError, match=words):
        ff.solve(market, constraints=ff.Budget(5))
