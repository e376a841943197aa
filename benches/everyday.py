"""Small solves and a table of road times, beside the release that `release.py` names."""

import statistics
import timeit
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import release
from common import DATA

import footfall as ff
from footfall._travel.roads import checked_roads

ROUNDS = 5
MODES = ("car", "foot", "bicycle")


def _minutes(travel: str, zones: np.ndarray, places: np.ndarray) -> Any:
    extract = DATA / "roads" / "porto-alegre.osm.pbf"
    return checked_roads(extract, travel, None, None, None).times(zones, places).minutes


def least_seconds() -> dict[str, float]:
    random, found = np.random.default_rng(0), {}
    for zones, sites, count in ((3, 3, 2), (50, 25, 5)):
        utility = random.normal(size=(zones, sites))
        market = ff.Market(random.uniform(1, 100, zones), utility, np.ones(zones))
        for method in ("exact", "greedy"):
            solve = partial(ff.solve, market, count, method=method)
            found[f"{method}, {zones} × {sites}"] = min(timeit.repeat(solve, number=100)) / 100
    cells = pd.read_csv(DATA / "roads" / "poa_hexgrid.csv")[["lon", "lat"]].to_numpy()
    for travel in MODES:
        route = partial(_minutes, travel, cells, cells)
        found[f"all trips by {travel}"] = min(timeit.repeat(route, number=1, repeat=2))
    return found


def errors_against_osrm() -> dict[str, list[float]]:
    """The median and the 90th percentile. A trip with no route has an infinite error."""
    trips, found = pd.read_csv(DATA / "roads" / "porto-alegre-osrm.csv"), {}
    starts, ends = (trips[[f"{end}_lon", f"{end}_lat"]].to_numpy() for end in ("from", "to"))
    for travel in MODES:
        rows, minutes = _minutes(travel, starts, ends), np.full(len(trips), np.inf)
        own = np.repeat(np.arange(len(trips)), np.diff(rows.starts)) == rows.columns
        minutes[rows.columns[own]] = rows.values[own]
        errors = np.abs(minutes / trips[f"{travel}_minutes"] - 1)
        found[travel] = np.quantile(errors, [0.5, 0.9]).tolist()
    return found


def main() -> None:
    sides = release.on_current, release.on_release
    rounds = [[side(least_seconds) for side in sides] for _ in range(ROUNDS)]
    print(f"Time over that of {release.RELEASE}: the median of {ROUNDS} pairs, and their range")
    for name in rounds[0][0]:
        ratios = [ours[name] / theirs[name] for ours, theirs in rounds]
        milliseconds = 1000 * statistics.median(ours[name] for ours, _ in rounds)
        print(
            f"  {name:22}{milliseconds:9.3f} ms  {statistics.median(ratios):.2f} "
            f"({min(ratios):.2f} to {max(ratios):.2f})"
        )
    ours, theirs = (side(errors_against_osrm) for side in sides)
    print(f"Error against OSRM, median and 90th percentile, with {release.RELEASE} in brackets")
    for travel in MODES:
        pairs = zip(ours[travel], theirs[travel], strict=True)
        print(f"  {travel:8}", *(f"{now:.2%} ({then:.2%})" for now, then in pairs))
