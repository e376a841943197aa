"""Score a plan by its profit."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, Positions, number
from .._base.errors import InputError, InputWarning
from .constraints import site_amounts
from .market import MarketData
from .sites import SiteTable

_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Profit:
    """The objective margin × captured demand + weighted surplus − the open sites' running costs.

    Existing sites pay their costs too. `running_costs` has one number for each site, maps ids to
    numbers, or is one number for all. By default it is the `running_cost` column of the sites.
    """

    margin: float
    running_costs: ArrayLike | Mapping[Any, float] | None = None


@dataclass(frozen=True, eq=False)
class ProfitTerms:
    """A checked `Profit`, in positions."""

    margin: float
    costs: Floats
    given_costs: Floats | None = None
    """Also of the sites that cannot open, and unchecked for those."""

    def applied_to(self, market: MarketData) -> MarketData:
        """The market whose objective is the profit before running costs."""
        if self.margin == 1:
            return market
        segments = tuple(replace(s, demand=s.demand * self.margin) for s in market.segments)
        return market.with_segments(segments)


def checked_copy(profit: object, sites: SiteTable) -> Profit:
    """A copy that nobody else can change, with per-site costs in the market's order."""
    if not isinstance(profit, Profit):
        raise InputError(f"profit must be a Profit(margin, running_costs), not {profit!r}.")
    margin, costs = number("The margin", profit.margin, least=0), profit.running_costs
    if isinstance(costs, int | float | np.number):
        return Profit(margin, number("The running cost", costs, least=0))
    return Profit(margin, None if costs is None else site_amounts("running_costs", costs, sites))


def profit_terms(profit: Profit, market: MarketData, may_open: Positions) -> ProfitTerms:
    """The terms of a `checked_copy`. Only the sites that `may_open` need a cost."""
    margin = profit.margin
    if margin * max(float(segment.demand.max()) for segment in market.segments) > _LARGEST:
        raise InputError(f"The margin {margin:g} makes a zone worth over {_LARGEST:g}. Lower it.")
    given = _running_costs(profit.running_costs, market.site_table)
    usable = (given[may_open] >= 0) & (given[may_open] <= _LARGEST)
    if not usable.all():
        site, others = may_open[usable.argmin()], int((~usable).sum()) - 1
        fault = "is missing" if math.isnan(given[site]) else f"is {given[site]:g}"
        more = f" ({others:,} more like it)" if others else ""
        # A grid's candidates have no table in which to fill the gap.
        instead = ", or pass running_costs= (--running-cost for one number)"
        raise InputError(
            f"The running cost of {market.sites.name(site)} {fault}{more}. Give every site that "
            f"can be open, existing ones too, a number from 0 to {_LARGEST:g}"
            f"{instead if profit.running_costs is None else ''}."
        )
    costs = np.zeros(len(market.sites))
    costs[may_open] = given[may_open]
    return ProfitTerms(margin, costs, given)


def _running_costs(given: Any, sites: SiteTable) -> Floats:
    if given is None and (column := sites.agreed("running_costs")):
        if column.fault is not None:
            raise InputError(column.fault)
        for doubt in column.doubts:
            warnings.warn(doubt, InputWarning, stacklevel=2)
        return np.array(column.values)
    if given is None:
        raise InputError(
            "A profit needs running costs. Give the sites a running_cost column, or pass "
            "running_costs= (--running-cost for one number)."
        )
    return np.full(len(sites), given, float)
