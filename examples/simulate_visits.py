"""Write visits.csv: a made-up survey of where the generated town's people shop.

Each neighbourhood reports 20 trips to the shops that are open, drawn with beta 0.8 per km and an
attractiveness exponent of 1. `footfall calibrate` should find both again.
"""

from pathlib import Path

import numpy as np
import pandas as pd

BETA = 0.8
TRIPS = 20
KM_PER_DEGREE = 111.195

town = Path(__file__).parent / "town"
zones, sites, rivals = (pd.read_csv(town / f"{n}.csv") for n in ("zones", "sites", "competitors"))
shops = pd.concat([sites[sites["status"] == "existing"], rivals])

# The town is small enough to be taken as flat.
north = np.subtract.outer(zones["lat"].to_numpy(), shops["lat"].to_numpy())
east = np.subtract.outer(zones["lon"].to_numpy(), shops["lon"].to_numpy())
distance = KM_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(zones["lat"].mean())))
pull = shops["attractiveness"].to_numpy() * np.exp(-BETA * distance)
counts = np.random.default_rng(0).multinomial(TRIPS, pull / pull.sum(axis=1, keepdims=True))

pairs = pd.MultiIndex.from_product([zones["id"], shops["id"]], names=["zone", "site"])
visits = pd.Series(counts.ravel(), pairs, name="visits")
visits[visits > 0].to_csv("visits.csv")
print(f"Wrote {visits.sum():,} simulated visits to visits.csv.")
