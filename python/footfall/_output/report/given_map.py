"""A map whose colours and words its caller gives, for reports that are not about shares."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..._base.checks import Floats, Positions
from ..._model.basemap import Basemap
from ..._model.origin import Places
from ..colours import GROUND_COLOURS
from ..extras import Outlines, Spots
from ..geography import FlatMap
from .map_frame import map_markup
from .map_layers import Sheet, ground_data, outline_data, spot_data, zone_data
from .markup import Html
from .packing import packed


@dataclass(frozen=True, eq=False)
class ZoneNote:
    """A line of what shows where the reader points at a zone, such as `Trip: 12 minutes`."""

    name: str
    values: Floats | Positions
    """For each zone: a number or NaN, or else a position in `texts` or −1."""
    unit: str = ""
    texts: Sequence[str] | None = None


@dataclass(frozen=True, eq=False)
class Colouring:
    """One way to colour the zones. Where dots overlap, later classes lie on top."""

    button: str
    title: str
    legend: Sequence[tuple[str, str]] = ()
    """Each class's colour as `#rrggbb`, and its words. Without any, all zones are grey."""
    classes: Positions | None = None
    """For each zone, with the plan."""
    before: Positions | None = None
    """The same today, which gives the map its switch between the two."""
    notes: Sequence[ZoneNote] = ()
    hint: str = ""


@dataclass(frozen=True)
class MapSite:
    """One of our sites. New ones are numbered in the order given."""

    id: Hashable
    point: Sequence[float]
    status: Literal["new", "existing", "closed"]
    name: str
    note: str = ""


def given_map(
    places: Places,
    zone_ids: Sequence[Hashable],
    demand: Floats,
    colourings: Sequence[Colouring],
    *,
    sites: Sequence[MapSite] = (),
    spots: Spots | None = None,
    outlines: Sequence[Outlines] = (),
    basemap: Basemap | None = None,
) -> Html:
    """A section for `page_bytes(..., mapped=True)`. It draws the competitors of `places` too.

    A button elsewhere with `data_site` or `data_spot` and a position takes the map there.
    """
    flat, basemap = FlatMap.of(places), basemap or Basemap()
    points = flat.project(np.array([site.point for site in sites], float).reshape(-1, 2))
    framed = points if spots is None else np.vstack([points, flat.project(spots.points)])
    sheet = Sheet(flat, flat.frame(framed, places.zone_polygons))
    is_new = np.array([site.status == "new" for site in sites], bool)
    data = {
        **ground_data(sheet, basemap),
        "zones": zone_data(sheet, places, zone_ids, demand),
        "colourings": [_colouring(one, len(zone_ids)) for one in colourings],
        "ours": {
            **sheet.points(points, (site.name for site in sites)),
            "ranks": (np.cumsum(is_new) * is_new).tolist(),
            "before": [None if site.status == "new" else "" for site in sites],
            "after": [None if site.status == "closed" else "" for site in sites],
            "notes": [site.note for site in sites],
        },
        "unused": {**sheet.points(np.empty((0, 2)), ()), "shown": False},
        "rivals": sheet.points(flat.competitors, places.competitor_ids),
        "outlines": outline_data(sheet, outlines, {site.id: at for at, site in enumerate(sites)}),
        "spots": spot_data(sheet, spots),
    }
    themes = {str(number): one.button for number, one in enumerate(colourings)}
    changes = any(one.before is not None for one in colourings)
    return map_markup(data, colourings[0].title, themes, changes, basemap, outlines)


def _colouring(one: Colouring, zones: int) -> dict[str, Any]:
    return {
        "title": one.title,
        "hint": one.hint,
        "legend": list(one.legend),
        "colours": [colour for colour, _ in one.legend] or [GROUND_COLOURS["zone"]],
        "after": packed(np.zeros(zones, np.int64) if one.classes is None else one.classes),
        "before": None if one.before is None else packed(one.before),
        "notes": [
            {
                "name": note.name,
                "unit": note.unit,
                "values": packed(np.where(np.isinf(note.values), np.nan, note.values)),
                "texts": None if note.texts is None else list(note.texts),
            }
            for note in one.notes
        ],
    }
