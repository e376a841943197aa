"""A rival's reply to a plan, and the plan that is best after it."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import Positions
from .._base.errors import InputError
from .._base.ids import NO_POSITIONS
from .._core import best_reply as core_best_reply
from .._core import log_totals, solve_against_rival
from .._methods.options import Gap, Options
from .._methods.problem import Problem
from .._methods.run import Progress, Run
from .._methods.steps import CoreOutcome, CoreRun, Steps
from .._model.expansion import Fixed
from .._model.futures import Replies, Reply, Rival, checked_rival, rival_positions
from .._model.market import MarketData
from .._model.new_rivals import NewRivals
from .._model.precision import site_columns
from .._model.profit import Profit
from .._model.question import checked_question
from .._model.utility import for_core
from .._model.with_rivals import evaluate_with_rivals
from .base_market import data_of
from .conclusion import found_plan
from .evaluation import Evaluation, evaluate_plan
from .futures import future_result, without_needless
from .market import Market
from .result import Result

# The parts of the time left for the plan that ignores the rival, and then for the reply to it.
_IGNORING_TIME = 0.4
_FIRST_REPLY_TIME = 0.7


def best_reply(
    market: Market,
    sites: Iterable[Hashable],
    rival: Rival,
    *,
    closed: Iterable[Hashable] = (),
    profit: Profit | None = None,
    gap: Gap = 1e-6,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the rival's openings that hurt a given plan most. They are the result's `reply`.

    The `objective` is ours after them, and no reply leaves us less than `bound`. The plan is given
    as in `Market.evaluate`, and the other arguments are those of `solve`.
    """
    run, data = Run(Options(gap, time_limit, threads), callback), data_of(market)
    _check_market(data)
    run.minimises, table = True, data.site_table
    plan = data.sites.positions("sites", evaluate_plan(data, sites, closed, profit).site_demand)
    question = checked_question(table, profit=profit, rival=checked_rival(rival, table))
    # The plan is given, so no status in the sites table limits it.
    others = np.setdiff1d(np.arange(len(table)), plan)
    given = Problem(data, question, plan.size, plan, others, (), np.setdiff1d(data.existing, plan))
    problem, steps = given.with_profit(), Steps(run)
    try:
        evaluation, reply = _reply_to(problem, plan, steps, whole=True)
        evaluation, future = replace(evaluation, question=None), Replies(reply, None)
        return future_result(steps, [problem], evaluation, future, reply.after, reply.guaranteed)
    finally:
        run.clear()


def against_rival(problem: Problem, run: Run) -> Result:
    """The plan that is best after the reply. `problem` has a rival and its profit applied."""
    _check_market(problem.market)
    steps, rival = Steps(run), _rival_of(problem)
    free = steps.solve(problem, _IGNORING_TIME, auto=True)
    plan = found_plan(problem, run, free)
    steps.report(None, free.bound)
    evaluation, ignoring = _reply_to(problem, plan, steps, _FIRST_REPLY_TIME)
    steps.report(ignoring.guaranteed, None)
    own, bound, answer = ignoring, ignoring.after, NO_POSITIONS

    def search(core_run: CoreRun) -> CoreOutcome:
        nonlocal answer
        starts = [plan] if problem.start is None else [plan, problem.start]
        known = starts, free.ceiling
        outcome, answer = solve_against_rival(
            problem.market.core, problem.rules, rival, known, core_run
        )
        return outcome

    if problem.required.size < problem.limit or problem.closable.size:
        outcome = steps.search(search, float)
        bound = outcome.ceiling
        if outcome.sites is not None:
            found = _after(problem, _lean(problem, outcome.sites), answer, None)
            if found[1].after > ignoring.guaranteed + 1e-9 * abs(ignoring.before):
                evaluation, own = found
    if own is ignoring:
        # Its reply may be unproved, and then `after` is above what the plan really keeps.
        bound = max(bound, own.after)
    future, doubt = Replies(own, ignoring), own.after - own.guaranteed
    return future_result(steps, [problem], evaluation, future, own.after, bound, doubt)


def _check_market(market: MarketData) -> None:
    for segment in market.segments:
        for fault, name in (
            (not isinstance(segment.expansion, Fixed), f"the curve {segment.expansion}"),
            (segment.nest_scale != 1, f"a nest_scale of {segment.nest_scale:g}"),
            (segment.surplus_weight.any(), "a surplus_weight"),
        ):
            if fault:
                raise InputError(
                    f"A rival's reply cannot be found under {name}. Use a market with Fixed(), "
                    "nest_scale=1 and no surplus_weight, or drop the rival."
                )


def _rival_of(problem: Problem) -> tuple[Positions, int]:
    rival: Any = problem.question.rival
    sites = rival_positions(rival, problem.market.site_table)
    return sites, min(rival.max_sites, sites.size)


def _lean(problem: Problem, plan: Positions) -> Positions:
    """Any site may keep the rival out, so only those that reach nobody go."""
    core = problem.market.core
    new = np.setdiff1d(plan, problem.market.existing)
    idle = [int(site) for site in new if not core.objective(site[None])]
    return without_needless(plan, idle, problem.rules.allows, problem.net)


def _reply_to(
    problem: Problem, plan: Positions, steps: Steps, part: float = 1.0, *, whole: bool = False
) -> tuple[Evaluation, Reply]:
    """With `whole`, the reply is the whole question."""
    core, rival, before = problem.market.core, _rival_of(problem), problem.net(plan)

    def search(core_run: CoreRun) -> CoreOutcome:
        return core_best_reply(core, plan, rival, core_run)

    # The gap is of what we keep, which may be far less than the harm that the search measures.
    gap = steps.run.gap if whole else 0.0
    while True:
        found = steps.search(search, (lambda harm: before - harm) if whole else None, part, gap)
        answer = NO_POSITIONS if found.sites is None else found.sites
        evaluation, reply = _after(problem, plan, answer, min(found.ceiling, core.objective(plan)))
        proved = reply.after - reply.guaranteed <= gap * abs(reply.after)
        if proved or not gap or found.stopped or steps.run.auto:
            return evaluation, reply
        gap = 0.0


def _after(
    problem: Problem, plan: Positions, answer: Positions, most_harm: float | None
) -> tuple[Evaluation, Reply]:
    """The figures once the rival holds `answer`. `most_harm` is None if none is worse."""
    market, terms = problem.profit or (problem.market, None)
    table, totals = market.site_table, []
    for segment in market.segments:
        added = log_totals(for_core(site_columns(segment.site_utility, answer.tolist())))
        totals.append(np.logaddexp(segment.log_rivals, added))
    points = None if table.coordinates is None else table.coordinates[answer]
    names = None if table.names is None else tuple(table.names[site] for site in answer)
    rivals = NewRivals(tuple(totals), market.sites.take(answer), points, names)
    closed = np.setdiff1d(problem.closable, plan)
    figures = evaluate_with_rivals(market, rivals, plan, Evaluation, closed, terms)
    before, after = problem.net(plan), figures.objective
    guaranteed = after if most_harm is None else min(before - most_harm, after)
    reply = Reply(figures.sites, figures.closed, rivals.ids, before, after, guaranteed)
    opened = figures.new_rivals if answer.size else None
    return replace(figures, question=problem.question, new_rivals=opened), reply
