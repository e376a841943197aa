"""Workbooks, Parquet, GIS layers and frames."""

import json
import sys

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from input.samples import RIVALS, SITES, ZONES, assert_is_sample, layer, market

import footfall as ff


def test_frames_give_the_textbook_market_and_are_left_alone():
    zones = ZONES.copy()
    assert_is_sample(market(zones=zones))
    pd.testing.assert_frame_equal(zones, ZONES)
    assert_is_sample(market(zones=ZONES.set_index("id"), sites=SITES.convert_dtypes()))
    assert_is_sample(market(zones=ZONES.set_index("id").rename_axis(None)))
    assert_is_sample(market(zones=ZONES.reindex(range(6)), sites=SITES.astype(str)))


def test_numbers_as_ids_become_text():
    assert market(sites=SITES.assign(id=[1.0, 2.0, 2.5])).site_ids == ("1", "2", "2.5")


def test_a_frame_names_its_rows_by_index():
    zones = ZONES.assign(demand=pd.array([1, None, 3, 4], "Int64")).set_axis([7, 8, 9, 10])
    with pytest.raises(ff.InputError, match="The zones table, index 8, column 'demand'"):
        market(zones=zones)
    with pytest.raises(ff.InputError, match="path or a pandas DataFrame, not ndarray"):
        market(zones=np.ones((2, 4)))


def test_one_workbook_holds_every_table(tmp_path):
    path = tmp_path / "market.XLSX"
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        ZONES.to_excel(book, sheet_name="Zones", index=False, startrow=2, startcol=1)
        book.sheets["Zones"]["A1"] = "Our neighbourhoods"
        SITES.to_excel(book, sheet_name="sites", index=False)
        RIVALS.to_excel(book, sheet_name="Them", index=False)
    assert_is_sample(market(zones=path, sites=path, competitors=f"{path}#Them"))
    with pytest.raises(ff.InputError, match="several sheets"):
        market(competitors=path)
    with pytest.raises(ff.InputError, match="no sheet 'Us'"):
        market(competitors=f"{path}#Us")


def test_a_workbook_keeps_shown_zeros_and_names_its_rows(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "zones.xlsx"
    for row in ([], ["zip", "population", "lat", "lon"], [2134, "1,250", "52.35", -1.04]):
        book.active.append(row)
    book.active["A3"].number_format = "00000"
    book.save(path)
    found = market(zones=path)
    assert (found.zone_ids, found.evaluate([]).total_demand) == (("02134",), 1250)
    book.active["B3"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(ff.InputError, match="row 3, column 'population': '#DIV/0!'"):
        market(zones=path)


def test_parquet_with_and_without_geometry(tmp_path):
    ZONES.to_parquet(tmp_path / "zones.parquet")
    layer(SITES).to_crs(3857).to_parquet(tmp_path / "sites.parquet")
    assert_is_sample(market(zones=tmp_path / "zones.parquet", sites=tmp_path / "sites.parquet"))


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
@pytest.mark.parametrize("crs", [4326, 32630])
def test_layers_in_any_coordinate_system(tmp_path, suffix, crs):
    paths = {name: tmp_path / f"{name}.{suffix}" for name in ("zones", "sites")}
    layer(ZONES).to_crs(crs).to_file(paths["zones"])
    layer(SITES).to_crs(crs).to_file(paths["sites"])
    assert_is_sample(market(**paths), 1e-7)


def test_a_geopackage_with_several_layers(tmp_path):
    path = tmp_path / "market.gpkg"
    layer(ZONES).to_file(path, layer="Zones")
    layer(SITES).to_file(path, layer="ours")
    assert_is_sample(market(zones=path, sites=f"{path}#ours"))
    with pytest.raises(ff.InputError, match="has the layers 'Zones', 'ours'"):
        market(sites=path)


def test_a_polygon_counts_by_a_point_inside_it():
    ring = shapely.Point(-1.04, 52.35).buffer(0.02) - shapely.Point(-1.04, 52.35).buffer(0.015)
    zones = geopandas.GeoDataFrame({"id": ["ring"], "demand": [5]}, geometry=[ring], crs=4326)
    assert not ring.contains(ring.centroid)
    assert ring.contains(shapely.Point(market(zones=zones)._data.origin.places.zones[0]))


def test_geojson_ids_come_back_as_typed(saved):
    point = {"type": "Point", "coordinates": [-1.04, 52.35]}
    features = [
        {"type": "Feature", "id": name, "properties": {"demand": 1}, "geometry": point}
        for name in ("2020-01-02", 7)
    ]
    path = saved(json.dumps({"type": "FeatureCollection", "features": features}), "zones.geojson")
    assert market(zones=path).zone_ids == ("2020-01-02", "7")


def test_faults_in_layers():
    zones = layer(ZONES)
    with pytest.raises(ff.InputError, match="projected metres"):
        market(zones=zones.to_crs(32630).set_crs(4326, allow_override=True))
    bare = {
        name: layer(table).set_crs(None, allow_override=True)
        for name, table in (("zones", ZONES), ("sites", SITES), ("competitors", RIVALS))
    }
    with pytest.warns(ff.InputWarning, match="give the layer its coordinate system"):
        market(**bare, beta=80)
    zones.loc[2, "geometry"] = None
    with pytest.raises(ff.InputError, match="index 2: the geometry is empty"):
        market(zones=zones)


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "gpkg", "shp", "geojson", "xls"])
def test_a_damaged_file_is_named(saved, suffix):
    with pytest.raises(ff.InputError, match=f"zones.{suffix} (cannot be read|is a .xls)"):
        market(zones=saved("not what it says", f"zones.{suffix}"))


@pytest.mark.parametrize(
    ("suffix", "module", "extra"),
    [
        ("xlsx", "openpyxl", "excel"),
        ("pq", "pyarrow.parquet", "parquet"),
        ("shp", "geopandas", "geo"),
    ],
)
def test_a_missing_library_names_its_extra(saved, monkeypatch, suffix, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ff.InputError, match=rf"footfall\[{extra}\]"):
        market(zones=saved("", f"zones.{suffix}"))
