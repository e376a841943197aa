"""The user's own columns stay with the market, in its row order."""

import pickle

import numpy as np
import pandas as pd
import pytest

import footfall as ff

ZONES = "id,x,y,demand,District,Zip\na,0,0,10,North,01234\nb,1,0,20,South,04321\nc,0,1,30,,09999\n"
SITES = (
    "id;Store name;x;y;status;Beds (n);rank\n"
    "s1;High St;0,5;0,5;;1.200;1\n"
    "r1;Rival;0,2;0,9;competitor;many;9\n"
    "s2;;0,9;0,1;;35,5;3\n"
    "s3;Mill Rd;0,1;0,4;;-9;2\n"
)


def load(tmp_path, zones=ZONES, sites=SITES, competitors=None, **options):
    def write(name, texts):
        paths = []
        for number, text in enumerate([texts] if isinstance(texts, str) else texts):
            paths.append(tmp_path / f"{name}{number}.csv")
            paths[-1].write_text(text)
        return paths

    rivals = competitors and write("rivals", competitors)
    market = ff.Market.from_tables(
        write("zones", zones), write("sites", sites), rivals, beta=1, **options
    )
    return pickle.loads(pickle.dumps(market._data.origin.tables))


def test_text_and_numbers_follow_the_files_dialect(tmp_path):
    tables = load(tmp_path, no_data=-9)
    assert tables.zone_columns.text("district") == ["North", "South", ""]
    np.testing.assert_array_equal(tables.site_columns.numbers("BEDS"), [1200, 35.5, np.nan])
    assert tables.competitor_columns.text("beds") == ["many"]
    assert tables.site_names == ("High St", None, "Mill Rd")
    assert tables.competitor_names == ("Rival",)
    assert tables.sites.ids.labels == ("s1", "s2", "s3")


def test_errors_name_the_place_and_the_nearest_column(tmp_path):
    tables = load(tmp_path)
    with pytest.raises(ff.InputError, match=r"sites0.csv, row 3, column 'Beds \(n\)': 'many'"):
        tables.competitor_columns.numbers("beds")
    with pytest.raises(ff.InputError, match=r"zones0.csv.*Did you mean 'District'"):
        tables.zone_columns.text("distrct")
    assert tables.site_columns.place(1, "rank").endswith("sites0.csv, row 4, column 'rank'")


def test_export_keeps_codes_as_text(tmp_path):
    zones = load(tmp_path).zone_columns
    assert zones.values("zip") == ["01234", "04321", "09999"]
    assert zones.values("demand").tolist() == [10, 20, 30]
    assert [name for name in zones.names if name not in zones.roles] == ["District", "Zip"]


def test_rows_follow_largest_and_several_files(tmp_path):
    rivals = ["id,x,y,Rank,Brand\nr2,1,1,7,Aldi\n", "id,x,y,brand\nr3,1,0.5,Lidl\n"]
    tables = load(tmp_path, competitors=rivals, largest=(2, "rank"))
    assert tables.site_columns.text("id") == ["s2", "s3"]
    np.testing.assert_array_equal(tables.competitor_columns.numbers("rank"), [9, 7, np.nan])
    assert tables.competitor_columns.text("brand") == ["", "Aldi", "Lidl"]
    assert "brand" not in tables.site_columns


def test_columns_in_different_units_stay_apart(tmp_path):
    rivals = ["id,x,y,Lot (m2)\nr2,1,1,7\n", "id,x,y,Lot (sq ft)\nr3,1,0.5,70\n"]
    with pytest.raises(ff.InputError, match="could be either"):
        load(tmp_path, competitors=rivals).competitor_columns.numbers("lot")


def test_joined_zones_have_the_columns_of_both_files(tmp_path):
    zones = ["id,x,y,ward\na,0,0,W1\nb,1,0,W2\n", "id,demand,cars\nb,20,2\na,10,1\n"]
    columns = load(tmp_path, zones).zone_columns
    assert columns.text("ward") == ["W1", "W2"]
    assert columns.numbers("cars").tolist() == [1, 2]


def test_a_name_that_is_the_id_is_no_name(tmp_path):
    sites = "name,x,y,label\nA,0,0,first\n"
    assert load(tmp_path, sites=sites, outside_utility=0).site_names is None
    chosen = load(tmp_path, sites=sites, outside_utility=0, columns={"sites.name": "label"})
    assert chosen.site_names == ("first",)


def test_a_frame_may_change_later_and_hold_any_objects():
    zones = pd.DataFrame({"x": [0.0, 1], "y": 0, "demand": 1, "cars": [1.0, 2], "f": lambda: 0})
    market = ff.Market.from_tables(zones, zones[["x", "y"]], beta=1, outside_utility=0)
    zones.loc[0, "cars"] = 5
    columns = pickle.loads(pickle.dumps(market))._data.origin.tables.zone_columns
    assert columns.numbers("cars").tolist() == [1, 2]
