import numpy as np
import pandas as pd
import pytest
from explore.serving import TOWN_FLAGS, Served
from output.conftest import browser  # noqa: F401

pytest.importorskip("starlette")
pytest.importorskip("uvicorn")


@pytest.fixture
def serve():
    """Starts a server with these flags."""
    servers = []

    def started(*flags):
        servers.append(Served(flags))
        return servers[-1]

    yield started
    for server in servers:
        server.close()


@pytest.fixture
def town(serve):
    return serve(*TOWN_FLAGS, "--max-sites=3")


@pytest.fixture
def tables(tmp_path):
    """Writes tables, and gives the flags that name them."""

    def written(**frames):
        for name, frame in frames.items():
            frame.to_csv(tmp_path / f"{name}.csv", index=False)
        return [f"--{name}={tmp_path / name}.csv" for name in frames]

    return written


@pytest.fixture
def slow_flags(tables):
    """For a search that cannot prove its plan in any time that a test has."""
    rng = np.random.default_rng(0)

    def places(letter, count):
        x, y = rng.uniform(0, 30, (2, count))
        return pd.DataFrame({"id": [f"{letter}{n}" for n in range(count)], "x": x, "y": y})

    zones = places("z", 600).assign(demand=rng.uniform(50, 150, 600))
    flags = tables(zones=zones, sites=places("s", 500), competitors=places("r", 25))
    return [*flags, "--beta=0.3", "--max-sites=45", "--gap=0"]
