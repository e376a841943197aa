import os
import signal
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from input.samples import TOWN

import footfall as ff

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest_plugins = ["pytester", "no_skips"]


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """`nohup` and `&` start a process with SIGINT ignored, and its children inherit that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(scope="session")
def data():
    """The folder of real markets and known optima."""
    folder = Path(os.environ.get("FOOTFALL_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no data at {folder}: set FOOTFALL_DATA")
    return folder


@pytest.fixture(params=["cbc", "highs"])
def backend(request):
    if request.param == "highs" and not find_spec("highsbox"):
        pytest.skip("python-mip loads HiGHS from the package highsbox, which is not installed")
    return request.param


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
