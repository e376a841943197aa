"""Run "pia", "tla" or "oa"."""

from collections.abc import Callable

from ..._base.checks import number
from ..._base.errors import InputError
from ..problem import Problem
from ..run import Outcome, Run
from .backend import checked_backend
from .explicit import FORMULATIONS, Explicit
from .generation import Generation
from .search import Search


def solve_milp(
    problem: Problem,
    run: Run,
    method: str,
    tolerance: float | None,
    formulation: str | None,
    backend: str | None,
) -> Outcome:
    """Solve by generated rows, or by one of the explicit formulations."""
    tolerance = checked_tolerance(tolerance)
    if formulation is not None:
        check_formulation(method, formulation)
    search = Search(problem, run, checked_backend(backend))
    tangents = method == "tla"

    def approximate(tolerance: float) -> None:
        if formulation is not None:
            Explicit.build(search, formulation, tangents, tolerance).solve(search)
        elif not search.proved:
            Generation(search, tangents, tolerance).run()

    def solve() -> None:
        search.start()
        if method == "oa":
            approximate(0.0)
        elif tolerance is not None:
            approximate(tolerance)
        else:
            _refine(search, approximate)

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


def checked_tolerance(tolerance: float | None) -> float | None:
    """The paper's ε, if it is given."""
    return None if tolerance is None else number("tolerance", tolerance, least=0, above=True)


def check_formulation(method: str, formulation: str) -> None:
    """Refuse an unknown formulation, or a method that has none."""
    if formulation not in FORMULATIONS:
        raise InputError(
            f"formulation {formulation!r} is unknown. Use one of: {', '.join(FORMULATIONS)}; "
            "or leave it out for generated rows."
        )
    if method not in ("pia", "tla"):
        raise InputError(
            f'method="{method}" has no explicit formulation. Use method="pia" or "tla".'
        )
