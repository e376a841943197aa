"""Compressed files, odd paths, KML folders, and cells that hold a point or a duration."""

import bz2
import datetime
import gzip
import json
import lzma
import shutil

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
    projected,
)

import footfall as ff
from footfall._base import limits
from footfall._input.basemap.files import read_frames
from footfall._output.antimeridian import cut_at_antimeridian


@pytest.mark.parametrize(("ending", "library"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_compressed_files(saved, ending, library, monkeypatch):
    packed = library.compress(ZONES.to_csv(index=False).encode())
    path = saved(packed, f"zones.csv.{ending}")
    rivals = saved(library.compress(layer(RIVALS).to_json().encode()), f"r.geojson.{ending}")
    assert_is_sample(market(zones=path, competitors=rivals))
    assert_is_sample(market(zones=path.parent))
    with pytest.raises(ff.InputError, match=f"cannot be read as a .{ending} file"):
        market(zones=saved(packed[:-9], f"cut.csv.{ending}"))
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 1000)
    with pytest.raises(ff.InputError, match="unpacks to more than the limit"):
        market(zones=saved(library.compress(b"0" * 2000), f"big.csv.{ending}"))


@pytest.mark.parametrize("name", ["!new/sites.gpkg", "!sites.gpkg", "a;b/sites;2.shp", "x!y.fgb"])
def test_a_path_is_never_cut(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    layer(RIVALS).to_file("sites.gpkg")
    path, plain = tmp_path / name, tmp_path / "plain"
    for folder in (path.parent, plain):
        folder.mkdir(exist_ok=True)
    layer(SITES.rename(columns={"attractiveness": "attraction"})).to_file(plain / f"s{path.suffix}")
    for part in plain.iterdir():
        part.rename(path.with_suffix(part.suffix))
    assert set(market(sites=name).site_ids) == set(SITES["id"])
    assert set(read_frames(name)[0]["id"]) == set(SITES["id"])


def test_a_basemap_comes_in_the_formats_of_the_tables(tmp_path, saved):
    places = layer(RIVALS[["id", "lat", "lon"]].rename(columns={"id": "name"}))
    (tmp_path / "a" / "b").mkdir(parents=True)
    places.to_file(tmp_path / "a" / "b" / "places.shp")
    places.to_file(tmp_path / "places.kmz", driver="LIBKML")
    archive = shutil.make_archive(tmp_path / "map", "zip", tmp_path / "a")
    for path in (
        *(archive, f"{archive}#places", tmp_path / "a", tmp_path / "places.kmz"),
        saved(gzip.compress(places.to_json().encode()), "places.geojson.gz"),
        saved(places.to_csv(index=False), "wkt.csv"),
        saved(RIVALS.to_csv(index=False), "points.csv"),
    ):
        (frame,) = read_frames(str(path))
        np.testing.assert_allclose(frame.geometry.x, RIVALS["lon"])
    with pytest.raises(ff.InputError, match="is not a layer"):
        read_frames(str(saved("a,b\n1,2", "plain.csv")))


def test_kml_subfolders(saved):
    def mark(row):
        size = f'<Data name="attractiveness"><value>{row["attractiveness"]}</value></Data>'
        return (
            f"<Placemark><name>{row['id']}</name><ExtendedData>{size}</ExtendedData><Point>"
            f"<coordinates>{row['lon']},{row['lat']}</coordinates></Point></Placemark>"
        )

    def folder(name, *items):
        return f"<Folder><name>{name}</name>{''.join(items)}</Folder>"

    first, second, *ours = map(mark, pd.concat([RIVALS, SITES]).to_dict("records"))
    body = folder("Competitors", first, folder("Aldi", folder("North", second)))
    body += folder("Ours", folder("North", *ours[:2]), folder("South", ours[2]))
    namespace = 'xmlns="http://www.opengis.net/kml/2.2"'
    path = saved(f"<kml {namespace}><Document>{body}</Document></kml>", "all.kml")
    assert_is_sample(market(sites=f"{path}#Ours", competitors=path))
    assert market(sites=f"{path}#Ours", keep_rows={"sites.folder": "South"}).site_ids == ("1e3",)
    with pytest.raises(ff.InputError, match=r"a folder that holds them: .*'Ours'"):
        market(sites=path)


def test_older_and_longer_geojson(saved):
    document = json.loads(layer(SITES).to_crs(3857).to_json())
    document["crs"] = {"type": "EPSG", "properties": {"code": 3857}}
    for feature in document["features"]:
        feature["geometry"]["coordinates"] += [0, 5]
    assert_is_sample(market(sites=saved(json.dumps(document), "sites.geojson")), 1e-7)
    document["crs"] = {"type": "link", "properties": {"href": "sites.prj"}}
    with pytest.raises(ff.InputError, match="a crs with no name or EPSG code"):
        market(sites=saved(json.dumps(document), "sites.geojson"))


def test_a_polygon_across_the_date_line_is_cut_in_two():
    shapely = pytest.importorskip("shapely")
    outer = np.array([(179, 0), (-179.5, 0), (-179.5, 1), (179, 1), (179, 0)])
    hole = np.array([(-179.8, 0.2), (-179.6, 0.2), (-179.6, 0.4), (-179.8, 0.4), (-179.8, 0.2)])
    parts = [shapely.Polygon(rings[0], rings[1:]) for rings in cut_at_antimeridian([outer, hole])]
    assert [part.bounds for part in parts] == [(179, 0, 180, 1), (-180, 0, -179.5, 1)]
    assert [part.area for part in parts] == pytest.approx([1, 0.5 - 0.04])
    band = shapely.get_coordinates(shapely.box(-180, 2, 180, 3))
    np.testing.assert_array_equal(cut_at_antimeridian([band]), [[band]])


def in_one_cell(table, name, form):
    cells = [form.format(**row) for row in table.to_dict("records")]
    return table.drop(columns=["lat", "lon", "x", "y"], errors="ignore").assign(**{name: cells})


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("coordXY", "[{lon},{lat}]"),
        ("Geo Point", "{lat}, {lon}"),
        ("position", "({lon} {lat})"),
        ("Location 1", "1 High St\nDaventry\n({lat}, {lon})"),
        ("gps", "{{'longitude': '{lon}', 'latitude': '{lat}'}}"),
        ("geom", '{{"type": "Point", "coordinates": [{lon}, {lat}]}}'),
    ],
)
def test_coordinates_in_one_cell(saved, name, form):
    path = saved(in_one_cell(RIVALS, name, form).to_csv(index=False))
    assert_is_sample(market(competitors=path))
    assert_is_sample(market(competitors=[in_one_cell(RIVALS[:1], name, form), RIVALS[1:]]))


