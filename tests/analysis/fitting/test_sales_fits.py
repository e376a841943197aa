"""Attributes, anchors and ranges from the totals of sales."""

import re

import numpy as np
import pandas as pd
import pytest
from simulated_chain import TERMS, TRUTH, Chain, captured, values

import footfall as ff
from footfall._output.forecast import forecast_extras


@pytest.mark.parametrize(
    "settings", [{}, {"cutoff": 9, "outside_utility": 2.0}, {"nest_scale": 0.6}], ids=str
)
def test_exact_sales_give_back_the_coefficients_and_a_new_sites_sales(settings):
    chain = Chain(1, **settings)
    fit = ff.calibrate_sales(chain.market(), chain.sales(rivals=True), **TERMS)
    assert values(fit) == pytest.approx(TRUTH, abs=2e-3)
    assert (len(fit.stores), fit.validation.by_store.comparison) == (80, "better")
    assert fit.validation.by_area.error < 2e-3
    ours = pd.concat([chain.stores, chain.candidates[:2]])
    found = captured(chain.market(fit), ["c0", "c1"])[ours["id"]]
    np.testing.assert_allclose(found, chain.sales_of(ours)[: len(ours)], rtol=3e-3)


def test_decay_by_category_comes_back():
    chain = Chain(2)
    chain.betas = {"small": 0.9, "medium": 0.5, "large": 0.3}
    fit = ff.calibrate_sales(chain.market(), chain.sales(), decay_by="format", **TERMS)
    found = {name: fit.coefficients[f"beta, format={name}"].value for name in chain.betas}
    assert found == pytest.approx(chain.betas, abs=2e-3)
    found = captured(chain.market(fit))[chain.stores["id"]]
    np.testing.assert_allclose(found, chain.sales()["sales"], rtol=3e-3)


def test_power_decay_by_category_is_the_same_in_metres_and_km():
    forecasts = []
    for unit in (1, 1000):
        chain = Chain(3, stores=30)
        sales = chain.sales(0.1)
        for table in (chain.zones, chain.stores, chain.rivals, chain.candidates):
            table[["x", "y"]] *= unit
        market = chain.market(decay="power", beta=2)
        fit = ff.calibrate_sales(market, sales, attributes=["log:area"], decay_by="format")
        today = captured(chain.market(fit))
        np.testing.assert_allclose(today, [store.fitted for store in fit.stores], rtol=1e-6)
        forecasts.append(today)
    np.testing.assert_allclose(*forecasts, rtol=1e-3)


def test_intervals_and_ranges_cover_about_as_often_as_they_claim():
    intervals, ranges, gains = [], [], []
    for seed in range(40):
        chain = Chain(seed, stores=55, rivals=12, zones=80, candidates=8)
        fit = ff.calibrate_sales(chain.market(), chain.sales(0.2), **TERMS)
        ends = (fit.coefficients[name].interval for name in TRUTH)
        intervals += [a < value < b for (a, b), value in zip(ends, TRUTH.values(), strict=True)]
        plan = chain.market(fit).evaluate(chain.candidates["id"])
        table = plan.site_table().set_index("id").loc[chain.candidates["id"]]
        actual = chain.sales_of(pd.concat([chain.candidates, chain.stores]))[:8]
        luck = chain.rng.lognormal(0, 0.2, 8)
        ranges += list(
            pd.Series(actual * luck, table.index).between(
                table["captured_low"], table["captured_high"]
            )
        )
        gain = forecast_extras(None, plan, None).document["forecast"]
        net = actual * luck * (1 - table["from_own_sites"] / table["captured"])
        gains.append(gain["gain_low"] <= net.sum() <= gain["gain_high"])
    assert 0.91 <= np.mean(intervals) <= 0.985
    assert 0.74 <= np.mean(ranges) <= 0.87
    assert 0.65 <= np.mean(gains) <= 0.95


@pytest.mark.parametrize("settings", [{}, {"nest_scale": 0.6, "outside_utility": 3.0}], ids=str)
def test_anchors_make_today_the_real_today(settings):
    chain = Chain(4, **settings)
    sales = chain.sales(0.5, rivals=True)
    # A whole corner sells double, which store effects alone could not match.
    sales.loc[np.r_[chain.stores["x"], chain.rivals["x"]] < 12, "sales"] *= 2
    fit = ff.calibrate_sales(chain.market(), sales, anchor=True, **TERMS)
    market = chain.market(fit)
    np.testing.assert_allclose(captured(market)[chain.stores["id"]], sales["sales"][:60], rtol=0.01)
    assert fit.left_out_error > 0.4
    factors = pd.Series(market.evaluate([]).zone_demand / chain.zones["demand"])
    assert factors[chain.zones["x"] < 8].mean() > 1.2 * factors[chain.zones["x"] > 16].mean()


