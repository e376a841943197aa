"""Run the MILP methods on the known optima, and check every bound and guarantee.

    python benches/milp_optima.py [--methods pia oa] [--instances capa] [--time-limit 10]

The exit status is 1 if a bound lies below an optimum or a closed MILP misses its guarantee.
"""

import argparse
import csv
import os
from collections import Counter
from functools import cache
from pathlib import Path

import footfall as ff
from footfall import paper

CURVES = {"exponential": ff.Exponential(), "logistic": ff.Logistic()}
# The file gives 12 digits.
ROUNDING = 1e-11


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    methods = ["pia", "tla", "oa"]
    parser.add_argument("--methods", nargs="+", choices=methods, default=methods)
    parser.add_argument("--instances", nargs="+", choices=paper.NAMES, metavar="NAME")
    parser.add_argument("--curves", nargs="+", choices=CURVES, default=list(CURVES))
    parser.add_argument("--rows", nargs="+", type=int, help="row numbers, from 0")
    parser.add_argument("--tolerance", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--backend", default="cbc")
    default = Path(__file__).parents[2] / "shared" / "data"
    parser.add_argument("--data", type=Path, default=os.environ.get("FOOTFALL_DATA", default))
    return parser.parse_args()


def verdicts(market, row, result, tolerance):
    """What to count for one result."""
    optimum = float(row["optimum"])
    slack = ROUNDING * abs(optimum)
    closed = result.status in ("optimal", "feasible")
    # Chords err on both sides where a zone is not concave. Tangents err upwards only.
    convex = len(market.nonconcave_zones(int(row["max_sites"]))) if result.method == "pia" else 0
    guarantee = (len(market.zone_ids) + convex) * tolerance * (result.method != "oa")
    loss = optimum - result.objective - slack - 1e-6 * abs(optimum)
    return {
        "rows": True,
        "closed": closed,
        "proved": result.status == "optimal",
        "found the optimum": loss <= 0,
        "bounds below the optimum": result.bound < optimum - slack,
        "guarantees missed": closed and loss > (0 if result.status == "optimal" else guarantee),
    }


def main():
    args = arguments()
    load = cache(lambda name: paper.load(name, args.data))
    with (args.data / "optima.csv").open() as file:
        rows = [
            (number, row)
            for number, row in enumerate(csv.DictReader(file))
            if row["instance"] in (args.instances or paper.NAMES)
            and row["expansion"] in args.curves
            and (args.rows is None or number in args.rows)
        ]
    counts = {method: Counter() for method in args.methods}
    for number, row in rows:
        theta, gamma, sites = float(row["theta"]), float(row["gamma"]), int(row["max_sites"])
        rivals = map(int, row["rivals"].split())
        weight, curve = float(row["surplus_weight"]), CURVES[row["expansion"]]
        instance = load(row["instance"])
        market = instance.market(theta, gamma, curve, surplus_weight=weight, rivals=rivals)
        for method in args.methods:
            result = ff.solve(
                market,
                sites,
                method=method,
                tolerance=None if method == "oa" else args.tolerance,
                time_limit=args.time_limit,
                backend=args.backend,
            )
            counts[method].update(verdicts(market, row, result, args.tolerance))
            print(
                f"{number:3} {instance.name:12} θ={theta:<2g} γ={gamma:<4g} {row['expansion']:11} "
                f"C={sites:<2} {method:3} {result.status:10} gap {result.gap:8.2e} "
                f"{result.nodes:3} solves {result.seconds:6.2f} s",
                flush=True,
            )
    for method, count in counts.items():
        print(f"{method}: " + ", ".join(f"{int(total)} {name}" for name, total in count.items()))
    faults = ("bounds below the optimum", "guarantees missed")
    return int(any(count[fault] for count in counts.values() for fault in faults))


if __name__ == "__main__":
    raise SystemExit(main())
