"""Competitors that are there after a plan, and not before it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .market import MarketData
from .segment import Segment
from .utility import SparseUtility

# Two sums of the same attractions may differ by this much in their logarithm.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class NewRivals:
    """What they do to a market, and what is known of them."""

    log_rivals: tuple[Floats, ...]
    """For each segment, each zone's log attraction of all competitors, these included."""
    ids: tuple[Hashable, ...] = ()
    """Empty where only their attraction is known."""
    points: Floats | None = None
    names: tuple[str | None, ...] | None = None
    losses: Mapping[Hashable, float] | None = None
    """What they cost each open site of one plan, where that has been worked out."""
    objective_loss: float = 0.0
    findings: tuple[str, ...] = ()
    """What is suspect in their table."""

    @classmethod
    def between(cls, today: MarketData, later: MarketData) -> "NewRivals":
        """The competitors that `later` has beside those of `today`."""
        for part, ours, theirs in (
            ("zones", today.zone_ids, later.zone_ids),
            ("sites", today.site_ids, later.site_ids),
            ("segments", today.segment_names or (), later.segment_names or ()),
        ):
            if tuple(ours) != tuple(theirs):
                raise InputError(
                    f"The market with the new rivals (rival_opens) has other {part} than today's. "
                    "Build it from the same tables, with the new rivals added to the competitors."
                )
        for own, segment in zip(today.segments, later.segments, strict=True):
            if not _is_same(own, segment):
                raise InputError(
                    "The market with the new rivals (rival_opens) differs from today's in more "
                    "than its competitors. Give both the same zones, sites and settings."
                )
            if (weaker := segment.log_rivals < own.log_rivals - _ROUNDING).any():
                raise InputError(
                    "In the market with the new rivals (rival_opens), competitors attract "
                    f"{today.zones.name(int(weaker.argmax()))} less than today. Give it all of "
                    "today's competitors too, and the same settings."
                )
        totals = tuple(
            np.maximum(own.log_rivals, segment.log_rivals)
            for own, segment in zip(today.segments, later.segments, strict=True)
        )
        return cls(totals)

    def applied_to(self, market: MarketData) -> MarketData:
        """The market once they are open. Surplus counts from the same level as today."""
        pairs = zip(market.segments, self.log_rivals, strict=True)
        return market.with_segments(tuple(replace(own, log_rivals=new) for own, new in pairs))


def _is_same(today: Segment, later: Segment) -> bool:
    """Whether both have the same demand, and see our sites alike."""

    def arrays(segment: Segment) -> list[Floats]:
        utility = segment.site_utility
        return [segment.demand, utility.values if isinstance(utility, SparseUtility) else utility]

    return (today.expansion, today.nest_scale) == (later.expansion, later.nest_scale) and all(
        map(np.array_equal, arrays(today), arrays(later), strict=True)
    )
