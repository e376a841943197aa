"""The city markets of `cities.csv`, as arrays, so that any version of the package can take them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from common import DATA, EARTH_RADIUS_KM, tracts

import footfall as ff

SHORTLIST_STEP = 8
ZONES_KM, RIVALS_KM, SHORTEST_KM = 70, 90, 0.5


class City(NamedTuple):
    demand: np.ndarray
    utility: np.ndarray
    log_rivals: np.ndarray
    sites: np.ndarray
    """Longitudes and latitudes."""

    def market(self, **options: Any) -> ff.Market:
        return ff.Market(self.demand, self.utility, self.log_rivals, **options)


def city_rows() -> list[Any]:
    return list(pd.read_csv(DATA / "cities.csv").itertuples())


def shortlists() -> list[Any]:
    return [row for row in city_rows() if row.step == SHORTLIST_STEP]


def _kilometres(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    (lon, lat), (other_lon, other_lat) = np.radians(first).T[:, :, None], np.radians(second).T
    half = np.sin((lat - other_lat) / 2) ** 2
    half += np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(half))


def city(row: Any) -> City:
    centre = np.array([[row.lon, row.lat]])
    zones = tracts()[["lon", "lat", "demand"]].to_numpy(float)
    zones = zones[_kilometres(zones[:, :2], centre)[:, 0] < ZONES_KM]
    rivals = pd.read_csv(DATA / "us" / "1962_2006_walmart_store_openings.csv")
    rivals = rivals[["LON", "LAT"]].to_numpy(float)
    rivals = rivals[_kilometres(rivals, centre)[:, 0] < RIVALS_KM]

    def utility(places: np.ndarray) -> np.ndarray:
        km = np.maximum(_kilometres(zones[:, :2], places), SHORTEST_KM)
        return -row.beta * (np.log(km) if row.decay == "power" else km)

    sites = zones[:: row.step, :2]
    return City(zones[:, 2], utility(sites), np.logaddexp.reduce(utility(rivals), axis=1), sites)
