"""Scenarios, roll-outs and a rival's reply against enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from chain_questions import random_question
from future_markets import MARKETS, TOWNS, assert_optimal, random_town, row_of
from reference import all_plans, random_customers

import footfall as ff


def other_futures(question, rng, count):
    """Markets with the question's sites, with every plan's objective in each."""
    markets, objectives = [question.market], [question.objectives]
    margin = question.options["profit"].margin if "profit" in question.options else 1
    for _ in range(count - 1):
        own = random_customers(rng, None, question.existing.size, True)
        if rng.random() < 0.7:
            own = question.segments[0]
            own = replace(own, utility=own.utility + rng.normal(0, 1, own.utility.shape))
        markets.append(own.market(existing=np.flatnonzero(question.existing)))
        scaled = replace(own, demand=margin * own.demand, nest=own.nest or 2.0**-70)
        objectives.append(scaled.objectives(question.plans) - question.plans @ question.costs)
    objectives = np.array(objectives)
    return markets, objectives, question.rounding + 1e-10 * np.abs(objectives).max()


def check_scenarios(result, criterion, objectives, allowed, row, rounding, weights=None):
    assert allowed[row]
    assert result.future_table().objective.tolist() == pytest.approx(
        objectives[:, row], abs=rounding
    )
    if criterion == "regret":
        regrets = (objectives[:, allowed].max(1, keepdims=True) - objectives).max(0)
        least, doubt = regrets[allowed].min(), 20 * rounding
        assert result.status == "optimal"
        assert result.objective == pytest.approx(regrets[row], abs=doubt)
        assert regrets[row] <= least * (1 + 1e-6) + doubt
        assert 0 <= result.bound <= min(least + rounding, result.objective)
    else:
        scores = objectives.min(0) if criterion == "worst" else np.average(objectives, 0, weights)
        assert_optimal(result, scores[row], scores[allowed].max(), rounding)


@pytest.mark.parametrize("criterion", ["mean", "worst", "regret"])
def test_scenarios_with_profit_closures_and_rules(criterion):
    solved = 0
    for seed in range(MARKETS):
        question, rng = random_question(seed), np.random.default_rng([seed, 2])
        markets, objectives, rounding = other_futures(question, rng, rng.integers(1, 4))
        weights = rng.integers(0, 4, len(markets)) + np.eye(len(markets))[0]
        options = question.options | {"weights": weights if criterion == "mean" else None}
        if not question.allowed.any():
            with pytest.raises(ff.InfeasibleError):
                ff.solve_scenarios(markets, criterion=criterion, **options)
            continue
        result = ff.solve_scenarios(markets, criterion=criterion, threads=1, **options)
        row = question.row(result.sites, result.closed)
        check_scenarios(result, criterion, objectives, question.allowed, row, rounding, weights)
        solved += 1
    assert solved > 0.7 * MARKETS


@pytest.mark.parametrize("criterion", ["worst", "regret"])
def test_scenarios_whose_best_plan_is_none_of_their_own(criterion):
    compromises, plans = 0, all_plans(13, 4)
    for seed in range(TOWNS):
        rng = np.random.default_rng(seed)
        curve = [ff.Fixed(), ff.Exponential(), ff.Ratio(), ff.Logistic(3, 0.5)][seed % 4]
        towns = [random_town(rng, 13, 6, curve=curve) for _ in range(3)]
        objectives = np.array([town.objectives(plans) for town in towns])
        result = ff.solve_scenarios([t.market() for t in towns], 4, criterion=criterion, threads=1)
        row = row_of(plans, result.sites)
        check_scenarios(result, criterion, objectives, plans[:, 0] | True, row, 1e-7)
        compromises += row not in objectives.argmax(1)
    assert compromises > TOWNS / 3


def all_roll_outs(existing, periods):
    """The period in which each site opens, or `periods` for never; and the masks of open sites."""
    when = np.array(list(product(*([-1] if old else range(periods + 1) for old in existing))))
    return when, [when <= period for period in range(periods)]


def numbers(masks):
    return masks @ 2 ** np.arange(masks.shape[-1])


def roll_out_row(when, result):
    own = np.where(when[0] < 0, -1, len(result.periods))
    for period, sites in enumerate(result.periods):
        own[list(sites)] = period
    return int(np.flatnonzero((when == own).all(1))[0])


def test_roll_outs_with_changing_markets_budgets_profit_and_rules():
    solved = 0
    for seed in range(MARKETS):
        question, rng = random_question(seed, closures=False), np.random.default_rng([seed, 3])
        periods = int(rng.integers(1, 4 if question.existing.size < 8 else 3))
        markets, objectives, rounding = other_futures(question, rng, periods)
        when, masks = all_roll_outs(question.existing, periods)
        rows = [np.argsort(numbers(question.plans))[numbers(mask)] for mask in masks]
        options, allowed = dict(question.options), question.allowed[rows[-1]]
        if (most := options.pop("max_sites", None)) is not None:
            options["constraints"].append(ff.LinearConstraint(~question.existing, ub=most))
        openings, costs = [], rng.integers(0, 6, question.existing.size)
        for period in range(periods):
            kind, size = rng.choice(3, p=[0.55, 0.35, 0.1]), int(rng.integers(1, 3))
            costs = rng.permutation(costs) if rng.random() < 0.3 else costs
            openings.append([size, ff.Budget(4 * size - 4 + seed % 5, costs), "pause"][kind])
            spent = (when == period) @ costs if kind == 1 else (when == period).sum(1)
            allowed &= spent <= [size, 4 * size - 4 + seed % 5, 0][kind]
        discount = rng.choice([0, 0.08, 0.9])
        if not allowed.any():
            with pytest.raises(ff.InfeasibleError):
                ff.roll_out(markets, openings, **options)
            continue
        result = ff.roll_out(markets, openings, discount=discount, threads=1, **options)
        totals = sum(objectives[t, rows[t]] / (1 + discount) ** t for t in range(periods))
        row = roll_out_row(when, result)
        assert allowed[row]
        assert_optimal(result, totals[row], totals[allowed].max(), 3 * rounding)
        solved += 1
    assert solved > 0.7 * MARKETS


def test_roll_outs_that_beat_solving_period_by_period():
    ahead, (when, masks) = 0, all_roll_outs([False] * 9, 3)
    fits = np.all([(when == period).sum(1) <= most for period, most in enumerate([1, 2, 2])], 0)
    when, masks, plans = when[fits], [mask[fits] for mask in masks], all_plans(9, 9)
    rows = [np.argsort(numbers(plans))[numbers(mask)] for mask in masks]
    for seed in range(TOWNS):
        rng = np.random.default_rng(seed)
        towns = [random_town(rng, 9) for _ in range(3)]
        totals = sum(town.objectives(plans)[rows[t]] / 1.1**t for t, town in enumerate(towns))
        result = ff.roll_out([t.market() for t in towns], [1, 2, 2], discount=0.1, threads=1)
        assert_optimal(result, totals[roll_out_row(when, result)], totals.max(), 1e-7)
        ahead += result.objective > result.evaluation.future.myopic_objective + 1e-6
    assert ahead > TOWNS / 3


def kept_after(segments, plans, replies):
    """What each plan captures against each reply, which does without the plan's sites."""
    kept = np.zeros((len(plans), len(replies)))
    for own in segments:
        relative = own.utility - own.rivals[:, None]

        def total(masks, relative=relative):
            return np.logaddexp.reduce(np.where(masks[:, None], relative, -np.inf), axis=2)

        either = plans[:, None] | replies
        masks, back = np.unique(numbers(either), return_index=True, return_inverse=True)[1:]
        everyone = np.logaddexp(0, total(either.reshape(-1, plans.shape[1])[masks]))
        kept += np.exp(total(plans)[:, None] - everyone[back.reshape(kept.shape)]) @ own.demand
    return kept


