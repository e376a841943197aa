"""The exact search's gaps and times, beside those of an earlier commit on the same markets.

A run records its progress, so one run answers for every shorter limit. Parts that are asked for
together share their runs, most of all if `gaps-auto` comes first. FOOTFALL_SAMPLE=0.5 takes a
seeded half of the city markets.
"""

import math
import os
import random
import statistics
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import pandas as pd
import scale
from city_markets import SHORTLIST_STEP, city
from common import CURVES, DATA, cities, instance, tracts, with_memory
from release import RELEASE, on_current, on_release

import footfall as ff

THREADS, SHORT, LONG, AUTO_SECONDS = 2, 10, 20, 30
# A proof counts as this gap, which keeps a geometric mean above zero.
LEAST_GAP = 1e-5


class Case(NamedTuple):
    city: str
    lat: float
    lon: float
    step: int
    decay: str
    beta: float
    max_sites: int
    expansion: str = "fixed"

    def __str__(self) -> str:
        shape = f"{self.decay:11} {self.expansion:14}"
        return f"{self.city:7} {shape} {self.max_sites:2} of every {self.step}"


class Report(NamedTuple):
    seconds: float
    objective: float
    gap: float


def traced(fields: list[Any], limit: float | None) -> list[Report]:
    """Every report of one run, and its result last. With no `limit` it ends by itself."""
    case, reports = Case(*fields), []
    name, _, numbers = case.expansion.partition(":")
    growth = {}
    if name != "fixed":
        curve = getattr(ff, name.title())(*map(float, filter(None, numbers.split(","))))
        growth = {"expansion": curve, "reference": "competitors"}

    def note(now: Any) -> None:
        if now.gap is not None:
            reports.append(Report(now.seconds, now.objective, now.gap))

    ending = {"gap": "auto"} if limit is None else {"time_limit": limit}
    market = city(case).market(**growth)
    note(ff.solve(market, case.max_sites, threads=THREADS, callback=note, **ending))
    return reports


_runs: dict[tuple[Callable[..., Any], Case], tuple[float, list[Report]]] = {}


def _run(side: Callable[..., Any], case: Case, limit: float = math.inf) -> list[Report]:
    if _runs.get((side, case), (0, []))[0] < limit:
        reports = side(traced, case, limit if limit < math.inf else None)
        _runs[side, case] = limit, [Report(*report) for report in reports]
    return _runs[side, case][1]


def _at(side: Callable[..., Any], case: Case, seconds: float) -> Report:
    """The state after `seconds`. A run that stops at that limit takes a moment to return."""
    reports = [report for report in _run(side, case, seconds) if report.seconds <= seconds + 0.05]
    last = reports[-1] if reports else Report(seconds, -math.inf, math.inf)
    return last._replace(gap=max(last.gap, LEAST_GAP))


def _sample(cases: list[Case]) -> list[Case]:
    count = math.ceil(float(os.environ.get("FOOTFALL_SAMPLE", "1")) * len(cases))
    if count < len(cases):
        print(f"(a sample of {count} of {len(cases)} markets)")
    chosen = random.Random(0).sample(cases, count)
    return [case for case in cases if case in chosen]


def _best_known(file: str) -> dict[Case, float]:
    rows = pd.read_csv(DATA / file).to_dict("records")
    return {
        Case(**{name: row[name] for name in Case._fields if name in row}): row["best_known"]
        for row in rows
    }


def _compare(cases: list[Case], seconds: float, target: str) -> None:
    ours, theirs = [], []
    for case in cases:
        ours.append(_at(on_current, case, seconds).gap)
        theirs.append(_at(on_release, case, seconds).gap)
        print(f"  {case}: {ours[-1]:.4%} against {theirs[-1]:.4%}")
    for name, gaps in (("now", ours), (RELEASE, theirs)):
        mean, median = statistics.geometric_mean(gaps), statistics.median(gaps)
        print(f"{name}: geometric mean {mean:.4%}, median {median:.4%}, worst {max(gaps):.4%}")
    ratio = statistics.geometric_mean(ours) / statistics.geometric_mean(theirs)
    print(f"ratio of the means at {seconds} s: {ratio:.3f} (target: {target})")


def _check_plans(cases: list[Case], known: dict[Case, float], seconds: float) -> None:
    # The known values have three decimals.
    short = [c for c in cases if _at(on_current, c, seconds).objective < known[c] - 1e-3]
    print(f"plans below best_known at {seconds} s: {len(short)} (target: none)", *short, sep="\n  ")


