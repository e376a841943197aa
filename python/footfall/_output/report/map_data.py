"""The data that the map's scripts draw."""

import json
import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.wording import amount, label
from ..._model.basemap import LINE_KINDS, Basemap
from ..._model.figures import Figures, ranked_sites
from ..._model.market import MarketData
from ..._model.origin import Places
from ..._model.shapes import Paths, Polygons
from .. import colours
from ..geography import FlatMap
from ..simplify import longest, simplified
from ..trade_areas import Shares, WhiteSpace, open_positions, site_shares
from .packing import packed, packed_paths

# Past this, unchosen candidates would hide the zones, so they start switched off.
_MANY_CANDIDATES = 60
# What keeps the file easy to send. Ids beyond this many bytes are left to zones.csv.
_MOST_ID_BYTES = 5_000_000
_MOST_ZONE_POINTS = 400_000
_MOST_BASEMAP_POINTS = 80_000
_MOST_SHARES = 500_000
# The least share of a site that does not lead, in thousandths of the power of ten above the
# largest share. The first that leaves few enough is taken.
_LEAST_SHARES = (0.5, 5, 10, 20, 50, 100, 200, 1000)


class _Sheet:
    """Packs places as seen from the middle of the first view, which keeps their detail."""

    def __init__(self, flat: FlatMap, frame: tuple[float, float, float, float]) -> None:
        left, bottom, right, top = frame
        self.flat = flat
        self.middle = np.array([left + right, bottom + top]) / 2
        self.size = [right - left, top - bottom]

    def points(self, points: Floats, ids: Iterable[Hashable]) -> dict[str, Any]:
        names = [label(identifier) for identifier in ids]
        small = len(json.dumps(names).replace("<", "\\u003c")) <= _MOST_ID_BYTES
        x, y = (points - self.middle).T
        return {"x": packed(x), "y": packed(y), "names": names if small else None}

    def lines(self, paths: Paths, most: int) -> dict[str, Any] | None:
        span = max(self.size)
        kept = longest(simplified(self.flat.project_paths(paths), most, span), most)
        return packed_paths(kept, self.middle, span) if len(kept) else None

    def polygons(self, polygons: Polygons | None, most: int) -> dict[str, Any] | None:
        if polygons is None:
            return None
        span = max(self.size)
        rings = simplified(self.flat.project_paths(polygons.rings), most, span)
        return {**packed_paths(rings, self.middle, span), "rows": packed(polygons.rows)}


def map_data(
    market: MarketData,
    places: Places,
    after: Figures,
    before: Figures,
    room: WhiteSpace,
    basemap: Basemap,
) -> dict[str, Any]:
    """Everything on the map, as JSON values."""
    flat = FlatMap.of(places)
    opened = open_positions(market, after)
    # Closed sites come last, so that an open one has its place in `site_demand`.
    ours = np.append(opened, np.setdiff1d(market.existing, opened))
    unused = np.append(room.sites, np.setdiff1d(np.arange(len(flat.sites)), [*ours, *room.sites]))
    sheet = _Sheet(flat, flat.frame(flat.sites[ours], places.zone_polygons))
    ids = market.sites.take(ours)
    ranks = {site: rank for rank, site in enumerate(ranked_sites(after), 1)}
    share_breaks = colours.share_breaks(np.maximum(after.zone_share, before.zone_share))
    gain_breaks = colours.gain_breaks(room.gains)
    return {
        "size": sheet.size,
        "mercator": None if flat.meridian is None else sheet.middle.tolist(),
        "colours": {**colours.MARKER_COLOURS, **colours.GROUND_COLOURS},
        "share": {"breaks": share_breaks, "legend": colours.share_legend(share_breaks)},
        "gain": {
            "breaks": gain_breaks,
            "legend": colours.gain_legend(gain_breaks),
            "unit": room.unit,
        },
        "zones": {
            **sheet.points(flat.zones, market.zone_ids),
            "demand": packed(after.zone_demand),
            "before": packed(before.zone_share),
            "after": packed(after.zone_share),
            "polygons": sheet.polygons(places.zone_polygons, _MOST_ZONE_POINTS),
        },
        "ours": {
            **sheet.points(flat.sites[ours], ids),
            "ranks": [ranks.get(site, 0) for site in ids],
            "hues": colours.area_colours(flat.sites[ours]).tolist(),
            "before": _captured(ids, before),
            "after": _captured(ids, after),
        },
        "unused": {
            **sheet.points(flat.sites[unused], market.sites.take(unused)),
            "gains": packed(room.gains),
            "shown": unused.size <= _MANY_CANDIDATES,
        },
        "rivals": sheet.points(flat.competitors, places.competitor_ids),
        "areas": _trade_areas(market, ours, {"after": after, "before": before}),
        "basemap": _basemap(sheet, basemap),
    }


def _captured(ids: Iterable[Hashable], plan: Figures) -> list[str | None]:
    demands = map(plan.site_demand.get, ids)
    return [None if demand is None else amount(demand.captured) for demand in demands]


def _trade_areas(market: MarketData, ours: Positions, plans: dict[str, Figures]) -> dict[str, Any]:
    largest = max(float(plan.zone_share.max()) for plan in plans.values())
    unit = 10.0 ** math.ceil(math.log10(min(max(largest, 1e-9), 1.0))) / 1000
    for least in (units * unit for units in _LEAST_SHARES):
        found: dict[str, Shares] = {}
        for name, plan in plans.items():
            if (shares := site_shares(market, plan, least, _MOST_SHARES)) is None:
                break
            found[name] = shares
        else:
            break
    numbers = np.zeros(len(market.sites), np.int64)
    numbers[ours] = np.arange(ours.size)
    leading = np.maximum(*(shares.leaders()[1] for shares in found.values()))
    tint_breaks = colours.area_breaks(leading)
    peaks = np.zeros(ours.size)
    for shares in found.values():
        np.maximum.at(peaks, numbers[shares.sites], shares.shares)
    # Each site's colours fit its own largest share. Few of these scales differ.
    scales: dict[tuple[float, ...], int] = {}
    own = [tuple(colours.share_breaks(peak, least)) for peak in peaks[:, None]]
    scale_of = [scales.setdefault(breaks, len(scales)) for breaks in own]
    return {
        "unit": unit,
        "least": least,
        "scales": [{"breaks": b, "legend": colours.share_legend(list(b))} for b in scales],
        "scaleOf": scale_of,
        "leader": {"breaks": tint_breaks, "legend": colours.area_legend(tint_breaks)},
        "shades": colours.area_shades(),
        **{
            name: {
                "counts": packed(shares.counts),
                "sites": packed(numbers[shares.sites]),
                "shares": packed(np.rint(shares.shares / unit).astype(np.int64)),
            }
            for name, shares in found.items()
        },
    }


def _basemap(sheet: _Sheet, basemap: Basemap) -> dict[str, Any]:
    lines = [
        {"style": colours.LINE_STYLES[kind], "kind": kind, "paths": paths}
        for kind in LINE_KINDS
        for layer in basemap.layers
        if kind in layer.lines and (paths := sheet.lines(layer.lines[kind], _MOST_BASEMAP_POINTS))
    ]
    water = [sheet.polygons(layer.water, _MOST_BASEMAP_POINTS) for layer in basemap.layers]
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
