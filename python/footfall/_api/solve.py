"""Choose the sites."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from .._base.checks import number
from .._base.errors import InputError
from .._methods.native import solve_native
from .._methods.problem import Problem
from .._methods.run import Outcome, Progress, Run
from .._model.figures import evaluate
from .._model.precision import check_provable, least_bound
from .._model.proof import Status, relative_gap
from .base_market import data_of
from .evaluation import Evaluation
from .market import Market
from .result import Result

NATIVE_METHODS = ("exact", "greedy", "local_search")
MILP_METHODS = ("pia", "tla", "oa")

# A bound carries an allowance for rounding, so a smaller gap than this cannot be proved.
SMALLEST_GAP = 1e-10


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
    formulation: str | None = None,
    backend: str | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the sites that maximise captured demand plus weighted surplus.

    Args:
        market: The market.
        max_sites: The most new sites. Optional where `constraints` limit the choice.
        method: "auto" (which runs "exact"), "greedy", "local_search", "pia", "tla" or "oa".
        tolerance: The error ε allowed per zone, for "pia" and "tla". By default it follows `gap`.
        gap: Stop once (bound − objective) / |objective| is proved to be at most this.
        time_limit: Seconds after which the best plan so far is returned.
        threads: How many to use; by default every core. The answer does not depend on it.
        required: Sites that must open. They count towards `max_sites`.
        excluded: Sites that must not open.
        constraints: `LinearConstraint` (SciPy's too), `Budget`, `MinSpacing`, `GroupLimits`.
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
    problem = Problem.checked(data_of(market), max_sites, required, excluded, constraints)
    if max_sites is None and not problem.rows:
        raise InputError(
            "Nothing limits the choice. Give max_sites, or a constraint such as Budget."
        )
    return solve_problem(problem, run, method, tolerance, formulation, backend)


def solve_problem(
    problem: Problem,
    run: Run,
    method: str,
    tolerance: float | None = None,
    formulation: str | None = None,
    backend: str | None = None,
) -> Result:
    """Run a method on a checked problem."""
    if method not in ("auto", *NATIVE_METHODS, *MILP_METHODS):
        known = ", ".join(("auto", *NATIVE_METHODS, *MILP_METHODS))
        raise InputError(f"method {method!r} is unknown. Use one of: {known}.")
    if method == "auto":
        method = "exact" if formulation is None and backend is None else "pia"
    try:
        if method in MILP_METHODS:
            from .._methods.milp.solve import solve_milp

            check_provable(problem.market)
            outcome = solve_milp(problem, run, method, tolerance, formulation, backend)
        else:
            if formulation is not None or backend is not None:
                raise InputError(
                    f'method="{method}" builds no MILP. Drop formulation and backend, '
                    'or use method="pia".'
                )
            if tolerance is not None:
                number("tolerance", tolerance, least=0, above=True)
            outcome = solve_native(problem, run, method)
        return conclude(problem, run, method, outcome)
    finally:
        run.clear()


def conclude(problem: Problem, run: Run, method: str, outcome: Outcome) -> Result:
    """The result for a method's outcome, with the true objective and the status it has earned."""
    if outcome.sites is None:
        if outcome.stopped is Status.INTERRUPTED:
            raise KeyboardInterrupt
        if outcome.stopped is Status.TIME_LIMIT:
            raise TimeoutError(
                "Time ran out before any plan that meets the constraints was found. "
                "Raise time_limit, or relax the constraints."
            )
        raise problem.infeasible(run)
    market = problem.market
    evaluation = evaluate(
        market, market.core.without_idle(problem.rules, outcome.sites), Evaluation
    )
    objective = evaluation.objective
    bound = None if outcome.bound is None else max(outcome.bound, least_bound(market, objective))
    gap = relative_gap(objective, bound)
    proved = gap is not None and gap <= max(run.gap, SMALLEST_GAP)
    run.report(objective, bound, outcome.nodes)
    return Result(
        sites=evaluation.sites,
        objective=objective,
        bound=bound,
        gap=gap,
        status=Status.OPTIMAL if proved else outcome.stopped or Status.FEASIBLE,
        seconds=run.seconds,
        method=method,
        nodes=outcome.nodes,
        evaluation=evaluation,
    )
