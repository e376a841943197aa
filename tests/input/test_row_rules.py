"""Keeping rows by a column's value, and adding up repeated rows."""

import pickle
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from input.samples import (
    RIVALS,
    SITES,
    ZONES,
    assert_is_sample,
    findings,
    long_costs,
    market,
    notes,
)

import footfall as ff
from footfall.cli import main

YEARS = pd.concat([ZONES.assign(year=2023, demand=7), ZONES.assign(year=2024)])
WOMEN = ZONES["demand"] // 3
SEXES = pd.concat(
    [ZONES.assign(sex="F", demand=WOMEN), ZONES.assign(sex="M", demand=ZONES["demand"] - WOMEN)]
)


@pytest.mark.parametrize(
    "rule",
    [
        {"keep_rows": {"zones.year": 2024}},
        {"keep_rows": {"Zones.YEAR": ["2024.0"]}},
        {"drop_rows": {"zones.year": np.array([2023])}},
    ],
)
def test_one_year_of_several(rule, saved):
    for zones in (YEARS, saved(YEARS.to_csv(index=False))):
        found = market(zones=zones, **rule)
        assert_is_sample(pickle.loads(pickle.dumps(found)))
        assert "4 of 8 rows kept" in notes(found, "zones")


def test_values_of_one_column_are_alternatives_and_columns_all_apply():
    extra = RIVALS.assign(id=["R3", "R4"], brand=["Spar", "Aldi"], kind=["shop", "depot"], lat=52.3)
    rivals = pd.concat([RIVALS.assign(brand=["ALDI", "Lidl"], kind="shop"), extra])
    keep = {"competitors.brand": ["aldi", "Lidl"], "competitors.kind": "shop"}
    assert_is_sample(market(competitors=rivals, keep_rows=keep))
    drop = {"competitors.brand": "Spar", "competitors.kind": "depot"}
    assert_is_sample(market(competitors=rivals, drop_rows=drop))


def test_no_value_means_an_empty_cell():
    rivals = pd.concat([RIVALS.assign(until=[None, "NULL"]), SITES[:1].assign(until="May")])
    assert_is_sample(market(competitors=rivals, keep_rows={"competitors.until": None}))


def test_a_rule_skips_a_file_without_its_column():
    stores = pd.concat([SITES[2:].assign(region="N"), RIVALS.assign(region="S")])
    found = market(sites=SITES[:2], stores=stores, keep_rows={"sites.region": "N"})
    assert_is_sample(found)
    assert "no column 'region'" in notes(found, "sites")


def test_a_row_of_totals_can_be_dropped():
    zones = pd.concat([ZONES, ZONES[:1].assign(id="Total", demand=ZONES["demand"].sum())])
    assert_is_sample(market(zones=zones, drop_rows={"zones.id": "Total"}))


def test_rows_keep_their_numbers_as_ids(saved):
    path = saved(SITES.drop(columns="id").assign(use=["no", "yes", "yes"]).to_csv(index=False))
    assert market(sites=path, keep_rows={"sites.use": "yes"}).site_ids == ("2", "3")


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"keep_rows": {"zones.year": 2025}}, "No row .* has '2025' .* holds '2023', '2024'"),
        ({"keep_rows": {"zones.yaer": 2024}}, "no column 'yaer'"),
        ({"keep_rows": {"year": 2024}}, "Give a table and a column"),
        ({"keep_rows": "zones.year=2024"}, "must be a dict"),
        ({"drop_rows": {"zones.year": [2023, 2024]}}, "leave no row"),
        ({"add_up": "costs"}, "no table 'costs'"),
    ],
)
def test_a_faulty_rule(rule, words):
    with pytest.raises(ff.InputError, match=words):
        market(zones=YEARS, **rule)


def test_a_value_that_no_row_has_is_named():
    _, doubts = findings(zones=YEARS, keep_rows={"zones.year": [2024, 2042]})
    assert "'2042'" in doubts["unmatched_value"].message


def test_zones_add_up_by_id_or_by_place():
    assert_is_sample(market(zones=SEXES, add_up="zones"))
    found = market(zones=SEXES.drop(columns="id").reset_index(drop=True), add_up=["zones"])
    np.testing.assert_array_equal(found._data.segments[0].demand, ZONES["demand"])
    halves = [ZONES[["id", "lat", "lon"]], SEXES[["id", "sex", "demand"]]]
    assert_is_sample(market(zones=halves, add_up="zones"))


