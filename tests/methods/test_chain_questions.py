"""Profit, closures and sizes against enumeration, together and apart."""

import os

import numpy as np
import pytest
from chain_questions import random_question

import footfall as ff

MARKETS = int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "400"))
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


@pytest.mark.parametrize("method", ["greedy", "local_search"])
def test_heuristics_keep_the_counts_and_do_no_worse_than_today(method):
    closures = 0
    for seed in range(MARKETS // 2):
        question = random_question(seed, closures=True, sizes=False, rules=False)
        try:
            result = ff.solve(question.market, method=method, **question.options)
        except ff.InputError as error:
            assert "found no plan that keeps max_closures" in str(error)  # noqa: PT017
            continue
        row, today = question.row(result.sites, result.closed), question.row(())
        assert question.allowed[row]
        assert result.objective == pytest.approx(question.objectives[row], abs=question.rounding)
        if question.allowed[today] and "closable" in question.options:
            assert result.objective >= question.objectives[today] - question.rounding
        closures += len(result.closed)
    assert closures > MARKETS // 10


def is_padded(question, row):
    """Whether a plan has a needless new site that adds nothing, as far as doubles can tell."""
    plan, gross = question.plans[row], question.gross
    for site in np.flatnonzero(plan & ~question.existing):
        rest = question.row(set(np.flatnonzero(plan)) - {site}, np.flatnonzero(~plan))
        if question.allowed[rest] and gross[row] - gross[rest] <= 1e-4 * question.rounding:
            return True
    return False


@pytest.mark.parametrize("parts", ["alone", "together"])
def test_alternatives_are_those_of_enumeration(parts):
    listed = 0
    for seed in range(MARKETS):
        question = random_question(seed, **(APART if parts == "alone" else {}))
        if not question.allowed.any():
            continue
        least, objectives = (1, 1, 2, 3)[seed % 4], question.objectives
        options = {"alternatives": 4, "min_difference": least, "threads": 1}
        result = ff.solve(question.market, **options, **question.options)
        assert_best(question, result)
        assert result.alternatives_complete
        left, last = question.allowed.copy(), np.inf
        for plan in (result, *result.alternatives):
            row = question.row(plan.sites, plan.closed)
            assert left[row]
            assert (plan.status, plan.objective <= last) == ("optimal", True)
            assert plan.objective == pytest.approx(objectives[row], abs=question.rounding)
            assert plan.bound - plan.objective <= 1e-6 * abs(plan.objective) + question.rounding
            above = np.flatnonzero(left & (objectives > plan.bound + question.rounding))
            assert all(is_padded(question, other) for other in above)
            left &= (question.plans != question.plans[row]).sum(1) >= least
            last = plan.objective
        if len(result.alternatives) < 4:
            assert all(is_padded(question, other) for other in np.flatnonzero(left))
        listed += len(result.alternatives)
    assert listed > MARKETS


@pytest.mark.parametrize("method", ["pia", "tla", "oa"])
def test_the_milp_methods_rank_the_plans_as_enumeration_does(method):
    listed = 0
    # Every seventh market has nest_scale=0, which these methods refuse.
    questions = (random_question(seed) for seed in range(MARKETS // 10) if seed % 7)
    for question in (question for question in questions if question.allowed.any()):
        result = ff.solve(question.market, method=method, alternatives=2, **question.options)
        assert_best(question, result)
        left, objectives = question.allowed.copy(), question.objectives
        for plan in (result, *result.alternatives):
            row = question.row(plan.sites, plan.closed)
            assert left[row]
            assert plan.status == "optimal"
            assert plan.objective == pytest.approx(objectives[row], abs=question.rounding)
            above = np.flatnonzero(left & (objectives > plan.bound + question.rounding))
            assert all(is_padded(question, other) for other in above)
            left[row] = False
        listed += len(result.alternatives)
    assert listed > MARKETS // 20


def test_replacements_are_the_best_single_changes():
    kinds = set()
    for seed in range(MARKETS):
        question = random_question(seed)
        if not question.allowed.any():
            continue
        result = ff.solve(question.market, alternatives=1, threads=1, **question.options)
        assert [one.site for one in result.replacements] == [*result.sites, *result.closed]
        plan = question.plans[question.row(result.sites, result.closed)]
        changed = question.plans != plan
        for one in result.replacements:
            closes = question.existing[one.site]
            partners = (question.existing == closes) & (plan == closes)
            others = np.delete(changed, one.site, 1)
            near = question.allowed & changed[:, one.site] & (others.sum(1) <= 1)
            near &= ~others[:, ~np.delete(partners, one.site)].any(1)
            best = question.objectives[near].max(initial=-np.inf)
            assert one.loss == pytest.approx(result.objective - best, abs=question.rounding)
            if near.any():
                named = np.isin(np.arange(plan.size), [one.site, one.replacement])
                (row,) = np.flatnonzero(near & (changed == named).all(1))
                assert question.objectives[row] == pytest.approx(best, abs=question.rounding)
            kinds.add((bool(closes), one.replacement is None, near.any()))
    assert len(kinds) == 6
