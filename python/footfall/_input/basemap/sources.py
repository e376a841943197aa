"""Gather a map's background from the market's roads and from what the user passes."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError, InputWarning
from ..._model.basemap import Basemap, MapLayer
from ..._model.market import MarketData
from ..._model.origin import Places
from .tiles import checked_tiles

if TYPE_CHECKING:
    import pandas as pd

type Layer = str | os.PathLike[str] | pd.DataFrame
type Layers = Layer | Sequence[Layer] | None


def read_basemap(
    market: MarketData, layers: Layers = None, tiles: str | None = None, credit: str | None = None
) -> Basemap:
    """The background for a market's map. Nothing is fetched here."""
    given = [] if layers is None else list(layers) if isinstance(layers, list | tuple) else [layers]
    if not isinstance(credit, str | None):
        raise InputError(f"credit must be text, not {type(credit).__name__}.")
    places = market.places
    if tiles is not None:
        checked_tiles(tiles)
        if places is None or not places.geographic:
            raise InputError(
                "Map tiles need a market in latitude and longitude. Give the tables those, or "
                "drop tiles (--tiles)."
            )
    if places is None:
        if given:
            raise InputError(
                "A basemap needs a market with coordinates. Give the tables lat and lon, or x "
                "and y, or drop basemap (--basemap)."
            )
        return Basemap()
    box = _surroundings(places)
    found = [
        layer
        for source in given
        for layer in _layers(source, box, places.geographic, _is_extract(source))
    ]
    files = market.origin.files if market.origin else {}
    roads = next((path for name, path in files.items() if name.startswith("roads")), None)
    # Tiles have streets of their own.
    if roads is not None and tiles is None and not any(map(_is_extract, given)):
        try:
            found[:0] = _layers(roads, box, places.geographic, is_extract=True)
        except InputError as error:
            warnings.warn(f"The map has no streets. {error}", InputWarning, stacklevel=2)
    credits = [credit] if credit else []
    if roads is not None or any(map(_is_extract, given)):
        from ..._travel.roads import CREDIT

        credits.insert(0, CREDIT)
    return Basemap(tuple(found), tiles, tuple(dict.fromkeys(credits)))


def _is_extract(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and str(source).lower().endswith(".pbf")


def _layers(source: Any, box: Floats, geographic: bool, is_extract: bool) -> list[MapLayer]:
    from .files import read_frames
    from .layers import frame_layer

    is_path = isinstance(source, str | os.PathLike)
    if not is_path and getattr(source, "active_geometry_name", None) is None:
        raise InputError(f"basemap must be a path or a GeoDataFrame, not {type(source).__name__}.")
    name = os.path.expanduser(source) if is_path else "The basemap layer"
    if is_extract:
        from .extract import extract_layer

        if not geographic:
            raise InputError(
                f"{name} is in latitude and longitude, and the market in x and y. Name their "
                "coordinate system with crs (--crs)."
            )
        found = [extract_layer(Path(name), box)]
    else:
        frames = read_frames(name) if is_path else [source]
        found = [frame_layer(frame, name, box, geographic) for frame in frames]
    if not any(found):
        raise InputError(
            f"{name} has no line, polygon or named point near the zones. Check that it covers "
            "them, and its coordinate system."
        )
    return list(filter(None, found))


def _surroundings(places: Places) -> Floats:
    """West, south, east and north of all that a wide first view can show."""
    points = np.vstack([places.zones, places.sites])
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    margin = 0.6 * float((high - low).max()) or (0.02 if places.geographic else 1.0)
    box = np.concatenate([low - margin, high + margin])
    return box.clip([-180, -90] * 2, [180, 90] * 2) if places.geographic else box