def test_the_order_in_a_cell_is_never_guessed():
    given = {"zones": ZONES, "sites": SITES, "competitors": RIVALS}
    tables = {name: in_one_cell(table, "at", "{lat} {lon}") for name, table in given.items()}
    with pytest.raises(ff.InputError, match=r"which number is the latitude.*zones.lat_lon=at"):
        market(**tables)
    assert_is_sample(market(**tables, columns={"sites.lat_lon": "at"}))
    metres = in_one_cell(projected(RIVALS), "at", "{x};{y}")
    assert_is_sample(market(competitors=metres, crs=32630), 1e-7)
    with pytest.raises(ff.InputError, match=r"index 2.*'soon' is not a pair"):
        market(sites=tables["sites"].replace({"52.3702 -1.0201": "soon"}))


def test_competitors_without_a_position(saved):
    rivals = pd.concat([RIVALS[:1].assign(id="Online", lat=None, lon=None), RIVALS])
    shapes = layer(rivals.fillna(1).astype({"lat": float, "lon": float})).reset_index(drop=True)
    shapes.loc[0, "geometry"] = None
    for table in (rivals, saved(rivals.to_csv(index=False, na_rep="NA")), shapes):
        found, doubts = findings(competitors=table)
        assert_is_sample(found)
        assert doubts["missing_position"].ids == ("Online",)
    both = pd.concat([SITES, rivals.assign(status="competitor")])
    assert_is_sample(findings(sites=both, competitors=None)[0])
    with pytest.raises(ff.InputError, match="is not a coordinate"):
        market(competitors=RIVALS.assign(lat=[None, 52.3]))


SECONDS = (long_costs()["cost"] * 1500).round().astype(int)


@pytest.mark.parametrize(
    "write",
    [
        lambda s: pd.Timedelta(seconds=s),
        lambda s: str(pd.Timedelta(seconds=s)),
        lambda s: datetime.time(s // 3600, s // 60 % 60, s % 60),
        lambda s: f"PT{s // 60}M{s % 60}S",
        lambda s: f"{s}s",
        lambda s: f"{s // 3600} hours {s % 3600 / 60} mins",
    ],
)
def test_durations_are_minutes(write):
    def share(costs):
        return market(costs=costs, beta=0.05).evaluate(["007"]).market_share

    right, cells = share(long_costs().assign(cost=SECONDS / 60)), list(map(write, SECONDS))
    assert share(long_costs().assign(cost=cells)) == pytest.approx(right)
    matrix = cost_matrix()
    cells = np.array(cells, object).reshape(matrix.shape)
    assert share(pd.DataFrame(cells, matrix.index, matrix.columns)) == pytest.approx(right)


@pytest.mark.parametrize(
    ("cells", "words"),
    [(["4:18"] * 20, "hours and minutes, or"), (["0:04:18"] * 19 + ["7"], "'7' is not a duration")],
)
def test_unclear_durations(cells, words):
    with pytest.raises(ff.InputError, match=words):
        market(costs=long_costs().assign(cost=cells))
