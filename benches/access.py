"""Access: published medians and centres, Porto Alegre on foot, and spopt on the same problems.

`python benches/access.py [LINE ...]` runs single lines. The last needs spopt and highspy.
"""

import math
import multiprocessing
import os
import statistics
import sys
import time
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
from access_problems import median_costs, porto_alegre, published, san_francisco
from common import in_fresh_process, timed, with_memory

import footfall as ff

QUICK_PUBLISHED_SECONDS = 100
SPOPT_SECONDS = 60
SPOPT_BUDGET = float(os.environ.get("FOOTFALL_SPOPT_SECONDS", "200"))
"""For all of spopt's solves together, smallest first."""


def solved(demand: np.ndarray, costs: np.ndarray, *count: int, **options: Any) -> ff.AccessResult:
    return ff.solve_access(ff.Access(demand, costs), *count, **options)


def graphs() -> None:
    print("| graph | p | total | published | s | worst | published | s |")
    print("|---|---|---|---|---|---|---|---|")
    table, times = published().dropna(subset="worst"), []
    for row in table.to_dict("records"):
        costs, cells = median_costs(row["instance"]), []
        for goal, known, scale in (("mean", row["total"], len(costs)), ("worst", row["worst"], 1)):
            options = {"goal": goal, "time_limit": 10}
            seconds, result = timed(solved, np.ones(len(costs)), costs, row["p"], **options)
            found = round(scale * result.objective)
            times.append(seconds if result.status == "optimal" and found == known else math.inf)
            cells.append(f"{found:,} | {known:,.0f} | {seconds:.2f}")
        print(f"| {row['instance']} | {row['p']} | {' | '.join(cells)} |")
    print(
        f"Line 1, graphs: {sum(t <= 10 for t in times)} of {len(times)} published optima proved "
        f"within 10 s (target: all). The slowest took {max(times):.2f} s."
    )


def point_set(name: str, rows: list[dict[str, Any]]) -> list[tuple[bool, bool]]:
    """For each row, whether its proof meets the target, and whether its plan is within 0.1%."""
    costs, verdicts = median_costs(name), []
    for row in rows:
        is_quick = row["seconds"] <= QUICK_PUBLISHED_SECONDS
        options = {"time_limit": 30} if is_quick else {"time_limit": 60, "gap": 1e-3}
        _, peak, (seconds, result) = with_memory(
            lambda p=row["p"], own=options: timed(solved, np.ones(len(costs)), costs, p, **own)
        )
        total = costs[:, list(result.sites)].min(axis=1).sum()
        assert result.bound * len(costs) <= row["total"] + 1e-3
        is_proved = result.status == "optimal" and total <= row["total"] and seconds <= 30
        is_met = is_proved and peak <= 2000 if is_quick else result.gap <= 1e-3
        verdicts.append((is_met, total <= 1.001 * row["total"]))
        theirs = "not proved" if math.isnan(row["seconds"]) else f"{row['seconds']:,g}"
        print(
            f"| {name} | {row['p']} | {total:,.0f} | {total / row['total'] - 1:.3%} | "
            f"{result.gap:.4%} | {result.nodes:,} | {seconds:.1f} | {theirs} | {peak:.0f} |",
            flush=True,
        )
    return verdicts


def point_sets(*, quick: bool) -> None:
    table = published().query("worst.isna()")
    table = table[(table.seconds <= QUICK_PUBLISHED_SECONDS) == quick]
    print("| points | p | total | above published | gap | nodes | s | published s | MB |")
    print("|---|---|---|---|---|---|---|---|---|")
    verdicts = [
        verdict
        for name, rows in table.groupby("instance", sort=False)
        for verdict in in_fresh_process(point_set, name, rows.to_dict("records"))
    ]
    met, near = (sum(column) for column in zip(*verdicts, strict=True))
    if quick:
        print(
            f"Line 1, point sets published within {QUICK_PUBLISHED_SECONDS} s: {met} of "
            f"{len(verdicts)} proved within 30 s and 2 GB (target: all)."
        )
    else:
        print(
            f"Line 1, other point sets: {near} of {len(verdicts)} within 0.1% of the published "
            f"total in 60 s (target: all), and {met} proved within 0.1%."
        )


def city() -> None:
    demand, costs = porto_alegre()
    print("| question | objective | gap | nodes | s |\n|---|---|---|---|---|")

    def show(name: str, *problem: Any, **options: Any) -> tuple[float, ff.AccessResult]:
        seconds, result = timed(solved, *problem, **options)
        print(
            f"| {name} | {result.objective:,.6g} | {result.gap:.2%} | {result.nodes:,} | "
            f"{seconds:.2f} |"
        )
        return seconds, result

    options = {"within": 15, "time_limit": 30}
    runs = [
        show(goal, demand, costs, 8, goal=goal, **options) for goal in ("mean", "worst", "cover")
    ]
    runs.append(show("fewest, 90%", demand, costs, goal="fewest", share=0.9, **options))
    _, everyone = show("fewest, 100%", demand, costs, goal="fewest", **options)
    print(
        f"Line 2: {sum(s <= 30 and r.status == 'optimal' for s, r in runs)} of 4 goals proved "
        f"within 30 s (target: all), with 90% for the fewest sites. For 100% the fewest are from "
        f"{everyone.bound:.0f} to {everyone.objective:.0f}."
    )
    try:
        show("capacities", demand, costs, 8, capacity=1.1 * demand.sum() / 8, time_limit=60)
    except ff.InfeasibleError as error:
        print(f"With capacities, all {len(demand):,} cells have no plan. {error}")
    linked = np.isfinite(costs[np.isfinite(costs).sum(axis=1).argmax()])
    demand, costs = demand[linked], costs[np.ix_(linked, linked)]
    name, capacity = f"capacities, the {len(demand):,} linked cells", 1.1 * demand.sum() / 8
    seconds, result = show(name, demand, costs, 8, capacity=capacity, gap=0.01, time_limit=60)
    print(f"Line 2, {name}: within {result.gap:.2%} in {seconds:.1f} s (target: 1% in 60 s).")


