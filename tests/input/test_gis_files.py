"""Layers, archives and workbooks as other programs write them."""

import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely
from input.samples import (
    RIVALS,
    SITES,
    ZONES,
    assert_is_sample,
    findings,
    layer,
    market,
    notes,
    projected,
    utilities,
)

import footfall as ff

pytestmark = pytest.mark.filterwarnings(
    "ignore:Column names longer", "ignore:Normalized/laundered", "ignore:'crs' was not provided"
)


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


@pytest.mark.parametrize(
    ("suffix", "driver"),
    [("kml", "LIBKML"), ("kmz", "LIBKML"), ("gdb", "OpenFileGDB"), ("fgb", "FlatGeobuf")],
)
def test_further_formats(tmp_path, suffix, driver):
    path = tmp_path / f"rivals.{suffix}"
    layer(RIVALS.rename(columns={"id": "Name"})).to_file(path, driver=driver)
    found = market(competitors=path)
    assert_is_sample(found, 1e-6)
    assert set(found._data.places.competitor_ids) == {"R1", "R2"}


def test_esri_json_and_a_reply_that_was_cut_short(saved):
    table = projected(RIVALS, 3857)
    document = {
        "geometryType": "esriGeometryPoint",
        "spatialReference": {"wkid": 102100, "latestWkid": 3857},
        "fields": [
            {"name": "id", "type": "esriFieldTypeString"},
            {"name": "attractiveness", "type": "esriFieldTypeDouble"},
        ],
        "features": [
            {
                "attributes": {"id": row.id, "attractiveness": row.attractiveness},
                "geometry": {"x": row.x, "y": row.y},
            }
            for row in table.itertuples()
        ],
    }
    assert_is_sample(market(competitors=saved(json.dumps(document), "rivals.json")), 1e-7)
    document["exceededTransferLimit"] = True
    assert "missing_rows" in findings(competitors=saved(json.dumps(document), "rivals.json"))[1]


def test_json_that_is_no_layer_says_what_is_needed(saved):
    path = saved('{"code": "Ok", "durations": [[1, 2]]}', "reply.json")
    with pytest.raises(ff.InputError, match="table with those ids"):
        market(costs=path)
    with pytest.raises(ff.InputError, match="not a GeoJSON"):
        market(zones=path)
    with pytest.raises(ff.InputError, match="XML or a web page"):
        market(zones=saved("<!DOCTYPE html>\n<p>Sign in, please, now"))


def test_archives_and_folders(tmp_path):
    folder = tmp_path / "export"
    folder.mkdir()
    layer(SITES).to_file(folder / "ours.shp")
    (folder / "readme.txt").write_text("Our sites")
    (folder / "._ours.shp").write_text("macOS")
    assert_is_sample(market(sites=folder))
    assert_is_sample(market(sites=zipped(tmp_path / "a.zip", folder.iterdir(), "2024/export/")))
    layer(ZONES).to_file(folder / "zones.shp")
    both = zipped(tmp_path / "b.zip", folder.iterdir(), "export/")
    assert_is_sample(market(zones=both, sites=f"{both}#ours"))
    with pytest.raises(ff.InputError, match=r"holds 'ours.shp', 'zones.shp'.*b.zip#ours"):
        market(sites=both)
    ZONES.assign(demand=-1).to_csv(tmp_path / "people.csv", index=False)
    with pytest.raises(ff.InputError, match=r"c.zip/people.csv, row 2"):
        market(zones=zipped(tmp_path / "c.zip", [tmp_path / "people.csv"]))
    for name, table in (("rivals", RIVALS), ("ours", SITES)):
        layer(table).to_file(tmp_path / "all.gdb", driver="OpenFileGDB", layer=name)
    packed = zipped(tmp_path / "d.gdb.zip", (tmp_path / "all.gdb").iterdir(), "all.gdb/")
    with pytest.raises(ff.InputError, match=r"as in \S*d.gdb.zip#rivals"):
        market(competitors=packed)
    assert_is_sample(market(competitors=f"{packed}#rivals"), 1e-6)


