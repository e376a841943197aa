"""Each of the page's actions in Chromium. The figures on it must be those of `evaluate`."""

import re
import tomllib

import pandas as pd
import pytest
from explore.serving import TOWN_FLAGS, town_market
from output.browsing import PAINTED, pixels, rgb, view

import footfall as ff
from footfall._output.colours import MARKER_COLOURS, SHARE_COLOURS

ZONES = pd.DataFrame(
    [(f"z{x}-{y}", x, y, 400 + 90 * x + 35 * y) for x in range(11) for y in range(11)],
    columns=["id", "x", "y", "demand"],
)
SITES = pd.DataFrame(
    [("Old", 2, 2, "existing"), ("A", 8, 8, ""), ("B", 8, 2, ""), ("C", 2, 8, ""), ("D", 5, 5, "")],
    columns=["id", "x", "y", "status"],
)
RIVALS = pd.DataFrame({"id": ["R"], "x": [5], "y": [9]})
# The zones' span and its margins fill the first view.
MIDDLE, FRAME = 5, 10.8


def market(sites=None, rivals=None):
    both = (
        [own] if more is None else [own, more] for own, more in ((SITES, sites), (RIVALS, rivals))
    )
    return ff.Market.from_tables(ZONES, *both, beta=0.5)


class Planner:
    """Uses the page as a person would."""

    def __init__(self, page):
        self.page = page
        self.wait()

    def wait(self):
        self.page.wait_for_selector("body[aria-busy=false]:not([data-partial])")
        self.page.evaluate(PAINTED)

    def press(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name, exact=True).click()
        self.wait()

    def key(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()

    def tab_to(self, selector):
        for _ in range(90):
            if self.page.evaluate("own => document.activeElement.matches(own)", selector):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {selector}")

    def click(self, x, y):
        self.page.locator("#map").scroll_into_view_if_needed()
        box = self.page.locator("#map").bounding_box()
        scale = min(box["width"], box["height"]) / FRAME
        across, down = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.click(across + (x - MIDDLE) * scale, down - (y - MIDDLE) * scale)
        self.wait()

    def look_up(self, text):
        self.page.fill("#finder", text)
        self.page.press("#finder", "Enter")
        self.wait()

    def find(self):
        self.press("Find the best")
        self.page.wait_for_selector("#certainty")
        self.wait()

    def keep(self, name):
        self.page.get_by_label("The plan's name").fill(name)
        self.press("Keep")

    def export(self, label):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=label).click()
        return download.value

    def added(self):
        """The selected place as a table, from the position on its card."""
        x, y = (float(self.page.input_value(f"[data-axis={axis}]")) for axis in "xy")
        return pd.DataFrame({"id": [self.page.inner_text("#card h2")], "x": [x], "y": [y]})

    def table(self, within):
        cells = """rows => rows.map(row => [...row.cells].map(cell =>
            (cell.querySelector("bdi") ?? cell.firstChild ?? cell).textContent))"""
        rows = self.page.locator(f"{within} tr").evaluate_all(cells)
        return {name: others for name, *others in rows}

    def assert_shows(self, plan, today):
        """The totals, and each site's demand and change."""
        totals = self.page.locator("#totals b").all_inner_texts()
        assert totals == [
            f"{plan.captured_demand:,.0f}",
            f"{plan.market_share:.2%}",
            str(len(plan.sites)),
        ]
        expected = {site: [f"{own.captured:,.0f}", "new"] for site, own in plan.site_demand.items()}
        for site, was in today.site_demand.items():
            now = plan.site_demand.get(site)
            cell = f"{now.captured:,.0f}" if now else "closed"
            expected[site] = [cell, signed((now.captured if now else 0) - was.captured)]
        assert self.table("#site-table tbody") == expected


def signed(change):
    size = f"{abs(change):,.0f}" if abs(change) >= 100 else f"{abs(change):.3g}"
    return ("+" if change > 0 else "−" if change < 0 else "") + size


