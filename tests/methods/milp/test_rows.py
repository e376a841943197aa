"""Generated rows, before any back end sees them."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_plans, random_customers
from scipy import sparse

from footfall import _core


def watch(threads=1):
    return math.inf, threads, lambda *_: False


def total_row(lines, x, promise, threads=1):
    constants, (starts, columns, weights) = lines.rows(x, promise, watch(threads))
    rows = sparse.csr_array((weights, columns, starts), shape=(constants.size, x.size))
    return constants.sum(), rows.sum(axis=0)


@settings(max_examples=250)
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([0, 1e-12, 1e-9, 1e-6, 1e-3, 0.1]))
def test_rows_bound_every_plan_and_are_exact_at_their_own(seed, tangents, share):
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
            constant, weights = total_row(lines, x, rng.random(x.size))
            assert (constant + plans @ weights + lines.shortfall >= gains - rounding).all()
        margin = 1e-6 * (scope.potential + scope.value) + rounding[at]
        assert constant + weights @ x <= gains[at] + zones * tolerance + margin


def test_rows_do_not_depend_on_the_thread_count():
    rng = np.random.default_rng(1)
    market = random_customers(rng, 3000, 20).market()
    x = rng.random(20) / 4
    found = []
    for threads in (1, 3):
        scope = _core.Scope(market._data.core, np.arange(0), np.arange(20), 4, threads)
        lines = scope.approximation(False, 1e-3, 16, watch(threads))
        constant, weights = total_row(lines, x, x, threads)
        found.append((lines.shortfall, constant, weights.tolist()))
    assert found[0] == found[1]
