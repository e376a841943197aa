"""Choose the sites."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from .._base.errors import InputError
from .._methods.native import solve_native
from .._methods.options import DEFAULT_GAP, MILP_METHODS, NATIVE_METHODS, Gap, Options
from .._methods.problem import Problem
from .._methods.run import Outcome, Progress, Run
from .._methods.within_limits import LimitedSearch
from .._model.futures import Rival
from .._model.market import MarketData
from .._model.profit import Profit
from .._model.question import Question, checked_question
from .alternatives import with_alternatives
from .base_market import data_of
from .conclusion import conclude
from .market import Market
from .result import Result
from .store_rules import with_rule_costs
from .weak_rivals import solve_with_closer_rivals


def solve(
    market: Market,
    max_sites: int | None = None,
    *,
    method: str = "auto",
    tolerance: float | None = None,
    gap: Gap = DEFAULT_GAP,
    time_limit: float | None = None,
    threads: int | None = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    profit: Profit | None = None,
    closable: Iterable[Hashable] = (),
    min_closures: int = 0,
    max_closures: int | None = None,
    alternatives: int = 0,
    min_difference: int = 1,
    rival: Rival | None = None,
    start: Iterable[Hashable] | Result | None = None,
    formulation: str | None = None,
    backend: str | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the sites that maximise captured demand plus weighted surplus, or a profit.

    Args:
        market: The market.
        max_sites: The most new sites. Optional under a `profit`, or where `constraints` limit them.
        method: "exact", "greedy", "local_search", "pia", "tla" or "oa". "auto" runs "exact", or
            "pia" where a `formulation` or `backend` is named.
        tolerance: The error ε allowed per zone, for "pia" and "tla". By default it follows `gap`.
        gap: Stop once (bound − objective) / |objective| is proved to be at most this. "auto"
            also stops once more work no longer pays, and the status says which it was.
        time_limit: Seconds after which the best plan so far is returned.
        threads: How many to use; by default every core. The answer does not depend on it.
        required: Sites that must open. They count towards `max_sites`.
        excluded: Sites that must not open.
        constraints: `LinearConstraint` (SciPy's too), `Budget`, `MinSpacing`, `GroupLimits`
            and `OnePer`; and on each store's load `MaxLoss`, `MinDemand` and `Capacity`.
        profit: A margin and running costs. The objective is then the profit.
        closable: Existing sites that may close. One that is also `excluded` must close.
        min_closures: The fewest of them that close.
        max_closures: The most that close; by default all may.
        alternatives: How many next-best plans to find. With a time limit, the best plan gets up to
            half of it and these share the rest.
        min_difference: Any two of those plans differ in at least so many sites. A site counts
            if it is open in only one of the two, so an exchange counts twice.
        rival: A competitor who replies to the plan. The objective is then ours after the reply.
        start: A plan to begin from: its new sites, or an earlier result with its closures. The
            answer is never worse. One that breaks a rule is passed over with a warning.
        formulation: The MILP to build, for "pia" and "tla"; by default rows are generated.
        backend: python-mip's solver, for the MILP methods: "cbc" (default), "highs", "gurobi".
        callback: Gets a `Progress` several times a second and at the end, in place of the
            terminal's progress line. Return True to stop.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: No plan meets the constraints.
        TimeoutError: Time ran out before any plan that meets the constraints was found.
    """
    options = Options(gap, time_limit, threads, method, tolerance, formulation, backend, start)
    run, data = Run(options, callback), data_of(market)
    data.check_contested()
    question = checked_question(
        data.site_table,
        max_sites=max_sites,
        profit=profit,
        required=required,
        excluded=excluded,
        constraints=constraints,
        closable=closable,
        min_closures=min_closures,
        max_closures=max_closures,
        alternatives=alternatives,
        min_difference=min_difference,
        rival=rival,
    )
    try:
        return answer(data, question, run)
    finally:
        run.clear()


def answer(market: MarketData, question: Question, run: Run) -> Result:
    """The best plan for a checked question, with any alternatives."""
    method = run.options.chosen_method
    if question.rival is not None:
        _check_beside_rival(question, method)
    keeps_store_rules = question.rival is None and method in NATIVE_METHODS
    problem = (Problem.with_store_rules if keeps_store_rules else Problem.of)(market, question, run)
    problem.check_limited()
    if question.profit is not None:
        # The search against a rival takes the margin as part of the market.
        problem = problem.with_profit(native=keeps_store_rules)
    if run.options.start is not None:
        problem = problem.starting_from(run.options.start)
    if question.rival is not None:
        from .rival import against_rival

        return against_rival(problem, run)
    limited = None if problem.limits is None else LimitedSearch(run, method)

    def attempt(stated: Problem) -> Outcome:
        if limited is not None:
            return limited.solve(stated)
        if method not in MILP_METHODS:
            return solve_native(stated, run, method)
        from .._methods.milp.solve import solve_milp

        return solve_milp(stated, run)

    def best_of(stated: Problem) -> Result:
        result = solve_with_closer_rivals(stated, run, method, attempt)
        return result or conclude(stated, run, method, attempt(stated))

    def find() -> Result:
        if question.alternatives:
            return with_alternatives(problem, run, best_of)
        return best_of(problem)

    return find() if limited is None else with_rule_costs(problem, run, limited, find)


def _check_beside_rival(question: Question, method: str) -> None:
    if method != "exact":
        raise InputError(f'method="{method}" cannot take a rival. Use method="auto".')
    if question.alternatives:
        raise InputError("alternatives cannot be found against a rival. Drop one of the two.")