@pytest.fixture
def visit(browser):
    """Any script error, or request to another place than the server, fails the test."""
    faults, contexts = [], []

    def opened(server, width=1300):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda line: "status of 400" in line.text or faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(server.url) or faults.append(sent.url))
        page.goto(server.url)
        return Planner(page)

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def square(serve, tables):
    flags = tables(zones=ZONES, sites=SITES, competitors=RIVALS)
    return serve(*flags, "--beta=0.5", "--max-sites=2")


def test_clicks_open_and_close_sites_with_undo(visit, square):
    planner, own = visit(square), market()
    page, today = planner.page, own.evaluate([])
    planner.assert_shows(today, today)
    assert pixels(page, rgb(MARKER_COLOURS["new"])) == 0
    darkest = pixels(page, rgb(SHARE_COLOURS[-2]))
    planner.click(8, 2)
    planner.assert_shows(own.evaluate(["B"]), today)
    gain = signed(own.evaluate(["B"]).objective - today.objective)
    assert page.inner_text("#message") == f"Opened B. Captured demand {gain}."
    assert pixels(page, rgb(MARKER_COLOURS["new"])) > 0
    assert pixels(page, rgb(SHARE_COLOURS[-2])) > darkest
    planner.click(2, 2)
    planner.assert_shows(own.evaluate(["B"], ["Old"]), today)
    assert pixels(page, rgb(MARKER_COLOURS["closed"])) > 0
    planner.press("Undo")
    planner.assert_shows(own.evaluate(["B"]), today)
    planner.press("Redo")
    planner.click(8, 2)
    planner.assert_shows(own.evaluate([], ["Old"]), today)
    planner.press("Start again")
    planner.assert_shows(today, today)


def test_the_search_completes_the_plan_around_required_and_banned_sites(visit, square):
    planner, own = visit(square), market()
    planner.press("Require", "#tools")
    planner.click(2, 8)
    planner.press("Ban", "#tools")
    planner.click(8, 8)
    assert planner.page.locator("#limits p").all_inner_texts() == ["Stays open: C", "Stays out: A"]
    planner.find()
    best = max((own.evaluate(["C", site]) for site in "BD"), key=lambda plan: plan.objective)
    planner.assert_shows(best, own.evaluate([]))
    assert planner.page.inner_text("#certainty").startswith("Proved best.")
    planner.click(8, 8)
    planner.page.fill("#max-sites", "3")
    planner.find()
    planner.assert_shows(ff.solve(own, 3, required=["C"]).evaluation, own.evaluate([]))


def test_a_card_says_why_here_and_exchanges_sites(visit, square):
    planner, own = visit(square), market()
    page, today = planner.page, own.evaluate([])
    planner.press("Open C")
    planner.press("Inspect")
    planner.click(5, 5)
    planner.assert_shows(own.evaluate(["C"]), today)
    before, both = own.evaluate(["C"]), own.evaluate(["C", "D"])
    facts = page.locator("#card dd").all_inner_texts()
    assert facts[0] == f"{both.site_demand['D'].captured:,.0f}"
    assert facts[-1] == signed(both.objective - before.objective)
    planner.press("Open instead of")
    planner.assert_shows(own.evaluate(["D"]), today)
    values = {site: own.evaluate([site]).objective for site in "ABCD"}
    other = max("ABC", key=values.get)
    assert f"{other}: {signed(values[other] - values['D'])}" in page.inner_text("#card")
    planner.press("Exchange")
    planner.assert_shows(own.evaluate([other]), today)
    planner.press("Trade area")
    assert page.inner_text("#map-title") == "One site's share of each zone"


