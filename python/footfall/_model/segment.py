"""One kind of customer: its checked arrays, and the core's form of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.by_id import by_id
from .._base.checks import Floats, floats, number
from .._base.errors import InputError
from .._base.ids import Ids
from .._core import BadUtility, first_outside, log_totals
from .._core import Market as CoreMarket
from .expansion import Expansion, Exponential, Ratio, curve_spec
from .utility import Utility, as_utility, check_room_in_core, for_core

# Past these sizes rounding swamps the differences that decide a choice, or sums overflow.
_LARGEST_UTILITY = 1e15
_LARGEST_WEIGHT = 1e100
_WEIGHT_REMEDY = f"Give a number from 0 to {_LARGEST_WEIGHT:g}."
_UTILITY_REMEDY = f"Give a log utility of at most {_LARGEST_UTILITY:g}, or -inf for out of reach."


@dataclass
class Segment:
    """The truth that a market is built from, and rebuilt from after pickling."""

    demand: Floats
    site_utility: Utility
    log_rivals: Floats
    """log U: the total attraction of competitors and the outside option."""
    reference: Floats
    surplus_weight: Floats
    expansion: Expansion
    nest_scale: float

    def build(self, zones: Ids, sites: Ids) -> CoreMarket:
        """The core's market. The core checks the site utilities as it reads them."""
        offset = self.log_rivals - self.reference
        _check_curve(self.expansion, offset, zones)
        check_room_in_core(self.site_utility)
        try:
            return CoreMarket(
                for_core(self.site_utility),
                (self.demand, self.surplus_weight, self.log_rivals, offset),
                curve_spec(self.expansion),
                self.nest_scale,
            )
        except BadUtility as error:
            zone, site, value = error.args
            raise InputError(
                f"site_utility is {value} for {zones.name(zone)} and {sites.name(site)}. "
                + _UTILITY_REMEDY
            ) from None


def checked_weights(name: str, value: Any, zones: Ids) -> Floats:
    """One number of at least zero for each zone."""
    return _per_zone(name, value, zones, (0, _LARGEST_WEIGHT), _WEIGHT_REMEDY)


def checked_reference(value: Any, log_rivals: Floats, zones: Ids) -> Floats:
    """The utility level from which each zone's surplus counts."""
    if isinstance(value, str):
        if value != "competitors":
            raise InputError(
                f'reference must be a number, one number per zone or "competitors", not {value!r}.'
            )
        return log_rivals
    remedy = 'Give a finite utility, or reference="competitors".'
    return _per_zone("reference", value, zones, (-_LARGEST_UTILITY, _LARGEST_UTILITY), remedy)


def checked_nest_scale(value: object) -> float:
    """λ, in [0, 1]."""
    scale = number("nest_scale", value, least=0)
    if scale != 0 and not 1e-6 <= scale <= 1:
        raise InputError(
            "nest_scale must be from 1e-6 to 1 (the plain logit), or 0 (only our best site "
            f"counts), not {value}."
        )
    return scale


def check_smooth(segments: Iterable[Segment]) -> None:
    """Refuse customers whose choice has no curve to approximate."""
    if any(segment.nest_scale == 0 for segment in segments):
        raise InputError(
            "The MILP methods (pia, tla, oa) and their breakpoints cannot take nest_scale=0, under "
            'which attraction does not add up. Use method="auto".'
        )


def outside_utilities(value: Any, zones: Ids) -> Floats:
    """Each zone's utility of buying nowhere."""
    return _per_zone("outside_utility", value, zones, (-np.inf, _LARGEST_UTILITY), _UTILITY_REMEDY)


def total_rivals(competitor_utility: Any, outside_utility: Any, zones: Ids) -> Floats:
    """log U for each zone."""
    if competitor_utility is None:
        competitor_utility = np.empty((len(zones), 0))
    elif type(competitor_utility) is not np.ndarray:
        competitor_utility = by_id("competitor_utility", competitor_utility, zones)
    utility = as_utility("competitor_utility", competitor_utility)
    if len(utility.shape) not in (1, 2) or utility.shape[0] != len(zones):
        raise InputError(
            f"competitor_utility has shape {utility.shape} but there are {len(zones)} zones. "
            "Give one value, or one row of competitors, for each zone."
        )
    if isinstance(utility, np.ndarray) and utility.ndim == 1:
        sound = first_outside(utility, -_LARGEST_UTILITY, _LARGEST_UTILITY) is None
        if sound and outside_utility is None:
            return utility
        utility = utility[:, None]
    try:
        total = log_totals(for_core(utility))
    except BadUtility as error:
        zone, rival, value = error.args
        raise InputError(
            f"competitor_utility is {value} for {zones.name(zone)} and competitor {rival}. "
            + _UTILITY_REMEDY
        ) from None
    if outside_utility is not None:
        total = np.logaddexp(total, outside_utilities(outside_utility, zones))
    if first_outside(total, -_LARGEST_UTILITY, np.inf) is not None:
        alone = np.flatnonzero(total < -_LARGEST_UTILITY)
        others = f" (nor do {alone.size - 1:,} other zones)" if alone.size > 1 else ""
        raise InputError(
            f"The market's {zones.name(int(alone[0]))} reaches no competitor{others}, so any site, "
            "however far, would take all its demand. Set outside_utility (--outside-utility), "
            "the utility of buying nowhere."
        )
    return total


def _per_zone(name: str, value: Any, zones: Ids, span: tuple[float, float], remedy: str) -> Floats:
    """One number for each zone, within `span`, which holds zero."""
    size = len(zones.labels)
    if type(value) is float and value == 0:
        return np.zeros(size)
    values = floats(name, value if type(value) is np.ndarray else by_id(name, value, zones))
    if values.ndim == 0:
        values = values.repeat(size)
    if values.shape != (size,):
        raise InputError(
            f"{name} has shape {values.shape} but there are {size} zones. "
            "Give one number, or one for each zone."
        )
    zone = first_outside(values, *span)
    if zone is not None:
        raise InputError(f"{name} is {values[zone]} for {zones.name(zone)}. {remedy}")
    return values


def _check_curve(expansion: Expansion, offset: Floats, zones: Ids) -> None:
    """The curves rise, so one that is sound at today's surplus is sound on the whole range."""
    if isinstance(expansion, Exponential) and expansion.depth > 0:
        least, fault = float(np.log(expansion.depth)) / expansion.rate, "is negative"
    elif isinstance(expansion, Ratio):
        least, fault = 0.0, "is negative or past its pole"
    else:
        return
    zone = int(offset.argmin())
    # A caller's own log U may differ from ours in the last bits.
    if offset[zone] < least - 1e-12:
        shallower = ", or a smaller depth" if isinstance(expansion, Exponential) else ""
        raise InputError(
            f"{expansion} {fault} for {zones.name(zone)}, whose surplus today is "
            f'{offset[zone]:.6g}; it needs at least {least:.6g}. Use reference="competitors", '
            f"or a lower reference (one number, or one per zone){shallower}."
        )
