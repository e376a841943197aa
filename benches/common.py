"""What the benchmarks share: the data, the baseline, and how time and memory are taken."""

import functools
import multiprocessing
import os
import re
import statistics
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import footfall as ff

DATA = Path(os.environ.get("FOOTFALL_DATA", Path(__file__).parents[2] / "shared" / "data"))
CURVES = {"exponential": ff.Exponential(), "logistic": ff.Logistic()}
EARTH_RADIUS_KM = 6371.0088


@functools.cache
def instance(name: str) -> ff.paper.Instance:
    return ff.paper.load(name, DATA)


def tracts() -> pd.DataFrame:
    table = pd.read_csv(DATA / "us" / "census-tracts-2020.csv")
    return pd.DataFrame({"demand": table.POPULATION, "lat": table.LATITUDE, "lon": table.LONGITUDE})


def cities(count: int) -> pd.DataFrame:
    """The most populous, largest first."""
    table = pd.read_csv(DATA / "us" / "us-cities-top-1k.csv").nlargest(count, "Population")
    return table[["lat", "lon"]].reset_index(drop=True)


def utilities(cost: np.ndarray, theta: float, gamma: float) -> tuple[np.ndarray, np.ndarray]:
    """The sites' and the competitors' utilities on the paper's grid."""
    return -theta * cost, -gamma * theta * cost[:, ::10]


def grid_market(demand: np.ndarray, sites: np.ndarray, rivals: np.ndarray, curve: str) -> ff.Market:
    return ff.Market(
        demand, sites, rivals, CURVES[curve], surplus_weight=1, reference="competitors"
    )


def numpy_greedy(
    demand: np.ndarray, sites: np.ndarray, log_rivals: np.ndarray, curve: str, count: int
) -> list[int]:
    """The baseline: plain greedy as an analyst would write it."""
    attraction = np.exp(sites - log_rivals[:, None])
    total, weight = np.ones(len(demand)), np.ones(len(demand))
    chosen: list[int] = []
    for _ in range(count):
        z = total[:, None] + attraction
        t = np.log(z)
        spent = 1 - np.exp(-t) if curve == "exponential" else 1 / (1 + np.exp(-5 * (t - 4)))
        value = demand @ (spent * (1 - 1 / z)) + weight @ t
        value[chosen] = -np.inf
        chosen.append(int(value.argmax()))
        total += attraction[:, chosen[-1]]
    return sorted(chosen)


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    # After a matrix product, OpenBLAS's threads spin for a while and would hold a core.
    time.sleep(0.2)
    start = time.perf_counter()
    answer = work(*arguments, **options)
    return time.perf_counter() - start, answer


def median_seconds(works: Sequence[Callable[[], object]], rounds: int = 5) -> list[float]:
    """The works take turns, so that all meet the same load."""
    times = [[timed(work)[0] for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def summary(ratios: Sequence[float]) -> str:
    return f"geometric mean {statistics.geometric_mean(ratios):.3g}, worst {max(ratios):.3g}"


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s+(\d+)", status)[0]) * 1024 / 1e6


def with_memory(work: Callable[[], Any]) -> tuple[float, float, Any]:
    """The peak memory in MB that `work` adds, the process's peak, and its answer. Linux only."""
    Path("/proc/self/clear_refs").write_text("5")
    before = _megabytes("VmRSS")
    answer = work()
    return _megabytes("VmHWM") - before, _megabytes("VmHWM"), answer


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> Any:
    """Memory that earlier work freed would hide what this work needs."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)
