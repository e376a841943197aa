"""Time footfall beside the explicit IA-MILP, and beside two packages' lazy greedy.

    python benches/rivals.py [--only milp|greedy] [--time-limit 4]

It needs apricot-select, submodlib-py, scikit-learn and highsbox. The exit status is 1 if two
answers that should agree do not.
"""

import argparse
import math
import os
import time
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import footfall as ff
from footfall import paper
from footfall.paper._cases import Design
from footfall.paper._study import start_backend

CURVES = {"exponential": ff.Exponential(), "logistic": ff.Logistic()}
MILP_INSTANCES = ("HM14_50_25", "HM14_100_50", "HM14_200_100", "HM14_400_25", "HM14_800_100")
MILP_INSTANCES += ("cap101", "cap131", "capa")
SETTINGS_EACH = 3
GREEDY_INSTANCES = (
    "HM14_50_25",
    "HM14_200_50",
    "HM14_400_50",
    "HM14_800_100",
    "cap131",
    "national",
)
GREEDY_SITES = 10


def timed(work, budget=0.3):
    """The result, and the least time of as many runs as fit in `budget` seconds."""
    times = []
    while sum(times) < budget and len(times) < 200:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def summary(name, ratios):
    if ratios:
        print(
            f"{name}: geometric mean {geometric_mean(ratios):.1f}, "
            f"least {min(ratios):.1f}, most {max(ratios):.1f} over {len(ratios)} instances"
        )


def compare_milps(load, tolerance, limit):
    """Generated rows on CBC against IA-MILP, at the same tolerance."""
    print(f"\n## pia against IA-MILP, tolerance {tolerance or 'from the default gap'}\n")
    print("| instance | θ | γ | curve | C | pia (s) | IA-MILP, CBC (s) | IA-MILP, HiGHS (s) |")
    print("| --- | --- | --- | --- | --- | ---: | ---: | ---: |")
    ratios, refused, faults = {"cbc": [], "highs": []}, 0, 0
    for name, curve in product(MILP_INSTANCES, CURVES):
        for at in Design([name], SETTINGS_EACH).settings(name, curve):
            market = load(name).market(at.theta, at.gamma, CURVES[curve])
            solve = partial(ff.solve, market, at.max_sites, method="pia", tolerance=tolerance)
            explicit = {}
            try:
                for backend in ratios:
                    start_backend(backend)
                    options = {
                        "formulation": "ia-milp",
                        "backend": backend,
                    }
                    # Under a time_limit it would solve its relaxation first, and take longer.
                    explicit[backend] = solve(**options, callback=lambda now: now.seconds > limit)
            except ff.InputError as error:
                if "generated rows" not in str(error):
                    raise
                refused += 1
                continue
            start_backend()
            ours = solve(time_limit=60)
            cells = [name, at.theta, at.gamma, curve, at.max_sites, f"{ours.seconds:.3f}"]
            for backend, theirs in explicit.items():
                faults += min(ours.bound, theirs.bound) < max(ours.objective, theirs.objective)
                ratios[backend].append(theirs.seconds / ours.seconds)
                cells.append(f"{'>' if theirs.status == 'interrupted' else ''}{theirs.seconds:.3f}")
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print(f"\nIA-MILP does not apply to {refused} more: not concave, too wide or too large.")
    for backend, found in ratios.items():
        summary(f"IA-MILP on {backend} over pia (a run cut short counts as it stands)", found)
    return faults


# Each of these takes the utilities and returns the function that picks the sites.


def footfall_greedy(utility, rivals):
    market = ff.Market(np.ones(len(utility)), utility, rivals)
    return lambda: ff.solve(market, GREEDY_SITES, method="greedy").sites


def apricot_greedy(utility, rivals):
    from apricot import FeatureBasedSelection

    # Its "sigmoid" is W / (1 + W). It compiles its kernels anew in every fit.
    features = np.ascontiguousarray(np.exp(utility - rivals[:, None]).T)
    selection = partial(FeatureBasedSelection, GREEDY_SITES, "sigmoid", optimizer="lazy")
    return lambda: selection().fit(features).ranking


def submodlib_greedy(utility, rivals):
    from submodlib_cpp import FeatureBased

    # The Python class rescales the features, which changes the problem; its core does not.
    features = [list(enumerate(site)) for site in np.exp(utility - rivals[:, None]).T.tolist()]
    zones, sites = utility.shape
    function = FeatureBased(sites, FeatureBased.inverse, features, zones, [1] * zones)
    options = ("LazyGreedy", GREEDY_SITES, False, False, 0.1, False, False, [], False)

    def pick():
        function.clearMemoization()
        return [site for site, _ in function.maximize(*options)]

    return pick


def compare_greedy(load):
    """The classic problem with unit demand, at θ = γ = 1."""
    print(f"\n## Lazy greedy, {GREEDY_SITES} sites: ms to pick, and ms with the set-up\n")
    print("| instance | footfall | apricot-select | submodlib-py | same value |")
    print("| --- | ---: | ---: | ---: | --- |")
    picking, whole, faults = [], [], 0
    for name in GREEDY_INSTANCES:
        utility = -load(name).cost
        rivals = np.logaddexp.reduce(utility[:, ::10], axis=1)
        values, picks, totals = [], [], []
        for prepare in (footfall_greedy, apricot_greedy, submodlib_greedy):
            prepare(utility[:20], rivals[:20])
            pick, preparing = timed(partial(prepare, utility, rivals))
            sites, seconds = timed(pick)
            total = np.exp(utility[:, list(sites)] - rivals[:, None]).sum(axis=1)
            values.append((total / (1 + total)).sum())
            picks.append(seconds)
            totals.append(seconds + preparing)
        same = all(math.isclose(value, values[0], rel_tol=1e-6) for value in values)
        faults += not same
        picking.append(min(picks[1:]) / picks[0])
        whole.append(min(totals[1:]) / totals[0])
        cells = [f"{1e3 * a:,.2f} / {1e3 * b:,.2f}" for a, b in zip(picks, totals, strict=True)]
        print(f"| {name} | {' | '.join(cells)} | {'yes' if same else values} |", flush=True)
    print()
    summary("The faster package over footfall, picking alone", picking)
    summary("The faster package over footfall, with the set-up", whole)
    return faults


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=["milp", "greedy"])
    parser.add_argument("--time-limit", type=float, default=4.0, help="for each IA-MILP")
    default = Path(__file__).parents[2] / "shared" / "data"
    parser.add_argument("--data", type=Path, default=os.environ.get("FOOTFALL_DATA", default))
    args = parser.parse_args()
    load = cache(lambda name: paper.load(name, args.data))
    faults = 0
    if args.only != "greedy":
        faults += sum(compare_milps(load, tolerance, args.time_limit) for tolerance in (None, 0.01))
    if args.only != "milp":
        faults += compare_greedy(load)
    return int(faults > 0)


if __name__ == "__main__":
    raise SystemExit(main())
