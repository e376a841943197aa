"""The scripts and styles that a page carries."""

from importlib import resources
from urllib.parse import urlsplit

from .markup import Html

DRAWING_SCRIPTS = (
    *("data.js", "sight.js", "view.js", "ground.js"),
    *("markers.js", "labels.js", "themes.js"),
)
"""What any map needs, in order. They share one module's scope."""


def asset(name: str) -> Html:
    """One of the files beside this one."""
    return Html(resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))


def leaflet(name: str) -> Html:
    """`leaflet.js` or `leaflet.css`."""
    text = resources.files("xstatic.pkg.leaflet").joinpath("data", name).read_text(encoding="utf-8")
    # Whoever is sent a report gets a copy of Leaflet, with which its licence must travel.
    licence = f"/*\n{asset('leaflet-licence.txt')}*/\n" if name.endswith(".js") else ""
    return Html(licence + text.partition("//# sourceMappingURL")[0])


def tile_sources(tiles: str) -> str:
    """The `img-src` of a content security policy that lets these tiles load."""
    url = urlsplit(tiles)
    hosts = {f"{url.scheme}://{url.netloc.replace('{s}', letter)}": None for letter in "abc"}
    # Leaflet drops a tile that is still loading by giving it an empty picture.
    return f"data: {' '.join(hosts)}"
