"""Attributes and anchors from visits."""

import signal
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax
from simulated_chain import TERMS, TRUTH, Chain, captured

import footfall as ff
from footfall._analysis.fitting import scores, visit_model, visit_validation


@pytest.mark.parametrize("settings", [{}, {"cutoff": 12, "outside_utility": 0.0}], ids=str)
@pytest.mark.parametrize("is_large", [False, True])
def test_the_estimates_maximise_a_plain_likelihood(settings, is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(visit_model, "_FEW_PAIRS", 0)
    chain = Chain(1, stores=12, rivals=6, zones=60, **settings)
    visits = chain.visits()
    fit = ff.calibrate(chain.market(), visits, attributes=["log(area)", "parking"], same="district")
    zones, places = chain.zones, pd.concat([chain.stores, chain.rivals])
    table = visits.pivot(index="zone", columns="site", values="visits")
    counts = table.reindex(index=zones["id"], columns=places["id"]).fillna(0).to_numpy()
    km = np.hypot(*(np.subtract.outer(zones[a].to_numpy(), places[a].to_numpy()) for a in "xy"))
    shared = zones["district"].to_numpy()[:, None] == places["district"].to_numpy()
    features = np.stack(
        np.broadcast_arrays(-km, np.log(places["area"]), places["parking"], shared), -1
    )
    beyond = 1e3 * (km > settings.get("cutoff", np.inf))
    best = minimize(
        lambda x: -(counts * log_softmax(features @ x - beyond, axis=1)).sum(), np.zeros(4)
    )
    found = [
        fit.coefficients[name].value for name in ("beta", "log(area)", "parking", "same district")
    ]
    assert found == pytest.approx(best.x, abs=2e-4)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.parametrize(("spread", "anchor"), [(0.0, False), (0.3, False), (0.3, True)])
def test_intervals_cover_even_where_places_differ_beyond_their_attributes(spread, anchor):
    names, inside = ["format=medium", "format=large", "log(area)", "parking"], []
    for seed in range(30):
        chain = Chain(seed, stores=30, rivals=10, zones=60, candidates=0)
        visits = chain.visits(effects=chain.rng.normal(0, spread, 40))
        fit = ff.calibrate(chain.market(), visits, anchor=anchor, **TERMS)
        for name in names if spread and not anchor else TRUTH:
            low, high = fit.coefficients[name].interval
            inside.append(low < TRUTH[name] < high)
    assert 0.89 <= np.mean(inside) <= 0.995


@pytest.mark.parametrize("settings", [{}, {"cutoff": 14, "outside_utility": -30.0}], ids=str)
def test_anchors_match_the_visits_and_leave_a_candidate_alone(settings):
    chain = Chain(2, stores=25, rivals=10, **settings)
    chain.zones["demand"] = 2000
    effects = chain.rng.normal(0, 0.5, 35) + 0.1 * np.r_[chain.stores["x"], chain.rivals["x"]]
    visits = chain.visits(2000, effects)
    fit = ff.calibrate(chain.market(), visits, anchor=True, decay_by="format", **TERMS)
    outside = {name: settings[name] for name in settings if name != "cutoff"}
    market = chain.market(fit, **outside)
    totals = visits.groupby("site")["visits"].sum()[chain.stores["id"]]
    np.testing.assert_allclose(captured(market)[totals.index], totals, rtol=0.02)
    bare = chain.market(replace(fit._model, anchors=None), **outside)
    assert captured(market, ["c0"])["c0"] == pytest.approx(captured(bare, ["c0"])["c0"])
    assert fit.validation.common_part > 0.95 > 0.85 > fit.validation.baseline_common_part


def test_the_held_out_figures_are_those_of_fits_without_the_zone_or_the_place(monkeypatch):
    monkeypatch.setattr(visit_validation, "_WITHIN", 0)
    chain = Chain(3, stores=8, rivals=0, candidates=0, zones=5)
    chain.betas = dict.fromkeys(chain.betas, 0.1)
    visits, common, errors = chain.visits(200), 0, []
    totals = visits.groupby("site")["visits"].sum()
    chain.zones["demand"] = 200

    def fitted(rows):
        return ff.calibrate(chain.market(beta=0.1), rows, attributes=["parking"])

    for zone, own in visits.groupby("zone"):
        alone = chain.zones[chain.zones["id"] == zone]
        with warnings.catch_warnings(action="ignore", category=ff.InputWarning):
            market = chain.market(fitted(visits.drop(own.index)), zones=alone)
        common += np.minimum(captured(market)[own["site"]].to_numpy(), own["visits"]).sum()
    for site, own in visits.groupby("site"):
        errors.append(
            np.log(captured(chain.market(fitted(visits.drop(own.index))))[site] / totals[site])
        )
    found = fitted(visits).validation
    assert found.common_part == pytest.approx(common / 1000, abs=1e-4)
    assert found.by_store.error == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=1e-3)


def test_schools_need_no_competitor_and_no_candidate():
    chain = Chain(4, stores=10, rivals=0, candidates=0)
    market = chain.market()
    assert market.evaluate([]).captured_demand == pytest.approx(chain.zones["demand"].sum())
    fit = ff.calibrate(market, chain.visits(), **TERMS)
    later = chain.market(fit, sites=chain.stores[:1].assign(id="new", x=3.0))
    assert later.evaluate(["new"]).market_share == pytest.approx(1)
    with pytest.raises(ff.InputError, match=r"no competitor.*footfall access"):
        ff.solve(later, 1)


@pytest.mark.parametrize("source", ["visits", "sales"])
def test_a_fit_shows_its_steps_and_obeys_ctrl_c(source, monkeypatch, ctrl_c_works):
    chain, shown = Chain(5), []

    def show(self, text, seconds):
        shown.append(text)
        if text.startswith("holding out"):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(scores, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(scores.Steps, "show", show)
    fit = ff.calibrate if source == "visits" else ff.calibrate_sales
    with pytest.raises(KeyboardInterrupt):
        fit(chain.market(), getattr(chain, source)(), **TERMS)
    assert shown[0].startswith("fitting")
    assert ", 1 of " in shown[-1]
