"""The map's markup: its switches, its frame and its legend. The scripts fill in the rest."""

import json
from typing import Any

from ..._base.wording import amount, label
from ..._model.basemap import Basemap
from ..._model.figures import Figures
from ..._model.market import MarketData
from ..._model.origin import Places
from ..colours import MARKER_COLOURS
from ..trade_areas import WhiteSpace, white_space
from .map_data import map_data
from .markup import Html, join, tag

_MOST_NEXT_SITES = 5


def map_section(
    market: MarketData, places: Places, after: Figures, before: Figures, basemap: Basemap
) -> Html:
    """The map with its controls, its legend and its data."""
    room = white_space(market, after)
    data = map_data(market, places, after, before, room, basemap)
    # Inside a script element only `<` can end the text.
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    themes = {"share": "Our share"}
    if after.site_demand or before.site_demand:
        themes["areas"] = "Trade areas"
    if room.sites.size:
        themes["gain"] = "White space"
    changed = before.site_demand and before.site_demand.keys() != after.site_demand.keys()
    views = {"before": "Today", "after": "With the plan"} if changed else {}
    return tag(
        "section",
        tag("h2", "Our share of each zone", id="map-title"),
        tag(
            "div",
            _switch("theme", themes, "share"),
            _switch("view", views, "after"),
            class_="switches",
        ),
        _frame(basemap),
        tag(
            "div",
            tag("div", id="classes"),
            _next_sites(market, room),
            tag("div", *_markers(data, after, before)),
            tag("small", id="hint"),
            class_="legend",
        ),
        tag("noscript", "The map needs JavaScript."),
        tag("script", Html(text), id="map-data", type="application/json"),
    )


def _switch(name: str, choices: dict[str, str], first: str) -> Html:
    buttons = [
        tag("button", words, aria_pressed=str(choice == first).lower(), **{f"data_{name}": choice})
        for choice, words in choices.items()
    ]
    return tag("div", *buttons, id=f"{name}s") if buttons[1:] else Html()


def _frame(basemap: Basemap) -> Html:
    buttons = [
        tag("button", sign, id=name, aria_label=words, title=words)
        for name, sign, words in (
            ("zoom-in", "+", "Zoom in"),
            ("zoom-out", "−", "Zoom out"),
            ("zoom-home", "⌂", "Back to the first view"),
        )
    ]
    credits = [
        tag("a", credit, href="https://www.openstreetmap.org/copyright", rel="noreferrer")
        if "OpenStreetMap" in credit
        else tag("bdi", credit)
        for credit in basemap.credits
    ]
    return tag(
        "div",
        tag(
            "div",
            id="map",
            role="application",
            aria_label="Map of zones and sites. Arrow keys move it, plus and minus zoom, 0 resets.",
        ),
        tag("div", *buttons, class_="zoom"),
        tag(
            "div",
            tag("span"),
            tag("button", "×", aria_label="Back to all sites", title="Back to all sites"),
            id="picked",
            hidden="",
        ),
        tag("div", *credits, id="credit"),
        tag("div", id="tip"),
        id="frame",
    )


def _next_sites(market: MarketData, room: WhiteSpace) -> Html:
    best = market.sites.take(room.sites[:_MOST_NEXT_SITES])
    buttons = [
        tag(
            "button",
            tag("bdi", label(site)),
            f": {'+' * int(gain >= 0)}{amount(gain)}".replace("-", "−"),
            data_candidate=str(number),
            title="Show on the map",
        )
        for number, (site, gain) in enumerate(zip(best, room.gains, strict=False))
    ]
    return tag("div", tag("b", "Best next sites:"), *buttons, id="next-sites", hidden="")


def _markers(data: dict[str, Any], after: Figures, before: Figures) -> list[Html]:
    def key(shape: str, colour: str, words: str) -> Html:
        return join(tag("i", class_=shape, style=f"--colour:{MARKER_COLOURS[colour]}"), words)

    kept = before.site_demand.keys() & after.site_demand.keys()
    markers = [
        tag("span", key(shape, colour, words))
        for count, shape, colour, words in (
            (len(after.sites), "disc", "new", "New site"),
            (len(kept), "square", "existing", "Our existing site"),
            (len(before.site_demand) - len(kept), "cross", "closed", "Closed by the plan"),
        )
        if count
    ]
    for layer, shape, colour, words, shown in (
        ("rivals", "triangle", "rival", "Competitor", True),
        ("unused", "ring", "unused", "Not chosen", data["unused"]["shown"]),
    ):
        if data[layer]["names"] != []:
            box = Html(f'<input type="checkbox" data-layer="{layer}"{" checked" * shown}>')
            markers.append(tag("label", box, key(shape, colour, words), id=f"{layer}-key"))
    return markers
