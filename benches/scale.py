"""How time and memory grow, and the sparse markets of a national chain."""

import statistics
from functools import partial

import numpy as np
import pandas as pd
from common import (
    CURVES,
    DATA,
    EARTH_RADIUS_KM,
    cities,
    grid_market,
    in_fresh_process,
    instance,
    median_seconds,
    timed,
    tracts,
    utilities,
    with_memory,
)

import footfall as ff

LIMIT_SECONDS = 60


def dense_case(copies: int, sites: int, count: int, curve: str) -> tuple[float, float, ff.Result]:
    """Seconds and peak extra MB, with the market's building, for jittered copies of the tracts."""
    zones, places = tracts(), np.radians(cities(sites).to_numpy())
    degrees = np.tile(zones[["lat", "lon"]].to_numpy(), (copies, 1))
    degrees[len(zones) :] += np.random.default_rng(0).normal(0, 0.05, degrees[len(zones) :].shape)
    lat, lon = np.radians(degrees).T[:, :, None]
    half = np.sin((places[:, 0] - lat) / 2) ** 2
    half += np.cos(lat) * np.cos(places[:, 0]) * np.sin((places[:, 1] - lon) / 2) ** 2
    arrays = utilities(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(half)) / 250, 1, 1)
    demand = np.tile(zones.demand.to_numpy(float), copies)

    def work() -> ff.Result:
        return ff.solve(grid_market(demand, *arrays, curve), count, time_limit=LIMIT_SECONDS / 2)

    extra, _, (first, result) = with_memory(partial(timed, work))
    again = [timed(work)[0] for _ in range(2 if first < 5 else 0)]
    return statistics.median([first, *again]), extra, result


def growth() -> None:
    """`national` at θ = γ = 1 with more zones, more sites, and more to open."""
    cases = [(copies, 59, 10, curve) for curve in CURVES for copies in (1, 3, 10)]
    cases += [(1, sites, 10, "exponential") for sites in (120, 250, 500)]
    cases += [(1, 59, count, "exponential") for count in (5, 15, 20, 30)]
    first: dict[str, tuple[float, float]] = {}
    for copies, sites, count, curve in cases:
        seconds, megabytes, result = in_fresh_process(dense_case, copies, sites, count, curve)
        base = first.setdefault(curve, (seconds, megabytes))
        print(
            f"{copies * 85_395:,} zones, {sites} sites, C={count}, {curve}: {seconds:.2f} s "
            f"({seconds / base[0]:.1f}x), {megabytes:.0f} MB ({megabytes / base[1]:.1f}x), "
            f"{result.status}, gap {result.gap:.2%}, {result.nodes:,} nodes"
        )


def chain_market(sites: pd.DataFrame, expansion: ff.Fixed | ff.Exponential) -> ff.Market:
    stores = pd.read_csv(DATA / "us" / "1962_2006_walmart_store_openings.csv")[["LAT", "LON"]]
    tables = (table.assign(id=range(len(table))) for table in (tracts(), sites, stores))
    return ff.Market.from_tables(
        *tables, beta=0.1, cutoff=80, outside_utility=-6, expansion=expansion
    )


def chain() -> None:
    """50 of 1,000 cities at a gap of 0.01%, against `national` at C = 10 and θ = γ = 1."""
    for expansion in (ff.Fixed(), ff.Exponential()):
        national = instance("national").market(1, 1, expansion)
        market = chain_market(cities(1000), expansion)
        solve = partial(ff.solve, market, 50, gap=1e-4, time_limit=LIMIT_SECONDS)
        result = solve()
        unit, seconds = median_seconds([partial(ff.solve, national, 10), solve])
        print(
            f"{expansion}: {result.status}, gap {result.gap:.4%}, {result.nodes:,} nodes, "
            f"{seconds:.2f} s, {seconds / unit:.1f} times national's {unit:.3f} s with that curve"
        )


def wide_chain() -> None:
    """200 of 1,000 cities, and 50 of them 30 km apart, within 20 s."""
    market = chain_market(cities(1000), ff.Fixed())
    for name, count, rules in (("200", 200, []), ("50, 30 km apart", 50, [ff.MinSpacing(30)])):
        result = ff.solve(market, count, constraints=rules, time_limit=20)
        print(f"{name}: {result.status} after {result.seconds:.1f} s, gap {result.gap:.4%}")


def large_case() -> tuple[float, float, ff.Result]:
    def work() -> ff.Result:
        market = chain_market(tracts()[::4][["lat", "lon"]], ff.Fixed())
        return ff.solve(market, 200, time_limit=LIMIT_SECONDS)

    return with_memory(work)


def large_chain() -> None:
    """200 of 21,349 tracts within 60 s."""
    _, peak, result = in_fresh_process(large_case)
    print(f"{result.status} after {result.seconds:.1f} s, gap {result.gap:.3%}, peak {peak:.0f} MB")
