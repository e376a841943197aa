"""The server's figures against those of markets that are built from files."""

import gc
import io
import json
import zipfile
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from explore.serving import TABLES, TOWN_FLAGS, RefusedError, assert_same, rows, town_market

import footfall as ff
from footfall._model.market import MarketData
from footfall.cli import main

HERE, THERE = [-1.03, 52.34], [-1.07, 52.364]
SITE = {"id": "Added site 1", "lon": HERE[0], "lat": HERE[1], "attractiveness": 2000}
RIVAL = {"id": "New rival 1", "lon": THERE[0], "lat": THERE[1], "attractiveness": 900}
CANDIDATES = pd.read_csv(TABLES["sites"]).query("status == 'candidate'").set_index("id")


def add_both(server, **values):
    for action, place, point, more in (
        ("add_site", SITE, HERE, values),
        ("add_rival", RIVAL, THERE, {}),
    ):
        server.do(action, point=point)
        given = {"attractiveness": place["attractiveness"], **more}
        state = server.do("change_place", place=place["id"], point=point, values=given)
    return state


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ([], {}),
        (["--cutoff=3", "--outside-utility=4"], {"cutoff": 3, "outside_utility": 4}),
        (["--decay=power", "--min-distance=0.4"], {"decay": "power", "min_distance": 0.4}),
        (
            ["--expansion=exponential:1,0.4", "--surplus-weight=20", "--nest-scale=0.6"],
            {"expansion": ff.Exponential(1, 0.4), "surplus_weight": 20, "nest_scale": 0.6},
        ),
        (
            ["--segment", "walk", "share=0.3", "beta=2", "--segment", "car", "share=0.7"],
            {"segments": {"walk": {"share": 0.3, "beta": 2}, "car": {"share": 0.7}}},
        ),
    ],
)
@pytest.mark.parametrize("is_large", [False, True])
def test_added_places_count_as_rows_of_the_tables_would(serve, flags, options, is_large):
    server = serve(*TOWN_FLAGS, *flags)
    server.session.markets._is_large = is_large
    server.do("open", site="Corn Exchange")
    server.do("close", site="Orchard Way")
    today = town_market(rows(SITE), **options)
    later = town_market(rows(SITE), rows(RIVAL), **options)
    plan = today.evaluate(["Corn Exchange", SITE["id"]], ["Orchard Way"], rival_opens=later)
    first, whole = add_both(server), server.state()
    assert (first["isPartial"], whole["isPartial"]) == (is_large, False)
    assert_same(first, plan)
    assert_same(whole, plan)
    assert first["parts"]["card"] == whole["parts"]["card"]
    assert f"+{plan.white_space(today).gain[0]:,.0f}" in whole["parts"]["next-best"]


def test_an_added_site_pays_its_running_cost(serve):
    state = add_both(serve(*TOWN_FLAGS, "--margin=0.1"), running_cost=123)
    market = town_market(rows(SITE | {"running_cost": 123}), rows(RIVAL))
    assert_same(state, market.evaluate([SITE["id"]], profit=ff.Profit(0.1)))


