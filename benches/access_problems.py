"""The problems of the access benchmark."""

import functools
import warnings

import numpy as np
import pandas as pd
from common import DATA
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

import footfall as ff


def published() -> pd.DataFrame:
    return pd.read_csv(DATA / "median" / "published.csv")


def median_costs(name: str) -> np.ndarray:
    """Shortest paths in a `pmed` graph, or straight lines rounded down in a TSPLIB point set."""
    if name.startswith("pmed"):
        head, *edges = np.loadtxt(DATA / "median" / f"{name}.txt", dtype=int)
        graph = np.zeros((head[0], head[0]))
        for start, end, cost in edges:
            graph[start - 1, end - 1] = graph[end - 1, start - 1] = cost
        return shortest_path(graph)
    text = (DATA / "median" / f"{name}.tsp").read_text()
    numbers = text.partition("NODE_COORD_SECTION")[2].partition("EOF")[0].split()
    points = np.array(numbers, float).reshape(-1, 3)[:, 1:]
    costs = cdist(points, points)
    return np.floor(costs, out=costs)


@functools.cache
def porto_alegre() -> tuple[np.ndarray, np.ndarray]:
    """The cells' people, and the minutes on foot between all cells."""
    cells, roads = DATA / "roads" / "poa_hexgrid.csv", DATA / "roads" / "porto-alegre.osm.pbf"
    with warnings.catch_warnings(action="ignore", category=ff.InputWarning):
        data = ff.Access.from_tables(cells, cells, roads=roads, travel="foot")._data  # noqa: SLF001
    return data.demand, data.costs


def san_francisco() -> tuple[np.ndarray, np.ndarray]:
    """The people of spopt's own example, and the metres by road to its 16 sites."""
    name = "SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    trips = pd.read_csv(DATA / "san-francisco" / name)
    costs = trips.pivot_table("distance", "DestinationName", "name")
    return trips.groupby("DestinationName").demand.first().to_numpy(float), costs.to_numpy()