def test_a_folder_of_parquet_files(tmp_path):
    ZONES.assign(part=["01", "01", "02", "02"]).to_parquet(tmp_path / "a", partition_cols=["part"])
    assert_is_sample(market(zones=tmp_path / "a"))
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "_SUCCESS").touch()
    for number, rows in enumerate((SITES[:1], SITES[1:])):
        layer(rows).to_parquet(tmp_path / "b" / f"part-{number}.parquet")
    assert_is_sample(market(sites=tmp_path / "b"))
    ZONES.to_parquet(tmp_path / "b" / "zones.parquet")
    with pytest.raises(ff.InputError, match="different columns"):
        market(sites=tmp_path / "b")


@pytest.mark.parametrize("lost", ["dbf", "shx"])
def test_a_shapefile_that_lacks_a_part(tmp_path, lost):
    layer(SITES).to_file(tmp_path / "sites.shp")
    (tmp_path / f"sites.{lost}").unlink()
    for path in (tmp_path / "sites.shp", zipped(tmp_path / "a.zip", tmp_path.glob("sites.*"))):
        with pytest.raises(ff.InputError, match=f"lacks .*sites.{lost}"):
            market(sites=path)


def test_names_that_a_shapefile_cuts(tmp_path):
    layer(SITES.rename(columns={"attractiveness": "floor_space"})).to_file(tmp_path / "a.shp")
    layer(ZONES.rename(columns={"demand": "weekly_spend"})).to_file(tmp_path / "b.shp")
    chosen = {"zones.demand": "weekly_spend"}
    assert_is_sample(market(sites=tmp_path / "a.shp", zones=tmp_path / "b.shp", columns=chosen))


@pytest.mark.parametrize(
    ("name", "written", "given", "warns"),
    [
        ("Mühle", "utf-8", None, False),
        ("Mühle", "cp1252", None, True),
        ("Москва", "cp1251", "cp1251", False),
        ("Москва", "utf-8", "cp1251", False),
    ],
)
def test_a_shapefile_that_states_no_encoding(tmp_path, name, written, given, warns):
    layer(SITES.replace("007", name)).to_file(tmp_path / "a.shp", encoding=written)
    assert market(sites=tmp_path / "a.shp").site_ids[0] == name
    (tmp_path / "a.cpg").unlink()
    found, doubts = findings(sites=tmp_path / "a.shp", encoding=given)
    assert (found.site_ids[0], "encoding" in doubts) == (name, warns)


def test_ids_are_the_keys_that_a_gis_shows(tmp_path):
    path = tmp_path / "sites.gpkg"
    layer(SITES.drop(columns="id").assign(fid=[2, 5, 9])).to_file(path)
    assert market(sites=path).site_ids == ("2", "5", "9")
    named = tmp_path / "named.gpkg"
    layer(SITES.rename(columns={"id": "name"})).to_file(named, FID="id")
    assert_is_sample(market(sites=named))


@pytest.mark.parametrize("undefined", [0, -1])
def test_a_geopackage_with_no_defined_system(tmp_path, undefined):
    path = tmp_path / "sites.gpkg"
    layer(SITES).to_crs(32630).to_file(path)
    with closing(sqlite3.connect(path)) as database, database:
        for table in ("gpkg_contents", "gpkg_geometry_columns"):
            database.execute(f"UPDATE {table} SET srs_id = {undefined}")
    flat = {"zones": projected(ZONES), "competitors": projected(RIVALS), "beta": 0.0008}
    found, expected = (market(**flat, sites=sites) for sites in (path, projected(SITES)))
    assert utilities(found).tolist() == utilities(expected).tolist()
    assert_is_sample(market(sites=path, crs=32630), 1e-7)


def test_a_system_for_x_and_y():
    flat = {"zones": projected(ZONES), "sites": projected(SITES, 27700)}
    assert_is_sample(market(**flat, crs={"zones": "EPSG:32630", "sites": 27700}), 1e-5)
    assert_is_sample(market(sites=SITES.rename(columns={"lon": "X", "lat": "Y"}), crs="EPSG:4326"))
    with pytest.raises(ff.InputError, match=r"different kinds.*--crs"):
        market(**flat)
    with pytest.raises(ff.InputError, match="'OSGB' is not a known coordinate system"):
        market(**flat, crs="OSGB")
    assert "unused_crs" in findings(crs=27700)[1]
    assert "far_position" in findings(**flat, crs=32630)[1]


