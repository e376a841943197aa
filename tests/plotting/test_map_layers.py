"""Polygons, basemaps, tiles, trade areas and white space in `plot_map`."""

import io

import numpy as np
import pytest
from map_samples import MARKUP, square_market, streets, tile_position, tile_server

import footfall as ff
from footfall._output import colours

figure = pytest.importorskip("matplotlib.figure")


@pytest.fixture(scope="module")
def market():
    return square_market()


def drawn(market, plan, **options):
    return ff.plotting.plot_map(market, plan, ax=figure.Figure().subplots(), **options)


def layers(ax):
    return {layer.get_label(): layer for layer in ax.collections}


def colours_at(ax, *places):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    picture = np.asarray(canvas.buffer_rgba())[::-1]
    spots = ax.transData.transform(places).astype(int)
    return [f"#{bytes(picture[y, x, :3]).hex()}" for x, y in spots]


def test_zones_take_their_leading_sites_colour_and_keep_their_holes(market):
    ax = drawn(market, market.evaluate(["new"], closed=["weak"]), show="trade_areas")
    west, hole, east, gap = colours_at(ax, (-700, -300), (0, 0), (1400, -400), (1400, 0))
    assert (west, east) == colours.AREA_COLOURS[:2]
    assert hole == gap == "#ffffff"
    assert layers(ax)["Closed by the plan"].get_offsets().tolist() == [[-1300, -350]]


def test_one_sites_share_today_and_with_the_plan(market):
    plan = market.evaluate(["new"], closed=["weak"])
    shares = plan.share_table(market).query("site == 'old'")
    breaks = colours.share_breaks(shares[["share", "share_before"]].to_numpy())
    for before, column in ((False, "share"), (True, "share_before")):
        ax = drawn(market, plan, site="old", before=before)
        expected = [colours.SHARE_COLOURS[i] for i in np.searchsorted(breaks, shares[column])]
        assert colours_at(ax, (-700, -300), (350, -100), (1400, -400)) == expected
        assert ("New site" in layers(ax)) != before


def test_white_space_names_the_best_candidate(market):
    plan = market.evaluate([])
    best = plan.white_space(market).iloc[0]
    ax = drawn(market, plan, show="white_space")
    assert ax.texts[0].get_text() == f"{best['id']}: {best['gain']:,.0f}"
    assert colours_at(ax, (best["x"], best["y"])) == [colours.GAIN_COLOURS[-1]]


def test_a_users_layer_from_a_file(market, tmp_path):
    streets().set_crs(3857).to_file(tmp_path / "town.gpkg")
    ax = drawn(market, market.evaluate([]), basemap=tmp_path / "town.gpkg", credit="$Ours^$")
    assert layers(ax)["_motorway"].get_segments()[0].tolist() == [[-1500, -50], [1500, -50]]
    assert len(layers(ax)["_minor"].get_segments()) == 1
    assert "_main" not in layers(ax)
    assert {MARKUP, "$Ours^$"} <= {text.get_text() for text in ax.texts}
    ax.set_ylim(-600, 900)
    ground = colours.GROUND_COLOURS
    assert colours_at(ax, (-1300, 650), (-1000, 650)) == [ground["water"], ground["land"]]
    ax.figure.savefig(io.BytesIO(), format="pdf")


def test_tiles_lie_under_their_places(town, town_result, town_tables):
    with tile_server() as server:
        drawn(town, town_result)
        assert server.asked == []
        image = drawn(town, town_result, tiles=server.template).images[0]
    assert 4 <= len(server.asked) <= 49
    west, east, south, north = image.get_extent()
    picture = image.get_array()
    for lon, lat in town_tables[1][["lon", "lat"]].to_numpy():
        y = np.degrees(np.arcsinh(np.tan(np.radians(lat))))
        row, column = (north - y) / (north - south), (lon - west) / (east - west)
        *tile, zoom, _ = picture[int(row * picture.shape[0]), int(column * picture.shape[1])]
        assert tile == [int(number) % 256 for number in tile_position(lon, lat, int(zoom))]


@pytest.mark.parametrize(
    ("folder", "words"), [("absent", "has no tile"), ("locked", "403"), ("empty", "not a picture")]
)
def test_a_server_without_tiles_is_named_but_not_its_key(town, town_result, folder, words):
    with tile_server() as server, pytest.raises(ff.InputError, match=words) as refusal:
        drawn(town, town_result, tiles=server.template.replace("tiles", folder))
    assert "key=" not in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"show": "areas"}, "show must be one of"),
        ({"site": "spare"}, "not open"),
        ({"site": "new", "before": True}, "not open"),
        ({"site": "new", "show": "white_space"}, "Drop it"),
        ({"basemap": "absent.gpkg"}, "does not exist"),
        ({"basemap": __file__}, "is not a layer"),
        ({"basemap": 3}, "path or a GeoDataFrame"),
        ({"basemap": streets()[4:]}, "near the zones"),
        ({"credit": 3}, "must be text"),
    ],
)
def test_bad_arguments_are_explained(market, options, words):
    with pytest.raises(ff.InputError, match=words):
        drawn(market, market.evaluate(["new"]), **options)


def test_bad_tile_templates_are_refused_before_any_request(market, town, town_result):
    with tile_server() as server:
        for tiles, words in [
            (server.template.removeprefix("http://"), "http or https"),
            (server.template + " ", "without spaces"),
            (server.template.replace("{y}", "1"), "needs"),
            (server.template + "{apikey}", "Put its value there"),
        ]:
            with pytest.raises(ff.InputError, match=words):
                drawn(town, town_result, tiles=tiles)
        with pytest.raises(ff.InputError, match="latitude and longitude"):
            drawn(market, market.evaluate([]), tiles=server.template)
    assert server.asked == []
