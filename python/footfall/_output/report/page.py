"""Put the report's sections into one file."""

import base64
import hashlib
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any
from urllib.parse import urlsplit

from ..._model.basemap import Basemap
from ..._model.figures import Figures, today
from ..._model.market import MarketData
from ..._model.proof import Proof
from ..folder import check_targets
from ..totals import check_plan
from ..writing import Location, as_path, write_files
from .assumptions import assumptions
from .decision import decision, headline
from .findings import findings_section
from .map_section import map_section
from .markup import Html, tag
from .tables import runners_up_tables, site_tables

_SCRIPTS = ("data.js", "view.js", "ground.js", "markers.js", "labels.js", "themes.js", "map.js")


def write_report(
    path: Location,
    market: MarketData,
    plan: Figures,
    proof: Proof | None = None,
    settings: Mapping[str, Any] | None = None,
    basemap: Basemap | None = None,
) -> None:
    """Write the report for a plan. `settings` has a command's flags, for the record."""
    check_plan(market, plan)
    target = as_path("The report", path)
    check_targets(market, None, target)
    before = today(market, plan)
    places, basemap = market.places, basemap or Basemap()
    title = headline(plan, proof)
    body = tag(
        "main",
        tag("header", tag("h1", title), decision(plan, before, proof)),
        findings_section(market),
        tag("p", "There is no map, because the market has no coordinates.", class_="note")
        if places is None
        else map_section(market, places, plan, before, basemap),
        site_tables(plan, before, mapped=places is not None),
        runners_up_tables(plan, proof),
        assumptions(market, plan, proof, settings),
    )
    styles, scripts = [_asset("report.css")], {}
    if places is not None:
        styles += [_leaflet("leaflet.css"), _asset("map.css")]
        ours = Html("\n".join(map(_asset, _SCRIPTS)))
        scripts = {"text/javascript": _leaflet("leaflet.js"), "module": ours}
    code = [tag("script", text, type=kind) for kind, text in scripts.items()]
    page = (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        f'content="{_policy(scripts.values(), basemap.tiles)}">\n'
        f"{tag('title', title)}\n{tag('style', *styles)}\n</head>\n"
        f"{tag('body', body, *code)}\n</html>\n"
    )
    write_files({target: page.encode(errors="backslashreplace")})


def _policy(scripts: Iterable[str], tiles: str | None) -> str:
    """Lets the page run no script but its own, and load nothing but the user's tiles."""
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests) or "'none'"
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src {allowed}"
    if tiles is None:
        return policy
    url = urlsplit(tiles)
    hosts = {f"{url.scheme}://{url.netloc.replace('{s}', letter)}": None for letter in "abc"}
    # Leaflet drops a tile that is still loading by giving it an empty picture.
    return f"{policy}; img-src data: {' '.join(hosts)}"


def _asset(name: str) -> Html:
    return Html(resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))


def _leaflet(name: str) -> Html:
    text = resources.files("xstatic.pkg.leaflet").joinpath("data", name).read_text(encoding="utf-8")
    return Html(text.partition("//# sourceMappingURL")[0])
