"""Keep a road network in memory, and find the trips to one more place in milliseconds."""

from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._core import RoadFault, Router
from .progress import reporting
from .routing import Roads

_LEAST_MARGIN_METRES = 200.0
_ZONES_WITHIN_MARGIN = 0.95


class RoadRouter:
    """The roads of an extract, with the zones joined to them.

    Loading takes about as long as a small table. After that the file is not needed, and each
    question is one search, which gives the same minutes as a column of `Roads.times`:

        router = RoadRouter(roads, places.zones)     # `roads` is also `RoadTravel.roads`
        minutes = router.minutes_to((lon, lat))      # one for each zone

    A question changes nothing and releases the GIL, so threads may share a router. It does not
    pickle. Zero `threads` means every core.
    """

    def __init__(self, roads: Roads, zones: Floats, threads: int = 0) -> None:
        self.roads, self._threads = roads, threads
        try:
            with reporting() as report:
                self._core = Router(
                    roads.path, roads.profile, zones, roads.snap_metres, threads, report
                )
        except RoadFault as fault:
            raise roads.refusal(fault) from None

    def minutes_to(self, place: Sequence[float], cutoff: float | None = None) -> Floats | None:
        """From each zone to a (longitude, latitude), and inf where no trip is within the cutoff.

        The cutoff is by default that of `roads`. None means that the place is farther than
        `roads.snap_metres` from every road.
        """
        longitude, latitude = place
        if not (abs(longitude) <= 360 and abs(latitude) <= 90):
            raise InputError(f"({longitude}, {latitude}) is no longitude and latitude.")
        limit = self.roads.cutoff if cutoff is None else cutoff
        return self._core.minutes_to((longitude, latitude), limit)

    def areas(self, places: Floats, bands: Sequence[float]) -> list[list[list[list[Floats]]]]:
        """For each place and each band of minutes, the polygons from which it is reached in time.

        A polygon is its outer ring and then its holes. It reaches as far from a road as nearly all
        zones lie, which keeps it off the water in a city and whole in the country.
        """
        metres = self._core.zone_snap_metres()
        joined = metres[np.isfinite(metres)]
        usual = float(np.quantile(joined, _ZONES_WITHIN_MARGIN)) if joined.size else 0.0
        margin = min(max(usual, _LEAST_MARGIN_METRES), self.roads.snap_metres)
        with reporting() as report:
            return self._core.catchments(places, list(bands), margin, self._threads, report)
