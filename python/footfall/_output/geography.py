"""Lay a market's places out flat, for the report's map and for Matplotlib's."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._base.checks import Floats
from .._model.origin import Places

SHARE_COLOURS = ("#d3d9de", "#b5dcd2", "#7cc7bd", "#41a5b4", "#2479a8", "#1f4b8e", "#14245c")
"""The first is for next to no share. Each is darker than the last, whatever colours one sees."""
MARKER_COLOURS = {"new": "#f28e1c", "existing": "#ffffff", "rival": "#b0245a", "unused": "#59636e"}

_MERCATOR_LIMIT = 85.0
_MANY_ZONES = 2000


@dataclass(frozen=True)
class FlatMap:
    """Points with the same scale on both axes. One without coordinates is NaN."""

    zones: Floats
    sites: Floats
    competitors: Floats
    geographic: bool
    """Whether the points are Mercator's, in degrees of longitude."""

    @classmethod
    def of(cls, places: Places) -> "FlatMap":
        """Longitudes are centred on the zones, so that a market on the date line is not split."""
        layers = [places.zones, places.sites, places.competitors.reshape(-1, 2)]
        if places.geographic:
            middle = float(np.angle(np.nansum(np.exp(1j * np.radians(places.zones[:, 0]))), True))
            layers = [_mercator(layer, middle) for layer in layers]
        return cls(layers[0], layers[1], layers[2], places.geographic)

    def frame(self, sites: Floats) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of a first view: `sites` and all but far-flung zones."""
        zones = self.zones[np.isfinite(self.zones).all(axis=1)]
        if len(zones) > _MANY_ZONES:
            low, high = np.quantile(zones, [0.02, 0.98], axis=0)
            margin = 0.2 * (high - low)
            zones = zones[((zones >= low - margin) & (zones <= high + margin)).all(axis=1)]
        points = np.vstack([zones, sites])
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        margin = 0.04 * (float((high - low).max()) or 1.0)
        return low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin


def share_breaks(shares: Floats) -> list[float]:
    """Round shares at which the colour changes, fitted to the largest."""
    classes = len(SHARE_COLOURS) - 1
    largest = float(shares.max())
    if largest < 1e-9:
        largest = 1.0
    power = 10.0 ** math.floor(math.log10(largest / classes))
    step = next(power * size for size in (1, 2, 5, 10) if power * size * classes >= largest * 0.9)
    breaks = [round(step * multiple, 14) for multiple in (0.1, *range(1, classes))]
    return [limit for limit in breaks if limit < 1]


def share_legend(breaks: list[float]) -> list[tuple[str, str]]:
    """The colour and the words for each class of shares."""
    limits = [f"{100 * limit:.3g}" for limit in breaks]
    between = [f"{low}–{high}%" for low, high in pairwise(limits)]
    words = [f"under {limits[0]}%", *between, f"over {limits[-1]}%"]
    return list(zip(SHARE_COLOURS, words, strict=False))


def _mercator(points: Floats, middle: float) -> Floats:
    longitude = (points[:, 0] - middle + 180) % 360 - 180 + middle
    latitude = np.radians(np.clip(points[:, 1], -_MERCATOR_LIMIT, _MERCATOR_LIMIT))
    return np.column_stack([longitude, np.degrees(np.arcsinh(np.tan(latitude)))])
