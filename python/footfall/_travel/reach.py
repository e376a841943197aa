"""The areas within some trips of a site, and the zones in them: on the roads, or in circles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions
from .._model.utility import SparseUtility
from .decay import Decay
from .measured import MeasuredTravel
from .roads import RoadRouter

type Area = list[list[Floats]]
"""Polygons, each an anticlockwise ring and then its holes."""
type Pairs = tuple[Positions, Positions, Floats]
"""Zones, sites and the trips between them."""

KM_PER_DEGREE = float(np.radians(6371.0088))
_CIRCLE_SIDES = 96
# This bounds the memory where every site reaches every zone.
_SITES_AT_ONCE = 64


@dataclass(frozen=True)
class RoadReach:
    """Isochrones: minutes from anywhere to the site."""

    router: RoadRouter

    def areas(self, sites: Floats, bands: Sequence[float]) -> list[list[Area]]:
        """For each site and band."""
        return self.router.areas(sites, bands)

    def pairs(self, sites: Floats, longest: float) -> Iterator[Pairs]:
        """The trips of up to `longest`, in batches."""
        for site, place in enumerate(sites):
            if (minutes := self.router.minutes_to(place, longest)) is not None:
                zones = np.flatnonzero(np.isfinite(minutes))
                yield zones, np.full(zones.size, site), minutes[zones]


@dataclass(frozen=True)
class CircleReach:
    """Circles: km on the globe, or the unit of plain x and y. A place may be NaN."""

    zones: Floats
    geographic: bool

    def areas(self, sites: Floats, bands: Sequence[float]) -> list[list[Area]]:
        """For each site and band."""
        return [
            [[[self._circle(site, radius)]] if np.isfinite(site).all() else [] for radius in bands]
            for site in sites
        ]

    def pairs(self, sites: Floats, longest: float) -> Iterator[Pairs]:
        """The trips of up to `longest`, in batches."""
        zones, placed = (np.flatnonzero(np.isfinite(p).all(axis=1)) for p in (self.zones, sites))
        starts = self.zones[zones]
        for first in range(0, placed.size, _SITES_AT_ONCE):
            batch = placed[first : first + _SITES_AT_ONCE]
            travel = MeasuredTravel(starts, sites[batch], self.geographic)
            found = travel.utilities(np.zeros(batch.size), Decay(cutoff=longest))
            assert isinstance(found, SparseUtility)
            yield np.repeat(zones, np.diff(found.starts)), batch[found.columns], -found.values

    def _circle(self, centre: Floats, radius: float) -> Floats:
        turns = 2 * np.pi * (np.arange(_CIRCLE_SIDES + 1) % _CIRCLE_SIDES) / _CIRCLE_SIDES
        east, north = np.cos(turns), np.sin(turns)
        if not self.geographic:
            return np.asarray(centre + radius * np.column_stack([east, north]))
        arc, latitude = np.radians([radius / KM_PER_DEGREE, centre[1]])
        sines = np.sin(latitude) * np.cos(arc) + np.cos(latitude) * np.sin(arc) * north
        turned = np.arctan2(
            east * np.sin(arc) * np.cos(latitude), np.cos(arc) - np.sin(latitude) * sines
        )
        # Longitudes run on past ±180, so that a ring across the date line stays in one piece.
        return np.column_stack([centre[0] + np.degrees(turned), np.degrees(np.arcsin(sines))])


def sums_within(
    pairs: Iterator[Pairs], sites: int, bands: Sequence[float], values: Sequence[Floats]
) -> Floats:
    """Each of the zones' `values` summed by site and band, and in a last row for any site."""
    sums = np.zeros((len(values), sites + 1, len(bands)))
    nearest = np.full(len(values[0]), len(bands))
    for zones, ends, trips in pairs:
        band = np.searchsorted(bands, trips)
        np.minimum.at(nearest, zones, band)
        for total, value in zip(sums, values, strict=True):
            np.add.at(total.reshape(-1), ends * len(bands) + band, value[zones])
    for total, value in zip(sums, values, strict=True):
        total[-1] = np.bincount(nearest, value, len(bands) + 1)[:-1]
    return sums.cumsum(axis=2)
