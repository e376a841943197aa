"""Put sections into one HTML file that works offline."""

import base64
import hashlib
from collections.abc import Iterable

from .assets import DRAWING_SCRIPTS, asset, leaflet, tile_sources
from .markup import Html, tag

_SCRIPTS = (*DRAWING_SCRIPTS, "scene.js", "map.js", "start.js")


def page_bytes(title: str, *sections: str, mapped: bool = False, tiles: str | None = None) -> bytes:
    """A page of `sections`. It is `mapped` if one of them is a map, which may load `tiles`."""
    styles, scripts = [asset("report.css"), asset("briefs.css")], {}
    if mapped:
        styles += [leaflet("leaflet.css"), asset("map.css")]
        ours = Html("\n".join(map(asset, _SCRIPTS)))
        scripts = {"text/javascript": leaflet("leaflet.js"), "module": ours}
    code = [tag("script", text, type=kind) for kind, text in scripts.items()]
    page = (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        f'content="{content_policy(scripts.values(), tiles)}">\n'
        f"{tag('title', title)}\n{tag('style', *styles)}\n</head>\n"
        f"{tag('body', tag('main', *sections), *code)}\n</html>\n"
    )
    return page.encode(errors="backslashreplace")


def content_policy(scripts: Iterable[str], tiles: str | None) -> str:
    """Lets the page run no script but its own, and load nothing but the user's tiles."""
    digests = (base64.b64encode(hashlib.sha256(text.encode()).digest()) for text in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests) or "'none'"
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src {allowed}"
    return policy if tiles is None else f"{policy}; img-src {tile_sources(tiles)}"
