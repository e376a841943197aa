"""What every map packs alike: places, the basemap, outlines and spots."""

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._base.wording import label
from ..._model.basemap import LINE_KINDS, Basemap
from ..._model.origin import Places
from ..._model.shapes import Paths, Polygons
from .. import colours
from ..extras import Outlines, Spots
from ..geography import FlatMap
from ..simplify import longest, simplified
from .packing import packed, packed_paths

# What keeps the file easy to send. Ids beyond this many bytes are left to zones.csv.
_MOST_ID_BYTES = 5_000_000
_MOST_ZONE_POINTS = 400_000
_MOST_LAYER_POINTS = 80_000
_SPOT_PIXELS = 6.0
# Streets and markers must show on an outline's fill.
_FILL = 0.5


class Sheet:
    """Packs places as seen from the middle of the first view, which keeps their detail."""

    def __init__(self, flat: FlatMap, frame: tuple[float, float, float, float]) -> None:
        left, bottom, right, top = frame
        self.flat = flat
        self.middle = np.array([left + right, bottom + top]) / 2
        self.size = [right - left, top - bottom]

    def points(self, points: Floats, ids: Iterable[Hashable]) -> dict[str, Any]:
        """Points that are laid out flat already."""
        names = [label(identifier) for identifier in ids]
        small = len(json.dumps(names).replace("<", "\\u003c")) <= _MOST_ID_BYTES
        x, y = (points - self.middle).T
        return {"x": packed(x), "y": packed(y), "names": names if small else None}

    def lines(self, paths: Paths, most: int) -> dict[str, Any] | None:
        """Lines in the coordinates of the places, with at most `most` points."""
        span = max(self.size)
        kept = longest(simplified(self.flat.project_paths(paths), most, span), most)
        return packed_paths(kept, self.middle, span) if len(kept) else None

    def polygons(self, polygons: Polygons | None, most: int) -> dict[str, Any] | None:
        """Likewise."""
        if polygons is None:
            return None
        span = max(self.size)
        rings = simplified(self.flat.project_paths(polygons.rings), most, span)
        return {**packed_paths(rings, self.middle, span), "rows": packed(polygons.rows)}


def ground_data(sheet: Sheet, basemap: Basemap) -> dict[str, Any]:
    """The keys that do not depend on what the map shows."""
    return {
        "size": sheet.size,
        "mercator": None if sheet.flat.meridian is None else sheet.middle.tolist(),
        "colours": {**colours.MARKER_COLOURS, **colours.GROUND_COLOURS},
        "basemap": basemap_data(sheet, basemap),
    }


def zone_data(
    sheet: Sheet, places: Places, ids: Iterable[Hashable], demand: Floats
) -> dict[str, Any]:
    """The zones' places and sizes."""
    return {
        **sheet.points(sheet.flat.zones, ids),
        "demand": packed(demand),
        "polygons": sheet.polygons(places.zone_polygons, _MOST_ZONE_POINTS),
    }


def outline_data(
    sheet: Sheet, layers: Sequence[Outlines], numbers: Mapping[Hashable, int]
) -> list[dict[str, Any]]:
    """`numbers` has the position of each site among the map's own."""
    return [
        {
            "polygons": sheet.polygons(layer.polygons, _MOST_LAYER_POINTS),
            "title": layer.title,
            "fills": [(colours.tinted(colour, _FILL), words) for colour, words in layer.legend],
            "kinds": list(map(int, layer.kinds)),
            "legend": list(layer.legend),
            "sites": None if layer.sites is None else [numbers.get(s, -1) for s in layer.sites],
        }
        for layer in layers
    ]


def spot_data(sheet: Sheet, spots: Spots | None) -> dict[str, Any] | None:
    """None where there are none."""
    if spots is None or not spots.names:
        return None
    unlabelled = len(spots.names) - spots.labelled
    return {
        **sheet.points(sheet.flat.project(spots.points), spots.names),
        "notes": list(spots.notes),
        "kinds": list(map(int, spots.kinds)),
        "legend": list(spots.legend),
        "radii": [_SPOT_PIXELS] * len(spots.names)
        if spots.radii is None
        else [round(float(radius), 1) for radius in spots.radii],
        "labels": [name if at >= unlabelled else None for at, name in enumerate(spots.names)],
        "afterOnly": spots.after_only,
    }


def basemap_data(sheet: Sheet, basemap: Basemap) -> dict[str, Any]:
    """Streets, water, names and the tiles' address."""
    lines = [
        {"style": colours.LINE_STYLES[kind], "kind": kind, "paths": paths}
        for kind in LINE_KINDS
        for layer in basemap.layers
        if kind in layer.lines and (paths := sheet.lines(layer.lines[kind], _MOST_LAYER_POINTS))
    ]
    water = [sheet.polygons(layer.water, _MOST_LAYER_POINTS) for layer in basemap.layers]
    names = [name for layer in basemap.layers for name in layer.names]
    points = sheet.flat.project(np.array([(name.x, name.y) for name in names]).reshape(-1, 2))
    return {
        "tiles": basemap.tiles,
        "lines": lines,
        "water": [polygons for polygons in water if polygons],
        "labels": {
            **sheet.points(points, (name.text for name in names)),
            "kinds": [name.kind for name in names],
            "angles": [round(name.angle) for name in names],
            "styles": colours.NAME_STYLES,
        },
    }
