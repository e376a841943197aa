"""Each store's load by the plain formula, and seeded towns on which a search has to branch."""

import os

import numpy as np
from reference import Customers, expansion_at
from scipy.special import expit, softmax

MARKETS = int(os.environ.get("FOOTFALL_RANDOM_MARKETS", "200"))
TOWNS = MARKETS // 10


def loads_of(segments, plans):
    """What each site captures, for each row of a mask."""
    loads = np.zeros(plans.shape)
    for own in segments:
        nest = own.nest or 2.0**-70
        opened = np.where(plans[:, None, :], (own.utility - own.rivals[:, None]) / nest, -np.inf)
        log_odds = nest * np.logaddexp.reduce(opened, axis=2)
        today = 0.0 if isinstance(own.reference, str) else own.rivals - own.reference
        spent = own.demand * expansion_at(own.curve, np.logaddexp(0, log_odds) + today)
        parts = softmax(np.where(np.isfinite(log_odds)[..., None], opened, 0.0), axis=2)
        loads += ((spent * expit(log_odds))[..., None] * parts).sum(1)
    return loads


def random_town(rng, sites, beta=None, **settings):
    """Customers on a plane, whose sites compete with their neighbours."""
    km = np.linalg.norm(rng.random((25, 1, 2)) - rng.random((sites, 2)), axis=2)
    utility = rng.normal(0, 0.3, sites) - (beta or rng.uniform(3, 12)) * km
    return Customers(rng.lognormal(5, 0.5, 25), utility, rng.normal(-1.5, 0.5, 25), **settings)


def row_of(plans, sites):
    return int(np.flatnonzero((plans == np.isin(np.arange(plans.shape[1]), sites)).all(1))[0])


def assert_optimal(result, true, best, rounding):
    """`true` is the objective of the result's own plan, and `best` the highest of any."""
    assert result.status == "optimal"
    assert result.gap <= 1e-6
    assert abs(result.objective - true) <= rounding
    assert result.objective >= best - 1e-6 * abs(best) - rounding
    assert result.bound >= best - rounding
