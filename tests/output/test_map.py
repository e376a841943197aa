"""What the report's map shows: polygons, streets, tiles, trade areas and white space."""

import re

import numpy as np
import pandas as pd
import pytest
from map_samples import (
    MARKUP,
    geopandas,
    shapely,
    square_market,
    streets,
    tile_position,
    tile_server,
)
from output.browsing import middle, pixel, pixels, rgb, tip, view

import footfall as ff
from footfall._output import colours
from footfall._output.report import map_data


@pytest.fixture(scope="module")
def market():
    return square_market()


def test_polygons_keep_their_holes_and_parts(show, market):
    page = show(market.evaluate(["new"]), market)
    found = {
        place: tip(page, *pixel(page, *place))[:1]
        for place in [(-1450, 450), (350, 0), (0, 0), (1400, -400), (1400, 400), (1400, 0)]
    }
    assert list(found.values()) == [["west"], ["ring"], [], ["east"], ["east"], []]
    filled = sum(pixels(page, rgb(colour)) for colour in colours.SHARE_COLOURS)
    metre = (pixel(page, 1000, 0)[0] - pixel(page, 0, 0)[0]) / 1000
    assert filled == pytest.approx((3e6 - 400**2 - 200 * 1000) * metre**2, rel=0.06)


def test_trade_areas_and_one_sites_share_before_and_after(show, market):
    plan = market.evaluate(["new"], closed=["weak"])
    shares = plan.share_table(market).set_index(["zone", "site"])
    page = show(plan, market)
    west, east = pixel(page, -700, 0), pixel(page, 1400, -400)
    assert pixels(page, rgb(colours.MARKER_COLOURS["closed"])) > 20
    assert tip(page, *pixel(page, -1300, -350))[:2] == ["weak", "Closed by the plan"]
    page.click("[data-theme=areas]")
    assert tip(page, *east)[-1] == f"Our leading site: new, {shares['share']['east', 'new']:.1%}"
    assert min(pixels(page, rgb(colour)) for colour in colours.AREA_COLOURS[:2]) > 10_000

    page.mouse.click(*pixel(page, -1000, 300))
    assert page.inner_text("#picked span").splitlines()[:2] == ["old", "Existing site"]
    after, before = shares.loc[("west", "old"), ["share", "share_before"]]
    assert tip(page, *west)[-1] == f"Share of old: {after:.1%} (today {before:.1%})"
    planned = [pixels(page, rgb(colour)) for colour in colours.SHARE_COLOURS]
    page.click("[data-view=before]")
    assert np.flatnonzero(np.array(planned) > 9000)[-1] > max(
        shade for shade, c in enumerate(colours.SHARE_COLOURS) if pixels(page, rgb(c)) > 9000
    )
    page.click("#picked button")
    assert page.inner_text("#map-title") == "Our leading site in each zone"


def test_the_view_survives_a_window_that_shrinks_to_nothing(show, town, town_result):
    page = show(town_result, town)
    page.click("#zoom-in")
    zoom = view(page)[2]
    for width, height in ((1, 1), (400, 700), (1200, 1200)):
        page.set_viewport_size({"width": width, "height": height})
        assert view(page)[2] == pytest.approx(zoom)


def test_white_space_under_a_profit(show, market):
    plan = market.evaluate([], profit=ff.Profit(2, [0, 0, 100, 5000]))
    gains = plan.white_space(market).set_index("id")["gain"]
    page = show(plan, market)
    assert not page.is_visible("#next-sites")
    page.click("[data-theme=gain]")
    assert page.locator("#next-sites button").all_inner_texts() == [
        f"new: +{gains['new']:,.0f}",
        f"spare: −{-gains['spare']:,.0f}",
    ]
    assert tip(page, *pixel(page, 1000, 300))[-1].endswith(f"+{gains['new']:,.0f} in profit")
    assert pixels(page, rgb(colours.GAIN_COLOURS[-1])) > 100


def test_a_users_layer_is_drawn_and_its_names_stay_text(show, market):
    background = {"basemap": streets(), "credit": MARKUP}
    page = show(market.evaluate([]), market, background=background)
    assert pixels(page, rgb(colours.GROUND_COLOURS["water"])) > 10_000
    assert page.inner_text("#credit") == MARKUP
    assert page.locator("img").count() == 0
    written = page.evaluate(
        """() => {
            const texts = [];
            CanvasRenderingContext2D.prototype.fillText = (text) => texts.push(text);
            window.dispatchEvent(new Event("beforeprint"));
            return texts;
        }"""
    )
    assert MARKUP in written


def test_tiles_come_from_the_given_server_and_lie_under_their_places(
    show, town, town_result, town_tables
):
    site = town_result.sites[0]
    lon, lat = town_tables[1].set_index("id").loc[site, ["lon", "lat"]]
    with tile_server() as server:
        page = show(town_result, town, background={"tiles": server.template}, server=server)
        page.get_by_role("button", name=site, exact=True).click()
        view(page)
        page.wait_for_function("() => [...document.images].every((image) => image.complete)")
    x, y = middle(page)
    assert all(path.endswith(".png?key=a&style=b") for path in server.asked)
    tiles = page.locator(".leaflet-tile-loaded").all()
    assert tiles
    for tile in tiles:
        zoom, column, row = map(int, re.findall(r"/(\d+)", tile.get_attribute("src"))[-3:])
        box = tile.bounding_box()
        seen = column + (x - box["x"]) / box["width"], row + (y - box["y"]) / box["height"]
        assert seen == pytest.approx(tile_position(lon, lat, zoom), abs=0.02)
    assert tip(page, x, y)[0] == site


def test_a_page_with_too_many_shares_says_which_it_lacks(show, market, monkeypatch):
    monkeypatch.setattr(map_data, "_MOST_SHARES", 0)
    page = show(market.evaluate(["new"]), market)
    page.mouse.click(*pixel(page, 1000, 300))
    assert re.fullmatch(r"Share of new: under \d+\.0%", tip(page, *pixel(page, -700, 0))[-1])
    assert re.fullmatch(r"Share of new: \d+\.\d%", tip(page, *pixel(page, 1400, -400))[-1])


def test_detailed_polygons_are_simplified_in_the_page_only(tmp_path):
    random = np.random.default_rng(0)
    turn = np.linspace(0, 2 * np.pi, 8000, endpoint=False)
    radii = 400 + random.random((100, turn.size))
    circles = np.stack([radii * np.cos(turn), radii * np.sin(turn)], axis=2)
    middles = 1000.0 * np.array(np.divmod(np.arange(100), 10)).T
    shapes = shapely.polygons(circles + middles[:, None])
    zones = geopandas.GeoDataFrame({"id": range(100), "demand": 1}, geometry=shapes)
    sites = pd.DataFrame({"id": ["a", "b"], "x": [0, 5000], "y": 0})
    market = ff.Market.from_tables(zones, sites[:1], sites[1:], beta=0.001)
    market.evaluate(["a"]).write_report(tmp_path / "plan.html", market)
    assert (tmp_path / "plan.html").stat().st_size < 400_000
    assert len(market._data.places.zone_polygons.rings.points) == 800_100
