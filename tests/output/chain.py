"""A chain with long names, more stores than a table shows, and columns of its own."""

import numpy as np
import pandas as pd

import footfall as ff

STORES = 40
HOSTILE = [
    '=HYPERLINK("a","b")',
    "+1+1",
    "@SUM(A1)",
    "-2+3",
    "</script><img src=x onerror=alert(1)>",
]


def chain_tables():
    rng = np.random.default_rng(7)

    def scattered(ids, **columns):
        x, y = rng.uniform(0, 30, (2, len(ids)))
        return pd.DataFrame({"id": ids, "x": x, "y": y, **columns})

    people = rng.integers(500, 3000, 400)
    zones = scattered([f"{n:05}" for n in range(400)], demand=12.0 * people, population=people)
    names = [f"GOODFOOD MARKETS #{n} / NORTH WEST SPRINGFIELD HEIGHTS" for n in range(STORES + 10)]
    names[STORES : STORES + len(HOSTILE)] = HOSTILE
    sites = scattered(
        [str(2600 + n) for n in range(len(names))],
        name=names,
        status=["existing"] * STORES + ["candidate"] * 10,
        running_cost=9000.0,
        postcode=[f"{n:05}" for n in range(len(names))],
        lease_ends=2030 + np.arange(len(names)),
    )
    brands = [f"WORLD LIQUOR AND TOBACCO OUTLET NUMBER {n}" for n in range(60)]
    return zones, sites, scattered([f"R{n}" for n in range(60)], name=brands)


def chain_market(**options):
    return ff.Market.from_tables(*chain_tables(), **{"beta": 0.5, **options})
