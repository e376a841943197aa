"""Generated rows, before any back end sees them."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_plans, random_customers

from footfall import _core


def watch(threads=1):
    return math.inf, threads, lambda *_: False


def total_row(lines, count, x, threads=1):
    """The constant and weights of all groups together, for the node that holds every plan."""
    table = lines.rows((np.arange(0), np.arange(x.size), count), x, watch(threads))
    total = table.reshape(-1, x.size + 1).sum(axis=0)
    return total[-1], total[:-1]


@settings(max_examples=250)
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([0, 1e-12, 1e-9, 1e-6, 1e-3, 0.1]))
def test_rows_bound_every_plan_and_are_exact_at_their_own_where_zones_are_concave(
    seed, tangents, share
):
    rng = np.random.default_rng(seed)
    zones, sites = int(rng.choice([1, 1, 3, 20])), int(rng.integers(2, 9))
    customers = random_customers(rng, zones, sites, nests=True)
    opened, count = int(rng.integers(2)), int(rng.integers(1, 5))
    market = customers.market(dense=rng.random() < 0.7)
    scope = _core.Scope(market._data.core, np.arange(opened), np.arange(opened, sites), count, 1)
    plans = all_plans(sites - opened, count)
    gains = customers.objectives(np.c_[np.ones((len(plans), opened)), plans]) - scope.objective
    rounding = 1e-12 * (abs(scope.objective) + scope.value + np.abs(gains)) + 1e-280
    assert (gains <= scope.potential * (1 + scope.rounding) + rounding).all()

    tolerance = share * scope.potential
    lines = scope.approximation(tangents, tolerance, 4, watch())
    assert lines.shortfall <= (0 if tangents else zones * tolerance * (1 + 1e-12))
    for at in rng.integers(len(plans), size=4):
        mixed = rng.dirichlet(np.ones(3)) @ plans[rng.integers(len(plans), size=3)]
        for x in (np.minimum(mixed, 1), rng.random(sites - opened), plans[at].astype(float)):
            constant, weights = total_row(lines, count, x)
            assert (constant + plans @ weights + lines.shortfall >= gains - rounding).all()
        margin = 1e-6 * (scope.potential + scope.value) + rounding[at]
        if count == 1 or not market.nonconcave_zones(sites):
            assert constant + weights @ x <= gains[at] + zones * tolerance + margin


def test_rows_do_not_depend_on_the_thread_count():
    rng = np.random.default_rng(1)
    market = random_customers(rng, 3000, 20).market()
    x = rng.random(20) / 4
    found = []
    for threads in (1, 3):
        scope = _core.Scope(market._data.core, np.arange(0), np.arange(20), 4, threads)
        lines = scope.approximation(False, 1e-3, 16, watch(threads))
        constant, weights = total_row(lines, 4, x, threads)
        found.append((lines.shortfall, constant, weights.tolist()))
    assert found[0] == found[1]
