"""The streets, water and names in an extract of OpenStreetMap."""

from pathlib import Path

from ..._base.checks import Floats
from ..._core import RoadFault, road_labels
from ..._model.basemap import MapLayer, PlaceName
from ..._model.shapes import Paths, Polygons
from ..._travel.roads import basemap
from ..._travel.roads.extract import refusal
from ..._travel.roads.progress import reporting


def extract_layer(path: Path, box: Floats) -> MapLayer | None:
    """What the extract has within `box`; None if that is nothing."""
    west, south, east, north = box.tolist()
    found = basemap(path, (west, south, east, north))
    try:
        with reporting() as report:
            labels = road_labels(path, (west, south, east, north), report)
    except RoadFault as fault:
        raise refusal(path, fault) from None
    places = [
        PlaceName(name, lon, lat, "city" if kind in ("city", "town") else "district")
        for name, kind, lon, lat in found.places
    ]
    others = [
        PlaceName(name, lon, lat, "landmark" if angle is None else "street", angle or 0.0)
        for name, lon, lat, angle in labels
    ]
    given = {**found.streets, "river": found.rivers, "coastline": found.coastline}
    lines = {kind: Paths.of(paths) for kind, paths in given.items() if paths}
    water = Polygons.from_even_odd(found.water)
    return MapLayer(lines, water, (*places, *others)) if lines or water or places else None
