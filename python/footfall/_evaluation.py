"""What a given plan achieves: in total, per zone, per site and per segment."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from ._checks import Floats, Positions
from ._display import as_html, as_text

if TYPE_CHECKING:
    import pandas as pd

    from ._market import Market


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
class Evaluation:
    """A market with some sites open."""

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
    segments: Mapping[Hashable, "Evaluation"] = field(repr=False)
    """The same for each segment; empty where the market has none."""

    @property
    def market_share(self) -> float:
        """Captured demand over market size."""
        return self.captured_demand / self.market_size if self.market_size else 0.0

    @property
    def _ranked_sites(self) -> list[Hashable]:
        """The new sites, from the one that captures most."""
        return sorted(self.sites, key=lambda site: -self.site_demand[site].captured)

    def site_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each open site, or for each segment and open site."""
        from .io.frames import per_segment, site_table

        return per_segment(site_table, self) if by_segment else site_table(self)

    def zone_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each zone, or for each segment and zone."""
        from .io.frames import per_segment, zone_table

        return per_segment(zone_table, self) if by_segment else zone_table(self)

    def save(self, folder: str | PathLike[str], market: "Market") -> None:
        """Write CSV, GeoJSON and `result.json` into `folder`. `market` is the one evaluated."""
        from .io.output import write_folder

        write_folder(folder, market, self)

    def write_report(self, path: str | PathLike[str], market: "Market") -> None:
        """Write the report, one HTML file that works offline. `market` is the one evaluated."""
        from .io.report import write_report

        write_report(path, market, self)

    def __str__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def evaluate(market: "Market", positions: Positions) -> Evaluation:
    """Evaluate the sites at `positions`, together with the existing ones."""
    parts = [core.evaluate(market._existing, positions) for core in market._cores]
    if market._segment_names is None:
        return _summary(market, market._segments[0].demand, *parts[0], {})
    demands = [segment.demand for segment in market._segments]
    segments = {
        name: _summary(market, demand, *part, {})
        for name, demand, part in zip(market._segment_names, demands, parts, strict=True)
    }
    objectives, totals, zones, opened, figures = zip(*parts, strict=True)
    captured, size, surplus, shares = np.sum(zones, axis=0)
    # Where nothing is spent, the segments count alike.
    share = np.divide(captured, size, out=shares / len(parts), where=size > 0)
    return _summary(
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
    market: "Market",
    demand: Floats,
    objective: float,
    totals: Sequence[float],
    zones: Floats,
    opened: list[int],
    figures: Iterable[Sequence[float]],
    segments: Mapping[Hashable, Evaluation],
) -> Evaluation:
    captured, size, surplus, total_demand = totals
    labels = market._sites.take(opened)
    existing = set(market.existing) if market._existing.size else ()
    return Evaluation(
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
