"""Run a MILP method on twelve markets of `national`, and check it against the exact search.

    python benches/milp_national.py [--against FOLDER] [--out runs.jsonl] [--method oa]
    python benches/milp_national.py --depots

`--against` names a folder that holds another version of the package. The six exponential markets
then also run on that one, for up to 60 s each, which understates its time. With `--out`, a second
call resumes. `--depots` solves a model with added variables instead. The exit status is 1 if a
bound lies below an optimum.
"""

import argparse
import json
import os
import subprocess
import sys
from itertools import combinations, product
from pathlib import Path

import numpy as np
from common import CURVES, EARTH_RADIUS_KM, cities, instance

import footfall as ff

CASES = list(product(CURVES, ((0.5, 1), (1, 2), (2, 0.5)), (4, 9)))
TOLERANCE = 0.01
MINUTE = 60.0
# The paper's mean time at this size under the logistic curve, the lower of its two.
PAPER_SECONDS = 716.0


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--method", choices=["pia", "tla", "oa"], default="pia")
    parser.add_argument("--time-limit", type=float, default=PAPER_SECONDS)
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    parser.add_argument("--out", type=Path, metavar="FILE")
    parser.add_argument("--depots", action="store_true")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    return parser.parse_args()


def run_case(number, method, time_limit):
    curve, (theta, gamma), count = CASES[number]
    market = instance("national").market(theta, gamma, CURVES[curve])
    # This starts the back end's process, outside the time.
    ff.solve(ff.Market([1, 1], [[0, -1], [-1, 0]], [0, 0]), 1, method="oa")
    tolerance = None if method == "oa" else TOLERANCE
    result = ff.solve(market, count, method=method, tolerance=tolerance, time_limit=time_limit)
    optimum = ff.solve(market, count, gap=1e-9).objective
    return {
        "closed": result.status in ("optimal", "feasible"),
        "seconds": result.seconds,
        "solves": result.nodes,
        "loss": 1 - result.objective / optimum,
        "excess": result.bound / optimum - 1,
    }


def compare(args):
    lines = args.out.read_text().splitlines() if args.out and args.out.exists() else []
    done = dict(map(json.loads, lines))

    def run(number, folder=None):
        """In a process of its own, which can import the other version."""
        limit = MINUTE if folder else args.time_limit
        flags = ["--case", str(number), "--method", args.method, "--time-limit", str(limit)]
        key = " ".join([*flags, str(folder)])
        if key not in done:
            env = os.environ | ({"PYTHONPATH": str(folder)} if folder else {})
            done[key] = json.loads(
                subprocess.check_output([sys.executable, __file__, *flags], env=env)
            )
            if args.out:
                with args.out.open("a") as file:
                    print(json.dumps([key, done[key]]), file=file)
        curve, (theta, gamma), count = CASES[number]
        found = done[key]
        print(
            f"{'other' if folder else 'this':5} {curve:11} θ={theta:<3g} γ={gamma:<3g} C={count} "
            f"{'closed' if found['closed'] else 'open':6} {found['seconds']:6.1f} s "
            f"{found['solves']:6,} solves, loss {found['loss']:.1e}, bound {found['excess']:+.1e}",
            flush=True,
        )
        return found

    ours = [run(number) for number in range(len(CASES))]
    for limit in (MINUTE, args.time_limit):
        closed = sum(found["closed"] and found["seconds"] <= limit for found in ours)
        print(f"closed in {limit:g} s: {closed} of {len(ours)}")
    if args.against:
        six = [number for number, case in enumerate(CASES) if case[0] == "exponential"]
        theirs = sum(run(number, args.against)["seconds"] for number in six)
        own = sum(ours[number]["seconds"] for number in six)
        print(f"exponential: {own:.1f} s against {theirs:.1f} s, {theirs / own:.1f} times as fast")
    return int(any(found["excess"] < 0 for found in ours))


def depots(args):
    """Six stores, each within 1,000 km of one of two depots in the ten largest cities."""
    import mip

    lat, lon = np.radians(cities(59).to_numpy()).T
    points = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    reach = EARTH_RADIUS_KM * np.arccos((points @ points[:10].T).clip(-1, 1)) <= 1000
    market = instance("national").market(1, 1, CURVES["exponential"])
    milp = ff.build_milp(market, 6, method=args.method, formulation="generated")
    built = [milp.model.add_var(var_type=mip.BINARY) for _ in range(10)]
    milp.model += mip.xsum(built) <= 2
    for site, opened in milp.sites.items():
        milp.model += opened <= mip.xsum(built[depot] for depot in np.flatnonzero(reach[site]))
    result = milp.solve(time_limit=args.time_limit)
    print(f"{result.status} in {result.seconds:.1f} s: {result.objective:.1f} at {result.sites}")

    beyond = (np.flatnonzero(~reach[:, pair].any(1)) for pair in combinations(range(10), 2))
    optimum = max(ff.solve(market, 6, excluded=sites, gap=1e-9).objective for sites in beyond)
    print(f"the exact search on each pair of depots: {optimum:.1f}")
    print(f"with no depots: {ff.solve(market, 6).objective:.1f}")
    return int(result.bound < optimum)


def main():
    args = arguments()
    if args.case is None:
        return depots(args) if args.depots else compare(args)
    print(json.dumps(run_case(args.case, args.method, args.time_limit)))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
