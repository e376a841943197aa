"""The exact search on the known optima, the published runs and the paper's grid."""

from itertools import product

import pandas as pd
from common import CURVES, DATA, instance

import footfall as ff


def report(name: str, results: list[ff.Result]) -> None:
    proved = sum(result.status == "optimal" for result in results)
    seconds = [result.seconds for result in results]
    print(
        f"{name}: proved {proved} of {len(results)}; mean {sum(seconds) / len(seconds):.4f} s, "
        f"longest {max(seconds):.2f} s, most nodes {max(result.nodes for result in results)}"
    )


def known() -> None:
    """Every row of optima.csv and of published.csv."""
    results, errors = [], []
    for row in pd.read_csv(DATA / "optima.csv").itertuples():
        market = instance(row.instance).market(row.theta, row.gamma, CURVES[row.expansion])
        results.append(ff.solve(market, row.max_sites))
        errors.append(abs(results[-1].objective / row.optimum - 1))
    report("optima.csv", results)
    print(f"  largest relative difference from the known optimum: {max(errors):.1e}")

    results, excess = [], []
    for row in pd.read_csv(DATA / "hm14" / "published.csv").itertuples():
        market = instance(row.file).classic_market(row.beta, row.alpha)
        results.append(ff.solve(market, row.max_sites))
        excess.append(results[-1].objective / row.best_known - 1)
    report("published.csv", results)
    below, above = sum(part < -1e-8 for part in excess), sum(part > 1e-8 for part in excess)
    print(f"  below the best published value in {below} runs, above it in {above}")


def grid() -> None:
    """The paper's 2,187 instances for each curve."""
    for curve, expansion in CURVES.items():
        results = []
        for name in ff.paper.NAMES:
            markets = (instance(name).market(*pair, expansion) for pair in ff.paper.grid(name))
            results += [ff.solve(*problem) for problem in product(markets, ff.paper.SITE_COUNTS)]
        report(curve, results)
