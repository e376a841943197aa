"""Every goal of `solve_access` against enumeration."""

import math
import os

import numpy as np
import pytest
from access_plans import Case
from scipy import sparse

import footfall as ff

GOALS = ("mean", "worst", "cover", "fewest")
CASES = int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "100"))

pytestmark = pytest.mark.filterwarnings("ignore:No site that may open")


def stored(costs):
    rows, columns = np.nonzero(np.isfinite(costs))
    return sparse.csr_array((costs[rows, columns], (rows, columns)), costs.shape)


@pytest.mark.parametrize("floors", [False, True])
@pytest.mark.parametrize("capacity", [False, True])
@pytest.mark.parametrize("goal", GOALS)
def test_a_goal_agrees_with_enumeration(goal, capacity, floors):
    solved = 0
    count = CASES // 6 if capacity else CASES
    for seed in range(count):
        case = Case.random(seed, goal, capacity=capacity, floors=floors, sites=5 if capacity else 8)
        losses, costs = case.losses(), stored(case.costs) if seed % 3 == 0 else None
        if (best := min(losses.values())) == math.inf:
            with pytest.raises(ff.InfeasibleError):
                case.solve(costs)
            continue
        result, sign = case.solve(costs), -1 if goal == "cover" else 1
        assert result.status == "optimal", seed
        assert sign * result.objective == pytest.approx(best, abs=1e-6), seed
        assert losses[case.plan_of(result)] == pytest.approx(best, abs=1e-6), seed
        assert sign * result.bound <= best + 1e-7, seed
        flows = result.after.flows
        if capacity:
            assert (
                np.bincount(flows[1], flows[2], len(case.capacity)) <= case.capacity + 1e-9
            ).all()
        solved += 1
    assert solved >= count // 5


@pytest.mark.parametrize("goal", GOALS[1:])
def test_of_equally_good_plans_one_with_the_shortest_trips_is_taken(goal):
    decided = 0
    for seed in range(CASES // 2):
        case = Case.random(seed, goal, sites=8)
        case.costs = np.minimum(case.costs, 12)
        losses = case.losses()
        if (best := min(losses.values())) == math.inf:
            continue
        means = [
            case.demand @ case.costs[:, plan].min(axis=1) / case.demand.sum()
            for plan, loss in losses.items()
            if plan and loss <= best + 1e-9
        ]
        assert case.solve().mean_trip == pytest.approx(min(means)), seed
        decided += max(means) > min(means) + 1e-6
    assert decided >= CASES // 20
