"""Write the folder `chain`: a made-up region, a chain's stores, and two years of monthly sales.

Beta is 0.3 per km. A superstore has exp(0.8) times the pull of a market of its size, pull grows
with area to the power 0.6, and a new store has exp(-0.4) of it. Each store also has a quality of
its own, which no table shows.
"""

from pathlib import Path

import numpy as np
import pandas as pd

BETA, AREA_EXPONENT, NEWNESS = 0.3, 0.6, -0.4
FORMATS = {"express": -0.5, "market": 0.0, "superstore": 0.8}
SPENDING = 25
"""A head and a month."""

rng = np.random.default_rng(1)
towns = rng.uniform(0, 60, (12, 2))


def points(prefix: str, count: int) -> pd.DataFrame:
    """In km from the region's corner, gathered around the towns."""
    x, y = (towns[rng.integers(len(towns), size=count)] + rng.normal(0, 3, (count, 2))).T
    return pd.DataFrame({"id": [f"{prefix} {n + 1}" for n in range(count)], "x": x, "y": y}).round(
        2
    )


def places(prefix: str, count: int) -> pd.DataFrame:
    areas = rng.lognormal(7, 0.4, count).round(-1).astype(int)
    return points(prefix, count).assign(format=rng.choice(list(FORMATS), count), area=areas)


zones = points("Zone", 400).assign(demand=rng.integers(500, 4000, 400))
stores, rivals, sites = places("Store", 90), places("Rival", 60), places("Site", 30)
months = pd.period_range("2024-01", "2025-12", freq="M").astype(str).to_numpy()
# The number of each place's first and last month. The last 24 stores open within the two years.
first = np.r_[np.full(66, -1), rng.integers(0, 20, 24), np.full(60, -1)]
last = np.r_[8, 15, np.full(148, 24)]
stores["opened"] = np.where(first >= 0, months[first], "")[:90]
stores["closed"] = np.where(last < 24, months[last % 24], "")[:90]

every = pd.concat([stores, rivals])
km = np.hypot(*(np.subtract.outer(zones[axis].to_numpy(), every[axis].to_numpy()) for axis in "xy"))
level = (every["format"].map(FORMATS) + AREA_EXPONENT * np.log(every["area"])).to_numpy()
level = level + NEWNESS * (first >= 0) + rng.normal(0, 0.2, len(every))
rows = []
for number, month in enumerate(months):
    is_open = (first <= number) & (number <= last)
    level[:90] += rng.normal(0, 0.015, 90)
    pull = np.exp(level - BETA * km) * is_open
    sales = SPENDING * zones["demand"].to_numpy() @ (pull / pull.sum(axis=1, keepdims=True))
    sales *= (1 + 0.2 * (number % 12 == 11)) * 1.003**number * rng.lognormal(0, 0.05, len(every))
    own = pd.DataFrame(
        {"id": stores["id"], "month": month, "sales": sales[:90].round().astype(int)}
    )
    rows.append(own[is_open[:90]])

folder = Path("chain")
folder.mkdir(exist_ok=True)
tables = {
    "zones": zones,
    "stores": stores,
    "rivals": rivals,
    "sites": sites,
    "sales": pd.concat(rows),
}
for name, table in tables.items():
    table.to_csv(folder / f"{name}.csv", index=False)
print(f"Wrote {len(tables['sales']):,} simulated monthly sales, and four more tables, to {folder}.")