def expansion() -> None:
    """The markets under the paper's curves."""
    known = _best_known("expansion-cities.csv")
    cases = _sample(list(known))
    _compare(cases, SHORT, "at most 0.333, aim 0.1; the worst gap at most 1%")
    _check_plans(cases, known, SHORT)


def every_tract() -> None:
    """Every tract a candidate, under both decays."""
    kinds = dict.fromkeys(case._replace(step=1, max_sites=0) for case in _best_known("cities.csv"))
    cases = [kind._replace(max_sites=count) for kind in kinds for count in (5, 10, 20)]
    _compare(_sample(cases), SHORT, "at most 0.5, aim 0.2")


def auto() -> None:
    """`gap="auto"` on both city files."""
    longest, ratios = 0.0, []
    for file in ("expansion-cities.csv", "cities.csv"):
        for case in _sample(list(_best_known(file))):
            end, theirs = _run(on_current, case)[-1], _at(on_release, case, LONG).gap
            longest = max(longest, end.seconds)
            ratios.append(max(end.gap, LEAST_GAP) / theirs)
            print(f"  {case}: {end.gap:.4%} in {end.seconds:.1f} s against {theirs:.4%}")
    print(f"longest run: {longest:.1f} s (target: at most {AUTO_SECONDS})")
    print(
        f"gap over that of {RELEASE} at {LONG} s: worse in {sum(ratio > 1 for ratio in ratios)} of "
        f"{len(ratios)} (target: none), geometric mean {statistics.geometric_mean(ratios):.3f}, "
        f"worst {max(ratios):.3f}"
    )


def fixed() -> None:
    """The shortlists and the long lists of `cities.csv`."""
    known = _best_known("cities.csv")
    cases = _sample(list(known))
    for name, is_short in (("shortlists", True), ("long lists", False)):
        print(name)
        if some := [case for case in cases if (case.step == SHORTLIST_STEP) == is_short]:
            _compare(some, LONG, "at most 1")
    _check_plans(cases, known, LONG)


def large_chain_case() -> tuple[float, float, float]:
    def work() -> ff.Result:
        market = scale.chain_market(tracts()[::4][["lat", "lon"]], ff.Fixed())
        return ff.solve(market, 200, gap="auto", threads=THREADS, callback=lambda _: False)

    _, peak, result = with_memory(work)
    return result.seconds, peak, result.gap


def auto_chain() -> None:
    """`gap="auto"` on 200 of 21,349 tracts."""
    seconds, peak, gap = on_current(large_chain_case)
    print(f"{seconds:.0f} s (target: 120), {peak:.0f} MB (target: 1,000), gap {gap:.3%}")


def proof_seconds(kind: str) -> list[float]:
    """The time of each proof in a sample of one `kind` of market."""
    if kind == "chains":
        markets = [scale.chain_market(cities(1000), c) for c in (ff.Fixed(), ff.Exponential())]
        problems, gap = product(markets, (20, 35, 50, 70, 100)), 1e-4
    else:
        names = [name for name in ff.paper.NAMES if (name == "national") == (kind == "national")]
        markets = (
            files.market(*pair, curve)
            for name in names
            for files in [instance(name)]
            for pair, curve in product(ff.paper.grid(name), CURVES.values())
        )
        problems, gap = ((market, count) for market in markets for count in (4, 10)), 1e-6
    solve, seconds = partial(ff.solve, gap=gap, threads=THREADS, callback=lambda _: False), []
    for market, count in problems:
        start = time.perf_counter()
        if solve(market, count).status != "optimal":
            raise SystemExit(f"a market of the kind {kind} was not proved with {count} sites")
        seconds.append(time.perf_counter() - start)
    return seconds


def speed() -> None:
    """The time of a proof on `national`, the chain of 1,000 cities and the paper's grid."""
    for kind in ("national", "chains", "grid"):
        ours, theirs = on_current(proof_seconds, kind), on_release(proof_seconds, kind)
        ratios = [own / other for own, other in zip(ours, theirs, strict=True)]
        print(
            f"{kind}, {len(ours)} proofs: {sum(ours):.2f} s against {sum(theirs):.2f} s at "
            f"{RELEASE}; ratio: geometric mean {statistics.geometric_mean(ratios):.2f} "
            f"(target: at most 1), worst {max(ratios):.2f}"
        )


PARTS = {
    "gaps-auto": auto,
    "gaps-expansion": expansion,
    "gaps-fixed": fixed,
    "gaps-tracts": every_tract,
    "gaps-chain": auto_chain,
    "gaps-speed": speed,
}
