"""A GIS layer of the user's: lines are streets, polygons water, and points with a name places."""

from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._model.basemap import MapLayer, PlaceName
from ..reading.extras import reading_as
from ..reading.polygons import lines_of, polygons_of

# OpenStreetMap's values, under its own keys or Geofabrik's. Any other line is a minor street.
_KIND_COLUMNS = ("highway", "waterway", "natural", "fclass", "class")
_KINDS = {
    **dict.fromkeys(("motorway", "trunk"), "motorway"),
    **dict.fromkeys(("primary", "secondary", "tertiary", "main"), "main"),
    **dict.fromkeys(("river", "canal", "stream"), "river"),
    "coastline": "coastline",
}
_MOST_NAMES = 2000


def frame_layer(frame: Any, source: str, box: Floats, geographic: bool) -> MapLayer | None:
    """What a GeoDataFrame has within `box`; None if that is nothing."""
    import shapely

    crs = frame.crs
    with reading_as("a GIS layer", source):
        if geographic and crs is not None and (crs.is_geographic or crs.is_projected):
            frame = frame.to_crs(4326)
        frame = frame.cx[box[0] : box[2], box[1] : box[3]]
        shapes = np.asarray(frame.geometry)
        shapes = shapely.intersection(shapely.make_valid(shapes), shapely.box(*box))
    columns = {str(name).lower(): values for name, values in frame.items()}
    lines, rows = lines_of(shapes)
    kinds = np.full(len(frame), "minor", object)
    for name in filter(columns.__contains__, reversed(_KIND_COLUMNS)):
        known = columns[name].astype(str).str.lower().str.removesuffix("_link").map(_KINDS)
        kinds = np.where(known.notna(), known, kinds)
    names: tuple[PlaceName, ...] = ()
    if "name" in columns:
        named = (shapely.get_type_id(shapes) == 0) & ~shapely.is_empty(shapes)
        named = np.flatnonzero(named & columns["name"].notna().to_numpy())[:_MOST_NAMES]
        large = columns.get("place", columns["name"][:0]).isin(("city", "town")).to_numpy()
        names = tuple(
            PlaceName(
                str(columns["name"].iloc[row]),
                shapes[row].x,
                shapes[row].y,
                "city" if large.size and large[row] else "district",
            )
            for row in named
        )
    water = polygons_of(shapes)
    if not (len(lines) or water or names):
        return None
    by_kind = {kind: lines.where(kinds[rows] == kind) for kind in set(kinds[rows])}
    return MapLayer(by_kind, water, names)
