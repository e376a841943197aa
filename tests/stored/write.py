"""Store everything that the installed footfall can store: `python write.py NEW_FOLDER`.

`release-0.1` was written by commit 576ad23. A release's folder is never written again.
"""

import contextlib
import json
import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from interface import interface
from questions import COMMANDS, TABLES, VISITS, checkpointed_sweeps, write_inputs
from scipy import sparse

import footfall as ff
from footfall.cli import main


class Pickler(pickle.Pickler):
    """Keeps the writer's folders out of the file."""

    def reducer_override(self, value):
        return (Path, (value.name,)) if isinstance(value, Path) else NotImplemented


def array_markets():
    rng = np.random.default_rng(0)
    demand, utility = rng.uniform(1, 9, 5), rng.normal(size=(5, 6))
    rivals = rng.normal(size=(5, 2))
    ids = {"zone_ids": list("vwxyz"), "site_ids": [("s", n) for n in range(6)]}
    reached = sparse.csr_array(np.where(utility > -0.6, utility, 0))
    parts = {
        "walk": ff.Market(demand, 2 * utility, rivals, ff.Ratio(2), reference="competitors", **ids),
        "drive": ff.Market(demand[::-1], reached, rivals, nest_scale=0.7, **ids),
    }
    return {
        "dense arrays": ff.Market(demand, utility, rivals, ff.Logistic(2, 1), 0.5, -1.0, 0.0),
        "sparse arrays": ff.Market(demand, reached, rivals, reference="competitors", existing=[2]),
        "nested arrays": ff.Market(demand, utility, rivals, nest_scale=0.4, **ids),
        "segmented arrays": ff.Market.from_segments(parts),
    }


def table_markets():
    zones, sites, rivals = TABLES.values()
    pairs = zones.merge(pd.concat([sites, rivals]), how="cross")
    blocks = (pairs["x_x"] - pairs["x_y"]).abs() + (pairs["y_x"] - pairs["y_y"]).abs()
    costs = pd.DataFrame({"zone": pairs["id_x"], "site": pairs["id_y"], "cost": blocks})
    degrees = [
        table.assign(lon=table["x"] / 70, lat=52 + table["y"] / 110).drop(columns=["x", "y"])
        for table in TABLES.values()
    ]
    segments = {"walk": {"share": 1.0}, "drive": {"demand": "cars", "nest_scale": 0.5}}
    build = ff.Market.from_tables
    return {
        "dense tables": build(**TABLES, beta=0.5, expansion=ff.Exponential(1, 0.4)),
        "sparse tables": build(**TABLES, beta=0.5, cutoff=4, outside_utility=-1),
        "nested tables": build(**TABLES, beta=0.5, nest_scale=0.5, surplus_weight=np.arange(5)),
        "segmented tables": build(**TABLES, beta=0.5, segments=segments),
        "geographic tables": build(*degrees, beta=1.5, decay="power", min_distance=0.1),
        "cost tables": build(**TABLES, costs=costs, beta=0.3),
        "files": build(*(f"{name}.csv" for name in TABLES), beta=0.5, decimal="."),
    }


def other_objects(markets):
    market = markets["dense tables"]
    reports = []
    ff.solve(market, 2, callback=reports.append)
    return {
        "curves": [ff.Fixed(), ff.Exponential(2, 0.5), ff.Ratio(3), ff.Logistic(4, 1)],
        "constraints": [
            ff.Budget(4),
            ff.Budget(2, {"mall": 2, "station": 1, "park": 1, "quay": 1}),
            ff.MinSpacing(4),
            ff.GroupLimits(least={"a": 2}),
            ff.LinearConstraint([[0, 1, 1, 0, 0, 0]], ub=0, name="neither"),
        ],
        "results": [ff.solve(market, 2, method=method) for method in ("greedy", "pia")]
        + [ff.fewest_sites(market, 0.5)],
        "evaluation": markets["segmented tables"].evaluate(["park"]),
        "sweep": ff.sweep(market, [0, 2], beta=[0.4, 0.8]),
        "calibration": ff.calibrate(market, VISITS),
        "progress": reports[-1],
        "statuses": list(ff.Status),
        "errors": [ff.InputError("a"), ff.InfeasibleError("b"), ff.InputWarning("c")],
        "instance": ff.paper.load("cap101", "."),
    }


def write(folder):
    write_inputs(Path())
    markets = array_markets() | table_markets()
    objects = other_objects(markets)
    modules = (ff, ff.paper, ff.plotting)
    pickles = {
        "markets": {name: (market, ff.solve(market, 2)) for name, market in markets.items()},
        "objects": objects,
        # A class or function pickles by the name of its module, as in a stored `partial`.
        "names": {name: getattr(module, name) for module in modules for name in module.__all__},
    }
    for name, content in pickles.items():
        with (folder / f"{name}.pickle").open("wb") as file:
            Pickler(file, protocol=4).dump(content)

    values = {
        "objectives": {name: pair[1].objective for name, pair in pickles["markets"].items()},
        "at beta 1": {
            name: ff.sweep(market, 2, beta=[1]).table()["objective"][0]
            for name, market in table_markets().items()
        },
        "under constraints": [
            ff.solve(markets["dense tables"], 3, constraints=rule).objective
            for rule in objects["constraints"]
        ],
        "texts": {name: str(objects[name]) for name in ("evaluation", "sweep", "calibration")},
    }
    (folder / "values.json").write_text(json.dumps(values, indent=2) + "\n")
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in interface().items()]
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

    checkpointed_sweeps(markets, folder / "checkpoint")
    for name, command in COMMANDS.items():
        if main(command) != 0:
            raise SystemExit(f"footfall {command[0]} failed")
        shutil.copytree(name, folder / name, ignore=shutil.ignore_patterns("*.png"))


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write(target)
