"""Streets, water, names and tiles for the background of a map."""

from .sources import Layers, read_basemap

__all__ = ["Layers", "read_basemap"]
