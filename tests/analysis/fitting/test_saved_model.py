"""A fit as a file, and in markets other than its own."""

import json
import pickle
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from simulated_chain import TERMS, Chain, captured

import footfall as ff
from footfall._input.build import drawn_market
from footfall._output.forecast import forecast_extras
from footfall.cli import main


@cache
def _fit():
    chain = Chain(1, stores=30, cutoff=15, outside_utility=1.0)
    return ff.calibrate_sales(
        chain.market(), chain.sales(0.2), anchor=True, decay_by="format", **TERMS
    )


@pytest.fixture
def chain():
    return Chain(1, stores=30, cutoff=15, outside_utility=1.0)


@pytest.fixture
def saved(tmp_path):
    _fit().save(tmp_path / "model.json")
    return tmp_path / "model.json"


def test_the_file_and_a_pickle_give_what_the_fit_gives(chain, saved):
    expected = chain.market(_fit()).evaluate(["c0"]).site_table()
    for model in (saved, str(saved), pickle.loads(pickle.dumps(_fit()))):
        market = pickle.loads(pickle.dumps(chain.market(model)))
        plan = pickle.loads(pickle.dumps(market.evaluate(["c0"])))
        pd.testing.assert_frame_equal(plan.site_table(), expected)
    assert saved.stat().st_size < 10_000


def _paths(value, path=()):
    """To every entry, but only the first of many alike."""
    if isinstance(value, dict | list):
        keys = list(value) if isinstance(value, dict) else range(len(value))
        for key in keys[: 1 if isinstance(value, list) or len(keys) > 15 else None]:
            yield (*path, key)
            yield from _paths(value[key], (*path, key))


@pytest.mark.parametrize("damage", [{"x": []}, float("nan")], ids=str)
def test_damage_to_any_entry_is_refused(chain, saved, damage):
    text = saved.read_text()
    for *parents, last in _paths(json.loads(text)):
        document = holder = json.loads(text)
        for key in parents:
            holder = holder[key]
        holder[last] = damage
        saved.write_text(json.dumps(document))
        with pytest.raises(ff.InputError, match=r"model\.json is (damaged|not a saved model)"):
            chain.market(saved)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:500], "is damaged, or is not JSON"),
        (lambda text: "[1]", "is not a saved model"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "later footfall"),
        (lambda text: text.replace('"travel"', '"trips"'), "damaged: travel is missing"),
        (lambda text: text.replace('"fixed"', '"wavy"'), "'wavy' is no expansion"),
    ],
)
def test_a_bad_file_is_named(chain, saved, change, message):
    saved.write_text(change(saved.read_text()))
    with pytest.raises(ff.InputError, match=message):
        chain.market(saved)


def test_saving_replaces_only_a_model(saved):
    _fit().save(saved)
    saved.write_text("id,sales\n")
    with pytest.raises(ff.InputError, match="not a saved model"):
        _fit().save(saved)
    assert saved.read_text() == "id,sales\n"


def test_another_unit_of_travel_is_refused(chain):
    tables = chain.zones, chain.stores, chain.rivals, chain.candidates
    for table in tables:
        table[["x", "y"]] *= 1000
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(ff.InputError, match="unit of travel"),
    ):
        chain.market(_fit())

    def market(column, **settings):
        places = pd.concat(tables[1:])
        costs = chain.zones[["id", "x"]].merge(places[["id", "x"]], how="cross")
        costs[column] = (costs["x_x"] - costs["x_y"]).abs() / 1000
        costs = costs[["id_x", "id_y", column]].set_axis(["zone", "site", column], axis=1)
        return chain.market(costs=costs, **settings)

    fit = ff.calibrate_sales(market("minutes"), Chain(1, stores=30).sales(0.1), **TERMS)
    with pytest.raises(ff.InputError, match=r"in minutes, and this market has .* in km"):
        market("km", model=fit)


def test_a_missing_attribute_and_an_unseen_category_are_named(chain):
    with pytest.raises(ff.InputError, match="no column 'parking'"):
        chain.market(_fit(), sites=None, stores=chain.stores.drop(columns="parking"))
    known = captured(chain.market(_fit()), ["c0"])["c0"]
    chain.candidates.loc[0, "format"] = " SMALL"
    assert captured(chain.market(_fit()), ["c0"])["c0"] == known
    chain.candidates.loc[0, "format"] = "kiosk"
    with pytest.warns(ff.InputWarning, match="not seen the format 'kiosk'.*'c0'"):
        assert captured(chain.market(_fit()), ["c0"])["c0"] > known
    with pytest.warns(ff.InputWarning, match="needs 'area', which is missing for 9 sites"):
        chain.market(_fit(), sites=chain.candidates[1:].drop(columns="area"))


def test_anchors_keep_to_their_places(chain):
    chain.stores.loc[0, "x"] += 3
    with pytest.warns(ff.InputWarning, match=r"1 site of these ids elsewhere \('s0'\)"):
        chain.market(_fit())
    with pytest.warns(ff.InputWarning, match="none of them is open"):
        chain.market(_fit(), stores=chain.stores.assign(id="x" + chain.stores["id"]))
    with pytest.warns(ff.InputWarning, match="not seen 150 zones"):
        chain.market(
            _fit(), stores=chain.stores[1:], zones=chain.zones.assign(id="x" + chain.zones["id"])
        )


