"""The report in headless Chromium, from a local file, with the network off."""

import pandas as pd
import pytest
from output.browsing import PAINTED, middle, pixels, view

import footfall as ff

NEW_SITE = [0xF2, 0x8E, 0x1C]


def test_it_opens_with_the_decision(show, town, town_result):
    page = show(town_result, town)
    assert page.inner_text("h1") == "Open 3 new sites"
    assert set(page.locator(".chosen bdi").all_inner_texts()) == set(town_result.sites)
    assert f"{town_result.evaluation.captured_demand:,.0f}" in page.inner_text(".lead")
    assert page.inner_text("#proof").startswith("Proved best.")
    assert "halves with every 0.866 km" in page.inner_text("#assumptions")
    assert page.locator("h2").all_inner_texts() == [
        "Our share of each zone",
        "New sites",
        "Our existing sites",
        "Assumptions",
        "A brief for each site",
    ]


def test_it_does_not_pass_a_guess_for_a_proof(show, town, town_result):
    assert "Not proved" in show(ff.solve(town, 3, method="greedy"), town).inner_text("#proof")
    assert "not searched for" in show(town_result.evaluation, town).inner_text("#proof")


def test_mouse_and_keys_move_the_map(show, town, town_result):
    page = show(town_result, town)
    x, y = middle(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y + 50)
    page.mouse.up()
    east, north, zoom = view(page)
    assert east < 0 < north
    assert (east, zoom) == pytest.approx((-2 * north, 1), rel=0.05)
    page.mouse.wheel(0, -300)
    assert view(page)[2] > 1.5
    page.keyboard.press("0")
    assert view(page) == pytest.approx([0, 0, 1], abs=abs(north) / 20)
    page.keyboard.press("ArrowRight")
    assert view(page)[0] > abs(north)
    page.keyboard.press("+")
    assert view(page)[2] > 1.5
    page.click("#zoom-out")
    assert view(page)[2] == pytest.approx(1)


def test_two_fingers_zoom_on_a_phone(show, town, town_result):
    page = show(town_result, town, width=390, has_touch=True, device_scale_factor=2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    x, y = middle(page)
    screen = page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90)):
        fingers = [{"x": x - reach, "y": y, "id": 0}, {"x": x + reach, "y": y, "id": 1}]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert view(page)[2] == pytest.approx(3, rel=0.02)


def test_today_has_no_new_sites_and_rivals_can_be_hidden(show, town, town_result):
    page = show(town_result, town)
    rival = [0xB0, 0x24, 0x5A]
    assert pixels(page, NEW_SITE) > 300
    assert pixels(page, rival) > 100
    page.click("[data-view=before]")
    page.uncheck("[data-layer=rivals]")
    assert pixels(page, NEW_SITE) == pixels(page, rival) == 0


def test_names_stay_text(show, named):
    names = ["</script><h1>East</h1>", "<!--<script>", "A &amp; \"B\" 'C' ${x}", "Zürich 東京"]
    market = named(names)
    page = show(ff.solve(market, len(names)), market)
    assert page.locator("h1").count() == 1
    assert set(page.locator(".chosen bdi").all_inner_texts()) == set(names)
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()
        page.mouse.move(0, 0)
        page.evaluate(PAINTED)
        page.mouse.move(*middle(page))
        assert page.inner_text("#tip").splitlines()[:2] == [name, "New site"]


def test_a_market_without_coordinates_has_no_map(show, pair):
    mixed = ff.Market.from_segments({"car": pair, "foot": pair})
    page = show(ff.solve(mixed, 1), mixed)
    assert page.locator("canvas").count() == 0
    assert "goes from 140 to 210" in page.inner_text(".lead")
    assert "foot\t70\t105\t65.6%" in page.inner_text("#sites")


def test_an_empty_plan_in_a_single_zone(show, named):
    market = named(["only"])
    page = show(ff.solve(market, 0), market)
    assert page.inner_text("h1") == "Open no new site"
    assert pixels(page, [0xD3, 0xD9, 0xDE]) > 100


def test_every_census_tract_is_drawn_from_a_small_file(show, data, tmp_path):
    cities = pd.read_csv(data / "us" / "us-cities-top-1k.csv").nlargest(20, "Population")
    cities = cities.rename(columns={"City": "id"})[["id", "lat", "lon"]]
    tracts = data / "us" / "census-tracts-2020.csv"
    market = ff.Market.from_tables(tracts, cities[2:], cities[:2], beta=0.004)
    page = show(market.evaluate(["Chicago", "Houston"]), market)
    assert len(market.zone_ids) == 85_395
    assert (tmp_path / "report.html").stat().st_size < 5_000_000
    assert page.locator("*").count() < 300
    darkest = [0x1F, 0x4B, 0x8E]
    assert pixels(page, darkest) > 3000
    page.get_by_role("button", name="Chicago").click()
    x, y = middle(page)
    page.evaluate(PAINTED)
    page.mouse.move(x - 40, y + 40)
    # 17 is Illinois.
    assert page.inner_text("#tip").startswith("17")
