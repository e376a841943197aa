"""Which existing sites may close, and how many."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from .._base.checks import Positions, count
from .._base.errors import InfeasibleError, InputError
from .._base.wording import counted
from .constraints import Rows
from .market import MarketData

COUNTS_OF_CLOSURES = ("min_closures=", "max_closures=")
"""How the names of those rows begin."""


@dataclass(frozen=True)
class Closures:
    """From `least` to `most` of the existing `sites` close."""

    sites: Positions
    least: int
    most: int

    @classmethod
    def checked(
        cls, market: MarketData, closable: Iterable[Hashable], least: object, most: object
    ) -> "Closures | None":
        """What `solve`'s arguments state; None where nothing may close."""
        # The defaults are told at a glance, since a small solve takes microseconds.
        if type(closable) is tuple and (closable, least, most) == ((), 0, None):
            return None
        sites = existing_positions("closable", closable, market)
        fewest = count("min_closures", least)
        limit = sites.size if most is None else count("max_closures", most)
        if fewest > sites.size:
            raise InfeasibleError(
                f"min_closures is {fewest}, but closable names {counted(sites.size, 'site')}. "
                "Name more existing sites as closable (--closable), or lower min_closures."
            )
        if fewest > limit:
            raise InfeasibleError(
                f"min_closures is {fewest}, above max_closures of {limit}. Change one of the two."
            )
        if limit and not sites.size:
            raise InputError(
                f"max_closures is {limit}, but no site may close. Name the existing sites that "
                "may in closable (--closable)."
            )
        return cls(sites, fewest, min(limit, sites.size)) if sites.size else None

    def rows(self, market: MarketData, max_sites: int | None) -> list[Rows]:
        """The counts that can bind. One limit on all open sites no longer states `max_sites`."""
        closable, new = np.zeros(len(market.sites)), np.ones(len(market.sites))
        closable[self.sites], new[market.existing] = 1, 0
        size, rows = self.sites.size, []
        if max_sites is not None and max_sites < new.sum():
            rows.append(Rows.single(f"max_sites={max_sites}", new, -math.inf, max_sites))
        if self.least:
            name = f"min_closures={self.least}"
            rows.append(Rows.single(name, closable, -math.inf, size - self.least))
        if self.most < size:
            name = f"max_closures={self.most}"
            rows.append(Rows.single(name, closable, size - self.most, math.inf))
        return rows


def existing_positions(name: str, labels: Iterable[Hashable], market: MarketData) -> Positions:
    """The positions of `labels`, which must be existing sites."""
    positions = market.sites.positions(name, labels)
    if positions.size and (others := np.setdiff1d(positions, market.existing)).size:
        examples = ", ".join(map(repr, market.existing_ids[:3]))
        remedy = f"Name sites such as {examples}." if examples else "Mark your stores as existing."
        raise InputError(
            f"{name} names {market.sites.name(others[0])}, which is not an existing site, so it "
            f"cannot close. {remedy}"
        )
    return positions