def test_settings_that_clash_with_the_model_are_named(chain):
    for name, value in (("beta", 0.5), ("decay", "power"), ("attractiveness_exponent", 2)):
        with pytest.raises(ff.InputError, match=f"has its own {name}"):
            chain.market(_fit(), **{name: value})
    with pytest.raises(ff.InputError, match="Drop the segments"):
        chain.market(_fit(), segments={"all": {"share": 1}})
    with pytest.warns(ff.InputWarning, match="fitted with nest_scale 1.0, and this market has 0.5"):
        chain.market(_fit(), nest_scale=0.5)


def test_draws_follow_the_estimates(chain):
    fit, rng = _fit(), np.random.default_rng(0)
    names = [term.name for term in fit._model.terms]
    draws = pd.DataFrame(
        [[t.value for t in fit._model.drawn(rng).terms] for _ in range(1000)], columns=names
    )
    for name in ("log(area)", "format=large", "same district"):
        own = fit.coefficients[name]
        assert draws[name].mean() == pytest.approx(own.value, abs=0.15 * own.standard_error)
        assert draws[name].std() == pytest.approx(own.standard_error, rel=0.1)
    medium, large = names.index("format=medium"), names.index("format=large")
    expected = fit._model.correlations[large][medium]
    assert draws["format=medium"].corr(draws["format=large"]) == pytest.approx(expected, abs=0.1)
    assert (draws["format=small"] == 0).all()
    market = chain.market(fit)._data
    assert not np.array_equal(
        drawn_market(market, rng).segments[0].log_rivals, market.segments[0].log_rivals
    )


def test_the_commands_go_from_monthly_sales_to_a_plan(tmp_path, monkeypatch, capsys):
    chain = Chain(2, stores=30, candidates=5)
    sales = chain.months(18, {0: 3, 1: 5, 2: 13}, {3: 6})
    sales["sales"] *= sales["site"].map(
        dict(zip(chain.stores["id"], chain.rng.lognormal(0, 0.3, 30), strict=True))
    )
    chain.stores["name"] = "<b>Shop</b>"
    monkeypatch.chdir(tmp_path)
    tables = {"zones": chain.zones, "stores": chain.stores, "competitors": chain.rivals}
    for name, table in {**tables, "sites": chain.candidates, "sales": sales}.items():
        table.to_csv(f"{name}.csv", index=False)
    files = [f"--{name}={name}.csv" for name in tables]

    def run(*words):
        assert main([*words, *files]) == 0
        printed = capsys.readouterr()
        assert "warning" not in printed.err
        return printed.out

    fit = ["calibrate", "--sales=sales.csv", "--attributes", "format", "log:area", "--anchor"]
    tested = json.loads(run(*fit, "--until=2023-12", "--report=fit.html", "--json"))
    assert tested["back_test"]["openings"]["count"] == 1
    page = (tmp_path / "fit.html").read_text()
    assert page.count("<figure") == 4
    assert "<b>Shop" not in page
    assert "--model model.json" in run(*fit, "--save=model.json", "--model=model.json")

    planning = ["--model=model.json", "--sites=sites.csv"]
    text = run("solve", *planning, "--max-sites=2", "--out=plan", "--report=plan.html")
    page = (tmp_path / "plan.html").read_text()
    for shown in (text, page):
        assert shown.index("Forecast error") < shown.index("80% range of") < shown.index("Proved")
    table = pd.read_csv("plan/sites.csv").dropna(subset="captured_low")
    assert len(table) == 31
    assert table["captured"].between(table["captured_low"], table["captured_high"]).all()
    assert "all ours" in run("check", *planning)
    assert "80% range" in run("evaluate", *planning, "--open=c1")
    assert "optimal" in run("sweep", *planning, "--max-sites=2", "--betas", "0.3", "0.6")
    assert "never fitted" not in page
    run("evaluate", "--beta=0.5", "--report=plain.html", "--keep-rows=sites.closed=")
    assert "never fitted" in (tmp_path / "plain.html").read_text()


def test_only_a_search_needs_a_competitor(tmp_path, capsys):
    chain, files = Chain(3, stores=5), ["--beta=0.5"]
    for name, table in (
        ("zones", chain.zones),
        ("stores", chain.stores),
        ("sites", chain.candidates),
    ):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        files.append(f"--{name}={tmp_path / name}.csv")
    assert main(["check", *files]) == 0
    assert main(["evaluate", *files, "--open=c0"]) == 0
    assert "There is no competitor" in capsys.readouterr().out
    assert main(["solve", *files, "--max-sites=1"]) != 0
    assert "has no competitor" in capsys.readouterr().err


@pytest.mark.parametrize("settings", [{}, {"expansion": ff.Exponential(1, 0.4)}], ids=str)
def test_the_gain_and_its_range_are_of_the_whole_change(settings):
    chain = Chain(4, stores=20, **settings)
    fit = ff.calibrate_sales(chain.market(), chain.sales(0.1), anchor=True, **TERMS)
    market = chain.market(fit)
    later = chain.market(
        fit, competitors=pd.concat([chain.rivals, chain.candidates[5:].assign(id=list("vwxyz"))])
    )
    for options in ({}, {"closed": ["s1", "s2"]}, {"rival_opens": later}):
        plan = market.evaluate(["c0", "c1"], **options)
        found = forecast_extras(None, plan, None).document["forecast"]
        change = plan.captured_demand - market.evaluate([]).captured_demand
        assert found["gain_low"] < found["gain"] == pytest.approx(change)
        assert change < found["gain_high"]
