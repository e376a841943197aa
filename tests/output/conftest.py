from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import footfall as ff

TOWN = Path(__file__).parents[2] / "examples" / "town"


@pytest.fixture(scope="session")
def town_tables():
    return [pd.read_csv(TOWN / f"{name}.csv") for name in ("zones", "sites", "competitors")]


@pytest.fixture(scope="session")
def town(town_tables):
    return ff.Market.from_tables(*town_tables, beta=0.8, expansion=ff.Exponential(depth=0.4))


@pytest.fixture(scope="session")
def town_result(town):
    return ff.solve(town, 3)


@pytest.fixture(scope="session")
def pair():
    """Small enough to work by hand: with `new` open our shares are 3/4 and 1/2."""
    return ff.Market(
        [100, 60],
        np.log([[1, 2, 1], [1, 1, 1]]),
        np.log([1, 2]),
        zone_ids=["007", "north"],
        site_ids=["old", "new", "spare"],
        existing=["old"],
    )


@pytest.fixture(scope="session")
def named():
    """Makes a flat market whose zones, sites and competitors bear the given names."""

    def build(names):
        places = pd.DataFrame({"id": names, "x": np.arange(len(names)) * 3.0, "y": 0.0})
        rivals = places.assign(id=[f"{name} rival" for name in names], y=4.0)
        return ff.Market.from_tables(places.assign(demand=10, y=2.0), places, rivals, beta=0.5)

    return build