def test_wkt_columns():
    def as_text(table, crs, start=""):
        shapes = layer(table).to_crs(crs).geometry.to_wkt(rounding_precision=-1)
        return table.drop(columns=["lat", "lon"]).assign(the_geom=start + shapes)

    found = market(zones=as_text(ZONES, 4326), sites=as_text(SITES, 32630, "SRID=32630;"))
    assert_is_sample(found, 1e-7)
    assert "taken for degrees" in notes(found, "zones")
    assert_is_sample(market(sites=as_text(SITES, 32630), crs=32630), 1e-7)
    two = as_text(SITES, 4326).assign(door="POINT (0 0)")
    with pytest.raises(ff.InputError, match=r"--column sites.wkt=the_geom"):
        market(sites=two)
    assert_is_sample(market(sites=two, columns={"sites.wkt": "the_geom"}))
    with pytest.raises(ff.InputError, match=r"index 0, column 'door'.*not a shape"):
        market(sites=two.assign(door="POLYGON ((0 0, 1"), columns={"sites.wkt": "door"})


def test_geojson_that_names_no_system_is_flat(saved):
    def collection(name, x, **properties):
        point = {"type": "Point", "coordinates": [x, 0.5]}
        feature = {"type": "Feature", "geometry": point, "properties": properties}
        document = {"type": "FeatureCollection", "crs": None, "features": [feature]}
        return saved(json.dumps(document), f"{name}.geojson")

    tables = collection("a", 0, demand=1), collection("b", 1), collection("c", 2)
    found = ff.Market.from_tables(*tables, beta=1)
    assert found.evaluate(["1"]).market_share == pytest.approx(1 / (1 + 2.718281828**-1))


def test_every_point_of_a_multipoint_counts_or_is_owned_up_to():
    points = shapely.MultiPoint(RIVALS[["lon", "lat"]].to_numpy())
    chain = geopandas.GeoDataFrame(
        {"attractiveness": [900]}, ["Chain"], geometry=[points], crs=4326
    )
    expected = market(competitors=RIVALS.assign(attractiveness=900)).evaluate(["007"]).objective
    assert market(competitors=chain).evaluate(["007"]).objective == pytest.approx(expected)
    assert "index 'Chain'" in findings(sites=chain)[1]["multipoint"].message


def test_merged_cells_hold_for_every_row(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        sites = SITES.assign(status=["existing", None, None], group=[None, "North", None])
        sites.to_excel(book, sheet_name="sites", index=False, startrow=1)
        book.sheets["sites"]["A1"] = "Our sites"
        for span in ("A1:F1", "E3:E4", "F4:F5"):
            book.sheets["sites"].merge_cells(span)
        ZONES.to_excel(book, sheet_name="zones", index=False)
        book.sheets["zones"].merge_cells("B2:B3")
    found = market(sites=path)
    assert found.existing == ("007", "Mill, The")
    assert found._data.site_table.groups == (None, "North", "North")
    assert "rows 2 to 3" in findings(zones=path)[1]["merged_cells"].message


def test_strict_ooxml(tmp_path):
    ZONES.to_excel(tmp_path / "usual.xlsx", index=False)
    strict = tmp_path / "strict.xlsx"
    with zipfile.ZipFile(tmp_path / "usual.xlsx") as usual, zipfile.ZipFile(strict, "w") as book:
        for name in usual.namelist():
            text = usual.read(name).decode()
            for part in ("spreadsheetml", "officeDocument"):
                text = text.replace(
                    f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}"
                )
            book.writestr(name, text)
    with pytest.warns(UserWarning, match="invalid specification"):
        assert not openpyxl.load_workbook(strict).worksheets
    assert_is_sample(market(zones=strict))
