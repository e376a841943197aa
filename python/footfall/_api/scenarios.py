"""One plan for several markets."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.by_id import one_each
from .._base.checks import Floats, Positions, number
from .._base.errors import InputError
from .._base.ids import Ids, as_list
from .._core import solve_worst_case
from .._methods.options import Gap, Options
from .._methods.problem import Problem
from .._methods.run import Outcome, Progress, Run
from .._methods.steps import CoreOutcome, CoreRun, Steps
from .._model.futures import CRITERIA, Criterion, ScenarioScore, ScenarioScores
from .._model.market import MarketData
from .._model.profit import Profit
from .._model.question import Question, checked_question
from .base_market import data_of
from .conclusion import evaluated, plan_or_error
from .futures import check_alike, check_same_rules, future_result, without_needless
from .market import Market
from .result import Result

# The scenarios' own best plans may take this part of a time limit together.
_OWN_PLANS_TIME = 0.6
# A regret is a small difference of objectives, so those are proved within this part of the gap.
_OWN_GAP = 1e-3


def solve_scenarios(
    scenarios: Mapping[Any, Market] | Iterable[Market],
    max_sites: int | None = None,
    *,
    criterion: Criterion = "mean",
    weights: Mapping[Any, float] | Sequence[float] | None = None,
    gap: Gap = 1e-6,
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    profit: Profit | None = None,
    closable: Iterable[Hashable] = (),
    min_closures: int = 0,
    max_closures: int | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the one plan that is best over several markets with the same sites.

    The result's `future_table()` scores it in each. Its `evaluation` is that in the first
    scenario, whose market `save` and `write_report` take. Other arguments and the errors are those
    of `solve`, but the constraints must be linear.

    Args:
        scenarios: The markets, by name or in a list.
        max_sites: The most new sites.
        criterion: "mean" maximises the weighted mean of the objectives, and "worst" the least of
            them. "regret" minimises the largest shortfall from a scenario's own best plan, so its
            `bound` is at most its `objective`.
        weights: For "mean": one for each scenario, by name or in order. They are scaled to sum to 1.
    """
    run = Run(Options(gap, time_limit, threads), callback)
    if not isinstance(scenarios, Mapping):
        scenarios = dict(enumerate(as_list("scenarios", scenarios)))
    if not scenarios:
        raise InputError("scenarios is empty. Give at least one market.")
    if criterion not in CRITERIA:
        raise InputError(f"criterion {criterion!r} is unknown. Use one of: {', '.join(CRITERIA)}.")
    markets = {name: data_of(market) for name, market in scenarios.items()}
    check_alike("scenario", markets)
    question = checked_question(
        next(iter(markets.values())).site_table,
        max_sites=max_sites,
        profit=profit,
        required=required,
        excluded=excluded,
        constraints=constraints,
        closable=closable,
        min_closures=min_closures,
        max_closures=max_closures,
    )
    shares = _shares(weights, list(markets), criterion)
    question = replace(question, scenarios=tuple(markets), criterion=criterion, weights=shares)
    try:
        return answer_scenarios({name: (m, question) for name, m in markets.items()}, run)
    finally:
        run.clear()


def _shares(weights: Any, names: list[Hashable], criterion: str) -> tuple[float, ...] | None:
    if criterion != "mean":
        if weights is not None:
            raise InputError(f'weights count only in the mean. Drop them for "{criterion}".')
        return None
    given = [1.0] * len(names)
    if weights is not None:
        listed = one_each("weights", weights, Ids("scenario", names, len(names)))
        given = [
            number(f"The weight of scenario {name!r}", weight, least=0)
            for name, weight in zip(names, listed, strict=True)
        ]
    if not 0 < (total := sum(given)) < math.inf:
        raise InputError(f"weights add up to {total:g}. Give some scenario a positive weight.")
    return tuple(weight / total for weight in given)


def answer_scenarios(
    scenarios: Mapping[Hashable, tuple[MarketData, Question]],
    run: Run,
    starts: Iterable[Positions] = (),
) -> Result:
    """The answer for markets that are alike, whose checked questions differ at most in a margin.

    The worst case and the regret are no worse than those of the `starts`, which are valid plans.
    """
    named = {name: Problem.of(*pair, run).with_profit() for name, pair in scenarios.items()}
    check_same_rules("scenario", named)
    problems = list(named.values())
    problems[0].check_limited()
    if problems[0].question.criterion == "mean":
        return _best_mean(problems, Steps(run))
    for name, problem in named.items():
        if not np.array_equal(_costs(problem), _costs(problems[0])):
            raise InputError(
                f"Scenario {name!r} has other running costs than the first, which only "
                'criterion="mean" can take. Give every market the same.'
            )
    return _WorstCase(problems, Steps(run), starts).result()


def _costs(problem: Problem) -> Floats:
    return np.zeros(len(problem.market.sites)) if problem.costs is None else problem.costs


