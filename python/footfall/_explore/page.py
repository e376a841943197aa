"""The page: its frame, which is sent once, and its state, which is sent after every change."""

import json
from importlib import resources
from typing import Any

from .._output.colours import MARKER_COLOURS
from .._output.geography import FlatMap
from .._output.report.assets import DRAWING_SCRIPTS, asset, leaflet
from .._output.report.map_data import plan_data, site_layers
from .._output.report.map_frame import frame, key
from .._output.report.map_layers import Sheet, ground_data, zone_data
from .._output.report.markup import Html, join, tag
from .._output.report.page import content_policy
from . import panel
from .card import card
from .comparison import comparison, export_buttons
from .plan import Plan
from .session import Session
from .wording import button

_TOOLS = {
    "toggle": "Open or close",
    "select": "Inspect",
    "require": "Require",
    "ban": "Ban",
    "add_site": "Add a site",
    "add_rival": "Add a rival",
}
_THEMES = {"share": "Our share", "areas": "Trade areas", "gain": "White space"}
_VIEWS = {"before": "Today", "after": "With the plan"}


def _own_asset(name: str) -> Html:
    return Html(resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))


class Page:
    """`state` needs the session's lock."""

    def __init__(self, session: Session) -> None:
        self._session = session
        meeting = session.markets.meeting
        market, self._sheet, ground = meeting.market, None, None
        if (places := market.places) is not None:
            flat = FlatMap.of(places)
            ours = flat.sites[site_layers(session.plan.pack, session.plan.room)[0]]
            self._sheet = sheet = Sheet(flat, flat.frame(ours, places.zone_polygons))
            ground = ground_data(sheet, meeting.basemap) | {
                "middle": sheet.middle.tolist(),
                "zones": zone_data(
                    sheet, places, market.zone_ids, session.plan.figures.zone_demand
                ),
            }
        sites = [[site, session.plan.name(site)] for site in market.site_ids]
        # Inside a script element only `<` can end the text.
        text = json.dumps({"ground": ground, "sites": sites}, allow_nan=False)
        self._fixed = Html(text.replace("<", "\\u003c"))
        shared = map(asset, (*DRAWING_SCRIPTS, "scene.js", "map.js"))
        module = Html("\n".join([*shared, _own_asset("live_map.js"), _own_asset("explore.js")]))
        self._scripts = {"text/javascript": leaflet("leaflet.js"), "module": module}
        policy = content_policy(self._scripts.values(), meeting.basemap.tiles)
        self.policy = f"{policy}; connect-src 'self'; form-action 'none'; frame-ancestors 'none'"
        self._mapped: tuple[Plan, dict[str, Any]] | None = None

    def state(self) -> dict[str, Any]:
        """`parts` has the markup of each element that follows the plan, by its id."""
        session = self._session
        plan, figures = session.plan, session.plan.figures
        return {
            "search": panel.progress(session),
            "isPartial": plan.is_partial,
            "message": session.message,
            "canUndo": session.can_undo,
            "canRedo": session.can_redo,
            "selected": session.selected,
            "maxSites": plan.choices.max_sites,
            "sites": figures.sites,
            "closed": figures.closed,
            "required": sorted(plan.choices.required, key=plan.position),
            "banned": sorted(plan.choices.banned, key=plan.position),
            "added": [place.id for place in plan.choices.sites],
            "rivals": [place.id for place in plan.choices.rivals],
            "objective": figures.objective,
            "captured": {site: own.captured for site, own in figures.site_demand.items()},
            "map": self._map(plan),
            "parts": {
                "totals": panel.totals(plan),
                "card": card(plan, session.selected),
                "limits": panel.limits(plan),
                "verdict": panel.verdict(session),
                "site-table": panel.site_table(plan),
                **({} if plan.is_partial else {"next-best": panel.next_sites(plan)}),
                "caveat": panel.caveats(plan),
                "comparison": comparison(session),
            },
        }

    def _map(self, plan: Plan) -> dict[str, Any] | None:
        if self._sheet is None or (places := plan.today.places) is None:
            return None
        if self._mapped is None or self._mapped[0] is not plan:
            data = plan_data(plan.pack, places, plan.room, self._sheet)
            for layer, sites in zip(
                ("ours", "unused"), site_layers(plan.pack, plan.room), strict=True
            ):
                data[layer]["ids"] = plan.today.sites.take(sites.tolist())
            self._mapped = plan, data
        return self._mapped[1]

    def document(self) -> bytes:
        """The whole page. Its script asks for the state."""
        styles = (asset("report.css"), leaflet("leaflet.css"), asset("map.css"))
        bar = tag(
            "div",
            tag("p", "Loading…", id="message", role="status"),
            tag("button", "Undo", id="undo", title="Ctrl+Z", data_request='{"action":"undo"}'),
            tag("button", "Redo", id="redo", title="Ctrl+Y", data_request='{"action":"redo"}'),
            id="bar",
        )
        left = tag("div", tag("dl", id="totals"), self._map_section(), id="left")
        main = tag(
            "main",
            tag("h1", "footfall explore", class_="unseen"),
            tag("noscript", "This page needs JavaScript."),
            tag("div", left, tag("div", *_side(), id="side"), id="columns"),
            tag("section", tag("h2", "Kept plans"), tag("div", id="comparison"), id="plans"),
        )
        page = (
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"{tag('title', 'footfall explore')}\n"
            f"{tag('style', *styles, _own_asset('explore.css'))}\n</head>\n"
            + tag(
                "body",
                bar,
                main,
                tag("script", self._fixed, id="fixed", type="application/json"),
                *(tag("script", text, type=kind) for kind, text in self._scripts.items()),
            )
            + "\n</html>\n"
        )
        return page.encode(errors="backslashreplace")

    def _map_section(self) -> Html:
        markets = self._session.markets
        if self._sheet is None:
            return tag("p", "There is no map, because the market has no coordinates.")
        tools = {n: w for n, w in _TOOLS.items() if not (markets.cannot_add and "add" in n)}
        return tag(
            "section",
            tag("div", _switch("tool", tools, "What a click does"), class_="switches"),
            tag("p", id="tool-hint", class_="note"),
            frame(markets.meeting.basemap),
            tag(
                "div",
                _switch("theme", _THEMES, "Colours"),
                _switch("view", _VIEWS, "Moment"),
                class_="switches",
            ),
            tag(
                "div",
                tag("div", tag("h2", id="map-title"), tag("div", id="classes", class_="classes")),
                tag("div", *_markers()),
                tag("small", id="hint", hidden=""),
                tag("small", markets.cannot_add),
                class_="legend",
            ),
            id="map-section",
        )


