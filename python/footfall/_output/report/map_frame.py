"""Any map's markup: its switches, its frame and its legend. The scripts fill in the rest."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ..._model.basemap import Basemap
from ..colours import MARKER_COLOURS
from ..extras import Outlines
from .markup import Html, join, tag


def map_markup(
    data: Mapping[str, Any],
    title: str,
    themes: Mapping[str, str],
    changes: bool,
    basemap: Basemap,
    outlines: Sequence[Outlines],
    more_legend: str = "",
) -> Html:
    """`themes` has each button's words. A map that `changes` has a switch for today."""
    # Inside a script element only `<` can end the text.
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    themes = {
        **themes,
        **{f"outlines{at}": one.button or one.title for at, one in enumerate(outlines)},
    }
    views = {"before": "Today", "after": "With the plan"} if changes else {}
    return tag(
        "section",
        tag("h2", title, id="map-title"),
        tag(
            "div",
            _switch("theme", themes, next(iter(themes))),
            _switch("view", views, "after"),
            class_="switches",
        ),
        frame(basemap),
        tag(
            "div",
            tag("div", id="classes", class_="classes"),
            more_legend,
            tag("div", *_markers(data)),
            tag("small", id="hint"),
            class_="legend",
        ),
        tag("noscript", "The map needs JavaScript."),
        tag("script", Html(text), id="map-data", type="application/json"),
        id="map-section",
    )


def _switch(name: str, choices: Mapping[str, str], first: str) -> Html:
    buttons = [
        tag("button", words, aria_pressed=str(choice == first).lower(), **{f"data_{name}": choice})
        for choice, words in choices.items()
    ]
    return tag("div", *buttons, id=f"{name}s") if buttons[1:] else Html()


def frame(basemap: Basemap) -> Html:
    """The map itself, with its buttons and credits."""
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


def key(shape: str, colour: str, words: str) -> Html:
    """A legend's sign and its meaning."""
    return join(tag("i", class_=shape, style=f"--colour:{colour}"), words)


def _box(layer: str, shown: bool) -> Html:
    return Html(f'<input type="checkbox" data-layer="{layer}"{" checked" * shown}>')


def _markers(data: Mapping[str, Any]) -> list[Html]:
    ours = data["ours"]
    new, closed = ours["before"].count(None), ours["after"].count(None)
    markers = [
        tag("span", key(shape, MARKER_COLOURS[colour], words))
        for count, shape, colour, words in (
            (new, "disc", "new", "New site"),
            (len(ours["ranks"]) - new - closed, "square", "existing", "Our existing site"),
            (closed, "cross", "closed", "Closed by the plan"),
        )
        if count
    ]
    if data["spots"]:
        markers += [tag("span", key("disc", *entry)) for entry in data["spots"]["legend"]]
    for layer, shape, colour, words, shown in (
        ("rivals", "triangle", "rival", "Competitor", True),
        ("unused", "ring", "unused", "Not chosen", data["unused"]["shown"]),
    ):
        if data[layer]["names"] != []:
            sign = key(shape, MARKER_COLOURS[colour], words)
            markers.append(tag("label", _box(layer, shown), sign, id=f"{layer}-key"))
    return markers
