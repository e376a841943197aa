"""Time `Market.from_tables` on the census tracts against pandas.read_csv and a NumPy haversine.

    python benches/reading.py

The sites are the 59 most populous cities, and every tenth of them is also a competitor's place.
The baseline stops at the distances; ours also checks the tables and builds the market.
Then the example town, San Francisco and the tracts are read by this package and by the release.
"""

import math
import os
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import release

import footfall as ff

DATA = Path(os.environ.get("FOOTFALL_DATA", Path(__file__).parents[2] / "shared" / "data"))
TRACTS = DATA / "us" / "census-tracts-2020.csv"
ROUNDS = 9


def baseline(sites: Path, competitors: Path) -> list[np.ndarray]:
    zones = pd.read_csv(TRACTS, dtype={"GEOID": str})
    lat, lon = (np.radians(zones[axis].to_numpy())[:, None] for axis in ("LATITUDE", "LONGITUDE"))
    distances = []
    for places in map(pd.read_csv, (sites, competitors)):
        to_lat, to_lon = (np.radians(places[axis].to_numpy()) for axis in ("lat", "lon"))
        half = (
            np.sin((to_lat - lat) / 2) ** 2
            + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
        )
        distances.append(2 * 6371.0088 * np.arcsin(np.sqrt(half)))
    return distances


def from_tables(sites: Path, competitors: Path) -> ff.Market:
    return ff.Market.from_tables(TRACTS, sites, competitors, beta=1 / 250)


def seconds(work: Callable[..., object], *arguments: Path) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def markets() -> dict[str, dict[str, Any]]:
    town = Path(__file__).parents[1] / "examples" / "town"
    zones, sites, costs = (
        next((DATA / "san-francisco").glob(f"SF_{name}*.csv"))
        for name in ("demand", "store", "network")
    )
    return {
        "town": {name: town / f"{name}.csv" for name in ("zones", "sites", "competitors")}
        | {"beta": 0.8},
        "San Francisco": {"zones": zones, "sites": sites, "costs": costs}
        | {"beta": 0.001, "statuses": {"Store_1": "competitor"}},
        "tracts": {
            "zones": TRACTS,
            "sites": DATA / "us" / "us-cities-top-1k.csv",
            "competitors": DATA / "us" / "1962_2006_walmart_store_openings.csv",
        }
        | {"beta": 0.1, "cutoff": 40, "outside_utility": -6},
    }


def read_markets() -> dict[str, tuple[float, float, int]]:
    """For each market: the least seconds, the demand with all sites open, and the warnings."""
    found = {}
    for name, arguments in markets().items():
        read = partial(ff.Market.from_tables, **arguments)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            market = read()
        plan = market.evaluate([site for site in market.site_ids if site not in market.existing])
        least = min(seconds(read) for _ in range(ROUNDS))
        found[name] = least, plan.captured_demand, len(caught)
    return found


def against_release() -> None:
    ours, theirs = release.on_current(read_markets), release.on_release(read_markets)
    print(f"\nAgainst {release.RELEASE}. Targets: no slower, the same demand, no more warnings.")
    for name, (time_now, demand, warned) in ours.items():
        time_then, demand_then, warned_then = theirs[name]
        same = "the same" if math.isclose(demand, demand_then, rel_tol=1e-9) else "ANOTHER"
        print(
            f"{name:14}{1000 * time_now:6.1f} ms against {1000 * time_then:6.1f}; {same} demand; "
            f"{warned} warnings against {warned_then}"
        )


def main() -> None:
    cities = pd.read_csv(DATA / "us" / "us-cities-top-1k.csv").nlargest(59, "Population")
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "sites.csv"), Path(folder, "competitors.csv")
        cities.to_csv(files[0], index=False)
        cities[::10].to_csv(files[1], index=False)
        # The two take turns, so that both meet the same load. The first round warms up.
        rounds = [
            (seconds(from_tables, *files), seconds(baseline, *files)) for _ in range(ROUNDS + 1)
        ]
    ours, theirs = map(statistics.median, zip(*rounds[1:], strict=True))
    print(f"Market.from_tables          {1000 * ours:6.0f} ms")
    print(f"read_csv + NumPy haversine  {1000 * theirs:6.0f} ms")
    print(f"ratio                       {ours / theirs:6.2f} (below 1 is faster)")
    against_release()


if __name__ == "__main__":
    main()
