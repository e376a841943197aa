"""Travel times and a base map from an OpenStreetMap extract."""

from .drawing import CREDIT, Basemap, PlaceName, basemap
from .routing import Roads, RoadTimes, RoadTravel, checked_roads

__all__ = [
    "CREDIT",
    "Basemap",
    "PlaceName",
    "RoadTimes",
    "RoadTravel",
    "Roads",
    "basemap",
    "checked_roads",
]
