"""`sweep`: check the question, solve what is not yet solved, and gather the answers."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from ..._api.base_market import data_of
from ..._api.market import Market
from ..._api.solve import solve
from ..._base.errors import InfeasibleError, InputError
from ..._methods.options import NATIVE_METHODS, Options
from ..._methods.problem import Problem
from ..._model.expansion import Expansion
from ..._model.profit import Profit
from ..._model.proof import Status
from .checkpoint import Checkpoint
from .dispatch import check_executor, dispatch
from .scenario import Answer, Scenario, scenario_grid
from .scores import check_least_regret, least_regret_plan, score_plans
from .study import INFEASIBLE, Study
from .tables import Sweep
from .tally import tally

if TYPE_CHECKING:
    from distributed import Client

# Each scenario in progress may hold a market of its own.
_MOST_AT_ONCE = 4


def sweep(
    market: Market,
    max_sites: int | Iterable[int] | None = None,
    *,
    beta: float | Iterable[float] | None = None,
    expansion: Expansion | Iterable[Expansion] | None = None,
    surplus_weight: float | Iterable[float] | None = None,
    margin: float | Iterable[float] | None = None,
    draws: int | None = None,
    least_regret: bool = False,
    executor: "Executor | Client | None" = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Sweep:
    """Solve the market for every combination of the values given.

    Ctrl-C returns the scenarios that are finished; the rest have the status "interrupted".

    Args:
        market: The market.
        max_sites: The site counts. One number C, where nothing else is given, means 1 to C.
        beta: Distance decays, for a market from `Market.from_tables`.
        expansion: Expansion curves.
        surplus_weight: Weights, each for every zone.
        margin: Margins of a profit. The running costs are those of `profit`, or else the sites'.
        draws: So many draws of the parameters of the market's fitted model, from their estimated
            distribution. The answer's `site_table` then says how often each site is chosen.
        least_regret: Also find the one plan whose largest shortfall from a scenario's own best
            plan is least. That needs one site count, and runs on this machine.
        executor: Where scenarios run: any `concurrent.futures.Executor`, or a Dask `Client`.
            By default, threads of this process. It is not shut down.
        checkpoint: A folder that keeps each scenario as it finishes. A rerun solves the rest.
        **options: Arguments of `solve`, but for `callback` and `rival`. `time_limit` is for each
            scenario.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: No scenario has a plan. Where only some have none, their rows say so.
    """
    options = _with_defaults(options)
    data = data_of(market)
    if margin is not None and options["profit"] is None:
        options["profit"] = Profit(1.0)
    # What every scenario shares, so that a fault shows before any is solved.
    problem = Problem.checked(data, options)
    scenarios = scenario_grid(data, max_sites, beta, expansion, surplus_weight, margin, draws)
    if executor is not None:
        check_executor(executor)
    search = _search_options(options)
    if least_regret:
        check_least_regret(problem, scenarios, search)
    study = Study(market, options)
    store = None if checkpoint is None else Checkpoint(checkpoint, study, problem)
    answers = {s: kept for s in scenarios if store and (kept := store.load(s)) is not None}
    reused = len(answers)

    def keep(scenario: Scenario, answer: Answer) -> None:
        if answer.status != Status.INTERRUPTED:
            if store is not None:
                store.store(scenario, answer)
            answers[scenario] = answer

    try:
        if rest := [scenario for scenario in scenarios if scenario not in answers]:
            with tally(answers, len(scenarios), limited=options["time_limit"] is not None):
                _solve_all(study, rest, executor, keep)
    except KeyboardInterrupt:
        if all(answer.positions is None for answer in answers.values()):
            raise
    ordered = {s: answers.get(s, Answer(Status.INTERRUPTED.value)) for s in scenarios}
    if all(answer.positions is None for answer in ordered.values()):
        last = ordered[scenarios[-1]]
        errors = {INFEASIBLE: InfeasibleError, Status.TIME_LIMIT.value: TimeoutError}
        raise errors.get(last.status, KeyboardInterrupt)(last.reason)
    scores = found = None
    if len(answers) == len(scenarios):
        with suppress(KeyboardInterrupt):
            scores = score_plans(study, problem, ordered)
            found = least_regret_plan(study, problem, ordered, search) if least_regret else None
    return Sweep(market, ordered, reused, problem, scores, found)


def _with_defaults(given: dict[str, Any]) -> dict[str, Any]:
    """Every argument of `solve`, so that a default and its value are the same question."""
    options = {
        name: parameter.default
        for name, parameter in inspect.signature(solve).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in ("callback", "rival")
    }
    for name, value in given.items():
        if name not in options:
            raise InputError(f"sweep has no option {name!r}. It passes on: {', '.join(options)}.")
        # An iterator would be empty for the second scenario.
        options[name] = list(value) if isinstance(value, Iterator) else value
    _search_options(options)
    return options


def _search_options(options: dict[str, Any]) -> Options:
    return Options(**{field.name: options[field.name] for field in fields(Options)})


def _solve_all(
    study: Study, scenarios: list[Scenario], executor: Any, keep: Callable[[Scenario, Answer], None]
) -> None:
    options = study.options
    if executor is not None:
        options["threads"] = options["threads"] or 1
        return dispatch(study, scenarios, executor, keep)
    cores = options["threads"] or _cores()
    workers = min(cores, len(scenarios), _MOST_AT_ONCE)
    # The MILP solvers are not safe to run side by side in one process.
    if workers > 1 and _search_options(options).chosen_method in NATIVE_METHODS:
        options["threads"] = cores // workers
        with ThreadPoolExecutor(workers) as pool:
            return dispatch(study, scenarios, pool, keep)
    for scenario in scenarios:
        answer = study.answer(scenario)
        if answer.status == Status.INTERRUPTED:
            raise KeyboardInterrupt
        keep(scenario, answer)
    return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
