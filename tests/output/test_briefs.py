"""The briefs, and the report at a real chain's size: on paper, on a phone and in a notebook."""

import re
from html import unescape
from itertools import pairwise

import numpy as np
import pytest
from output.browsing import PAINTED, pixels, rgb
from output.chain import HOSTILE, STORES, chain_market, chain_tables

import footfall as ff
from footfall._api.base_market import data_of
from footfall._api.pack import pack_of
from footfall._output.colours import MARKER_COLOURS
from footfall._output.extras import Extras
from footfall._output.report.map_labels import without_brand
from footfall._output.story import headline_figures, lead

NEW, CLOSED = ["2640", "2644", "2647"], ["2603"]


@pytest.fixture(scope="module")
def market():
    return chain_market()


@pytest.fixture(scope="module")
def plan(market):
    return market.evaluate(NEW, CLOSED)


def briefs(plan, market, folder, **options):
    """Each brief's text, by its site's id."""
    plan.write_report(folder / "plan.html", market, **options)
    page = (folder / "plan.html").read_text(encoding="utf-8")
    texts = [
        " ".join(unescape(re.sub("<[^>]*>", " ", article)).split())
        for article in re.findall("<article.*?</article>", page)
    ]
    return {re.search(r"\((26\d\d)\)", text)[1]: text for text in texts}


def test_a_brief_has_the_forecast_the_trade_area_and_the_rivals_of_the_formula(
    market, plan, tmp_path
):
    zones, sites, rivals = chain_tables()
    found = briefs(plan, market, tmp_path, unit="$")
    assert found.keys() == {*NEW, *CLOSED}

    def trips(places):
        return np.hypot(*(zones[[axis]].to_numpy() - places[axis].to_numpy() for axis in "xy"))

    ours, theirs, demand = (
        np.exp(-0.5 * trips(sites)),
        np.exp(-0.5 * trips(rivals)),
        zones["demand"],
    )
    today = ours[:, :STORES].sum(axis=1) + theirs.sum(axis=1)
    both = today + ours[:, [40, 44, 47]].sum(axis=1)
    share = ours[:, 47] / (both - ours[:, 3])
    captured = demand.to_numpy() * share
    assert f"Forecast ${captured.sum():,.0f} no range" in found["2647"]

    order = np.argsort(-share)
    inside = order[: 1 + np.count_nonzero(captured[order].cumsum() < 0.7 * captured.sum())]
    people = zones["population"][inside].sum()
    assert f"Trade area {people:,} people in {inside.size} zones" in found["2647"]
    order = np.argsort(trips(sites)[:, 47])
    median = trips(sites)[order[np.argmax(captured[order].cumsum() >= captured.sum() / 2)], 47]
    assert f"Half of its demand comes from within {median:.1f} " in found["2647"]

    taken = (demand.to_numpy() * ours[:, 47] / both / today) @ theirs
    first = taken.argmax()
    apart = np.hypot(*(rivals[axis][first] - sites[axis][47] for axis in "xy"))
    row = f"{rivals['name'][first]} (R{first}) {apart:.1f} ${taken[first]:,.0f}"
    assert f"From competitors Apart Demand {row}" in found["2647"]
    assert "Of its own customers' demand" in found["2603"]
    assert briefs(plan, market, tmp_path, briefs=False) == {}


def test_under_a_fitted_model_a_brief_has_the_range_and_still_names_rivals(market, tmp_path):
    zones, sites, rivals = chain_tables()
    stores = market.evaluate([]).site_table()
    noise = np.exp(np.random.default_rng(0).normal(0, 0.2, STORES))
    sales = stores.assign(sales=3 * stores["captured"] * noise)[["id", "sales"]]
    fit = ff.calibrate_sales(market, sales, anchor=True)
    fitted = ff.Market.from_tables(zones, sites, rivals, model=fit)
    plan = fitted.evaluate(["2647"])
    text = briefs(plan, fitted, tmp_path, unit="$")["2647"]
    shown = re.search(r"Forecast \$(\S+) 80% range \$(\S+) to \$(\S+)", text).groups()
    row = (
        plan.site_table().set_index("id").loc["2647", ["captured", "captured_low", "captured_high"]]
    )
    assert [float(part.replace(",", "")) for part in shown] == pytest.approx(list(row), rel=0.05)
    assert "WORLD LIQUOR" in text
    assert "Forecast error" in text


