"""A result keeps its question, and all that describes the result reads it."""

import json
import pickle

import numpy as np
import pytest
from reference import Customers, random_customers, random_rules

import footfall as ff
from footfall._methods import native


@pytest.fixture(scope="module")
def three():
    return ff.Market([100], [[2, 1, 0]], [0], site_ids=["banned", "good", "poor"])


def asked_again(market, question):
    names = ("max_sites", "profit", "required", "excluded", "constraints", "closable")
    return ff.solve(market, **{name: getattr(question, name) for name in names})


def test_a_question_survives_json_and_a_pickle_and_gives_the_same_answer():
    rng, answered = np.random.default_rng(0), 0
    for _ in range(60):
        market = random_customers(rng, sites=7).market()
        options, allowed = random_rules(rng, 7, 3)
        if rng.random() < 0.5:
            options["profit"] = ff.Profit(2, rng.random(7))
        if allowed.any():
            result = ff.solve(market, 3, **options)
            text = json.dumps(result.question.to_json(), allow_nan=False)
            read = ff.Question.from_json(json.loads(text))
            assert read == result.question == pickle.loads(pickle.dumps(result)).question
            assert asked_again(market, read).objective == result.objective
            answered += 1
    assert answered > 25


def test_a_question_is_not_changed_by_its_caller(three):
    costs = np.array([6.0, 5, 3])
    question = ff.solve(three, constraints=ff.Budget(8, costs)).question
    costs[:] = 100
    assert asked_again(three, question).sites == ("banned",)


def test_a_damaged_question_is_refused():
    with pytest.raises(ff.InputError, match="not a question"):
        ff.Question.from_json({"constraints": [{"kind": "Curfew"}]})


def test_the_report_the_folder_and_white_space_read_the_question(three, tmp_path):
    budget = ff.Budget(987654, {"good": 5e5, "poor": 5e5})
    result = ff.solve(three, 2, excluded=["banned"], constraints=budget)
    assert result.sites == ("good",)
    assert list(result.white_space(three)["id"]) == ["poor"]
    result.write_report(tmp_path / "plan.html", three)
    report = (tmp_path / "plan.html").read_text("utf-8")
    for words in ("budget of 987,654", "at most 2 new sites", "could not be open: banned"):
        assert words in report
    result.save(tmp_path / "out", three)
    stored = json.loads((tmp_path / "out/result.json").read_text())["question"]
    assert ff.Question.from_json(stored) == result.question


def test_a_bound_below_the_plan_is_an_internal_error(three, monkeypatch):
    real = native.core_solve

    def lowered(*arguments):
        sites, bound, *rest = real(*arguments)
        return sites, bound * (1 - 1e-6), *rest

    monkeypatch.setattr(native, "core_solve", lowered)
    for profit in (None, ff.Profit(3, 1)):
        with pytest.raises(RuntimeError, match=r"Internal error.*below the objective"):
            ff.solve(three, 2, profit=profit, gap=0)


def test_the_answer_is_never_worse_than_the_start():
    # Greedy takes the middle site first; the two outer ones are best.
    market = ff.Market([100, 100], [[3, 0.5, -9], [-9, 0.5, 3]], [0, 0])
    assert ff.solve(market, 2, method="greedy").sites != (0, 2)
    for start in ([0, 2], ff.solve(market, 2)):
        assert ff.solve(market, 2, start=start, time_limit=0).sites == (0, 2)
    assert ff.solve(market, 2, start=[1]).sites == (0, 2)
    with pytest.warns(ff.InputWarning, match="breaks the rules"):
        assert ff.solve(market, 1, start=[0, 2]).sites == (1,)
    with pytest.raises(ff.InputError, match="start"):
        ff.solve(market, 2, start=[7])


def test_an_automatic_gap_proves_a_small_market(town, town_result):
    result = ff.solve(town, 3, gap="auto")
    assert (result.sites, result.status) == (town_result.sites, "optimal")
    with pytest.raises(ff.InputError, match='or "auto"'):
        ff.solve(town, 3, gap="tight")


@pytest.mark.parametrize(
    ("utility", "question", "words"),
    [
        ([60, 1], {"max_sites": 1}, "whole market"),
        ([1, -np.inf], {"max_sites": 1}, "No candidate would win"),
        ([1, 1], {"max_sites": 0}, "allows none"),
        ([1, 1], {"max_sites": 1, "excluded": [1]}, "Every candidate is excluded"),
        ([1, 1], {"profit": ff.Profit(1, 50)}, "running cost"),
        ([1, 1], {"constraints": ff.Budget(1, [0, 2])}, "rules allow none"),
    ],
)
def test_a_plan_without_a_new_site_says_why(utility, question, words):
    result = ff.solve(ff.Market([100], [utility], [0], existing=[0]), **question)
    assert result.sites == ()
    assert words in result.why_no_site
    assert words in str(result)


def town_like(rng, zones, sites):
    km = np.linalg.norm(10 * rng.random((zones, 1, 2)) - 10 * rng.random((sites, 2)), axis=2)
    return Customers(rng.lognormal(3, 0.5, zones), 2 - km, np.zeros(zones)).market()


def test_fewest_sites_reaches_every_reachable_target_whatever_the_gap():
    for seed in range(15):
        market = town_like(np.random.default_rng(seed), 40, 14)
        for count in (2, 3, 4):
            share = ff.solve(market, count).evaluation.market_share
            result = ff.fewest_sites(market, share * 0.9999, max_sites=count, gap=0.05)
            assert (len(result.sites), result.site_gap) == (count, 0)
            with pytest.raises(ff.InfeasibleError, match="reaches the target"):
                ff.fewest_sites(market, share * 1.0001, max_sites=count, gap=0.05)


def test_fewest_sites_without_time_needs_no_more_than_greedy_and_counts_its_gap_in_sites():
    market = town_like(np.random.default_rng(0), 60, 40)
    share = ff.solve(market, 9, method="greedy").evaluation.market_share
    result = ff.fewest_sites(market, share, callback=lambda _: True)
    assert result.evaluation.market_share >= share * (1 - 1e-12)
    assert len(result.sites) <= 9
    assert result.status == "interrupted"
    assert 0 < result.site_gap <= len(result.sites)
    assert len(result.sites) - result.site_gap <= len(ff.fewest_sites(market, share).sites)
