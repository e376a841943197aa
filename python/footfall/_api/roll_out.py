"""Which sites open in which period."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._base.checks import count, number
from .._base.errors import InfeasibleError, InputError
from .._base.ids import as_list
from .._methods.options import Gap, Options
from .._methods.periods import Period, RollOut
from .._methods.problem import Problem
from .._methods.run import Progress, Run
from .._methods.steps import Steps
from .._model.constraints import Budget
from .._model.futures import Schedule
from .._model.profit import Profit
from .._model.question import checked_question
from .._model.sites import SiteTable
from .base_market import BaseMarket, data_of
from .conclusion import evaluated, plan_or_error
from .futures import check_alike, check_same_rules, future_result, without_needless
from .market import Market
from .result import Result


def roll_out(
    market: Market | Iterable[Market],
    openings: Iterable[int | Budget | Literal["pause"]],
    *,
    discount: float = 0.0,
    gap: Gap = 1e-6,
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    profit: Profit | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the sites to open in each period. An opened site stays open.

    The objective is Σ objective of period t / (1 + discount)^t, with t from 0. The result's
    `periods` has each period's new sites. Its `evaluation` is that of the last period, whose
    market `save` and `write_report` take. Other arguments and the errors are those of `solve`.
    `required` and the `constraints`, which must be linear, hold for all openings together.

    Args:
        market: The market, or one for each period, with the same sites.
        openings: For each period: the most new sites, a `Budget` for them, or "pause" for none.
            What a period leaves unused is not carried over.
        discount: The rate for each period, such as 0.08.
    """
    run = Run(Options(gap, time_limit, threads), callback)
    allowances = as_list("openings", openings)
    if not allowances:
        raise InputError("openings is empty. Give a count for each period, such as [3, 3, 4].")
    given = (
        [market] * len(allowances) if isinstance(market, BaseMarket) else as_list("market", market)
    )
    if len(given) != len(allowances):
        raise InputError(
            f"There are {len(given)} markets, and openings has {len(allowances)} periods. "
            "Give one market, or one for each period."
        )
    markets: dict[Hashable, Any] = dict(enumerate(map(data_of, given), start=1))
    check_alike("period", markets)
    table = markets[1].site_table
    question = replace(
        checked_question(
            table, profit=profit, required=required, excluded=excluded, constraints=constraints
        ),
        openings=tuple(_checked(at, each, table) for at, each in enumerate(allowances, start=1)),
        discount=number("discount", discount, least=0),
    )
    if question.discount > 1:
        raise InputError(f"discount is {discount:g}. Give a fraction, such as 0.08 for 8%.")
    try:
        stated = {m: Problem.of(m, question, run).with_profit() for m in set(markets.values())}
        problems = {at: stated[own] for at, own in markets.items()}
        check_same_rules("period", problems)
        periods = [_period(at, problem, run) for at, problem in enumerate(problems.values())]
        return _best(RollOut(periods), Steps(run))
    finally:
        run.clear()


def _checked(period: int, allowance: Any, sites: SiteTable) -> Any:
    if isinstance(allowance, Budget):
        return allowance._checked(sites)  # noqa: SLF001
    if isinstance(allowance, str) and allowance == "pause":
        return allowance
    if not (most := count(f"The openings of period {period}", allowance)):
        raise InputError(
            f"Period {period} of openings is empty. Give it at least one site, or write "
            '"pause" if nothing is to open in it.'
        )
    return most


def _period(at: int, problem: Problem, run: Run) -> Period:
    table, allowance = problem.market.site_table, problem.question.openings[at]
    weight, costs = (1 + problem.question.discount) ** -at, np.zeros(len(table))
    if isinstance(allowance, Budget):
        (row,) = allowance._rows(table, problem.excluded, run)  # noqa: SLF001
        costs[row.columns] = row.values
        return Period(problem, weight, costs, allowance.limit)
    costs[np.setdiff1d(np.arange(len(table)), table.existing)] = 1
    return Period(problem, weight, costs, 0 if allowance == "pause" else allowance)


def _best(search: RollOut, steps: Steps) -> Result:
    problems = [period.problem for period in search.periods]
    last, outcome = problems[-1], search.solve(steps)
    if outcome.sites is None and outcome.stopped is None:
        raise InfeasibleError(
            "No roll-out fits the sites that the rules ask for into the periods' counts and "
            "budgets. Allow more openings, or relax required or the constraints."
        )
    openings = plan_or_error(last, steps.run, outcome)
    new = np.setdiff1d(openings, last.market.existing).tolist()
    openings = without_needless(openings, new, search.rules.allows, search.objective)
    figures = [evaluated(own, search.open_by(openings, at)) for at, own in enumerate(problems)]
    periods = tuple(
        tuple(site for site in now.sites if not (at and site in figures[at - 1].site_demand))
        for at, now in enumerate(figures)
    )
    objectives = tuple(now.objective for now in figures)
    weights = tuple(period.weight for period in search.periods)
    objective = float(np.dot(weights, objectives))
    myopic = None if search.myopic is None else search.objective(search.myopic)
    future = Schedule(objective, periods, objectives, weights, myopic)
    return future_result(steps, problems, figures[-1], future, objective, outcome.ceiling)
