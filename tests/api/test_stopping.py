"""The time limit and a callback's stop hold outside the search too. Work is counted, not timed."""

import numpy as np
import pytest

import footfall as ff
from footfall._methods import problem
from footfall._methods.options import Options
from footfall._methods.replacements import best_replacements
from footfall._methods.run import Run


def market_of(zones, sites):
    utility = np.random.default_rng(0).normal(size=(zones, sites))
    return ff.Market(np.ones(zones), utility, np.zeros(zones))


def test_a_callbacks_stop_ends_the_alternatives():
    calls = []
    result = ff.solve(market_of(20, 12), 3, alternatives=40, callback=lambda p: not calls.append(p))
    assert len(calls) <= 5
    assert (result.alternatives, result.alternatives_complete) == ((), False)


def test_a_callback_stops_the_replacements():
    km = np.abs(np.subtract.outer(np.arange(2000), np.arange(2000))) / 70
    market = ff.Market(np.ones(2000), -km, np.zeros(2000), ff.Logistic(5, 0.8), nest_scale=0.6)
    run = Run(Options(threads=1), None)
    stated = problem.Problem.of(market._data, ff.Question(400), run)
    assert best_replacements(stated, np.arange(0, 2000, 5), run, lambda *_: True) is None
    assert run.interrupted


def test_naming_a_conflict_makes_no_trial_once_time_is_up(monkeypatch):
    built, real = [], problem.Rules
    monkeypatch.setattr(problem, "Rules", lambda *given: built.append(1) or real(*given))
    rule = ff.GroupLimits([site // 2 for site in range(400)], least=1, most=1)
    run, market = Run(Options(time_limit=0), None), market_of(5, 400)._data
    stated = problem.Problem.checked(market, {"max_sites": 10, "constraints": rule})
    monkeypatch.setattr(problem, "_CONFLICT_GRACE_SECONDS", 0)
    assert "max_sites=10" in str(stated.infeasible(run))
    assert len(built) <= 3


def test_a_conflict_among_many_groups_is_still_named():
    rule = ff.GroupLimits([site // 2 for site in range(40)], least={7: 1, 9: 1}, most=1)
    with pytest.raises(ff.InfeasibleError) as error:
        ff.solve(market_of(5, 40), 1, constraints=rule)
    named = "max_sites=1; at least 1 in group 7; at least 1 in group 9."
    assert named in str(error.value)


def test_spacing_without_time_still_gives_a_spaced_plan():
    points = 30 * np.random.default_rng(0).random((600, 2))
    rule, market = ff.MinSpacing(6, points), market_of(5, 600)
    result = ff.solve(market, 10, constraints=rule, time_limit=0)
    chosen = points[list(result.sites)]
    apart = np.linalg.norm(chosen[:, None] - chosen, axis=2)[np.triu_indices(len(chosen), 1)]
    assert len(chosen) == 10
    assert apart.min() >= 6
    # Without time to find groups of sites that all conflict, each site gets one weighted row.
    rows = [
        problem.Problem.of(market._data, result.question, Run(Options(time_limit=limit), None)).rows
        for limit in (0, None)
    ]
    assert [own[0].values.max() > 1 for own in rows] == [True, False]
