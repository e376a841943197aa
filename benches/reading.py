"""Time `Market.from_tables` on the census tracts against pandas.read_csv and a NumPy haversine.

    python benches/reading.py

The sites are the 59 most populous cities, and every tenth of them is also a competitor's place.
The baseline stops at the distances; ours also checks the tables and builds the market.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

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


if __name__ == "__main__":
    main()
