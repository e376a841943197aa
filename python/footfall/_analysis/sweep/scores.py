"""Every plan of a sweep under every scenario, and the plan of least regret."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..._api.result import Result
from ..._api.scenarios import answer_scenarios
from ..._base.checks import Positions
from ..._base.errors import InputError
from ..._methods.options import Options
from ..._methods.problem import Problem
from ..._methods.run import Run
from ..._model.question import Question
from ..._model.store_rules import LoadLimits
from .scenario import Answer, Scenario, scenario_name
from .study import Study

type Plan = tuple[tuple[int, ...], tuple[int, ...]]
"""The new sites and the closed ones."""
type Scores = dict[Scenario, dict[Plan, tuple[float, bool]]]
"""By scenario and plan: the objective, and whether the plan keeps the rules on each store."""


def score_plans(study: Study, problem: Problem, answers: Mapping[Scenario, Answer]) -> Scores:
    """Each scenario scores the plans that were found for its site count."""
    plans: dict[int | None, dict[Plan, float]] = {}
    for scenario, answer in answers.items():
        own = plans.setdefault(scenario.max_sites, {})
        if answer.positions is not None:
            own[answer.positions, answer.closed] = answer.objective
    if len(plans) == len(answers):
        return {s: {p: (value, True) for p, value in plans[s.max_sites].items()} for s in answers}
    scores: Scores = {}
    for scenario in answers:
        market, question = study.market_for(scenario.variant), _question(problem, scenario)
        limits = LoadLimits.of(market, question.constraints)
        here = replace(problem, market=market, question=question, limits=limits)
        here = here.with_profit(native=True)
        opened = {plan: _open_sites(problem, plan) for plan in plans[scenario.max_sites]}
        scores[scenario] = {plan: (here.net(own), here.allows(own)) for plan, own in opened.items()}
    return scores


def _open_sites(problem: Problem, plan: Plan) -> Positions:
    new, closed = (np.array(sites, np.int64) for sites in plan)
    return np.union1d(np.setdiff1d(problem.market.existing, closed), new)


def _question(problem: Problem, scenario: Scenario) -> Question:
    profit = problem.question.profit
    if profit is not None and scenario.margin is not None:
        profit = replace(profit, margin=scenario.margin)
    return replace(problem.question, max_sites=scenario.max_sites, profit=profit)


def check_least_regret(problem: Problem, scenarios: list[Scenario], options: Options) -> None:
    """Refuse what the search for the least regret cannot take, before anything is solved."""
    faults = (
        (len({s.max_sites for s in scenarios}) > 1, "several site counts"),
        (problem.limits is not None, "MaxLoss, MinDemand or Capacity"),
        (options.chosen_method != "exact", f'method="{options.chosen_method}"'),
    )
    for fault, name in faults:
        if fault:
            raise InputError(
                f"least_regret (--least-regret) cannot take {name}. Give one site count and "
                "linear rules, vary something else, and leave the method as it is."
            )


def least_regret_plan(
    study: Study, problem: Problem, answers: Mapping[Scenario, Answer], options: Options
) -> Result:
    """It gets as much time as the scenarios had together, and is no worse than their plans."""
    limit = (options.time_limit or 0) * len(answers) if options.time_limit is not None else math.inf
    run, names = Run(replace(options, time_limit=limit), None), tuple(map(scenario_name, answers))
    asked = {"scenarios": names, "criterion": "regret", "alternatives": 0, "min_difference": 1}
    scenarios = {
        name: (study.market_for(s.variant), replace(_question(problem, s), **asked))  # type: ignore[arg-type]
        for name, s in zip(names, answers, strict=True)
    }
    found = ((a.positions, a.closed) for a in answers.values() if a.positions is not None)
    try:
        return answer_scenarios(scenarios, run, [_open_sites(problem, plan) for plan in found])  # type: ignore[arg-type]
    finally:
        run.clear()
