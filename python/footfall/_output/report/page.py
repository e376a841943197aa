"""Put the report's sections into one file."""

import base64
import hashlib
from collections.abc import Mapping
from importlib import resources
from typing import Any

from ..._model.figures import Figures, today
from ..._model.market import MarketData
from ..._model.proof import Proof
from ..folder import check_targets
from ..totals import check_plan
from ..writing import Location, as_path, write_files
from .assumptions import assumptions
from .decision import decision, headline
from .map_data import map_section
from .markup import Html, tag
from .tables import site_tables

_SCRIPTS = ("view.js", "draw.js", "map.js")


def write_report(
    path: Location,
    market: MarketData,
    plan: Figures,
    proof: Proof | None = None,
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Write the report for a plan. `settings` is the question that was asked."""
    check_plan(market, plan)
    target = as_path("The report", path)
    check_targets(market, None, target)
    before = today(market)
    places = market.places
    title = headline(plan, proof)
    body = tag(
        "main",
        tag("header", tag("h1", title), decision(plan, before, proof)),
        tag("p", "There is no map, because the market has no coordinates.", class_="note")
        if places is None
        else map_section(market, places, plan, before),
        site_tables(plan, before, mapped=places is not None),
        assumptions(market, plan, proof, settings),
    )
    script = "" if places is None else "\n".join(map(_asset, _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The policy lets the page load nothing, and run no script but ours.
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    page = (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"{tag('title', title)}\n{tag('style', _asset('report.css'))}\n</head>\n"
        f"{tag('body', body, tag('script', Html(script), type='module'))}\n</html>\n"
    )
    write_files({target: page.encode(errors="backslashreplace")})


def _asset(name: str) -> Html:
    return Html(resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))
