"""Competitors that are there after a plan, and not before it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .market import MarketData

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
        if today.places is None or later.places is None:
            return cls(totals)
        ids = later.places.competitor_ids
        known = set(today.places.competitor_ids)
        rows = [row for row, rival in enumerate(ids) if rival not in known]
        return cls(totals, tuple(ids[row] for row in rows), later.places.competitors[rows])

    def applied_to(self, market: MarketData) -> MarketData:
        """The market once they are open. Surplus counts from the same level as today."""
        pairs = zip(market.segments, self.log_rivals, strict=True)
        return market.with_segments(tuple(replace(own, log_rivals=new) for own, new in pairs))
