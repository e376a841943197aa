"""MaxLoss, MinDemand and Capacity against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from chain_questions import Question, random_question
from future_markets import MARKETS, TOWNS, assert_optimal, loads_of, random_town
from reference import all_plans

import footfall as ff

CURVES = [ff.Fixed(), ff.Exponential(), ff.Ratio(), ff.Logistic(3, 0.5)]


def with_store_rules(question, rng, kinds=None):
    """The question whose plans surely keep random rules, and the plans that keep them but for
    rounding. Limits lie near the loads of the best plan, so that they bind."""
    plans, existing = question.plans, question.existing
    loads = loads_of(question.segments, plans)
    best = loads[np.where(question.allowed, question.objectives, -np.inf).argmax()]
    kinds = kinds or rng.choice(3, rng.integers(1, 3), replace=False).tolist()
    least, most, rules = np.zeros(existing.size), np.full(existing.size, np.inf), []
    if 0 in kinds:
        rules.append(ff.MaxLoss(share := rng.uniform(0.02, 0.5)))
        least[existing] = (1 - share) * loads[question.row(())][existing]
    if 1 in kinds:
        amount = min(best[(best > 0) & ~existing], default=1) * rng.uniform(0.9, 1.6)
        amount *= rng.uniform(0.7, 1.3, existing.size) if rng.random() < 0.3 else 1
        rules.append(ff.MinDemand(amount))
        least = np.where(existing, least, amount)
    if 2 in kinds:
        amount = best.max() * rng.uniform(0.75, 1.05)
        amount *= rng.uniform(0.7, 1.3, existing.size) if rng.random() < 0.3 else 1
        rules.append(ff.Capacity(amount))
        most[:] = amount

    def kept(doubt):
        within = (loads >= least * (1 + doubt)) & (loads <= most * (1 - doubt))
        return question.allowed & (within | ~plans).all(1)

    options = question.options | {"constraints": [*question.options["constraints"], *rules]}
    # Loads this small have lost their digits, in the formula too.
    sound = not ((loads > 0) & (loads < 1e-250)).any()
    surely, maybe = (kept(1e-8), kept(-1e-8)) if sound else (plans[:, 0] & False, question.allowed)
    return replace(question, options=options, allowed=surely), maybe


def check(question, maybe, **options):
    """The result, if there is a plan."""
    try:
        result = ff.solve(question.market, threads=1, **question.options, **options)
    except ff.InfeasibleError:
        assert not question.allowed.any()
        return None
    row = question.row(result.sites, result.closed)
    assert maybe[row]
    assert not any(load.breached for load in result.evaluation.loads)
    if question.allowed.any():
        best = question.objectives[question.allowed].max()
        assert_optimal(result, question.objectives[row], best, question.rounding)
    return result


def town_question(seed, sites=14):
    rng = np.random.default_rng(seed)
    curve = CURVES[0] if seed % 2 else CURVES[seed // 2 % 4]
    town = random_town(rng, sites, curve=curve, nest=rng.choice([1, 1, 0.5]))
    existing = np.arange(sites) < 3
    new = all_plans(sites - 3, 5)
    plans = np.hstack([np.ones((len(new), 3), bool), new])
    options = {"max_sites": 5, "constraints": []}
    market, allowed = town.market(existing=range(3)), np.ones(len(plans), bool)
    gross = town.objectives(plans)
    return Question([town], market, existing, options, plans, allowed, gross, np.zeros(sites)), rng


def test_the_best_plan_is_that_of_enumeration_with_profit_closures_and_other_rules():
    binding = refused = 0
    for seed in range(MARKETS):
        free = random_question(seed)
        result = check(*with_store_rules(free, np.random.default_rng([seed, 1])))
        refused += result is None and free.allowed.any()
        binding += result is not None and any(cost.binds for cost in result.evaluation.rule_costs)
    assert binding > MARKETS / 6
    assert refused > MARKETS / 50


@pytest.mark.parametrize("kind", range(3), ids=["MaxLoss", "MinDemand", "Capacity"])
def test_a_search_that_branches_finds_the_best_plan_and_the_rules_cost(kind, monkeypatch, capfd):
    monkeypatch.setenv("FOOTFALL_SEARCH_LOG", "1")
    branched = 0
    for seed in range(TOWNS):
        free, rng = town_question(seed)
        if (result := check(*with_store_rules(free, rng, [kind]))) is not None:
            (cost,) = result.evaluation.rule_costs
            best = free.objectives.max()
            assert cost.proved
            assert cost.cost == pytest.approx(best - result.objective, abs=3e-6 * best)
            branched += cost.binds and result.nodes > 5
    assert branched > TOWNS / 5
    assert kind != 0 or "first priced loads" in capfd.readouterr().err


def test_each_of_two_rules_is_priced_with_the_other_kept():
    priced = 0
    for seed in range(TOWNS):
        free, rng = town_question(seed, 11)
        question, maybe = with_store_rules(free, rng, [0, 1])
        result, rules = check(question, maybe), question.options["constraints"]
        for cost, other in zip(result.rule_table().cost, rules[::-1], strict=True):
            without = ff.solve(free.market, 5, constraints=other).objective
            assert cost == pytest.approx(without - result.objective, abs=3e-6 * without)
            priced += cost > 0
    assert priced > TOWNS / 2


@pytest.mark.parametrize("method", ["greedy", "local_search"])
def test_heuristics_keep_the_rules_or_say_that_they_found_no_plan(method):
    found = 0
    for seed in range(MARKETS // 3):
        free = random_question(seed, rules=False)
        question, maybe = with_store_rules(free, np.random.default_rng([seed, 1]))
        try:
            result = ff.solve(question.market, method=method, **question.options)
        except ff.InputError, ff.InfeasibleError:
            # Only a capacity or a closure that is asked for can make today's stores invalid.
            assert not question.allowed[question.row(())]
            continue
        row = question.row(result.sites, result.closed)
        assert maybe[row]
        assert result.objective == pytest.approx(question.objectives[row], abs=question.rounding)
        assert result.bound is None
        found += 1
    assert found > MARKETS / 5


def test_alternatives_and_replacements_keep_the_rules():
    replaced = 0
    for seed in range(TOWNS):
        free, rng = town_question(seed, 10)
        question, maybe = with_store_rules(free, rng)
        if (result := check(question, maybe, alternatives=3)) is None:
            continue
        valid = np.where(question.allowed, question.objectives, -np.inf)
        ranked = np.sort(valid[question.allowed])[::-1][:4]
        found = [plan.objective for plan in (result, *result.alternatives)]
        assert found == pytest.approx(ranked, rel=2e-6)
        plan = question.plans[question.row(result.sites)]
        for site, replacement in zip(result.sites, result.replacements, strict=True):
            near = ~question.plans[:, site] & ((question.plans & ~plan).sum(1) <= 1)
            near &= (plan & ~question.plans).sum(1) == 1
            assert replacement.loss == pytest.approx(result.objective - valid[near].max(), abs=1e-6)
            replaced += 1
    assert replaced > TOWNS


def test_the_fewest_sites_keep_the_rules():
    reached = 0
    for seed in range(TOWNS):
        free, rng = town_question(seed, 10)
        question, _ = with_store_rules(free, rng)
        target = rng.uniform(0.6, 0.9) * free.gross.max()
        enough = question.allowed & (free.gross >= target)
        share = target / free.segments[0].demand.sum()
        if not enough.any():
            with pytest.raises(ff.InfeasibleError):
                ff.fewest_sites(free.market, share, **question.options)
            continue
        result = ff.fewest_sites(free.market, share, **question.options)
        assert enough[question.row(result.sites)]
        assert len(result.sites) + 3 == free.plans[enough].sum(1).min()
        reached += 1
    assert reached > TOWNS / 4