def shared_problems() -> Iterator[tuple[str, np.ndarray, np.ndarray, dict[str, Any]]]:
    """From the smallest on."""
    demand, costs = san_francisco()
    for options in (
        {"goal": "cover", "max_sites": 4, "within": 5000},
        {"goal": "fewest", "within": 5000},
        {"goal": "mean", "max_sites": 4},
        {"goal": "worst", "max_sites": 4},
    ):
        yield "San Francisco", demand, costs, options
    graphs = published().dropna(subset="worst").set_index("instance")
    for name in ("pmed1", "pmed3", "pmed5", "pmed7", "pmed9", "Porto Alegre", "pmed11", "pmed13"):
        if name == "Porto Alegre":
            demand, costs = porto_alegre()
            yield name, demand, costs, {"goal": "cover", "max_sites": 8, "within": 15}
            continue
        costs, (count, reach) = median_costs(name), graphs.loc[name, ["p", "worst"]]
        demand, count = np.ones(len(costs)), int(count)
        yield name, demand, costs, {"goal": "cover", "max_sites": count, "within": reach / 2}
        yield name, demand, costs, {"goal": "fewest", "within": reach}
        yield name, demand, costs, {"goal": "mean", "max_sites": count}
        if len(costs) <= 100:
            yield name, demand, costs, {"goal": "worst", "max_sites": count}


def by_spopt(demand: np.ndarray, costs: np.ndarray, options: dict[str, Any]) -> tuple[float, float]:
    """Seconds from the arrays on, and the objective."""
    import pulp
    from spopt import locate

    start = time.perf_counter()
    count, within = options.get("max_sites"), options.get("within")
    match options["goal"]:
        case "mean":
            model = locate.PMedian.from_cost_matrix(costs, demand, count)
        case "worst":
            model = locate.PCenter.from_cost_matrix(costs, count)
        case "cover":
            model = locate.MCLP.from_cost_matrix(costs, demand, within, count)
        case _:
            model = locate.LSCP.from_cost_matrix(costs, within)
    model.solve(pulp.HiGHS(msg=False, gapRel=1e-6), results=False)
    objective = model.problem.objective.value() / (demand.sum() if options["goal"] == "mean" else 1)
    return time.perf_counter() - start, objective


def _import_spopt() -> None:
    import spopt.locate  # noqa: F401


def spopt() -> None:
    if not (find_spec("spopt") and find_spec("highspy")):
        print("Line 3 was not run: it needs spopt and highspy.")
        return
    print("| problem | goal | objective | ms | spopt (s) | ratio |\n|---|---|---|---|---|---|")
    left, ratios, differences, pool = SPOPT_BUDGET, [], 0, None
    solved(np.ones(1), np.ones((1, 1)), 1)
    for name, demand, costs, options in shared_problems():
        seconds, result = timed(solved, demand, costs, **options)
        cells = "not run |"
        if left > 0:
            if pool is None:
                pool = multiprocessing.get_context("spawn").Pool(1)
                pool.apply(_import_spopt)
            job = pool.apply_async(by_spopt, (demand, costs, options))
            try:
                spent, objective = job.get(SPOPT_SECONDS)
                ratios.append(spent / seconds)
                differences += not math.isclose(objective, result.objective, rel_tol=2e-6)
                cells = f"{spent:.2f} | {ratios[-1]:.0f}"
            except multiprocessing.TimeoutError:
                pool.terminate()
                spent, pool, cells = SPOPT_SECONDS, None, f"over {SPOPT_SECONDS} |"
            left -= spent
        goal = options["goal"]
        print(f"| {name} | {goal} | {result.objective:,.6g} | {1e3 * seconds:.1f} | {cells} |")
    if pool is not None:
        pool.terminate()
    print(
        f"Line 3: spopt finished {len(ratios)}, with {differences} different optima (target: 0). "
        f"It took {statistics.geometric_mean(ratios):.0f} times as long (geometric mean; target: "
        f"50; least {min(ratios):.1f})."
    )


LINES = {
    "graphs": graphs,
    "points": lambda: point_sets(quick=True),
    "hard-points": lambda: point_sets(quick=False),
    "city": city,
    "spopt": spopt,
}


def main(lines: list[str] | None = None) -> None:
    for line in lines or LINES:
        LINES[line]()
        print()


if __name__ == "__main__":
    if set(sys.argv[1:]) - set(LINES):
        sys.exit(f"The lines are: {', '.join(LINES)}.")
    sys.stdout.reconfigure(line_buffering=True)
    main(sys.argv[1:])