def test_the_reply_and_the_plan_against_it_with_profit_closures_and_rules():
    solved = 0
    for seed in range(MARKETS):
        question, rng = random_question(seed), np.random.default_rng([seed, 4])
        if not question.allowed.any():
            continue
        plain = [replace(s, curve=ff.Fixed(), weight=0.0, nest=1.0) for s in question.segments]
        existing, plans = np.flatnonzero(question.existing), question.plans
        market = ff.Market.from_segments(
            s.market(dense=seed % 3 > 0, existing=existing) for s in plain
        )
        theirs = ~question.existing & (rng.random(plans.shape[1]) < rng.choice([0.6, 1]))
        listed = None if (theirs | question.existing).all() else np.flatnonzero(theirs)
        rival, profit = ff.Rival(int(rng.integers(0, 4)), listed), question.options.get("profit")
        replies = plans[(plans.sum(1) <= rival.max_sites) & ~plans[:, ~theirs].any(1)]
        kept = (profit.margin if profit else 1) * kept_after(plain, plans, replies)
        rounding = 1e-9 * (kept.max() + question.costs.sum()) + 1e-11
        kept -= (plans @ question.costs)[:, None]
        result = ff.solve(market, rival=rival, threads=1, **question.options)
        row, after = question.row(result.sites, result.closed), kept.min(1)
        assert question.allowed[row]
        assert_optimal(result, after[row], after[question.allowed].max(), rounding)
        assert kept[row, row_of(replies, result.reply)] == pytest.approx(after[row], abs=rounding)
        assert not set(result.reply) & set(result.sites)

        row = int(rng.integers(len(plans)))
        opened, closed = np.flatnonzero(plans[row]), existing[~plans[row, existing]]
        given = ff.best_reply(market, opened, rival, closed=closed, profit=profit, threads=1)
        assert given.status == "optimal"
        assert given.objective == pytest.approx(
            kept[row, row_of(replies, given.reply)], abs=rounding
        )
        assert given.objective <= after[row] + 1e-6 * abs(after[row]) + rounding
        assert given.bound <= after[row] + rounding
        solved += 1
    assert solved > 0.7 * MARKETS


def test_plans_that_beat_ignoring_the_rival():
    ahead, plans, replies = 0, all_plans(12, 4), all_plans(12, 2)
    for seed in range(TOWNS):
        town = random_town(np.random.default_rng(seed), 12)
        kept = kept_after([town], plans, replies)
        result, after = ff.solve(town.market(), 4, rival=ff.Rival(2), threads=1), kept.min(1)
        assert_optimal(result, after[row_of(plans, result.sites)], after.max(), 1e-6)
        ignoring = result.future_table().after[1]
        assert ignoring == pytest.approx(after[kept[:, 0].argmax()])
        ahead += result.objective > ignoring + 1e-6
    assert ahead > TOWNS / 5
