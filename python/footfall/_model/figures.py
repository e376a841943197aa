"""What a given plan achieves: in total, per zone, per site and per segment."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from typing import Self, TypeVar

import numpy as np

from .._base.checks import Floats, Positions
from .._base.ids import NO_POSITIONS
from .market import MarketData
from .precision import evaluate_segment


@dataclass(frozen=True)
class SiteDemand:
    """The demand that one open site captures.

    For a new site the three sources add up to `captured`. For an existing site they are zero.
    """

    captured: float
    from_competitors: float
    new_to_market: float
    from_own_sites: float

    def __init__(
        self, captured: float, from_competitors: float, new_to_market: float, from_own_sites: float
    ) -> None:
        # A frozen class's own way to set fields would be a tenth of a small solve.
        fields = self.__dict__
        fields["captured"] = captured
        fields["from_competitors"] = from_competitors
        fields["new_to_market"] = new_to_market
        fields["from_own_sites"] = from_own_sites


@dataclass(frozen=True, eq=False)
class Figures:
    """What a market gives with some sites open."""

    sites: tuple[Hashable, ...]
    """The new sites, in the market's order."""
    objective: float
    """Captured demand plus weighted surplus."""
    captured_demand: float
    """The demand at our sites, new and existing."""
    market_size: float
    """The demand that is spent, after expansion."""
    total_demand: float
    """The zones' demand before expansion."""
    surplus: float
    """The zones' expected surplus, summed without weights."""
    site_demand: Mapping[Hashable, SiteDemand] = field(repr=False)
    """By id, for new and existing sites."""
    zone_ids: Sequence[Hashable] = field(repr=False)
    zone_demand: Floats = field(repr=False)
    zone_captured: Floats = field(repr=False)
    zone_market_size: Floats = field(repr=False)
    zone_surplus: Floats = field(repr=False)
    zone_share: Floats = field(repr=False)
    """The chance that a customer of the zone chooses us."""
    segments: Mapping[Hashable, Self] = field(repr=False)
    """The same for each segment; empty where the market has none."""

    @property
    def market_share(self) -> float:
        """Captured demand over market size."""
        return self.captured_demand / self.market_size if self.market_size else 0.0


_Kind = TypeVar("_Kind", bound=Figures)


def ranked_sites(plan: Figures) -> list[Hashable]:
    """The new sites, from the one that captures most."""
    return sorted(plan.sites, key=lambda site: -plan.site_demand[site].captured)


def today(market: MarketData) -> Figures:
    """The figures with no new site."""
    return evaluate(market, NO_POSITIONS, Figures)


def evaluate(market: MarketData, positions: Positions, kind: type[_Kind]) -> _Kind:
    """Evaluate the sites at `positions`, together with the existing ones.

    The figures are made as a `kind`, so that the public `Evaluation` costs no copy.
    """
    parts = [evaluate_segment(market, at, positions) for at in range(len(market.cores))]
    if market.segment_names is None:
        return _summary(kind, market, market.segments[0].demand, *parts[0], {})
    demands = [segment.demand for segment in market.segments]
    segments = {
        name: _summary(kind, market, demand, *part, {})
        for name, demand, part in zip(market.segment_names, demands, parts, strict=True)
    }
    objectives, totals, zones, opened, figures = zip(*parts, strict=True)
    captured, size, surplus, shares = np.sum(zones, axis=0)
    # Where nothing is spent, the segments count alike.
    share = np.divide(captured, size, out=shares / len(parts), where=size > 0)
    return _summary(
        kind,
        market,
        np.sum(demands, axis=0),
        sum(objectives),
        np.sum(totals, axis=0).tolist(),
        np.array([captured, size, surplus, share]),
        opened[0],
        np.sum(figures, axis=0).tolist(),
        segments,
    )


def _summary(
    kind: type[_Kind],
    market: MarketData,
    demand: Floats,
    objective: float,
    totals: Sequence[float],
    zones: Floats,
    opened: list[int],
    figures: Iterable[Sequence[float]],
    segments: Mapping[Hashable, _Kind],
) -> _Kind:
    captured, size, surplus, total_demand = totals
    labels = market.sites.take(opened)
    existing = set(market.existing_ids) if market.existing.size else ()
    return kind(
        sites=tuple(label for label in labels if label not in existing) if existing else labels,
        objective=objective,
        captured_demand=captured,
        market_size=size,
        total_demand=total_demand,
        surplus=surplus,
        site_demand=dict(zip(labels, starmap(SiteDemand, figures), strict=True)),
        zone_ids=market.zone_ids,
        zone_demand=demand.copy(),
        zone_captured=zones[0],
        zone_market_size=zones[1],
        zone_surplus=zones[2],
        zone_share=zones[3],
        segments=segments,
    )
