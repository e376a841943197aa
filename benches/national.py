"""The native methods on `national`, against NumPy greedy."""

from functools import partial
from itertools import product

import numpy as np
from common import (
    CURVES,
    cities,
    grid_market,
    in_fresh_process,
    instance,
    median_seconds,
    numpy_greedy,
    summary,
    timed,
    utilities,
    with_memory,
)

import footfall as ff


def build_and_solve(
    arrays: tuple[np.ndarray, ...], curve: str, count: int, method: str
) -> ff.Result:
    return ff.solve(grid_market(*arrays, curve), count, method=method)


def memory_ratio(arrays: tuple[np.ndarray, ...], curve: str, method: str) -> float:
    extra = with_memory(partial(build_and_solve, arrays, curve, 10, method))[0]
    return extra / (arrays[1].nbytes / 1e6)


def heuristics() -> None:
    """Speed-ups over NumPy greedy at C = 10, and peak extra memory over the utility matrix."""
    national = instance("national")
    for (theta, gamma), curve in product([(0.5, 0.5), (1, 1), (2, 2)], CURVES):
        arrays = (national.demand, *utilities(national.cost, theta, gamma))
        market = grid_market(*arrays, curve)
        log_rivals = np.logaddexp.reduce(arrays[2], axis=1)
        baseline = partial(numpy_greedy, *arrays[:2], log_rivals, curve, 10)
        greedy = partial(ff.solve, market, 10, method="greedy")
        if list(greedy().sites) != baseline():
            raise SystemExit("greedy differs from NumPy greedy")
        theirs, *ours = median_seconds(
            [
                baseline,
                greedy,
                partial(build_and_solve, arrays, curve, 10, "greedy"),
                partial(ff.solve, market, 10, method="local_search"),
            ]
        )
        faster = [theirs / seconds for seconds in ours]
        methods = ("greedy", "local_search", "exact")
        memory = [in_fresh_process(memory_ratio, arrays, curve, method) for method in methods]
        print(
            f"θ={theta} γ={gamma} {curve}: NumPy {theirs:.2f} s; greedy {faster[0]:.1f}x, with the "
            f"market {faster[1]:.1f}x, local search {faster[2]:.1f}x; memory with the market "
            + ", ".join(f"{name} {ratio:.2f}" for name, ratio in zip(methods, memory, strict=True))
        )


def exact() -> None:
    """The time of a proof over NumPy greedy's, on all 162 instances."""
    national = instance("national")
    ratios, with_market, seconds, proved = [], [], [], 0
    for (theta, gamma), curve in product(ff.paper.grid("national"), CURVES):
        sites, rivals = utilities(national.cost, theta, gamma)
        log_rivals = np.logaddexp.reduce(rivals, axis=1)
        for count in ff.paper.SITE_COUNTS:
            building, market = timed(grid_market, national.demand, sites, rivals, curve)
            ours, result = timed(ff.solve, market, count)
            theirs, _ = timed(numpy_greedy, national.demand, sites, log_rivals, curve, count)
            proved += result.status == "optimal"
            seconds.append(ours)
            ratios.append(ours / theirs)
            with_market.append((building + ours) / theirs)
        print(f"θ={theta} γ={gamma} {curve}:", *(f"{ratio:.2f}" for ratio in ratios[-9:]))
    print(f"proved {proved} of {len(ratios)}; time over NumPy greedy's: {summary(ratios)}")
    print(f"with the market's building: {summary(with_market)}; in seconds: {summary(seconds)}")


def constraints() -> None:
    """The time of a proof under a side constraint over the time without."""
    national = instance("national")
    costs = np.random.default_rng(0).uniform(0.5, 1.5, 59)
    spacing = ff.MinSpacing(500, cities(59)[["lon", "lat"]].to_numpy(), geographic=True)
    ratios: dict[str, list[float]] = {}
    unproved = 0
    for (theta, gamma), curve, count in product(ff.paper.grid("national"), CURVES, (3, 6, 10)):
        market = national.market(theta, gamma, CURVES[curve])
        plain, _ = timed(ff.solve, market, count)
        for name, most, rule in [
            ("C sites 500 km apart", count, spacing),
            ("C sites within a budget of 0.8 C", count, ff.Budget(0.8 * count, costs)),
            ("a budget of C alone", None, ff.Budget(count, costs)),
        ]:
            seconds, result = timed(ff.solve, market, most, constraints=rule, time_limit=30)
            unproved += result.status != "optimal"
            ratios.setdefault(name, []).append(seconds / plain)
    for name, values in ratios.items():
        print(f"{name}, {len(values)} instances: {summary(values)}")
    print(f"not proved within 30 s: {unproved}")
