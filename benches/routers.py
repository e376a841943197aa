"""One other router's table by car, from the file on. roads.py runs this in their environment.

    python routers.py pandana|osrm-ch|osrm-mld EXTRACT CELLS FOLDER

Imports are not timed, and each router may use every core.
"""

import json
import math
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
import osrm
import pandana
import pandas as pd

Table = Callable[[np.ndarray], np.ndarray]

SPEEDS = {"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40}
SPEEDS |= {f"{name}_link": speed / 2 for name, speed in SPEEDS.items()}
SPEEDS |= {"unclassified": 25, "residential": 25, "living_street": 10, "service": 15}
KM_PER_DEGREE = 111.195
LONGEST_MINUTES = 1000.0


def read_edges(extract: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """pandana reads no PBF file. This gives it the least: junctions, speeds and one-way streets."""
    file = osmium.FileProcessor(extract).with_locations()
    file.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    file.with_filter(osmium.filter.TagFilter(*(("highway", name) for name in SPEEDS)))
    ways = [
        (
            SPEEDS[way.tags["highway"]],
            way.tags.get("oneway") == "yes",
            [(node.ref, node.lon, node.lat) for node in way.nodes if node.location.valid()],
        )
        for way in file
    ]
    visits = Counter(node[0] for *_, nodes in ways for node in nodes)
    junctions, edges = {}, []
    for speed, oneway, nodes in (way for way in ways if len(way[2]) > 1):
        start, minutes, aspect = nodes[0], 0.0, math.cos(math.radians(nodes[0][2]))
        for a, b in pairwise(nodes):
            minutes += 60 * KM_PER_DEGREE * math.hypot(aspect * (a[1] - b[1]), a[2] - b[2]) / speed
            if visits[b[0]] > 1 or b is nodes[-1]:
                junctions[start[0]], junctions[b[0]] = start[1:], b[1:]
                edges.append((start[0], b[0], minutes))
                if not oneway:
                    edges.append((b[0], start[0], minutes))
                start, minutes = b, 0.0
    return pd.DataFrame.from_dict(junctions, orient="index"), pd.DataFrame(edges)


def prepare_pandana(extract: Path, folder: Path) -> Table:
    nodes, edges = read_edges(extract)
    network = pandana.Network(nodes[0], nodes[1], edges[0], edges[1], edges[[2]], twoway=False)

    def table(cells: np.ndarray) -> np.ndarray:
        # Its quickest way to a table: shortest_path_lengths and nearest_pois take longer, and
        # the public nodes_in_range wraps this call in a slow DataFrame.
        ids = network.get_node_ids(*map(pd.Series, cells.T)).to_numpy()
        known, rows = network.node_idx.index.to_numpy(), []
        wanted = set(ids.tolist())
        for some in np.array_split(ids, 8):
            for reached in network.net.nodes_in_range(some, LONGEST_MINUTES, 0, known):
                minutes = {node: time for node, time in reached if node in wanted}
                rows.append([minutes.get(node, math.inf) for node in ids.tolist()])
        return np.array(rows)

    return table


def prepare_osrm(algorithm: str, extract: Path, folder: Path) -> Table:
    home, base = Path(osrm.__file__).parent, str(folder / "map.osrm")
    copy = shutil.copy(extract, folder / "map.osm.pbf")
    profile = home / "share" / "profiles" / "car.lua"
    subprocess.run([home / "bin" / "osrm-extract", "-p", profile, copy], check=True)
    for step in ("contract",) if algorithm == "CH" else ("partition", "customize"):
        tool = home / "bin" / f"osrm-{step}"
        subprocess.run([tool, base], check=True)
    engine = osrm.OSRM(storage_config=base, algorithm=algorithm, use_shared_memory=False)

    def table(cells: np.ndarray) -> np.ndarray:
        answer = engine.Table(osrm.TableParameters(coordinates=list(map(tuple, cells.tolist()))))
        return np.array([list(row) for row in answer["durations"]], float) / 60

    return table


def main(router: str, extract: Path, cells: Path, folder: Path) -> None:
    prepare = {
        "pandana": prepare_pandana,
        "osrm-ch": partial(prepare_osrm, "CH"),
        "osrm-mld": partial(prepare_osrm, "MLD"),
    }[router]
    start = time.perf_counter()
    table = prepare(extract, folder)
    ready = time.perf_counter()
    minutes = table(pd.read_csv(cells)[["lon", "lat"]].to_numpy())
    seconds = {"set-up": ready - start, "table": time.perf_counter() - ready}
    (folder / "seconds.json").write_text(json.dumps(seconds))
    np.save(folder / "minutes.npy", minutes)


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))
