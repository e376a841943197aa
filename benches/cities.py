"""The gaps left on the city markets, beside the first release's under the same limit.

The release is built from git into `target/` on first use, unless FOOTFALL_RELEASE names a folder
that holds its package.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from city_markets import SHORTLIST_STEP, city, city_rows, shortlists

import footfall as ff

SECONDS, PROOF_SECONDS, THREADS = 20, 60, 2
PROOF_GAP, PROOF_SITES = 1e-4, 20
SPACING_KM = 5
RELEASE = "576ad23"
ROOT = Path(__file__).parents[1]
# A proved run counts as having the default gap, which keeps the geometric mean above zero.
LEAST_GAP = 1e-6


def solve(row: Any, variant: str, **options: Any) -> ff.Result:
    arrays, growing = city(row), {"expansion": ff.Exponential(), "reference": "competitors"}
    market = arrays.market(**(growing if variant == "exponential" else {}))
    if variant == "spacing":
        options["constraints"] = ff.MinSpacing(SPACING_KM, arrays.sites, geographic=True)
    options = {"time_limit": SECONDS, "threads": THREADS, "callback": lambda _: False} | options
    return ff.solve(market, row.max_sites, **options)


def _release_folder() -> Path:
    folder = Path(os.environ.get("FOOTFALL_RELEASE", ROOT / "target" / RELEASE))
    if not (folder / "footfall").exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            install = ["install", "--quiet", "--no-deps", "--target", str(folder), source]
            subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return folder


def _release_gap(row: Any, variant: str) -> float:
    environment = os.environ | {"PYTHONPATH": str(_release_folder())}
    command = [sys.executable, __file__, str(row.Index), variant]
    return json.loads(subprocess.check_output(command, env=environment))


def _name(row: Any) -> str:
    return f"{row.city:7} {row.decay:11} {row.max_sites:2} of {row.sites:5,}"


def _mean(gaps: Sequence[float]) -> float:
    return statistics.geometric_mean(max(gap, LEAST_GAP) for gap in gaps)


def compare(title: str, rows: Sequence[Any], variant: str) -> None:
    print(f"{title}, {SECONDS} s on {THREADS} threads")
    ours, theirs = [], []
    for row in rows:
        result = solve(row, variant)
        ours.append(result.gap)
        theirs.append(_release_gap(row, variant))
        # The known values have three decimals.
        lead = round(result.objective - row.best_known, 2) + 0.0
        plan = f", {lead:+,.2f} beside best_known" if variant == "fixed" else ""
        print(f"  {_name(row)}: {ours[-1]:.4%} against {theirs[-1]:.3%}{plan}")
    own, other = _mean(ours), _mean(theirs)
    print(
        f"  geometric mean: {own:.4%} against {other:.3%} at {RELEASE}, 1/{other / own:.0f} of it"
    )


def gaps() -> None:
    compare("shortlists", shortlists(), "fixed")
    compare("long lists", [row for row in city_rows() if row.step != SHORTLIST_STEP], "fixed")


def proofs() -> None:
    print(f"proofs within {PROOF_GAP:.2%} in {PROOF_SECONDS} s")
    for row in shortlists():
        if row.max_sites == PROOF_SITES:
            result = solve(row, "fixed", gap=PROOF_GAP, time_limit=PROOF_SECONDS)
            print(f"  {_name(row)}: {result.status}, {result.gap:.4%}, {result.seconds:.1f} s")


def variants() -> None:
    compare("shortlists with Exponential()", shortlists(), "exponential")
    compare(f"shortlists {SPACING_KM} km apart", shortlists(), "spacing")


def _scip_gap(row: Any) -> float:
    """On the convex model, in which a zone's lost share is at least 1 / (1 + Σ V x)."""
    import pyscipopt

    arrays, model = city(row), pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", SECONDS)
    opened = [model.addVar(vtype="B") for _ in arrays.sites]
    model.addCons(pyscipopt.quicksum(opened) <= row.max_sites)
    for demand, attractions in zip(
        arrays.demand, np.exp(arrays.utility - arrays.log_rivals[:, None]), strict=True
    ):
        total, lost = model.addVar(lb=1), model.addVar(ub=1, obj=-demand)
        terms = (value * site for value, site in zip(attractions, opened, strict=True))
        model.addCons(total == 1 + pyscipopt.quicksum(terms))
        model.addCons(lost >= total**-1)
    model.addObjoffset(arrays.demand.sum())
    model.setMaximize()
    model.optimize()
    # Its bound is set against the best known plan, which favours it.
    return min(model.getDualbound(), arrays.demand.sum()) / row.best_known - 1


def open_solvers() -> None:
    """Needs the `bench` dependency group."""
    print(f"open solvers on the shortlists, {SECONDS} s")
    highs, scip = [], []
    for row in shortlists():
        highs.append(solve(row, "fixed", method="oa", backend="highs").gap)
        scip.append(_scip_gap(row))
        print(f"  {_name(row)}: oa on HiGHS {highs[-1]:.2%}, SCIP {scip[-1]:.2%}")
    print(f"  geometric mean: oa on HiGHS {_mean(highs):.2%}, SCIP {_mean(scip):.2%}")


PARTS = {
    "city-gaps": gaps,
    "city-proofs": proofs,
    "city-variants": variants,
    "city-solvers": open_solvers,
}

if __name__ == "__main__":
    print(json.dumps(solve(city_rows()[int(sys.argv[1])], sys.argv[2]).gap))
