"""Values from elsewhere: the known optima and the published runs."""

import csv
import functools

import pytest

import footfall as ff

load = functools.cache(ff.paper.load)
CURVES = {"exponential": ff.Exponential(), "logistic": ff.Logistic()}


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_every_known_optimum_is_evaluated_and_proved(data):
    known = rows(data / "optima.csv")
    assert len(known) == 148
    for row in known:
        instance, optimum = load(row["instance"], data), float(row["optimum"])
        market = instance.market(float(row["theta"]), float(row["gamma"]), CURVES[row["expansion"]])
        sites = [int(site) for site in row["open_sites"].split()]
        assert market.evaluate(sites).objective == pytest.approx(optimum, rel=1e-9, abs=0), row
        result = ff.solve(market, int(row["max_sites"]))
        assert result.status == "optimal", row
        assert result.objective == pytest.approx(optimum, rel=1e-6, abs=0), row
        assert result.bound >= optimum * (1 - 1e-11), row


def test_every_published_run_is_matched_or_beaten(data):
    beaten = 0
    for row in rows(data / "hm14" / "published.csv"):
        market = load(row["file"], data).classic_market(float(row["beta"]), float(row["alpha"]))
        result, published = ff.solve(market, int(row["max_sites"])), float(row["best_known"])
        assert result.status == "optimal", row
        assert result.objective >= published * (1 - 1e-8), row
        beaten += result.objective > published * (1 + 1e-8)
    assert beaten == 5
