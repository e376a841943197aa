"""Run "pia", "tla" or "oa"."""

from collections.abc import Callable

from ..._base.errors import InputError
from ..problem import Problem
from ..run import Outcome, Run
from .backend import checked_backend
from .explicit import FORMULATIONS, Explicit
from .search import Search
from .tree import Tree

GENERATED = "generated"


def solve_milp(problem: Problem, run: Run) -> Outcome:
    """Solve by generated rows, or by one of the explicit formulations."""
    method, tolerance, backend = (
        run.options.chosen_method,
        run.options.tolerance,
        run.options.backend,
    )
    formulation = checked_formulation(method, run.options.formulation)
    if problem.costs is not None and formulation != GENERATED:
        raise InputError(
            f'formulation="{formulation}" cannot take running costs. Leave formulation out: the '
            "default, generated rows, takes them."
        )
    return run_method(
        Search(problem, run, checked_backend(backend)), method, tolerance, formulation
    )


def run_method(search: Search, method: str, tolerance: float | None, formulation: str) -> Outcome:
    """The same with checked arguments, under the search's rules."""
    tangents = method == "tla"

    def approximate(tolerance: float) -> None:
        if formulation != GENERATED:
            Explicit.build(search, formulation, tangents, tolerance).solve(search)
        elif not search.proved:
            Tree(search, tangents, tolerance).run()

    def solve() -> None:
        search.start()
        if method == "oa":
            approximate(0.0)
        elif tolerance is not None:
            approximate(tolerance)
        else:
            _refine(search, approximate)
            # An optimum of zero leaves no room for any error.
            if search.plan is not None and search.room == 0 and formulation == GENERATED:
                approximate(0.0)

    return search.finish(solve)


def _refine(search: Search, approximate: Callable[[float], None]) -> None:
    """Follow the gap. Without a first plan, the objective's size is known only after a solve."""
    while True:
        tolerance = search.default_tolerance()
        approximate(tolerance)
        if search.proved or search.plan is None or search.room == 0:
            return
        if search.default_tolerance() >= 0.9 * tolerance:
            return


def checked_formulation(method: str, formulation: str | None) -> str:
    """The formulation's name, unless it is unknown or the method lacks it."""
    if formulation is None or formulation == GENERATED:
        if method not in ("pia", "tla", "oa"):
            raise InputError(f'method="{method}" builds no MILP. Use method="pia", "tla" or "oa".')
        return GENERATED
    if formulation not in FORMULATIONS:
        raise InputError(
            f"formulation {formulation!r} is unknown. Use one of: {', '.join(FORMULATIONS)}; "
            f'or "{GENERATED}" for generated rows.'
        )
    if method not in ("pia", "tla"):
        raise InputError(
            f'method="{method}" has no explicit formulation. Use method="pia" or "tla".'
        )
    return formulation
