"""Profit on the cities' shortlists: the gap that is left, beside that of the run with a count."""

from typing import Any

import numpy as np
import pandas as pd
from common import DATA, EARTH_RADIUS_KM, tracts

import footfall as ff

SECONDS = 20
SHORTLIST_STEP = 8
ZONES_KM, RIVALS_KM, SHORTEST_KM = 70, 90, 0.5
GAP = 1e-6


def _within(places: pd.DataFrame, row: Any, km: float) -> pd.DataFrame:
    lat, lon = np.radians(places.lat), np.radians(places.lon)
    centre = np.radians([row.lat, row.lon])
    half = np.sin((lat - centre[0]) / 2) ** 2
    half += np.cos(lat) * np.cos(centre[0]) * np.sin((lon - centre[1]) / 2) ** 2
    near = places[2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(half)) < km]
    return near.assign(id=range(len(near)))


def _market(row: Any) -> ff.Market:
    stores = pd.read_csv(DATA / "us" / "1962_2006_walmart_store_openings.csv")
    rivals = _within(pd.DataFrame({"lat": stores.LAT, "lon": stores.LON}), row, RIVALS_KM)
    zones = _within(tracts(), row, ZONES_KM)
    sites = zones[:: row.step][["id", "lat", "lon"]]
    rivals["id"] = [f"rival {number}" for number in rivals.id]
    return ff.Market.from_tables(
        zones, sites, rivals, beta=row.beta, decay=row.decay, min_distance=SHORTEST_KM
    )


def _running_cost(market: ff.Market, count: int) -> float:
    """What a further site brings at about `count`, so that about so many pay."""
    fewer, more = (ff.solve(market, count + by, method="local_search") for by in (-2, 2))
    return (more.objective - fewer.objective) / 4


def _gap(result: ff.Result) -> float:
    return float(result.bound or 0) - result.objective


def main() -> None:
    """The gaps are in captured demand. A proved run counts as having the gap that was asked for."""
    print(f"{SECONDS} s a run; the target is a gap of at most twice that with the count")
    table, ratios = pd.read_csv(DATA / "cities.csv"), []
    for row in table[table.step == SHORTLIST_STEP].itertuples():
        market = _market(row)
        cost = _running_cost(market, row.max_sites)
        counted = ff.solve(market, row.max_sites, gap=GAP, time_limit=SECONDS)
        paying = ff.solve(market, profit=ff.Profit(1, cost), gap=GAP, time_limit=SECONDS)
        ratios.append(_gap(paying) / max(_gap(counted), GAP * counted.objective))
        print(
            f"{row.city} {row.decay}: {row.max_sites} sites leave {_gap(counted):,.1f} "
            f"({counted.status}, {counted.seconds:.1f} s); at a cost of {cost:,.0f}, "
            f"{len(paying.sites)} open and leave {_gap(paying):,.1f} "
            f"({paying.status}, {paying.seconds:.1f} s); ratio {ratios[-1]:.2f}"
        )
    met = sum(ratio <= 2 for ratio in ratios)
    print(f"at most twice on {met} of {len(ratios)}; worst ratio {max(ratios):.2f}")
