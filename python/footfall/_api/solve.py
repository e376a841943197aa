"""Choose the sites."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from .._base.checks import number
from .._base.errors import InputError
from .._methods.native import solve_native
from .._methods.problem import Problem
from .._methods.run import Outcome, Progress, Run
from .._model.closures import Closures
from .._model.profit import Profit
from .alternatives import checked_request, with_alternatives
from .base_market import data_of
from .conclusion import conclude
from .market import Market
from .result import Result
from .weak_rivals import solve_with_closer_rivals

NATIVE_METHODS = ("exact", "greedy", "local_search")
MILP_METHODS = ("pia", "tla", "oa")


def solve(
    market: Market,
    max_sites: int | None = None,
    *,
    method: str = "auto",
    tolerance: float | None = None,
    gap: float = 1e-6,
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
        gap: Stop once (bound − objective) / |objective| is proved to be at most this.
        time_limit: Seconds after which the best plan so far is returned.
        threads: How many to use; by default every core. The answer does not depend on it.
        required: Sites that must open. They count towards `max_sites`.
        excluded: Sites that must not open.
        constraints: `LinearConstraint` (SciPy's too), `Budget`, `MinSpacing`, `GroupLimits`
            and `OnePer`.
        profit: A margin and running costs. The objective is then the profit.
        closable: Existing sites that may close. One that is also `excluded` must close.
        min_closures: The fewest of them that close.
        max_closures: The most that close; by default all may.
        alternatives: How many next-best plans to find. With a time limit, the best plan gets up to
            half of it and these share the rest.
        min_difference: Any two of those plans differ in at least so many sites. A site counts
            if it is open in only one of the two, so an exchange counts twice.
        formulation: The MILP to build, for "pia" and "tla"; by default rows are generated.
        backend: python-mip's solver, for the MILP methods: "cbc" (default), "highs", "gurobi".
        callback: Gets a `Progress` several times a second and at the end, in place of the
            terminal's progress line. Return True to stop.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: No plan meets the constraints.
        TimeoutError: Time ran out before any plan that meets the constraints was found.
    """
    run = Run(gap, time_limit, threads, callback)
    data = data_of(market)
    closures = Closures.checked(data, closable, min_closures, max_closures)
    problem = Problem.checked(data, max_sites, required, excluded, constraints, closures)
    if max_sites is None and profit is None and not problem.limits_new_sites:
        raise InputError(
            "Nothing limits the choice. Give max_sites, a profit, or a constraint such as Budget."
        )
    method = chosen_method(method, formulation, backend)
    wanted, difference = checked_request(method, alternatives, min_difference)
    if profit is not None:
        problem = problem.with_profit(profit, native=method in NATIVE_METHODS)

    def attempt(stated: Problem) -> Outcome:
        return search(stated, run, method, tolerance, formulation, backend)

    def best_of(stated: Problem) -> Result:
        result = solve_with_closer_rivals(stated, run, method, attempt)
        return result or conclude(stated, run, method, attempt(stated))

    try:
        if wanted:
            return with_alternatives(problem, run, best_of, wanted, difference)
        return best_of(problem)
    finally:
        run.clear()


def chosen_method(method: str, formulation: str | None, backend: str | None) -> str:
    """The method that runs."""
    if method not in ("auto", *NATIVE_METHODS, *MILP_METHODS):
        known = ", ".join(("auto", *NATIVE_METHODS, *MILP_METHODS))
        raise InputError(f"method {method!r} is unknown. Use one of: {known}.")
    if method == "auto":
        return "exact" if formulation is None and backend is None else "pia"
    return method


def search(
    problem: Problem,
    run: Run,
    method: str,
    tolerance: float | None,
    formulation: str | None,
    backend: str | None,
) -> Outcome:
    """Hand a problem to a method."""
    if method in MILP_METHODS:
        from .._methods.milp.solve import solve_milp

        return solve_milp(problem, run, method, tolerance, formulation, backend)
    if formulation is not None or backend is not None:
        raise InputError(
            f'method="{method}" builds no MILP. Drop formulation and backend, or use method="pia".'
        )
    if tolerance is not None:
        number("tolerance", tolerance, least=0, above=True)
    return solve_native(problem, run, method)