def test_an_added_place_starts_as_the_median_one(town):
    town.do("add_site", point=HERE)
    state = town.do("add_rival", point=THERE)
    sizes = CANDIDATES.attractiveness, pd.read_csv(TABLES["competitors"]).attractiveness
    site, rival = ({"attractiveness": sorted(own)[(len(own) - 1) // 2]} for own in sizes)
    market = town_market(rows(SITE | site), rows(RIVAL | rival))
    assert_same(state, market.evaluate([SITE["id"]]))


@pytest.mark.parametrize(
    "values", [{"attractiveness": 0}, {"cost": "9"}, {"cost": -1}, {"group": "Moon"}, {"area": 1}]
)
def test_a_refused_change_leaves_all_as_it_was(town, values):
    before = town.do("add_site", point=HERE)
    with pytest.raises(RefusedError, match=next(iter(values))):
        town.do("change_place", place=SITE["id"], point=THERE, values=values)
    assert town.state() == before


@pytest.fixture
def by_road(tmp_path, tables):
    """Two banks of a river with one bridge, far to the east."""
    pytest.importorskip("osmium")
    from travel.roads.tiny_maps import TinyMap

    town = TinyMap(tmp_path / "town.osm.pbf")
    for north in (0, 400):
        town.street(*((east, north) for east in range(0, 3001, 500)))
    town.street((3000, 0), (3000, 400))
    zones = town.places(a=(0, 0), b=(1000, 0), c=(0, 400), d=(2000, 400)).assign(demand=100)
    frames = {
        "zones": zones,
        "sites": town.places(ours=(500, 0), spare=(2500, 0)).assign(status=["existing", ""]),
        "competitors": town.places(theirs=(2500, 400)),
    }
    return town, frames, [*tables(**frames), f"--roads={town.write()}", "--beta=0.3"]


@pytest.mark.parametrize("options", [{}, {"outside_utility": -3, "cutoff": 6}])
def test_added_places_are_reached_by_road(serve, by_road, options):
    town, frames, flags = by_road
    server = serve(*flags, *(f"--{name.replace('_', '-')}={v}" for name, v in options.items()))
    site, rival = (
        town.places(**{name: point})
        for name, point in ((SITE["id"], (200, 420)), (RIVAL["id"], (1500, -10)))
    )
    server.do("add_site", point=[site.lon[0], site.lat[0]])
    state = server.do("add_rival", point=[rival.lon[0], rival.lat[0]])
    market = ff.Market.from_tables(
        frames["zones"],
        [frames["sites"], site],
        [frames["competitors"], rival],
        roads=town.path,
        beta=0.3,
        **options,
    )
    assert_same(state, market.evaluate([SITE["id"]]))
    with pytest.raises(RefusedError, match="more than 1,000 m from any road"):
        server.do("add_site", point=town.degrees([(0, 5000)])[0].tolist())


def test_a_costs_table_has_no_trips_to_a_new_place(serve, tables):
    frames = {
        "zones": pd.DataFrame({"id": ["a", "b"], "demand": [10, 30]}),
        "sites": pd.DataFrame({"id": ["s", "t"]}),
        "competitors": pd.DataFrame({"id": ["r"]}),
        "costs": pd.DataFrame(
            {"zone": [*"aaabbb"], "site": [*"strstr"], "cost": [1, 2, 3, 3, 1, 2]}
        ),
    }
    server = serve(*tables(**frames), "--beta=1")
    market = ff.Market.from_tables(**frames, beta=1)
    assert_same(server.do("open", site="t"), market.evaluate(["t"]))
    with pytest.raises(RefusedError, match="costs table"):
        server.do("add_rival", point=[0, 0])


def best_by_enumeration(market, fixed, free, count, closed=(), **options):
    plans = (
        market.evaluate([*fixed, *own], closed, **options) for own in combinations(free, count)
    )
    return max(plans, key=lambda plan: plan.objective)


def test_the_search_keeps_to_all_of_the_users_choices(town):
    unlimited = town.find()["sites"]
    town.do("ban", site=unlimited[0])
    town.do("close", site="Orchard Way")
    add_both(town)
    free = CANDIDATES.index.drop(unlimited[0])
    market = town_market(rows(SITE), rows(RIVAL))
    state = town.find()
    assert_same(state, best_by_enumeration(market, [SITE["id"]], free, 2, ["Orchard Way"]))
    assert "Proved best" in state["parts"]["verdict"]
    assert "Proved" not in town.do("close", site=state["sites"][0])["parts"]["verdict"]


def test_an_open_site_may_move_unless_it_is_kept(town):
    worst = town_market().evaluate([]).white_space(town_market()).id.iloc[-1]
    town.do("open", site=worst)
    kept = best_by_enumeration(town_market(), [worst], CANDIDATES.index.drop(worst), 2)
    assert_same(town.find(keep_open=True), kept)
    assert worst not in town.find()["sites"]


@pytest.mark.parametrize(
    "flags",
    [
        ["--budget=900", "--min-spacing=2"],
        ["--margin=0.1", "--closable=all", "--max-sites=2"],
        ["--max-sites=3", "--max-loss=15%"],
        ["--max-sites=3", "--method=greedy"],
        ["--max-sites=2", "--method=oa"],
        ["--target-share=45%", "--excluded=Corn Exchange"],
    ],
)
def test_the_search_answers_the_question_of_the_flags(serve, capfd, flags):
    assert main(["solve", *TOWN_FLAGS, *flags, "--threads=1", "--json"]) == 0
    answer = json.loads(capfd.readouterr().out)
    state = serve(*TOWN_FLAGS, *flags).find()
    assert (state["sites"], state["closed"]) == (answer["sites"], answer["closed"])
    assert state["objective"] == pytest.approx(answer["objective"])
    assert "box bad" not in state["parts"]["verdict"]


def test_a_plan_by_hand_is_told_which_rules_it_breaks(serve):
    server = serve(*TOWN_FLAGS, "--max-sites=1", "--budget=700", "--max-loss=10%")
    server.do("add_site", point=[-1.2, 52.3])
    assert "broken" not in server.state()["parts"]["verdict"]
    verdict = server.do("require", site="Corn Exchange")["parts"]["verdict"]
    for rule in ("at most 1 new site", "the budget of 700", "loss of 10%, at Orchard Way"):
        assert rule in verdict
    assert "No plan meets" in server.find()["parts"]["verdict"]


def test_a_status_in_the_table_holds(serve, tables):
    sites = pd.read_csv(TABLES["sites"]).set_index("id")
    sites.loc[["Corn Exchange", "Ferry Road"], "status"] = "required", "excluded"
    server = serve(TOWN_FLAGS[0], *tables(sites=sites.reset_index()), *TOWN_FLAGS[2:])
    assert server.state()["sites"] == ["Corn Exchange"]
    for action, site in (
        ("close", "Corn Exchange"),
        ("free", "Ferry Road"),
        ("open", "Ferry Road"),
    ):
        with pytest.raises(RefusedError, match="in the sites table"):
            server.do(action, site=site)


def test_a_search_never_undoes_what_was_done_meanwhile(serve, slow_flags):
    server = serve(*slow_flags)
    begun = server.do("find", keep_open=False)["search"]["revision"]
    server.until(lambda progress: progress["revision"] > begun)
    edited = server.do("ban", site=server.state()["sites"][0])
    assert edited["search"]["running"]
    with pytest.raises(RefusedError, match="is running"):
        server.do("find", keep_open=False)
    server.do("stop")
    server.session.search.wait()
    assert server.state()["captured"] == edited["captured"]
    assert len(server.do("accept")["sites"]) == 45
    assert server.do("undo")["captured"] == edited["captured"]


def command_figures(capfd, *words):
    capfd.readouterr()
    status = main([*map(str, words), "--json"])
    out, err = capfd.readouterr()
    assert status == 0, err
    answer = json.loads(out)
    return {site["id"]: site["captured"] for site in answer["site_demand"]}


@pytest.mark.parametrize("added", [False, True])
def test_the_settings_file_repeats_the_plan_its_search_and_the_meeting(
    serve, tmp_path, capfd, added
):
    server = serve(*TOWN_FLAGS, "--max-sites=4", "--budget=1500", "--threads=1")
    for action, site in (("require", "Ferry Road"), ("ban", "Corn Exchange")):
        server.do(action, site=site)
    server.do("open", site="Station Yard")
    server.do("close", site="Orchard Way")
    state = add_both(server) if added else server.state()
    content, settings = server.get("export/current/settings"), tmp_path / "footfall.toml"
    if added:
        zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    else:
        settings.write_bytes(content)
    evaluated = command_figures(capfd, "evaluate", "--config", settings)
    assert evaluated == pytest.approx(state["captured"], rel=1e-11)
    solved = command_figures(capfd, "solve", "--config", settings)
    assert solved == pytest.approx(server.find()["captured"], rel=1e-11)
    again = serve("--config", settings).state()
    for key in ("sites", "closed", "required", "banned", "rivals", "maxSites"):
        assert again[key] == state[key]
    assert again["captured"] == pytest.approx(state["captured"], rel=1e-11)


def test_it_takes_the_settings_file_that_solve_wrote(serve, tmp_path):
    flags = [*TOWN_FLAGS, "--max-sites=2", "--required=Ferry Road", f"--out={tmp_path}"]
    assert main(["solve", *flags]) == 0
    state = serve("--config", tmp_path / "footfall.toml").state()
    assert (state["maxSites"], state["required"]) == (2, ["Ferry Road"])


def test_a_long_meeting_holds_on_to_few_markets_and_steps(town):
    def markets():
        gc.collect()
        return sum(isinstance(thing, MarketData) for thing in gc.get_objects())

    before, rng = markets(), np.random.default_rng(0)
    add_both(town)
    for place in (SITE, RIVAL) * 15:
        point = (HERE + rng.normal(0, 0.01, 2)).tolist()
        town.do("change_place", place=place["id"], point=point, values={})
    assert markets() - before <= 8
    for most in range(210):
        town.session.apply((type(town.session.plan.choices)(max_sites=most), "", None))
    assert len(town.session._steps) == 200


def assert_export_repeats(server, folder, capfd):
    state = server.state()
    zipfile.ZipFile(io.BytesIO(server.get("export/current/settings"))).extractall(folder)
    evaluated = command_figures(capfd, "evaluate", "--config", folder / "footfall.toml")
    assert evaluated == pytest.approx(state["captured"], rel=1e-9)


@pytest.mark.parametrize(
    "flags",
    [
        ["--largest", "5", "cost"],
        ["--keep-rows=sites.group=Old Town", "--drop-rows=competitors.id=Rival East"],
        ["--column=sites.attractiveness=running_cost", "--column=sites.running_cost="],
        ["--grid=3,1000", "--encoding=cp1252", "--capacity=attractiveness"],
        ["--tiles=http://127.0.0.1:PORT/{z}/{x}/{y}.png"],
    ],
)
def test_added_places_read_back_under_the_flags_for_tables(serve, town, tmp_path, capfd, flags):
    server = serve(*TOWN_FLAGS, *(flag.replace("PORT", str(town.port)) for flag in flags))
    server.do("add_site", point=[-1.031, 52.342])
    server.do("add_rival", point=THERE)
    assert_export_repeats(server, tmp_path, capfd)


@pytest.mark.parametrize("attractiveness", [1, 2])
def test_added_places_read_back_beside_a_grid(serve, tables, tmp_path, capfd, attractiveness):
    rivals = pd.read_csv(TABLES["competitors"]).drop(columns="attractiveness")
    server = serve(TOWN_FLAGS[0], *tables(competitors=rivals), "--grid=3", "--beta=0.5")
    server.do("add_rival", point=THERE)
    server.do("add_site", point=HERE)
    values = {"attractiveness": attractiveness}
    server.do("change_place", place=SITE["id"], point=HERE, values=values)
    assert_export_repeats(server, tmp_path, capfd)


def test_added_places_have_the_attributes_of_a_fitted_model(serve, tables, tmp_path, capfd):
    rng = np.random.default_rng(0)

    def places(letter, count):
        x, y = rng.uniform(0, 20, (2, count))
        ids = [f"{letter}{n}" for n in range(count)]
        return pd.DataFrame({"id": ids, "x": x, "y": y, "side": np.where(x < 10, "west", "east")})

    zones = places("z", 150).assign(demand=1000)
    shops = places("s", 60).assign(
        format=["kiosk", "market"] * 30, opened=[""] * 50 + ["2024-04"] * 10
    )
    near = np.exp(
        -0.4 * np.hypot(*(zones[a].to_numpy()[:, None] - shops[a].to_numpy() for a in "xy"))
    )
    pull = near * np.where(shops.format == "market", 3, 1) * np.where(shops.opened == "", 1, 0.6)
    monthly = (
        1000 * (pull / pull.sum(axis=1, keepdims=True)).sum(axis=0) * rng.lognormal(0, 0.1, 60)
    )
    sales = pd.DataFrame(
        [
            (shop, f"2024-{month:02}", amount)
            for shop, opened, amount in zip(shops.id, shops.opened, monthly, strict=True)
            for month in range(4 if opened else 1, 13)
        ],
        columns=["id", "month", "sales"],
    )
    is_ours, model = shops.index % 4 < 2, tmp_path / "model.json"
    flags = tables(zones=zones, stores=shops[is_ours], competitors=shops[~is_ours])
    fit = [*tables(sales=sales), "--attributes=format", "--same=side", f"--save={model}"]
    assert main(["calibrate", *flags, *fit]) == 0
    assert '"new"' in model.read_text()
    server = serve(*flags, f"--model={model}")
    server.do("add_rival", point=[14, 12])
    kiosk = server.do("add_site", point=[15, 11])
    assert "side east" in kiosk["parts"]["card"]
    assert "80% range" in kiosk["parts"]["card"]
    assert " to +" in kiosk["parts"]["totals"]
    assert "Forecast error" in kiosk["parts"]["caveat"]
    market = server.do(
        "change_place", place=SITE["id"], point=[15, 11], values={"format": "market"}
    )
    assert market["captured"][SITE["id"]] > 1.5 * kiosk["captured"][SITE["id"]]
    assert_export_repeats(server, tmp_path, capfd)


def test_a_report_tells_of_added_places_broken_rules_and_catchments(serve):
    server = serve(*TOWN_FLAGS, "--max-sites=0", "--catchments", "1.25")
    state = add_both(server)
    report = server.get("export/current/report").decode()
    assert f"{state['objective']:,.0f}" in report
    assert "It was placed on the map, with lon -1.03, lat 52.34, attractiveness 2000" in report
    assert "does not keep to: at most 0 new sites" in report
    assert "1.25 km" in report


def test_rules_by_site_and_group_take_in_an_added_site(serve, tables):
    rule = pd.DataFrame({"name": ["one of two"], "most": [1], "Corn Exchange": 1, "Ferry Road": 1})
    flags = [*tables(constraints=rule), "--group-most=1", "--min-spacing=1", "--max-sites=3"]
    server = serve(*TOWN_FLAGS, *flags)
    add_both(server, group="Old Town")
    market = town_market(rows(SITE | {"group": "Old Town"}), rows(RIVAL))
    either = ff.LinearConstraint({"Corn Exchange": 1, "Ferry Road": 1}, ub=1)
    rules = [either, ff.GroupLimits(most=1), ff.MinSpacing(1)]
    best = ff.solve(market, 3, required=[SITE["id"]], constraints=rules)
    assert_same(server.find(), best.evaluation)
    assert "in group &#x27;Old Town" in server.do("open", site="Corn Exchange")["parts"]["verdict"]