def test_sites_and_rivals_can_be_dropped_changed_moved_and_removed(visit, square):
    square.session.markets._is_large = True
    planner = visit(square)
    page, today = planner.page, market().evaluate([])
    planner.press("Add a site")
    planner.click(6.5, 3.5)
    site = planner.added()
    assert [site.x[0], site.y[0]] == pytest.approx([6.5, 3.5], abs=0.05)
    planner.assert_shows(plan := market(site).evaluate(site.id), today)
    best = plan.white_space(market(site)).iloc[0]
    assert planner.table("#next-best tbody")[best.id][0] == signed(best.gain)
    planner.press("Add a rival")
    planner.click(3.5, 1.5)
    planner.assert_shows(market(site, planner.added()).evaluate(site.id), today)
    page.click("#card summary")
    page.get_by_label("attractiveness").fill("3")
    planner.press("Apply")
    planner.press("Move on the map")
    planner.click(9, 5)
    rival = planner.added().assign(attractiveness=3)
    assert rival.x[0] == pytest.approx(9, abs=0.05)
    tables = [SITES.assign(attractiveness=1), site.assign(attractiveness=1)]
    rivals = [RIVALS.assign(attractiveness=1), rival]
    later = ff.Market.from_tables(ZONES, tables, rivals, beta=0.5)
    planner.assert_shows(later.evaluate(site.id), today)
    planner.press("Remove")
    planner.assert_shows(market(site).evaluate(site.id), today)


def test_a_drop_on_the_globe_lands_where_it_was_made(visit, town):
    planner = visit(town)
    planner.look_up("market sq")
    planner.press("Trade area")
    view(planner.page)
    planner.press("Add a rival")
    planner.page.click("#map")
    planner.wait()
    point = [float(planner.page.input_value(f"[data-axis={axis}]")) for axis in ("lon", "lat")]
    assert point == pytest.approx([-1.04607, 52.35113], abs=5e-4)


def test_plans_are_kept_compared_and_exported_and_outlast_a_reload(visit, square):
    openpyxl = pytest.importorskip("openpyxl")
    planner, own = visit(square), market()
    page, first, second = planner.page, own.evaluate(["A"]), own.evaluate(["A", "B"], ["Old"])
    planner.click(8, 8)
    planner.keep("North")
    planner.click(8, 2)
    planner.click(2, 2)
    planner.keep("East / west")
    planner.keep("North")
    assert "already" in page.inner_text("#bar.error")
    planner.press("Trade areas")
    page.click("#zoom-in")
    sight = view(page)
    page.reload()
    planner.wait()
    planner.assert_shows(second, own.evaluate([]))
    assert view(page) == pytest.approx(sight, abs=0.05)
    assert page.inner_text("#map-title") == "Our leading site in each zone"
    rows = planner.table("#comparison tbody")
    assert rows["Captured demand"] == [f"{plan.captured_demand:,.0f}" for plan in (first, second)]
    assert rows["Captured demand against the first"][1] == signed(
        second.objective - first.objective
    )
    assert rows["B"] == ["–", f"{second.site_demand['B'].captured:,.0f}"]
    assert rows["Old"][1] == "closed"

    report = planner.export("Report of North")
    assert report.suggested_filename == "North.html"
    assert f"{first.captured_demand:,.0f}" in report.path().read_text(encoding="utf-8")
    workbook = planner.export("Workbook of East / west")
    assert workbook.suggested_filename == "East-west.xlsx"
    with workbook.path().open("rb") as file:
        cells = [cell for row in openpyxl.load_workbook(file).active.values for cell in row]
    assert pytest.approx(second.captured_demand) in cells
    settings = tomllib.loads(planner.export("Settings of this plan").path().read_text())
    assert (settings["open"], settings["close"]) == (["A", "B"], ["Old"])

    planner.press("Show North")
    planner.assert_shows(first, own.evaluate([]))
    planner.press("Delete East / west")
    assert page.locator("#comparison thead th").all_inner_texts() == ["North"]
    planner.press("Undo")
    planner.assert_shows(second, own.evaluate([]))


def test_a_long_search_shows_its_gap_leaves_the_page_alive_and_stops(visit, serve, slow_flags):
    server = serve(*slow_flags)
    planner = visit(server)
    page = planner.page
    planner.press("Find the best")
    page.wait_for_selector("#site-table .rank")
    page.wait_for_selector("#progress:has-text('Gap')")

    def gap():
        return float(re.search(r"Gap ([\d.]+)%", page.inner_text("#progress"))[1])

    first = gap()
    page.reload()
    planner.wait()
    planner.look_up("s17")
    assert page.inner_text("#card h2") == "s17"
    page.wait_for_selector(f"#progress:not(:has-text('Gap {first:.4f}%'))")
    assert gap() < first
    planner.press("Stop")
    page.wait_for_selector("#certainty:has-text('interrupted')")
    files = (flag.partition("=")[2] for flag in slow_flags[:3])
    plan = ff.Market.from_tables(*files, beta=0.3).evaluate(server.state()["sites"])
    assert page.locator("#totals b").first.inner_text() == f"{plan.captured_demand:,.0f}"
    planner.press("Undo")
    assert server.state()["sites"] == []


