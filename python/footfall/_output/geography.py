"""Lay a market's places out flat, for the report's map and for Matplotlib's."""

from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats
from .._model.origin import Places
from .._model.shapes import Paths, Polygons, middle_longitude

_MERCATOR_LIMIT = 85.0
_MANY_ZONES = 2000


@dataclass(frozen=True)
class FlatMap:
    """Points with the same scale on both axes. One without coordinates is NaN."""

    zones: Floats
    sites: Floats
    competitors: Floats
    meridian: float | None
    """The middle longitude, if the points are Mercator's, in degrees; None for plain x and y."""

    @classmethod
    def of(cls, places: Places) -> "FlatMap":
        """Longitudes are centred on the zones, so that a market on the date line is not split."""
        layers = [places.zones, places.sites, places.competitors.reshape(-1, 2)]
        meridian = middle_longitude(places.zones) if places.geographic else None
        zones, sites, competitors = (_flat(layer, meridian) for layer in layers)
        return cls(zones, sites, competitors, meridian)

    def project(self, points: Floats) -> Floats:
        """Other points in the coordinates of the places, laid out alike."""
        return _flat(points, self.meridian)

    def project_paths(self, paths: Paths) -> Paths:
        """The same for lines or rings."""
        return Paths(self.project(paths.points), paths.starts)

    def frame(
        self, sites: Floats, polygons: Polygons | None = None
    ) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of a first view: `sites` and all but far-flung zones."""
        zones = self.zones[np.isfinite(self.zones).all(axis=1)]
        many = len(zones) > _MANY_ZONES
        if many:
            low, high = np.quantile(zones, [0.02, 0.98], axis=0)
            margin = 0.2 * (high - low)
            zones = zones[((zones >= low - margin) & (zones <= high + margin)).all(axis=1)]
        points = np.vstack([zones, sites])
        if polygons is not None:
            # Polygons widen the view, but an offshore part or a vast rural zone only so far.
            low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
            reach = (0.02 if many else 1 / np.sqrt(len(zones))) * (high - low).max() or np.inf
            points = np.vstack(
                [points, self.project(polygons.rings.points).clip(low - reach, high + reach)]
            )
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        margin = 0.04 * (float((high - low).max()) or 1.0)
        return low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin


def _flat(points: Floats, middle: float | None) -> Floats:
    if middle is None:
        return points
    longitude = (points[:, 0] - middle + 180) % 360 - 180 + middle
    latitude = np.radians(np.clip(points[:, 1], -_MERCATOR_LIMIT, _MERCATOR_LIMIT))
    return np.column_stack([longitude, np.degrees(np.arcsinh(np.tan(latitude)))])
