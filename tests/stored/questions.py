"""The inputs behind the stored files. `write.py` and the tests both ask these questions."""

from pathlib import Path

import numpy as np
import pandas as pd

import footfall as ff

RELEASES = sorted(Path(__file__).parent.glob("release-*"))

ZONES = pd.DataFrame(
    {
        "id": ["007", "north", "east", "south", "west"],
        "demand": [30, 10, 25, 40, 15],
        "cars": [5, 8, 20, 10, 2],
        "x": [0, 0, 4, 1, -3],
        "y": [0, 4, 1, -3, 0],
    }
)
SITES = pd.DataFrame(
    {
        "id": ["old", "mall", "station", "park", "quay", "barn"],
        "x": [1, 3, 0, -2, 1, -1],
        "y": [1, 0, 3, -1, -2, 1],
        "attractiveness": [1, 3, 2, 1.5, 1, 4],
        "cost": [np.nan, 5, 3, 2, 1, 1],
        "group": ["a", "a", "a", "b", "b", None],
        "status": ["existing", "candidate", "candidate", "candidate", "required", "excluded"],
    }
)
RIVALS = pd.DataFrame({"id": ["R1", "R2"], "x": [2, -2], "y": [2, -2], "attractiveness": [2, 1]})
VISITS = pd.DataFrame(
    {"zone": ZONES["id"], "old": [9, 5, 3, 4, 2], "R1": [4, 9, 12, 2, 1], "R2": [2, 1, 1, 8, 9]}
)
TABLES = {"zones": ZONES, "sites": SITES, "competitors": RIVALS}

# Each takes its files from the current folder, where `write_inputs` puts them.
_MARKET = "--zones zones.csv --sites sites.csv --competitors competitors.csv --beta 0.5"
_SEGMENTS = "--segment walk share=0.3 beta=1 --segment drive share=0.7"
COMMANDS = {
    "result": f"solve {_MARKET} {_SEGMENTS} --max-sites 2 --out result".split(),
    "sweep": f"sweep {_MARKET} --max-sites 3 --out sweep".split(),
    "study": ["study", "--data", ".", "--instances", "cap101", "--sample", "1", "--out", "study"],
}


def write_inputs(folder):
    for name, table in TABLES.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "orlib").mkdir()
    numbers = 1 + np.arange(6 * 13) * 7 % 11 / 5
    (folder / "orlib/cap101.txt").write_text("12 6 " + "0 " * 24 + " ".join(map(str, numbers)))


def checkpointed_sweeps(markets, folder):
    """Their keys come from stored arrays alone, so they are the same on every processor."""
    curves = [ff.Fixed(), ff.Exponential(2, 0.5)]
    rules = [ff.Budget(6), ff.GroupLimits(most=1)]
    return [
        ff.sweep(markets["sparse arrays"], [1, 2], expansion=curves, checkpoint=folder),
        ff.sweep(markets["segmented tables"], [0, 2], constraints=rules, checkpoint=folder),
    ]
