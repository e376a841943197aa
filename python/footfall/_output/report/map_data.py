"""The data that the scripts draw on a plan's map."""

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..._base.checks import Positions
from ..._base.wording import label
from ..._model.basemap import Basemap
from ..._model.figures import Figures, ranked_sites
from ..._model.market import MarketData
from ..._model.origin import Places
from .. import colours
from ..geography import FlatMap
from ..pack import Pack
from ..trade_areas import Shares, WhiteSpace, site_shares
from ..words import Words, beside
from .map_labels import without_brand
from .map_layers import Sheet, ground_data, outline_data, spot_data, zone_data
from .packing import packed

# Past this, unchosen candidates would hide the zones, so they start switched off.
_MANY_CANDIDATES = 60
_MANY_SITES = 30
_MOST_SHARES = 500_000
# The least share of a site that does not lead, in thousandths of the power of ten above the
# largest share. The first that leaves few enough is taken.
_LEAST_SHARES = (0.5, 5, 10, 20, 50, 100, 200, 1000)


def site_numbers(pack: Pack) -> dict[Hashable, int]:
    """Each of our sites' position on the map. The closed ones come last."""
    sites = list(pack.plan.site_demand)
    if len(sites) > _MANY_SITES:
        # Only the first ones get a large marker and a name.
        sites = [*pack.plan.sites, *pack.most_changed[len(pack.plan.closed) :]]
    return {site: number for number, site in enumerate([*sites, *pack.plan.closed])}


def site_layers(pack: Pack, room: WhiteSpace) -> tuple[Positions, Positions]:
    """The market's positions of the sites in the map's layers `ours` and `unused`."""
    market = pack.market
    ours = np.array([*map(market.sites.position_of, site_numbers(pack))], np.int64)
    others = np.setdiff1d(np.arange(len(market.sites)), np.append(ours, room.sites))
    return ours, np.append(room.sites, others)


def map_data(pack: Pack, places: Places, room: WhiteSpace, basemap: Basemap) -> dict[str, Any]:
    """Everything on the map, as JSON values."""
    flat, spots = FlatMap.of(places), pack.extras.spots
    ours = site_layers(pack, room)[0]
    framed = [flat.sites[ours], *([flat.project(spots.points)] if spots else [])]
    sheet = Sheet(flat, flat.frame(np.vstack(framed), places.zone_polygons))
    data = plan_data(pack, places, room, sheet)
    data["zones"] |= zone_data(sheet, places, pack.market.zone_ids, pack.plan.zone_demand)
    return ground_data(sheet, basemap) | data


def plan_data(pack: Pack, places: Places, room: WhiteSpace, sheet: Sheet) -> dict[str, Any]:
    """The part that depends on the plan, which `footfall explore` sends after each change."""
    market, after, before, words = pack.market, pack.plan, pack.before, pack.words
    flat, spots = sheet.flat, pack.extras.spots
    sites = flat.project(places.sites)
    ours, unused = site_layers(pack, room)
    ids = market.sites.take(ours)
    ranks = {site: rank for rank, site in enumerate(ranked_sites(after), 1)}
    share_breaks = colours.share_breaks(np.maximum(after.zone_share, before.zone_share))
    gain_breaks = colours.gain_breaks(room.gains)
    rivals = places.competitor_ids
    rival_names = pack.lookups.rival_names or [None] * len(rivals)
    return {
        "share": {"breaks": share_breaks, "legend": colours.share_legend(share_breaks)},
        "gain": {
            "breaks": gain_breaks,
            "legend": colours.gain_legend(gain_breaks),
            "unit": room.unit,
        },
        "zones": {"before": packed(before.zone_share), "after": packed(after.zone_share)},
        "ours": {
            **sheet.points(sites[ours], map(words.site, ids)),
            "labels": without_brand([words.names.get(site) or label(site) for site in ids]),
            "ranks": [ranks.get(site, 0) for site in ids],
            "hues": colours.area_colours(sites[ours]).tolist(),
            "before": _captured(ids, before, words),
            "after": _captured(ids, after, words),
        },
        "unused": {
            **sheet.points(sites[unused], map(words.site, market.sites.take(unused))),
            "gains": packed(room.gains),
            "shown": unused.size <= _MANY_CANDIDATES,
        },
        "rivals": sheet.points(flat.competitors, map(beside, rivals, rival_names, strict=False)),
        "areas": _trade_areas(market, ours, {"after": after, "before": before}),
        "outlines": outline_data(sheet, pack.extras.outlines, site_numbers(pack)),
        "spots": spot_data(sheet, spots),
    }


def _captured(ids: Iterable[Hashable], plan: Figures, words: Words) -> list[str | None]:
    demands = map(plan.site_demand.get, ids)
    return [None if demand is None else words.demand(demand.captured) for demand in demands]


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
    for name, shares in found.items():
        # An empty zone at a site's door would leave all the others pale.
        is_lived_in = plans[name].zone_demand[shares.zones] > 0
        np.maximum.at(peaks, numbers[shares.sites], shares.shares * is_lived_in)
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