def _best_mean(problems: list[Problem], steps: Steps) -> Result:
    """The weighted mean is one market, whose segments are those of all scenarios."""
    first, run = problems[0], steps.run
    weights = first.question.weights or ()
    segments, cores = [], []
    for problem, weight in zip(problems, weights, strict=True):
        market = problem.market
        for own in market.segments if weight else ():
            scaled = {"demand": own.demand * weight, "surplus_weight": own.surplus_weight * weight}
            segments.append(replace(own, **scaled))
            cores.append(segments[-1].build(market.zones, market.sites))
    names = tuple(range(len(segments)))
    joined = MarketData(
        tuple(segments), names, first.market.zones, first.market.site_table, cores=cores
    )
    costs = np.dot(weights, list(map(_costs, problems)))
    mean = replace(first, market=joined, costs=costs if costs.any() else None)
    outcome = steps.solve(mean, 1.0, whole=True)
    plan = _lean(mean, plan_or_error(mean, run, outcome), mean.net)
    objectives = [evaluated(problem, plan).objective for problem in problems]
    scores = tuple(map(ScenarioScore, first.question.scenarios, objectives, weights, strict=True))
    objective = float(np.dot(weights, objectives))
    future = ScenarioScores("mean", objective, scores)
    return future_result(
        steps, problems, evaluated(first, plan), future, objective, outcome.ceiling
    )


def _lean(problem: Problem, plan: Positions, objective: Callable[[Positions], float]) -> Positions:
    new = np.setdiff1d(plan, problem.market.existing).tolist()
    return without_needless(plan, new, problem.rules.allows, objective)


class _WorstCase:
    """Maximises the least of the objectives, each less its own best where a regret is asked for."""

    def __init__(self, problems: list[Problem], steps: Steps, starts: Iterable[Positions]) -> None:
        self._problems, self._steps = problems, steps
        self._regret = steps.run.minimises = problems[0].question.criterion == "regret"
        self._plans: list[Positions] = []
        self._objectives = np.empty((0, len(problems)))
        """Of each plan in each scenario."""
        self._ceilings = np.full(len(problems), math.inf)
        """On each scenario's own best objective."""
        for start in starts:
            self._keep(start)

    def result(self) -> Result:
        run = self._steps.run
        if not self._regret:
            return self._attempt(run.gap, run.gap)
        result = self._attempt(_OWN_GAP * run.gap, run.gap / 2)
        if result.status == "feasible" and not run.auto:
            return self._attempt(0.0, run.gap / 2)
        return result

    def _attempt(self, own_gap: float, gap: float) -> Result:
        steps, first, sign = self._steps, self._problems[0], -1 if self._regret else 1
        self._solve_each(own_gap)
        shifts = self._shifts()

        def search(core_run: CoreRun) -> CoreOutcome:
            cores = [problem.market.core for problem in self._problems]
            known = self._plans, float((self._ceilings + shifts).min())
            return solve_worst_case(cores, shifts.tolist(), first.rules, known, core_run)

        outcome = steps.search(search, lambda value: sign * value, gap=gap)
        self._keep(plan_or_error(first, steps.run, outcome))
        shifts = self._shifts()
        best = self._plans[int((self._objectives + shifts).min(axis=1).argmax())]
        plan = _lean(first, best, lambda plan: float((self._in_each(plan) + shifts).min()))
        return self._concluded(plan, outcome)

    def _solve_each(self, gap: float) -> None:
        steps, count = self._steps, len(self._problems)
        with steps.run.rationed(_OWN_PLANS_TIME):
            for at, problem in enumerate(self._problems):
                start = self._plans[self._objectives[:, at].argmax()] if self._plans else None
                # The worst case needs these only as starts and bounds.
                own = steps.solve(
                    replace(problem, start=start), 1 / (count - at), gap=gap, auto=not self._regret
                )
                if own.sites is None and own.stopped is None:
                    raise problem.infeasible(steps.run)
                self._ceilings[at] = min(self._ceilings[at], own.ceiling)
                if own.sites is not None:
                    self._keep(own.sites)
                if self._plans and not self._regret:
                    steps.report(float(self._objectives.min(axis=1).max()), self._ceilings.min())

    def _in_each(self, plan: Positions) -> Floats:
        return np.array([problem.net(plan) for problem in self._problems])

    def _keep(self, plan: Positions) -> None:
        self._plans.append(plan)
        self._objectives = np.vstack([self._objectives, self._in_each(plan)])

    def _shifts(self) -> Floats:
        if self._regret and self._plans:
            return np.asarray(-self._objectives.max(axis=0))
        return np.zeros(len(self._problems))

    def _concluded(self, plan: Positions, outcome: Outcome) -> Result:
        problems, question = self._problems, self._problems[0].question
        scores, shortfalls = [], []
        for at, (name, problem) in enumerate(zip(question.scenarios, problems, strict=True)):
            here = evaluated(problem, plan)
            own = _lean(problem, self._plans[self._objectives[:, at].argmax()], problem.net)
            best = max(here, evaluated(problem, own), key=lambda figures: figures.objective)
            scores.append(ScenarioScore(name, here.objective, None, best.sites, best.objective))
            shortfalls.append(best.objective - here.objective)
        objectives = np.array([score.objective for score in scores])
        objective, bound, doubt = float(objectives.min()), outcome.ceiling, 0.0
        if self._regret:
            objective, bound = max(shortfalls), max(0.0, -outcome.ceiling)
            doubt = max(float((self._ceilings - objectives).max()) - objective, 0.0)
        future = ScenarioScores("regret" if self._regret else "worst", objective, tuple(scores))
        evaluation = evaluated(problems[0], plan)
        return future_result(self._steps, problems, evaluation, future, objective, bound, doubt)
