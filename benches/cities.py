"""Proofs, spacing and open solvers on the cities' shortlists. `gaps.py` has the gaps at a limit."""

import statistics
from collections.abc import Sequence
from typing import Any

import numpy as np
from city_markets import city, shortlists

import footfall as ff

SECONDS, PROOF_SECONDS, THREADS = 20, 60, 2
PROOF_GAP, PROOF_SITES = 1e-4, 20
SPACING_KM = 5
# A proved run counts as having the default gap, which keeps the geometric mean above zero.
LEAST_GAP = 1e-6


def solve(row: Any, **options: Any) -> ff.Result:
    options = {"time_limit": SECONDS, "threads": THREADS, "callback": lambda _: False} | options
    return ff.solve(city(row).market(), row.max_sites, **options)


def _name(row: Any) -> str:
    return f"{row.city:7} {row.decay:11} {row.max_sites:2} of {row.sites:5,}"


def _mean(gaps: Sequence[float]) -> float:
    return statistics.geometric_mean(max(gap, LEAST_GAP) for gap in gaps)


def proofs() -> None:
    print(f"proofs within {PROOF_GAP:.2%} in {PROOF_SECONDS} s")
    for row in shortlists():
        if row.max_sites == PROOF_SITES:
            result = solve(row, gap=PROOF_GAP, time_limit=PROOF_SECONDS)
            print(f"  {_name(row)}: {result.status}, {result.gap:.4%}, {result.seconds:.1f} s")


def spacing() -> None:
    print(f"shortlists {SPACING_KM} km apart, {SECONDS} s on {THREADS} threads")
    gaps = []
    for row in shortlists():
        apart = ff.MinSpacing(SPACING_KM, city(row).sites, geographic=True)
        gaps.append(solve(row, constraints=apart).gap)
        print(f"  {_name(row)}: {gaps[-1]:.4%}")
    print(f"  geometric mean {_mean(gaps):.4%}, worst {max(gaps):.4%}")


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
        highs.append(solve(row, method="oa", backend="highs").gap)
        scip.append(_scip_gap(row))
        print(f"  {_name(row)}: oa on HiGHS {highs[-1]:.2%}, SCIP {scip[-1]:.2%}")
    print(f"  geometric mean: oa on HiGHS {_mean(highs):.2%}, SCIP {_mean(scip):.2%}")


PARTS = {
    "city-proofs": proofs,
    "city-spacing": spacing,
    "city-solvers": open_solvers,
}
