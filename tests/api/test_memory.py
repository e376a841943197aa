"""A market that does not fit is refused before the core, which would abort, runs out of memory."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import footfall as ff
from footfall._base import limits

# Each market is built with less and less room under the limit, in a process that may then die.
UNDER_ULIMIT = """
import os, resource, sys
# The check holds back room for each core's thread, and the limits below are for two.
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
import numpy as np, pandas as pd, psutil
from scipy import sparse
import footfall as ff

rng = np.random.default_rng(0)
places = pd.DataFrame({"id": range(2500), "x": rng.random(2500), "y": rng.random(2500)})
zones = places.assign(demand=1)
dense = np.zeros((2500, 2500))
scattered = sparse.random_array((10_000, 10_000), density=0.005, random_state=rng, format="csr")
markets = {
    "dense tables": lambda: ff.Market.from_tables(zones, places, beta=1, outside_utility=0),
    "sparse tables": lambda: ff.Market.from_tables(
        zones, places, beta=1, outside_utility=0, cutoff=0.7
    ),
    "dense arrays": lambda: ff.Market(np.ones(2500), dense, np.zeros(2500)),
    "sparse arrays": lambda: ff.Market(np.ones(10_000), scattered, np.zeros(10_000)),
}
kind, field = {"v": (resource.RLIMIT_AS, "vms"), "d": (resource.RLIMIT_DATA, "data")}[sys.argv[1]]
hard = resource.getrlimit(kind)[1]
for megabytes in (20, 70, 500):
    for name, build in markets.items():
        used = getattr(psutil.Process().memory_info(), field)
        resource.setrlimit(kind, (used + megabytes * 2**20, hard))
        try:
            build()
            print(megabytes, name, "built")
        except ff.InputError as error:
            print(megabytes, name, "refused" if "GB of memory" in str(error) else error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.parametrize("flag", ["v", "d"])
def test_a_market_is_refused_under_ulimit(flag):
    run = subprocess.run([sys.executable, "-c", UNDER_ULIMIT, flag], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    outcomes = [line.split(maxsplit=3)[3] for line in run.stdout.splitlines()]
    assert outcomes == ["refused"] * 8 + ["built"] * 4


def test_distances_are_measured_on_threads_that_are_kept():
    """New threads for each pass would reserve up to three times the room that the check allows."""
    script = """
import numpy as np, psutil
from footfall._core import Trips

points = np.random.default_rng(0).random((2000, 2))
trips = Trips(points, points, np.zeros(2000), False, (1, False, 0, 0.1))
threads = [{thread.id for thread in psutil.Process().threads()}]
for _ in range(5):
    trips.row_starts()
    threads.append({thread.id for thread in psutil.Process().threads()})
print(len(set.intersection(*threads[1:]) - threads[0]), len(set.union(*threads) - threads[1]))
"""
    environment = os.environ | {"RAYON_NUM_THREADS": "3"}
    kept, later = subprocess.check_output([sys.executable, "-c", script], env=environment).split()
    assert (int(kept), int(later)) == (3, 0)


def test_a_sparse_market_is_judged_by_what_the_core_would_store(monkeypatch):
    """Neighbours that reach the same sites share their cells; scattered entries do not."""
    zones, reach = 4000, 100
    starts, values = np.arange(zones + 1) * reach, np.zeros(zones * reach)
    shared = np.arange(zones)[:, None] // 128 * reach + np.arange(reach)
    scattered = 50 * np.arange(reach) + np.random.default_rng(0).integers(50, size=(zones, reach))

    def market(columns):
        utility = sparse.csr_array((values, columns.ravel(), starts), shape=(zones, 5000))
        return ff.Market(np.ones(zones), utility, np.zeros(zones))

    monkeypatch.setattr(limits, "available_memory", lambda: 10e6)
    assert market(shared).evaluate([0]).captured_demand == 64
    with pytest.raises(ff.InputError, match=r"4,000 zones and 5,000 sites would take about 0\.0"):
        market(scattered)


@pytest.mark.parametrize(
    ("own_groups", "files"),
    [
        ("0::/", {"memory.max": 1000}),
        (
            "0::/slurm/job_7/step_0",
            {"slurm/job_7/memory.max": 1000, "slurm/job_7/step_0/memory.max": "max"},
        ),
        (
            "0::/user.slice/a:b.scope",
            {"user.slice/memory.max": 5000, "user.slice/a:b.scope/memory.max": 1000},
        ),
        (
            "5:cpu:/other\n4:blkio,memory:/job\n0::/",
            {"memory/job/memory.limit_in_bytes": 1000, "memory/other/memory.limit_in_bytes": 10},
        ),
        # This container is told its group's name on the host, but sees that group as the root.
        ("4:memory:/docker/1f", {"memory/memory.limit_in_bytes": 1000}),
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has control groups")
def test_the_limit_of_a_control_group_counts(monkeypatch, tmp_path, own_groups, files):
    (tmp_path / "own").write_text(own_groups + "\n")
    monkeypatch.setattr(limits, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(limits, "_CGROUP_ROOT", tmp_path)
    assert limits.available_memory() > 1000
    for name, limit in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{limit}\n")
    assert (limits._cgroup_limit(), limits.available_memory()) == (1000, 0)
