"""Profit with hundreds of open sites: the instances of Chen et al., and HiGHS on the same."""

import statistics

import numpy as np
import pandas as pd
from common import DATA, in_fresh_process, timed, with_memory
from scipy import optimize, sparse
from scipy.spatial.distance import cdist
from scipy.special import expit

import footfall as ff

GAP = 1e-6
TIME_LIMIT = 60
HIGHS_SECONDS = 150
"""For all instances together, smallest first."""
HIGHS_PAIRS = 500_000


def read(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Demand, the utilities of the sites and of the nearest competitor, and a site's cost."""
    numbers = np.array((DATA / "profit" / f"{name}.txt").read_text().split(), float)
    zone_count, site_count = int(numbers[0]), int(numbers[1])
    zones = numbers[4 : 4 + 5 * zone_count].reshape(-1, 5)
    sites, rivals = np.split(numbers[4 + 5 * zone_count :].reshape(-1, 2), [site_count])
    ours, theirs = (-np.log(cdist(zones[:, 1:3], each, "sqeuclidean")) for each in (sites, rivals))
    return zones[:, 0], ours, theirs.max(axis=1), float(numbers[3])


def by_footfall(name: str) -> tuple[float, float, float, float, int, int]:
    """Seconds from the arrays on, the process's peak memory, profit, gap, sites and nodes."""
    demand, utility, rival, cost = read(name)

    def solve() -> ff.Result:
        market = ff.Market(demand, utility, rival, nest_scale=0)
        return ff.solve(market, profit=ff.Profit(1, cost), gap=GAP, time_limit=TIME_LIMIT)

    # The first solve of a process also imports the package.
    ff.solve(ff.Market([1], [[0]], [0], nest_scale=0), profit=ff.Profit(1, 0))
    _, peak, (seconds, result) = with_memory(lambda: timed(solve))
    sites = list(result.sites)
    profit = demand @ expit(utility[:, sites].max(axis=1) - rival) - cost * len(sites)
    assert abs(result.objective - profit) <= 1e-10 * profit
    assert result.gap is not None
    return seconds, peak, result.objective, result.gap, len(sites), result.nodes


def by_highs(name: str, limit: float) -> tuple[float, float | None]:
    """Seconds in the solver, and the profit if it is proved.

    The standard MILP has a binary for each site, and a share for each pair of zone and site that is
    at most that binary. A zone's shares add up to at most one.
    """
    demand, utility, rival, cost = read(name)
    zones, sites = utility.shape
    values = demand[:, None] * expit(utility - rival[:, None])
    links = [
        -sparse.kron(np.ones((zones, 1)), sparse.eye_array(sites)),
        sparse.eye_array(values.size),
    ]
    shares = [None, sparse.kron(sparse.eye_array(zones), np.ones((1, sites)))]
    upper = np.r_[np.zeros(values.size), np.ones(zones)]
    seconds, found = timed(
        optimize.milp,
        np.r_[np.full(sites, cost), -values.ravel()],
        integrality=np.arange(sites + values.size) < sites,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(sparse.block_array([links, shares]), ub=upper),
        options={"mip_rel_gap": GAP, "time_limit": limit},
    )
    return seconds, -found.fun if found.success else None


def main() -> None:
    published = pd.read_csv(DATA / "profit" / "published.csv")
    published = published.iloc[np.argsort(published.zones * published.sites, kind="stable")]
    print("| zones × sites | open | profit | less published | gap | nodes | s | MB | HiGHS (s) |")
    print("|---|---|---|---|---|---|---|---|---|")
    left, ratios = float(HIGHS_SECONDS), []
    for row in published.to_dict("records"):
        seconds, peak, profit, gap, count, nodes = in_fresh_process(by_footfall, row["instance"])
        highs = "not run"
        if row["zones"] * row["sites"] <= HIGHS_PAIRS and left >= 20:
            spent, proved = in_fresh_process(by_highs, row["instance"], min(left, TIME_LIMIT))
            left -= spent
            highs = f"over {spent:.0f}" if proved is None else f"{spent:.1f}"
            if proved is not None:
                assert abs(proved - profit) <= 2 * GAP * profit
                ratios.append(spent / seconds)
        print(
            f"| {row['zones']:,} × {row['sites']:,} | {count} | {profit:,.2f} | "
            f"{round(profit - row['profit'], 2) + 0.0:.2f} | {gap:.1e} | {nodes} | {seconds:.3f} | "
            f"{peak:.0f} | {highs} |"
        )
    if ratios:
        print(
            f"HiGHS proved {len(ratios)}, and took {statistics.geometric_mean(ratios):.0f} times "
            f"as long (geometric mean; least {min(ratios):.0f})."
        )
