"""Travel times by road: their accuracy, their speed beside other routers, catchments and growth.

    python benches/run.py roads

The other routers live in an environment of their own, since OSRM's wheels need Python 3.12:

    python3.12 -m venv routers && routers/bin/pip install osmium osrm-bindings pandana

Set FOOTFALL_ROUTERS to its python. Without that, the comparison is left out.
"""

import json
import os
import statistics
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import DATA, in_fresh_process, timed, with_memory

from footfall._travel.roads import RoadRouter, checked_roads

EXTRACT = DATA / "roads" / "porto-alegre.osm.pbf"
CELLS = DATA / "roads" / "poa_hexgrid.csv"
BANDS = (5, 10, 15)
BLOCK_DEGREES = 0.001
# Ten times the junctions, with as many zones and sites for each square kilometre.
SIDES = (200, 632)
GROWTH_CUTOFF = 5
# The machine's speed drifts, so the two sizes take turns.
GROWTH_ROUNDS = 5


def table(path: Path, travel: str, zones: np.ndarray, places: np.ndarray) -> np.ndarray:
    rows = checked_roads(path, travel, None, None, None).times(zones, places).minutes
    minutes = np.full(rows.shape, np.inf)
    minutes[np.repeat(np.arange(len(zones)), np.diff(rows.starts)), rows.columns] = rows.values
    return minutes


def accuracy() -> None:
    trips = pd.read_csv(DATA / "roads" / "porto-alegre-osrm.csv")
    starts, ends = (trips[[f"{end}_lon", f"{end}_lat"]].to_numpy() for end in ("from", "to"))
    print(f"Error against OSRM on {len(trips)} trips: median, 90th percentile, signed median")
    for travel in ("car", "foot", "bicycle"):
        errors = table(EXTRACT, travel, starts, ends).diagonal() / trips[f"{travel}_minutes"] - 1
        middle, high = np.quantile(errors.abs(), [0.5, 0.9])
        print(f"  {travel:8} {middle:6.1%} {high:6.1%} {errors.median():+6.1%}")


def whole_table() -> np.ndarray:
    cells = pd.read_csv(CELLS)[["lon", "lat"]].to_numpy()
    return table(EXTRACT, "car", cells, cells)


def speed() -> None:
    runs = [timed(whole_table) for _ in range(5)]
    seconds, ours = statistics.median(run[0] for run in runs), runs[0][1]
    print(f"From the file to {len(ours):,} × {len(ours):,} times by car, on all cores")
    print(f"  footfall {seconds:7.3f} s")
    if not (python := os.environ.get("FOOTFALL_ROUTERS")):
        print("  No other router: see benches/roads.py for FOOTFALL_ROUTERS.")
        return
    for router in ("pandana", "osrm-ch", "osrm-mld"):
        with tempfile.TemporaryDirectory() as folder:
            script = Path(__file__).with_name("routers.py")
            command = [python, script, router, EXTRACT, CELLS, folder]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            taken = json.loads(Path(folder, "seconds.json").read_text())
            theirs = np.load(Path(folder, "minutes.npy"))
        both = np.isfinite(ours) & np.isfinite(theirs) & (ours > 0)
        total = sum(taken.values())
        print(
            f"  {router:8} {total:7.3f} s, {total / seconds:5.1f} times "
            f"ours (set-up {taken['set-up']:.2f} s; its times are typically "
            f"{np.median(theirs[both] / ours[both]):.2f} of ours)"
        )