def _switch(name: str, choices: dict[str, str], label: str) -> Html:
    buttons = [tag("button", words, **{f"data_{name}": own}) for own, words in choices.items()]
    return tag("div", *buttons, id=f"{name}s", role="group", aria_label=label)


def _markers() -> list[Html]:
    def box(layer: str) -> Html:
        return tag("input", type="checkbox", checked="", data_layer=layer)

    colours = MARKER_COLOURS
    return [
        tag("span", key("disc", colours["new"], "New site")),
        tag("span", key("square", colours["existing"], "Our store")),
        tag("span", key("cross", colours["closed"], "Closed")),
        tag("span", key("halo", "#0b7a46", "Required")),
        tag("span", key("halo struck", colours["closed"], "Banned")),
        tag("span", key("disc", colours["rival"], "New rival")),
        tag("label", box("rivals"), key("triangle", colours["rival"], "Competitor")),
        tag("label", box("unused"), key("ring", colours["unused"], "Candidate")),
    ]


def _side() -> list[Html]:
    finder = tag("input", id="finder", type="search", placeholder="Find a site by name or id")
    most = tag("input", id="max-sites", type="number", min="0", step="1", placeholder="any")
    name = tag("input", name_="name", maxlength="60", required="", placeholder="A name")
    return [
        tag(
            "section",
            tag(
                "form",
                tag("button", "Find the best", id="find", class_="main"),
                tag("label", "New sites, at most", most),
                tag("label", tag("input", id="keep-open", type="checkbox"), "Keep what is open"),
                data_action="find",
                class_="buttons",
            ),
            tag("p", id="progress", class_="box", hidden=""),
            tag("div", id="verdict", aria_live="polite"),
            tag("div", id="limits", class_="note"),
            aria_label="Search",
        ),
        tag(
            "search",
            tag("label", tag("span", "Find a site", class_="unseen"), finder),
            tag("div", id="matches"),
        ),
        tag("section", id="card", aria_label="The selected site"),
        tag(
            "section", tag("h2", "Our sites"), tag("div", id="site-table"), tag("div", id="caveat")
        ),
        tag("section", id="next-best"),
        tag(
            "section",
            tag("h2", "This plan"),
            tag(
                "form",
                tag("label", tag("span", "The plan's name", class_="unseen"), name),
                tag("button", "Keep"),
                button("Start again", "restart"),
                data_action="keep",
                class_="buttons",
            ),
            tag("div", join("Export:"), export_buttons("current", "this plan"), class_="buttons"),
        ),
    ]
