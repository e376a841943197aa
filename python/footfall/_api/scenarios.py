"""One plan for several markets."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import neg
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

# The scenarios' own plans are first found roughly. A local search from them then shows which
# scenarios decide the answer, and only those are solved closely. Each gets a part of the time left.
_FIRST_GAP = 3e-3
_FIRST_PLANS_TIME = 0.3
_LOCAL_SEARCH_TIME = 0.2
_OWN_PLANS_TIME = 0.3
# A better plan can make other scenarios decide, which takes another round.
_MOST_ROUNDS = 10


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
        weights: For "mean": one for each scenario, by name or in order. Only their ratios count.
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
            demand, surplus = own.demand * weight, own.surplus_weight * weight
            segments.append(replace(own, demand=demand, surplus_weight=surplus))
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
        self._solve_each(np.full(len(self._problems), max(run.gap, _FIRST_GAP)), _FIRST_PLANS_TIME)
        self._search(_LOCAL_SEARCH_TIME, proof=False)
        searched, outcome = None, Outcome(None, None)
        for _ in range(_MOST_ROUNDS):
            self._solve_each(self._gaps_needed(), _OWN_PLANS_TIME if searched is None else 0.9)
            # A better plan in a scenario changes every plan's regret.
            if searched is None or not np.array_equal(searched, self._shifts()):
                searched, outcome = self._shifts(), self._search(1.0, proof=True)
            if not self._plans:
                plan_or_error(self._problems[0], run, outcome)
            result = self._concluded(outcome)
            if result.status == "optimal" or run.remaining <= 0 or run.auto or not self._regret:
                break
        return result

    def _search(self, part: float, *, proof: bool) -> Outcome:
        shifts, run = self._shifts(), self._steps.run

        def search(core_run: CoreRun) -> CoreOutcome:
            cores, rules = [p.market.core for p in self._problems], self._problems[0].rules
            known = self._plans, float((self._ceilings + shifts).min())
            return solve_worst_case(cores, shifts.tolist(), rules, known, proof, core_run)

        # The other half of a regret's gap is for the scenarios' own plans.
        shown, gap = (neg, run.gap / 2) if self._regret else (float, run.gap)
        self._steps.objective = None
        outcome = self._steps.search(search, shown, part, gap)
        if outcome.sites is not None:
            self._keep(outcome.sites)
        return outcome

    def _gaps_needed(self) -> Floats:
        """How closely each scenario's own best must be known; NaN where it is known well enough.

        For the worst case that is only the scenario with the lowest bound, which may settle it.
        """
        gap, own = self._steps.run.gap, self._objectives.max(axis=0, initial=-math.inf)
        if not self._plans:
            return np.full(own.size, math.nan)
        here = self._objectives[self._best()]
        if not self._regret:
            settles = own <= here.min() + gap * abs(here.min())
            return np.where(settles & (self._ceilings > own + gap * abs(own)), gap, math.nan)
        room = here + (own - here).max() * (1 + gap / 2) - own
        wanted = np.divide(room, abs(own), out=np.ones(own.size), where=abs(own) > room.clip(0))
        return np.where(self._ceilings - own > room, wanted.clip(0), math.nan)

    def _solve_each(self, gaps: Floats, part: float) -> None:
        """Solve the scenarios that have a gap, in this `part` of the time."""
        steps, waiting = self._steps, np.flatnonzero(~np.isnan(gaps)).tolist()
        with steps.run.rationed(part):
            for done, at in enumerate(waiting):
                start = self._plans[self._objectives[:, at].argmax()] if self._plans else None
                problem = replace(self._problems[at], start=start)
                own = steps.solve(problem, 1 / (len(waiting) - done), gap=float(gaps[at]))
                if own.sites is None and own.stopped is None:
                    raise problem.infeasible(steps.run)
                self._ceilings[at] = min(self._ceilings[at], own.ceiling)
                if own.sites is not None:
                    self._keep(own.sites)

    def _best(self) -> int:
        return int((self._objectives + self._shifts()).min(axis=1).argmax())

    def _in_each(self, plan: Positions) -> Floats:
        return np.array([problem.net(plan) for problem in self._problems])

    def _keep(self, plan: Positions) -> None:
        self._plans.append(plan)
        self._objectives = np.vstack([self._objectives, self._in_each(plan)])

    def _shifts(self) -> Floats:
        if self._regret and self._plans:
            return np.asarray(-self._objectives.max(axis=0))
        return np.zeros(len(self._problems))

    def _concluded(self, outcome: Outcome) -> Result:
        problems, question, shifts = self._problems, self._problems[0].question, self._shifts()
        plan = self._plans[self._best()]
        plan = _lean(problems[0], plan, lambda own: float((self._in_each(own) + shifts).min()))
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
        result = future_result(self._steps, problems, evaluation, future, objective, bound, doubt)
        # The allowance for rounding must not take a regret's bound below zero.
        return replace(result, bound=max(result.bound or 0.0, 0.0)) if self._regret else result
