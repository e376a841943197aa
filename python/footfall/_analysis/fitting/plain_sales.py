"""A fit of beta and the exponent alone, with intervals that follow the model where it bends."""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from .least_squares import Fit, Regression
from .sales_model import SalesModel

_EXPONENT_RANGE = (-5.0, 6.0)
_HOLD_EXPONENT = "hold the exponent with attractiveness_exponent (--attractiveness-exponent)"
_HOLD_RATE = "give sales_per_demand (--sales-per-demand) if you know it"


@dataclass(frozen=True, eq=False)
class PlainFit:
    """In the terms of a `SalesModel` whose point has beta, the exponent and the rate."""

    point: Floats
    covariance: Floats
    intervals: list[tuple[float, float]]
    """Of beta, and of the exponent if that is fitted."""
    left_out: Floats
    """Each store's log sales, less their forecast from all the others'."""


def advice(model: SalesModel) -> str:
    """What to do where the sales determine too little."""
    free = model.design.free
    remedies = [_HOLD_EXPONENT] * int(free[model.design.paired]) + [_HOLD_RATE] * int(free[-1])
    return ", or ".join(["Give the sales of more stores, in varied places", *remedies]) + "."


def fit_plain(model: SalesModel, known: Positions, logs: Floats) -> PlainFit:
    """Refuses a parameter that the sales do not determine."""
    start, free = model.design.start, model.design.free
    size = 1 + int(free[1])

    def errors(own: Floats) -> Floats:
        return logs - model.logs(np.r_[own, start[size:]])[known]

    limits = np.array([np.log(model.beta_range), _EXPONENT_RANGE][:size]).T
    fit = Fit(Regression(errors, limits, free_level=bool(free[-1])), np.ones(size))
    intervals = _intervals_or_explain(fit, advice(model))
    intervals[0] = math.exp(intervals[0][0]), math.exp(intervals[0][1])
    point, covariance = np.r_[fit.point, start[size:]], np.zeros((3, 3))
    point[-1] += fit.level
    inverse = fit.spread * np.linalg.pinv(fit.slopes)
    covariance[np.ix_(free, free)] = inverse @ inverse.T
    model.spread = max(fit.spread, 1e-6)
    return PlainFit(point, covariance, intervals, fit.left_out())


def _intervals_or_explain(fit: Fit, remedy: str) -> list[tuple[float, float]]:
    names = ["beta", "the attractiveness exponent"][: fit.point.size]
    flat = fit.flat_direction()
    if flat is not None:
        every = [*names, "the sales per unit of demand"]
        involved = [every[at] for at in np.flatnonzero(np.abs(flat) > 0.01)]
        fault = "changing it" if len(involved) == 1 else "changing them in step"
        raise InputError(
            f"The sales do not determine {' or '.join(involved)}: near the best fit, {fault} "
            f"changes no store's prediction. {remedy}"
        )
    intervals = []
    for parameter, name in enumerate(names):
        intervals.append(fit.interval(parameter))
        ways = [
            way for way, end in zip(("low", "high"), intervals[-1], strict=True) if math.isinf(end)
        ]
        if ways:
            raise InputError(
                f"The sales do not determine {name}: however {' or '.join(ways)} it is set, they "
                f"fit about as well as at best. {remedy}"
            )
    return intervals