def test_a_held_out_store_is_forecast_without_its_own_sales():
    chain = Chain(5, stores=20)
    sales = chain.sales(0.2)
    first = ff.calibrate_sales(chain.market(), sales, anchor=True, **TERMS).stores[3]
    sales.loc[3, "sales"] *= 2
    second = ff.calibrate_sales(chain.market(), sales, anchor=True, **TERMS).stores[3]
    assert second.fitted == pytest.approx(2 * first.fitted, rel=0.01)
    assert second.predicted == pytest.approx(first.predicted, rel=0.05)


def test_a_store_that_becomes_a_candidate_loses_its_effect():
    chain = Chain(6, stores=30)
    sales = chain.sales(0.05)
    sales.loc[0, "sales"] *= 3
    fit = ff.calibrate_sales(chain.market(), sales, anchor=True, **TERMS)
    twin = chain.stores[:1].assign(id="twin")
    market = chain.market(fit, sites=twin, statuses={"s0": "candidate"})
    forecast = captured(market, ["s0"])["s0"]
    assert forecast == pytest.approx(captured(market, ["twin"])["twin"])
    assert forecast < 0.6 * sales["sales"][0]


def test_a_thin_category_is_shrunk():
    chain = Chain(7)
    chain.stores["brand"] = ["rare", *np.resize(list("abcdef"), 59)]
    chain.rivals["brand"] = "a"
    sales = chain.sales(0.5)
    sales.loc[0, "sales"] *= 5
    chain.stores["is_rare"], chain.rivals["is_rare"] = np.eye(60)[0], 0
    shrunk, free = (
        ff.calibrate_sales(chain.market(), sales, attributes=[*TERMS["attributes"], name])
        for name in ("brand", "is_rare")
    )
    assert 0 < shrunk.coefficients["brand=rare"].value < 0.6 * free.coefficients["is_rare"].value


def test_a_category_that_varies_more_gets_a_wider_range():
    chain = Chain(8, stores=160, candidates=2)
    sales = chain.sales()
    sales["sales"] *= chain.rng.lognormal(0, np.where(chain.stores["format"] == "small", 0.6, 0.1))
    market = chain.market(ff.calibrate_sales(chain.market(), sales, **TERMS))
    low, high = (captured(market, ["c0", "c1"], f"captured_{end}") for end in ("low", "high"))
    widths = np.log(high / low) / 2.563
    assert (widths["c0"], widths["c1"]) == pytest.approx((0.6, 0.1), abs=0.1)


def test_attributes_that_change_in_step_are_named():
    chain = Chain(9)
    for table in (chain.stores, chain.rivals, chain.candidates):
        table["spaces"] = 10 * table["parking"] + 3
    with pytest.warns(ff.InputWarning, match="cannot tell 'parking' and 'spaces' apart"):
        ff.calibrate_sales(
            chain.market(), chain.sales(0.1), attributes=["format", "parking", "spaces"]
        )


def test_competitors_need_no_attributes():
    chain = Chain(10)
    chain.rivals = chain.rivals.assign(format="large", area=500.0, parking=1.0)
    sales = chain.sales()
    chain.rivals = chain.rivals[["id", "x", "y", "district"]]
    fit = ff.calibrate_sales(chain.market(), sales, **TERMS)
    assert values(fit) == pytest.approx(TRUTH, abs=2e-3)
    assert fit.coefficients["being a competitor"].value > 0
    np.testing.assert_allclose(
        captured(chain.market(fit))[sales["site"]], sales["sales"], rtol=3e-3
    )


@pytest.mark.parametrize(
    ("options", "cell", "message"),
    [
        ({"attributes": ["formt"]}, None, "no column 'formt'. Did you mean 'format'"),
        (
            {"attributes": ["log(area)"]},
            ("area", 0.0),
            "index 2, column 'area': 0 has no logarithm",
        ),
        (
            {"attributes": ["area"]},
            ("area", "big"),
            "index 2, column 'area'.*'big' is not a number",
        ),
        ({"attributes": ["flat"]}, None, "'flat' does not differ"),
        ({"decay_by": "flat"}, None, "'flat' does not differ"),
        ({"same": ["format"]}, None, "zones.* have no column 'format'"),
        ({"attributes": [3]}, None, "list of column names"),
        ({"anchor": "yes"}, None, "True or False"),
        ({"until": "2024-01"}, None, "needs sales by period"),
    ],
)
def test_a_bad_option_is_named(options, cell, message):
    chain = Chain(11, stores=12)
    sales = chain.sales()
    chain.stores["flat"] = chain.rivals["flat"] = 1
    if cell:
        chain.stores[cell[0]] = chain.stores[cell[0]].astype(object)
        chain.stores.loc[2, cell[0]] = cell[1]
    with pytest.raises(ff.InputError, match=message):
        ff.calibrate_sales(chain.market(), sales, **options)


def test_the_verdict_says_when_a_regression_does_as_well():
    chain = Chain(12)
    fit = ff.calibrate_sales(chain.market(), chain.sales(1.2), **TERMS)
    text = " ".join(str(fit).split())
    assert f"missed by a factor of {np.exp(fit.left_out_error):.2g}" in text
    assert re.search("(no|not clearly) better than a plain regression", text)
