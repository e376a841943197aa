"""The map's markup, and the data that `map.js` draws."""

import base64
import json
from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._base.wording import amount, label
from ..._model.figures import Figures, ranked_sites
from ..._model.market import MarketData
from ..._model.origin import Places
from ..geography import MARKER_COLOURS, FlatMap, share_breaks, share_legend
from .markup import Html, join, tag

# Past this, unchosen candidates would hide the zones, so they start switched off.
_MANY_CANDIDATES = 200
# Ids beyond this many bytes are left to zones.csv, so that the file stays easy to send.
_MOST_ID_BYTES = 5_000_000


def map_section(market: MarketData, places: Places, after: Figures, before: Figures) -> Html:
    """The canvas with its controls, its legend and its data."""
    data = _data(market, places, after, before)
    # Inside a script element only `<` can end the text.
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    buttons = [
        tag("button", sign, id=name, aria_label=words, title=words)
        for name, sign, words in (
            ("zoom-in", "+", "Zoom in"),
            ("zoom-out", "−", "Zoom out"),
            ("zoom-home", "⌂", "Back to the first view"),
        )
    ]
    canvas = tag(
        "canvas",
        id="map",
        tabindex="0",
        role="application",
        aria_label="Map of zones and sites. Arrow keys move it, plus and minus zoom, 0 resets.",
    )
    views = [
        tag("button", words, data_view=view, aria_pressed=str(view == "after").lower())
        for view, words in (("before", "Today"), ("after", "With the plan"))
        if before.site_demand and after.sites
    ]
    return tag(
        "section",
        tag("div", tag("h2", "Our share of each zone"), tag("div", *views), class_="map-title"),
        tag("div", canvas, tag("div", *buttons, class_="zoom"), tag("div", id="tip"), id="frame"),
        _legend(data),
        tag("noscript", "The map needs JavaScript."),
        tag("script", Html(text), id="map-data", type="application/json"),
    )


def _data(market: MarketData, places: Places, after: Figures, before: Figures) -> dict[str, Any]:
    flat = FlatMap.of(places)
    opened = market.sites.positions("sites", after.site_demand)
    unused = np.setdiff1d(np.arange(len(flat.sites)), opened)
    left, bottom, right, top = flat.frame(flat.sites[opened])
    # Counted from the middle, large map coordinates keep their detail in single precision.
    middle = np.array([left + right, bottom + top]) / 2

    def layer(points: Floats, ids: Any) -> dict[str, Any]:
        names = [label(identifier) for identifier in ids]
        small = len(json.dumps(names).replace("<", "\\u003c")) <= _MOST_ID_BYTES
        x, y = (points - middle).T
        return {"x": _packed(x), "y": _packed(y), "names": names if small else None}

    ranks = {site: rank for rank, site in enumerate(ranked_sites(after), 1)}
    breaks = share_breaks(after.zone_share)
    return {
        "size": [right - left, top - bottom],
        "mercatorY": middle[1] if flat.geographic else None,
        "breaks": breaks,
        "classes": share_legend(breaks),
        "colours": MARKER_COLOURS,
        "showUnused": unused.size <= _MANY_CANDIDATES,
        "zones": {
            **layer(flat.zones, market.zone_ids),
            "demand": _packed(after.zone_demand),
            "before": _packed(before.zone_share),
            "after": _packed(after.zone_share),
        },
        "open": {
            **layer(flat.sites[opened], after.site_demand),
            "ranks": [ranks.get(site, 0) for site in after.site_demand],
            "captured": [amount(demand.captured) for demand in after.site_demand.values()],
        },
        "unused": layer(flat.sites[unused], market.sites.take(unused)),
        "rivals": layer(flat.competitors, places.competitor_ids),
    }


def _packed(values: Floats) -> str:
    largest = np.finfo(np.float32).max
    return base64.b64encode(values.clip(-largest, largest).astype("<f4").tobytes()).decode()


def _legend(data: dict[str, Any]) -> Html:
    def key(shape: str, colour: str, words: str) -> Html:
        return join(tag("i", class_=shape, style=f"--colour:{colour}"), words)

    markers = []
    if any(data["open"]["ranks"]):
        markers.append(tag("span", key("disc", MARKER_COLOURS["new"], "New site")))
    if not all(data["open"]["ranks"]):
        markers.append(tag("span", key("square", MARKER_COLOURS["existing"], "Our existing site")))
    for layer, shape, colour, words, shown in (
        ("rivals", "triangle", MARKER_COLOURS["rival"], "Competitor", True),
        ("unused", "ring", MARKER_COLOURS["unused"], "Not chosen", data["showUnused"]),
    ):
        if data[layer]["x"]:
            box = Html(f'<input type="checkbox" data-layer="{layer}"{" checked" * shown}>')
            markers.append(tag("label", box, key(shape, colour, words)))
    classes = [tag("span", key("swatch", colour, words)) for colour, words in data["classes"]]
    hint = "Each dot is a zone, sized by its demand. Drag to move; scroll or pinch to zoom."
    return tag(
        "div", tag("div", *classes), tag("div", *markers), tag("small", hint), class_="legend"
    )