def test_runners_up_can_be_tried(visit, serve):
    planner = visit(serve(*TOWN_FLAGS, "--max-sites=2", "--alternatives=2"))
    planner.find()
    result = ff.solve(own := town_market(), 2, alternatives=2)
    third = result.alternatives[1]
    planner.press(f"Rank 3: {signed(third.objective - result.objective)}")
    planner.assert_shows(third.evaluation, own.evaluate([]))


def test_the_keyboard_alone_is_enough(visit, square):
    planner, own = visit(square), market()
    page, today = planner.page, own.evaluate([])
    planner.tab_to("#map")
    planner.key("Enter")
    planner.assert_shows(own.evaluate(["D"]), today)
    planner.tab_to("#finder")
    planner.key("b", "Enter", "Tab", "Tab", "Enter")
    planner.assert_shows(own.evaluate(["B", "D"]), today)
    assert page.evaluate("document.activeElement.textContent") == "Close"
    planner.key("Control+z", "Control+z", "Control+y")
    planner.assert_shows(own.evaluate(["D"]), today)
    planner.tab_to("[data-tool=add_rival]")
    planner.key("Enter")
    planner.tab_to("#map")
    planner.key("ArrowRight")
    east = view(page)[0]
    planner.key("Enter")
    rival = planner.added()
    assert rival.x[0] == pytest.approx(MIDDLE + east, abs=0.05)
    assert east > 1
    planner.assert_shows(market(rivals=rival).evaluate(["D"]), today)


def test_users_text_stays_text_and_fits_a_phone(visit, serve, tables):
    marked = ["<img src=x onerror=alert(1)>", "</script><b>", '"><i>', "constructor", "W" * 90]
    sites = SITES.assign(id=marked, name=[f"<u>{name}" for name in marked], group="<s>g")
    flags = tables(zones=ZONES, sites=sites, competitors=RIVALS.assign(id="<em>R"))
    server = serve(*flags, "--beta=0.5", "--unit=<q>")
    planner = visit(server, width=360)
    page = planner.page
    for x, y, name in ((8, 8, "<script>alert(2)</script>"), (8, 2, "=1+1"), (2, 8, "M" * 60)):
        planner.click(x, y)
        planner.keep(name)
    planner.press("Add a site")
    planner.click(6.5, 3.5)
    planner.look_up("WWW")
    assert server.state()["sites"] == [*marked[1:4], "Added site 1"]
    assert page.locator("main :is(img, u, s, q, em, script), #site-table :is(b, i)").count() == 0
    assert f"<u>{marked[0]} ({marked[0]})" in planner.table("#site-table tbody")
    assert page.locator("#comparison thead th").first.inner_text() == "<script>alert(2)</script>"
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert b"<script>alert" not in server.get("export/1/report")


def test_a_market_without_coordinates_has_all_but_the_map(visit, serve, tables):
    costs = ZONES.merge(pd.concat([SITES, RIVALS]), how="cross")
    costs = costs.assign(zone=costs.id_x, site=costs.id_y, cost=abs(costs.x_x - costs.x_y))
    frames = {
        "zones": ZONES[["id", "demand"]],
        "sites": SITES[["id", "status"]],
        "competitors": RIVALS[["id"]],
        "costs": costs[["zone", "site", "cost"]],
    }
    planner = visit(serve(*tables(**frames), "--beta=0.5"))
    planner.look_up("c")
    planner.press("Require", "#card")
    own = ff.Market.from_tables(**frames, beta=0.5)
    planner.assert_shows(own.evaluate(["C"]), own.evaluate([]))