def test_the_replacement_of_a_given_plan_is_the_best_by_enumeration(market, plan, tmp_path):
    found = briefs(plan, market, tmp_path)
    others = [site for site in market.site_ids[STORES:] if site not in NEW]
    for site, verb, plans in (
        ("2647", "open", {other: ([*NEW[:2], other], CLOSED) for other in others}),
        ("2603", "close", {other: (NEW, [other]) for other in set(market.existing) - {"2603"}}),
    ):
        values = {other: market.evaluate(*changed).objective for other, changed in plans.items()}
        best = max(values, key=values.get)
        change = values[best] - plan.objective
        effect = f"{'gain' if change > 0 else 'cost'} {abs(change):,.0f} in captured demand."
        assert re.search(
            rf"replacement: {verb} .*\({best}\) instead ?. That would {effect}", found[site]
        )


def test_a_replacement_keeps_the_rules_of_the_question(market, tmp_path):
    free = ff.solve(market, 2, alternatives=1, threads=1)
    firm, loose = free.sites
    runner_up = next(one.replacement for one in free.replacements if one.site == loose)
    result = ff.solve(market, 2, required=[firm], excluded=[runner_up], threads=1)
    found = briefs(result, market, tmp_path)
    assert "Best replacement: none within the rules." in found[firm]
    assert f"({runner_up}) instead" in briefs(free, market, tmp_path)[loose]
    assert re.search(rf"\((?!{runner_up})26\d\d\) instead ?. That would cost", found[loose])


def test_a_replacement_keeps_the_rules_on_each_store_and_names_what_it_overlooks(
    town_tables, tmp_path
):
    town = ff.Market.from_tables(*town_tables, beta=0.8)

    def replacements(result):
        result.write_report(tmp_path / "plan.html", town, unit="£")
        page = re.sub("<[^>]*>", " ", (tmp_path / "plan.html").read_text(encoding="utf-8"))
        return re.findall(r"Best replacement(.*?): .*?(cost|gain|none)", page), page

    limited = ff.solve(town, 2, constraints=ff.MaxLoss(0.15), threads=1)
    assert limited.objective < ff.solve(town, 2, threads=1).objective
    assert replacements(limited)[0] == [("", "cost")] * 2
    found, page = replacements(ff.solve(town, 1, rival=ff.Rival(1), threads=1))
    assert found[0][0] == ", if the rival did not change its reply"
    assert "and costs us £" in page


def test_a_change_that_rounding_would_hide_is_spelt_out(market):
    plan, today = market.evaluate(["2649"], CLOSED), market.evaluate([])
    pack = pack_of(data_of(market), plan, extras=Extras(digits=1), unit="$")
    change = float(f"{plan.captured_demand - today.captured_demand:.1g}")
    assert f"(a change of +${change:,.0f})" in lead(pack)
    assert headline_figures(pack)[0][2].endswith(f"+${change:,.0f})")