def catchments() -> None:
    import shapely  # The other parts of the benchmark run without it.

    cells = pd.read_csv(CELLS)[["lon", "lat"]].to_numpy()
    sites = cells[np.random.default_rng(0).choice(len(cells), 20, replace=False)]
    print(f"Catchments of {len(sites)} random cells, within {BANDS} minutes, on one thread")
    for travel in ("car", "foot", "bicycle"):
        router = RoadRouter(checked_roads(EXTRACT, travel, None, None, None), cells, threads=1)
        searching, minutes = timed(partial(list, map(router.minutes_to, sites)))
        drawing, areas = timed(partial(router.areas, sites, BANDS))
        within = np.array(minutes)[:, None, :] <= np.array(BANDS)[:, None]
        shapes = [
            [shapely.MultiPolygon([(rings[0], rings[1:]) for rings in area]) for area in own]
            for own in areas
        ]
        wrong = shapely.contains_xy(np.array(shapes)[:, :, None], *cells.T) != within
        print(
            f"  {travel:8} {1000 * searching / len(sites):5.1f} ms for all trips to a site, "
            f"{1000 * drawing / len(sites):4.0f} ms for its polygons; cells on the wrong side of "
            f"a polygon are {wrong.sum() / within.sum():.1%} of those in reach"
        )


def write_grid(path: Path, side: int) -> None:
    """Blocks of 110 m, with a main road every tenth street, one-way streets and missing links."""
    import osmium  # The other parts of the benchmark run without it.

    random = np.random.default_rng(0)
    ids = np.arange(side * side).reshape(side, side) + 1
    places = np.indices((side, side)).reshape(2, -1).T + random.uniform(-0.2, 0.2, (ids.size, 2))
    with osmium.SimpleWriter(str(path)) as file:
        for node, place in enumerate((BLOCK_DEGREES * places).tolist(), 1):
            file.add_node(osmium.osm.mutable.Node(id=node, location=tuple(place)))
        way = 0
        for number, street in enumerate([*ids.tolist(), *ids.T.tolist()]):
            for start in range(0, side - 1, 4):
                tags = {"highway": "secondary" if number % side % 10 == 0 else "residential"}
                if tags["highway"] == "residential" and (draw := random.random()) < 0.4:
                    if draw < 0.1:
                        continue
                    tags["oneway"] = "yes" if number % 2 else "-1"
                way += 1
                file.add_way(
                    osmium.osm.mutable.Way(id=way, nodes=street[start : start + 5], tags=tags)
                )


def measure_grid(path: Path, side: int, cutoff: float | None) -> tuple[float, float, float, int]:
    """Seconds, processor seconds, megabytes and pairs. Without a cutoff the points are fixed."""
    count = 256 if cutoff is None else side * side // 40
    points = np.random.default_rng(1).uniform(0, BLOCK_DEGREES * (side - 1), (count, 2))
    roads = checked_roads(path, "car", None, None, cutoff)

    def work() -> int:
        return roads.times(points, points[: count // 4]).minutes.values.size

    megabytes, _, pairs = with_memory(work)
    start = time.process_time()
    seconds = statistics.median(timed(work)[0] for _ in range(3))
    return seconds, (time.process_time() - start) / 3, megabytes, pairs


def growth() -> None:
    cases = {
        f"a cutoff of {GROWTH_CUTOFF} minutes, and points in step with the roads": GROWTH_CUTOFF,
        "no cutoff, and 256 × 64 points": None,
    }
    with tempfile.TemporaryDirectory() as folder:
        paths = {side: Path(folder, f"{side}.osm.pbf") for side in SIDES}
        for side, path in paths.items():
            write_grid(path, side)
        for title, cutoff in cases.items():
            print(f"A generated network, with {title}")
            rounds = [
                [in_fresh_process(measure_grid, paths[side], side, cutoff) for side in SIDES]
                for _ in range(GROWTH_ROUNDS)
            ]
            rows = np.median(rounds, axis=0)
            for side, (seconds, busy, megabytes, pairs) in zip(SIDES, rows, strict=True):
                print(
                    f"  {side**2:8,} junctions {seconds:7.3f} s ({busy:.3f} s of processor) "
                    f"{megabytes:5.0f} MB {pairs:10,.0f} pairs"
                )
            ratios = np.array([np.divide(large, small) for small, large in rounds])
            for name, column in zip(("time", "processor", "memory"), ratios.T[:3], strict=True):
                print(
                    f"  ratio of {name:9} {np.median(column):4.1f} "
                    f"({column.min():.1f} to {column.max():.1f})"
                )


def main() -> None:
    accuracy()
    speed()
    catchments()
    growth()


if __name__ == "__main__":
    main()
