"""Profit, closures and sizes against enumeration, together and apart."""

import os

import pytest
from chain_questions import random_question

import footfall as ff

MARKETS = int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "600"))
APART = {"profit": False, "closures": False, "sizes": False}
PARTS = {**{name: APART | {name: True} for name in APART}, "together": {}}


def assert_best(question, result, gap=1e-6):
    best, rounding = question.objectives[question.allowed].max(), question.rounding
    row = question.row(result.sites, result.closed)
    assert question.allowed[row]
    assert result.status == "optimal"
    assert result.gap <= gap
    assert result.objective == pytest.approx(question.objectives[row], abs=rounding)
    assert result.objective >= best - gap * abs(result.objective) - rounding
    assert result.bound >= best - rounding


@pytest.mark.parametrize("parts", PARTS)
def test_the_best_plan_is_that_of_enumeration(parts):
    solved = 0
    for seed in range(MARKETS):
        question = random_question(seed, **PARTS[parts])
        if question.allowed.any():
            assert_best(question, ff.solve(question.market, threads=1, **question.options))
            solved += 1
        else:
            with pytest.raises(ff.InfeasibleError):
                ff.solve(question.market, **question.options)
    assert solved > 0.7 * MARKETS
