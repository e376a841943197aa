"""Make the study's runs."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from os import PathLike

from .._api.market import Market
from .._api.solve import solve
from .._model.expansion import Exponential, Logistic
from .._model.proof import Status
from ._cases import Case
from ._grid import load
from ._journal import Journal, Record


def run_cases(
    cases: Sequence[Case],
    journal: Journal,
    data: str | PathLike[str] | None,
    time_limit: float,
    progress: Callable[[int, Case], None],
) -> None:
    """Make the runs that the journal lacks. `progress` gets the number done and the next run."""
    missing = [case for case in cases if case not in journal.records]
    instance = cache(lambda name: load(name, data))
    # A missing file should show now, not hours from now.
    for case in missing:
        instance(case.setting.instance)

    @lru_cache(maxsize=1)
    def market(name: str, theta: float, gamma: float, curve: str, rate: float) -> Market:
        expansion = Exponential(rate) if curve == "exponential" else Logistic()
        return instance(name).market(theta, gamma, expansion)

    for done, case in enumerate(missing, len(cases) - len(missing)):
        progress(done, case)
        at = case.setting
        if case.method in ("pia", "oa"):
            start_backend()
        result = solve(
            market(at.instance, at.theta, at.gamma, at.curve, at.rate),
            at.max_sites,
            method=case.method,
            tolerance=case.tolerance,
            time_limit=time_limit,
            callback=lambda _: False,
        )
        if result.status is Status.INTERRUPTED:
            raise KeyboardInterrupt
        journal.add(case, Record(result.status, result.objective, result.bound, result.seconds))


def start_backend(backend: str = "cbc") -> None:
    """Keep the start of the back end's process, also after a time limit, out of a run's time."""
    market = Market([1, 1], [[0, -1], [-1, 0]], [0, 0])
    result = solve(market, 1, method="oa", backend=backend, callback=lambda _: False)
    if result.status is Status.INTERRUPTED:
        raise KeyboardInterrupt
