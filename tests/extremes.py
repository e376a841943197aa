"""Seeded markets with extreme numbers, and their objectives in 80-digit arithmetic."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from itertools import combinations

import numpy as np
from reference import Customers

import footfall as ff

_CONTEXT = Context(prec=80, Emax=MAX_EMAX, Emin=MIN_EMIN, traps=[])


def _log1p(x):
    return x - x * x / 2 if x < Decimal("1e-30") else (1 + x).ln()


def _one_minus_exp(x):
    """1 − e^−x."""
    return x - x * x / 2 if abs(x) < Decimal("1e-30") else 1 - (-x).exp()


def _spent(curve, t):
    match curve:
        case ff.Exponential(rate, depth):
            return _one_minus_exp(Decimal(rate) * t - Decimal(depth).ln())
        case ff.Ratio(half):
            return t / (t + Decimal(half))
        case ff.Logistic(slope, midpoint):
            return 1 / (1 + (Decimal(slope) * (Decimal(midpoint) - t)).exp())
    return 1


def true_objective(customers, plan):
    """It takes one surplus weight, and one reference for each zone."""
    nest, total = Decimal(customers.nest), 0
    with localcontext(_CONTEXT):
        for zone, row in enumerate(customers.utility):
            rival, rise = Decimal(customers.rivals[zone]), Decimal(0)
            utilities = [Decimal(row[site]) for site in plan if row[site] > -np.inf]
            if utilities:
                top = max(utilities)
                lead = top - rival + nest * sum(((v - top) / nest).exp() for v in utilities).ln()
                rise = max(lead, 0) + _log1p((-abs(lead)).exp())
            t = rival - Decimal(customers.reference[zone]) + rise
            spending = Decimal(customers.demand[zone]) * _spent(customers.curve, t)
            total += spending * _one_minus_exp(rise) + Decimal(customers.weight) * t
    return float(total)


def true_best(customers, most):
    """The objective never falls as sites open, so full plans are enough."""
    plans = combinations(range(customers.utility.shape[1]), most)
    return max(true_objective(customers, plan) for plan in plans)


def extreme_customers(rng, zones=3, sites=6):
    """Near ties, with one or more of the curve, the levels and the weights pushed far out."""

    def power(low, high):
        return float(10 ** rng.uniform(low, high))

    nest = rng.choice([1.0, 1.0, rng.uniform(0.3, 1), 1 - power(-15, -1), power(-6, 0)])
    steep = rng.choice([power(-1, 1.5), power(0, 12), power(-30, 30), (1 + power(-9, 0)) / nest])
    level = rng.choice([0, 0, rng.uniform(0, 40), -rng.uniform(0, 720), power(1, 6)])
    spread = rng.choice([1, power(-9, 0), power(0, 2.5)])
    utility = level + spread * rng.normal(size=(zones, sites))
    utility[rng.random(utility.shape) < rng.choice([0, 0.5])] = -np.inf
    rivals, reference = np.zeros(zones), np.zeros(zones)
    kind = rng.choice(4, p=[0.15, 0.15, 0.15, 0.55])
    if kind in (0, 3) and rng.random() < 0.3:
        rivals[rng.random(zones) < 0.7] = -power(2, 15)
    elif rng.random() < 0.3:
        reference -= power(-20, 3) * rng.random(zones)
    # Some plan's surplus falls on the midpoint, or the midpoint is out of reach.
    reached = np.logaddexp(rivals[0], level + nest * np.log(rng.integers(1, 4))) - reference[0]
    midpoint = reached + rng.choice([0, rng.normal() / steep, rng.normal(), power(0, 2.8) / steep])
    curve = [
        ff.Fixed(),
        ff.Exponential(float(steep), rng.choice([1.0, rng.random()])),
        ff.Ratio(float(1 / steep)),
        ff.Logistic(float(steep), float(midpoint)),
    ][kind]
    scale = rng.choice([1, 1, power(-310, 99)])
    demand = scale * (1 + rng.choice([1, power(-8, 0)]) * rng.random(zones))
    weight = scale * rng.choice([0, 0, 1, power(-30, 0)])
    return Customers(demand, utility, rivals, curve, float(weight), reference, float(nest))
