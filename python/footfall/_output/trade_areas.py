"""Each open site's share of each zone, and what one more site would gain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions
from .._core import site_gains, trade_areas
from .._model.figures import Figures
from .._model.futures import Replies
from .._model.market import MarketData
from .._model.profit import ProfitTerms


@dataclass(frozen=True, eq=False)
class Shares:
    """Pairs of a zone and an open site, zone after zone, with a zone's largest share first."""

    counts: Positions
    """How many pairs each zone has."""
    sites: Positions
    """Positions in the market."""
    shares: Floats

    @property
    def zones(self) -> Positions:
        """The zone of each pair."""
        return np.repeat(np.arange(self.counts.size), self.counts)

    def leaders(self) -> tuple[Positions, Floats]:
        """Each zone's leading site and its share: −1 and 0 where none of ours has any."""
        firsts = np.where(self.counts > 0, np.cumsum(self.counts) - self.counts, -1)
        return np.append(self.sites, -1)[firsts], np.append(self.shares, 0.0)[firsts]


def planned_market(market: MarketData, plan: Figures) -> MarketData:
    """The market in which the plan was scored: today's, or that with its new rivals."""
    return market if plan.new_rivals is None else plan.new_rivals.applied_to(market)


def open_positions(market: MarketData, plan: Figures) -> Positions:
    """The plan's open sites, new and existing, in the market's order."""
    return market.sites.positions("sites", plan.site_demand)


def site_shares(market: MarketData, plan: Figures, least: float, most: int) -> Shares | None:
    """Each zone's leader, and other shares from `least` on; None if those exceed `most`."""
    opened = open_positions(market, plan)
    found = trade_areas(market.core, opened, _row_shares(plan), len(market.zones), least, most)
    if found is None:
        return None
    counts, sites, shares = found
    return Shares(counts.astype(np.int64), opened[sites], shares)


def leading_sites(market: MarketData, plan: Figures) -> tuple[Positions, Floats]:
    """See `Shares.leaders`."""
    shares = site_shares(market, plan, np.inf, 0)
    assert shares is not None
    return shares.leaders()


def shares_of(market: MarketData, plan: Figures, site: int) -> Floats:
    """One site's share of every zone, where it is at least a ten-thousandth of our largest."""
    found = site_shares(market, plan, 1e-4 * float(plan.zone_share.max()), 2**62)
    assert found is not None
    own = found.sites == site
    shares = np.zeros(len(market.zones))
    shares[found.zones[own]] = found.shares[own]
    return shares


def _row_shares(plan: Figures) -> Floats:
    """What each segment adds to our share of each zone, one segment after another."""
    parts: Sequence[Figures] = list(plan.segments.values())
    if not parts:
        return np.ascontiguousarray(plan.zone_share)
    size = plan.zone_market_size
    # Where nothing is spent the segments count alike, as they do in the zone's share.
    return np.concatenate(
        [
            np.divide(part.zone_captured, size, out=part.zone_share / len(parts), where=size > 0)
            for part in parts
        ]
    )


@dataclass(frozen=True, eq=False)
class WhiteSpace:
    """The candidates that a plan leaves, from the one that would gain most."""

    sites: Positions
    gains: Floats
    unit: str
    """What is gained, in words."""


def white_space(market: MarketData, plan: Figures) -> WhiteSpace:
    """What each candidate alone would add to the plan's objective.

    Excluded sites and those of a rival's reply are left out. The other rules play no part.
    """
    market = planned_market(market, plan)
    opened = open_positions(market, plan)
    excluded = market.sites.positions("excluded", plan.question.excluded if plan.question else ())
    reply = plan.future.own.reply if isinstance(plan.future, Replies) else ()
    barred = market.site_table.excluded, excluded, market.sites.positions("reply", reply)
    taken = np.concatenate([opened, market.existing, *barred])
    sites = np.setdiff1d(np.arange(len(market.sites)), taken)
    accounts = plan.accounts
    if accounts is None:
        gains = site_gains(market.core, opened, sites)
        unit = "captured demand" + " and weighted surplus" * market.weighs_surplus
    else:
        if market.weighs_surplus:
            priced = ProfitTerms(accounts.margin, np.zeros(0)).applied_to(market)
            gains = site_gains(priced.core, opened, sites)
        else:
            gains = accounts.margin * site_gains(market.core, opened, sites)
        costs = accounts.given_costs
        # A plan that was only evaluated needs no costs for the sites that it leaves.
        if costs is not None and (np.isfinite(costs[sites]) & (costs[sites] >= 0)).all():
            gains, unit = gains - costs[sites], "profit"
        else:
            unit = "profit before its running cost"
    order = np.argsort(-gains, kind="stable")
    return WhiteSpace(sites[order], gains[order], unit)