def test_what_must_not_be_added_up():
    with pytest.raises(ff.InputError, match=r"count twice.*--drop-rows zones.sex=Total"):
        market(zones=pd.concat([SEXES, ZONES.assign(sex="Total")]), add_up="zones")
    with pytest.raises(ff.InputError, match="other coordinates"):
        market(zones=pd.concat([ZONES, ZONES.assign(lat=52.3)]), add_up="zones")
    assert list(findings(zones=YEARS, add_up="zones")[1]) == ["added_periods"]


def test_repeated_zones_are_named_with_their_column():
    with pytest.raises(ff.InputError, match=r"differ in 'sex'.*--add-up zones"):
        market(zones=SEXES)
    halves = [ZONES[["id", "lat", "lon"]], YEARS[["id", "year", "demand"]]]
    with pytest.raises(ff.InputError, match="differ in 'year'"):
        market(zones=[half.rename(columns={"id": "AREA24CD"}) for half in halves])
    for table, words in ((YEARS, "zones.year=2024."), (SEXES, "--add-up zones")):
        for ids in (table.drop(columns="id"), table.assign(id=range(8))):
            assert words in findings(zones=ids)[1]["repeated_zone"].message
    assert "repeated_zone" in findings(zones=pd.concat([ZONES.drop(columns="id")] * 2))[1]


def test_customers_at_one_address_are_no_repeated_zones():
    points = np.random.default_rng(0).uniform(0, 0.03, (40, 2))[[*range(40), 0, 1]]
    zones = pd.DataFrame(points + np.array([52.34, -1.05]), columns=["lat", "lon"]).assign(
        demand=1, sex=["F"] * 40 + ["M"] * 2, joined=pd.date_range("2020-01-01", periods=42)
    )
    assert not findings(zones=zones)[1]


@pytest.mark.parametrize("ids", [{}, {"id": ["R1", "R2", "R2"]}, {"id": ["c1", "c2", "c3"]}])
def test_a_row_for_each_charger(ids):
    chargers = RIVALS.iloc[[0, 1, 1]].drop(columns="id").reset_index(drop=True)
    chargers = chargers.assign(operator=["A", "B", "B"], attractiveness=[1500, 1000, 100], **ids)
    assert "counts 2 times" in findings(competitors=chargers)[1]["repeated_competitor"].message
    assert_is_sample(market(competitors=chargers, add_up="competitors"))
    assert not findings(competitors=chargers.assign(operator=list("ABC"), id=list("abc")))[1]


def test_our_own_stores_add_up_too():
    stores = SITES.iloc[[0, 1, 2, 2]].assign(attractiveness=[1200, 950.5, 2000, 400])
    assert_is_sample(market(sites=None, stores=stores, add_up="sites"))
    named = stores.assign(name=stores["id"], id=list("abcd"))
    assert list(findings(sites=None, stores=named)[1]) == ["repeated_site"]
    assert not findings(sites=named)[1]


def test_costs_for_several_modes():
    costs = pd.concat([long_costs().assign(mode="walk", cost=9), long_costs().assign(mode="car")])
    with pytest.raises(ff.InputError, match=r"--keep-rows costs.mode=car\.$"):
        market(costs=costs)
    assert_is_sample(market(costs=costs, keep_rows={"costs.mode": "car"}))


def test_the_flag_in_a_message_can_be_typed(saved, capsys):
    tables = {"zones": YEARS.rename(columns={"year": "Census year"}), "sites": SITES}
    command = ["check", "--outside-utility=0"]
    command += [f"--{n}={saved(t.to_csv(index=False), f'{n}.csv')}" for n, t in tables.items()]
    assert main(command) != 0
    flag = re.search(r'--keep-rows ".*"', capsys.readouterr().err)[0]
    assert main([*command, *shlex.split(flag), "--drop-rows=sites.id=007"]) == 0
    assert "demand of 1,237,192\n2 sites" in capsys.readouterr().out
    assert main([*command, "--keep-rows=zones.year"]) != 0
    assert "TABLE.COLUMN=VALUE" in capsys.readouterr().err