def page_count(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def test_each_brief_prints_as_one_page_with_its_map(show, market):
    # US Letter is the shorter paper.
    paper = "Letter"
    plan = market.evaluate(NEW, CLOSED, profit=ff.Profit(0.1))
    page = show(plan, market)
    pages = page_count(page.pdf(format=paper))
    assert page.locator("[data-brief][data-drawn]").count() == 4
    assert page.locator("#briefs img").count() == 0
    assert any(HOSTILE[4] in title for title in page.locator(".brief h3").all_inner_texts())
    page.set_viewport_size({"width": 688, "height": 1000})
    page.emulate_media(media="print")
    page.locator(".brief p").last.evaluate("(words) => words.append('A long caveat. '.repeat(70))")
    parts = page.locator(".brief").last.locator("canvas, figcaption, p, .partners").all()
    boxes = [part.bounding_box() for part in parts]
    assert 100 < boxes[0]["height"] < 380
    assert all(upper["y"] + upper["height"] <= lower["y"] + 1 for upper, lower in pairwise(boxes))
    page.evaluate("document.getElementById('briefs').remove()")
    assert pages - 4 == page_count(page.pdf(format=paper)) <= 4


def test_nothing_runs_off_a_phone_or_off_the_paper(show, market, plan):
    overflowing = """[...document.querySelectorAll("html, .scroll, .brief, #frame")]
        .filter((one) => one.scrollWidth > one.clientWidth + 1).length"""
    result = ff.solve(
        market, 2, closable=market.existing, min_closures=1, alternatives=2, threads=1
    )
    page = show(result, market, width=340)
    assert page.evaluate(overflowing) == 0
    # A4 has this width inside its margins.
    page.set_viewport_size({"width": 688, "height": 1000})
    page.emulate_media(media="print")
    page.evaluate(PAINTED)
    assert page.evaluate(overflowing) == 0


def test_decisions_lead_and_the_stores_that_hardly_change_are_folded(show, market, plan):
    page = show(plan, market)
    assert "GOODFOOD MARKETS #3 / NORTH WEST SPRINGFIELD HEIGHTS (2603)" in page.inner_text(
        ".closing"
    )
    stores = page.locator("section", has=page.locator("h2", has_text="Our existing sites"))
    before = market.evaluate([]).site_demand
    staying = [site for site in market.existing if site not in CLOSED]
    staying.sort(key=lambda site: -abs(plan.site_demand[site].captured - before[site].captured))
    shown = stores.locator("tbody tr:visible bdi")
    assert [text[-5:-1] for text in shown.all_inner_texts()] == [*CLOSED, *staying[:10]]
    data = page.evaluate("JSON.parse(document.getElementById('map-data').text).ours")
    assert [name[-5:-1] for name in data["names"]] == [*NEW, *staying, *CLOSED]
    assert data["labels"][-1] == "#3 / NORTH WEST SPRINGFIELD HEIGHTS"
    stores.locator("tbody button").nth(1).click()
    assert f"({staying[0]})" in page.inner_text("#picked")
    stores.locator("summary").click()
    assert shown.count() == STORES
    page.locator(".to-brief").last.click()
    assert "(2603)" in page.inner_text(".brief:target h3")


def test_new_sites_at_one_place_all_show_on_the_map(show):
    zones, sites, rivals = chain_tables()
    sites.loc[STORES:, ["x", "y"]] = 15 + 0.01 * np.arange(20).reshape(10, 2)
    market = ff.Market.from_tables(zones, sites, rivals, beta=0.5)
    page = show(market.evaluate(market.site_ids[STORES : STORES + 5]), market)
    # A marker has a radius of 10 pixels, and its rim and number cover some of it.
    assert 5 * 180 < pixels(page, rgb(MARKER_COLOURS["new"])) < 5 * 314


def test_two_maps_work_side_by_side_in_a_notebook(browser, market, plan, town, town_result):
    cells = [plan.show_map(market)._repr_html_(), town_result.show_map(town)._repr_html_()]
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.set_content("<h2>Notes</h2>" + "".join(cells))
    first, second = (page.frame_locator(f"iframe >> nth={at}") for at in (0, 1))
    second.locator("#map[data-zoom]").wait_for()
    first.locator("#map[data-zoom]").wait_for()
    first.get_by_role("button", name="Trade areas").click()
    titles = [frame.locator("#map-title").inner_text() for frame in (first, second)]
    assert titles == ["Our leading site in each zone", "Our share of each zone"]
    assert first.locator("html").evaluate("(page) => page.scrollHeight <= page.clientHeight")
    context.close()
    assert faults == []


def test_a_market_without_coordinates_has_no_map_to_show(pair):
    with pytest.raises(ff.InputError, match="no coordinates"):
        pair.evaluate(["new"]).show_map(pair)


def test_labels_lose_the_brand_that_most_names_share():
    towns = ["Ames", "Boone", "Clive", "Des Moines", "12"]
    names = [*(f"Fareway Stores {town}" for town in towns), "Plot 7"]
    assert without_brand(names) == [*towns[:4], "Fareway Stores 12", "Plot 7"]
    assert without_brand(names[:3]) == names[:3]
