"""Markets at the edge of double precision. `docs/bounds.md` gives the rules."""

import math
import operator
from dataclasses import fields, replace

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._core import Market as CoreMarket
from .._core import first_outside, log_totals
from .expansion import Fixed, Logistic
from .market import MarketData
from .segment import Segment
from .utility import SparseUtility, Utility, for_core

# An error under this part of the objective is not worth a word.
_NEGLIGIBLE = 1e-12
# Past this, rounding moves a logistic curve by a visible part of its own width.
_LARGEST_AMPLIFICATION = 1e12
# Beyond this or its inverse, a curve's second derivative can overflow or vanish.
_LARGEST_STEEPNESS = 1e30
# A search squares values, so it needs them far from underflow.
_SMALLEST_MAGNITUDE = 1e-30
_LARGEST_SCALED_WEIGHT = 1e200
# Competitors this far behind our sites change no digit of any figure.
_HOPELESS_LEAD = 100.0
# A surplus that rises by more than this loses digits that users can see.
_COSTLY_LEAD = 1e4


def check_provable(market: MarketData) -> None:
    """Refuse a market on which no bound can be trusted."""
    heuristic = 'method="local_search", which proves nothing'
    for segment, core in zip(market.segments, market.cores, strict=True):
        curve = segment.expansion
        if isinstance(curve, Fixed):
            continue
        name = fields(curve)[0].name
        if not 1 / _LARGEST_STEEPNESS <= getattr(curve, name) <= _LARGEST_STEEPNESS:
            raise InputError(
                f"{curve} cannot be bounded in double precision. Give a {name} from "
                f"{1 / _LARGEST_STEEPNESS:g} to {_LARGEST_STEEPNESS:g}, or use {heuristic}."
            )
        amplification = core.amplification()
        if amplification > _LARGEST_AMPLIFICATION:
            distance = amplification / getattr(curve, name)
            raise InputError(
                f"{curve} is too steep to bound in double precision, since a zone's surplus "
                f"must rise by {distance:.3g} to reach the midpoint. Give a slope of at most "
                f"{1e8 / distance:.0e}, or use {heuristic}."
            )


def least_bound(market: MarketData, objective: float) -> float:
    """What a plan may be worth that is computed as no better than `objective`."""
    error = market.core.resolution(objective)
    return objective + error if error > _NEGLIGIBLE * abs(objective) else objective


def magnified(market: MarketData) -> tuple[CoreMarket, float]:
    """The market with its objective times a power of two that a search can handle, and that."""
    magnitude = market.core.magnitude()
    if not 0 < magnitude < _SMALLEST_MAGNITUDE:
        return market.core, 1.0
    heaviest = max(float(max(s.demand.max(), s.surplus_weight.max())) for s in market.segments)
    wanted = min(1 / magnitude, _LARGEST_SCALED_WEIGHT / heaviest, 1e300)
    factor = 2.0 ** math.floor(math.log2(wanted))
    scaled = (
        replace(s, demand=s.demand * factor, surplus_weight=s.surplus_weight * factor)
        for s in market.segments
    )
    return CoreMarket.joined([s.build(market.zones, market.sites) for s in scaled]), factor


def with_closer_rivals(market: MarketData) -> MarketData | None:
    """The market with very weak competitors raised to far behind each zone's worst site.

    No large numbers cancel in it. A plan that reaches those zones keeps its objective, and any
    other gains, so its bounds hold for `market` too. None where there are no such competitors.
    """
    if market.weakest_rivals >= -_COSTLY_LEAD:
        return None
    segments = tuple(map(_with_closer_rivals, market.segments))
    if all(map(operator.is_, segments, market.segments, strict=False)):
        return None
    return market.with_segments(segments)


def _with_closer_rivals(segment: Segment) -> Segment:
    rivals, utility = segment.log_rivals, segment.site_utility
    if first_outside(rivals - segment.reference, -_COSTLY_LEAD, math.inf) is None:
        return segment
    if isinstance(utility, SparseUtility):
        worst = np.full(rivals.size, np.inf)
        rows, reached = (
            np.arange(rivals.size).repeat(np.diff(utility.starts)),
            utility.values > -np.inf,
        )
        np.minimum.at(worst, rows[reached], utility.values[reached])
    else:
        worst = utility.min(axis=1, where=utility > -np.inf, initial=np.inf)
    weak = np.isfinite(worst) & (worst - rivals > _COSTLY_LEAD)
    if not isinstance(segment.expansion, Logistic):
        weak &= segment.surplus_weight > 0
    if not weak.any():
        return segment
    return replace(segment, log_rivals=np.where(weak, worst - _HOPELESS_LEAD, rivals))


def evaluate_segment(
    market: MarketData, number: int, kept: Positions, positions: Positions
) -> tuple[float, list[float], Floats, list[int], list[list[float]]]:
    """The core's evaluation of one segment with the `kept` existing sites, with all its digits.

    The core adds a plan's rise in surplus to today's. Under very weak competitors both are huge
    and cancel, so the plan is evaluated again with those competitors brought closer.
    """
    core = market.cores[number]
    found = core.evaluate(kept, positions)
    if core.resolution(found[0]) <= _NEGLIGIBLE * abs(found[0]):
        return found
    segment = market.segments[number]
    ours = log_totals(for_core(site_columns(segment.site_utility, found[3])))
    if not (ours - segment.log_rivals > _COSTLY_LEAD).any():
        return found
    closer = replace(segment, log_rivals=np.maximum(segment.log_rivals, ours - _HOPELESS_LEAD))
    again = closer.build(market.zones, market.sites).evaluate(kept, positions)
    # Where the sites' customers come from depends on the real competitors.
    return (*again[:4], found[4])


def site_columns(utility: Utility, kept: list[int]) -> Utility:
    """The utilities of only the `kept` sites, for a total over them."""
    if isinstance(utility, SparseUtility):
        values = np.where(np.isin(utility.columns, kept), utility.values, -np.inf)
        return replace(utility, values=values)
    return np.ascontiguousarray(utility[:, kept])
