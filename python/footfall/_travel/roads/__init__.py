"""Travel times and a base map from an OpenStreetMap extract."""

from .drawing import CREDIT, Basemap, PlaceName, basemap
from .router import RoadRouter
from .routing import Roads, RoadTimes, RoadTravel, checked_roads

__all__ = [
    "CREDIT",
    "Basemap",
    "PlaceName",
    "RoadRouter",
    "RoadTimes",
    "RoadTravel",
    "Roads",
    "basemap",
    "checked_roads",
]
