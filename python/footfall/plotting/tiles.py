"""Map tiles from the user's URL template."""

import io
import math
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

import numpy as np
from matplotlib.axes import Axes
from PIL import Image, UnidentifiedImageError

from .._base.errors import InputError
from .._output.writing import footfall_version

_PIXELS = 256
_TILES_ACROSS = 4
_CLOSEST_ZOOM = 19
_SECONDS = 20
_MOST_BYTES = 10_000_000
_NOT_FOUND = 404


def draw_tiles(ax: Axes, template: str, frame: tuple[float, float, float, float]) -> None:
    """Fetches the few tiles that cover `frame`, which is in Mercator's degrees."""
    left, bottom, right, top = frame
    zoom = round(math.log2(_TILES_ACROSS * 360 / max(right - left, top - bottom)))
    zoom = min(max(zoom, 0), _CLOSEST_ZOOM)
    count, side = 2**zoom, 360 / 2**zoom
    columns = range(math.floor((left + 180) / side), math.ceil((right + 180) / side))
    rows = range(max(int((180 - top) / side), 0), min(math.ceil((180 - bottom) / side), count))
    urls = [_url(template, zoom, column % count, row) for row in rows for column in columns]
    # Tile servers commonly ask for no more than two connections.
    with ThreadPoolExecutor(2) as pool:
        tiles = list(pool.map(_fetch, urls))
    if not any(tiles):
        raise InputError(
            f"{urlsplit(urls[0]).netloc} has no tile of this area at zoom {zoom}. Check the URL."
        )
    picture = Image.new("RGBA", (_PIXELS * len(columns), _PIXELS * len(rows)))
    for number, tile in enumerate(tiles):
        row, column = divmod(number, len(columns))
        if tile is not None:
            picture.paste(tile, (_PIXELS * column, _PIXELS * row))
    west, east = (side * column - 180 for column in (columns.start, columns.stop))
    north, south = (180 - side * row for row in (rows.start, rows.stop))
    ax.imshow(np.asarray(picture), extent=(west, east, south, north), origin="upper", zorder=0)


def _url(template: str, zoom: int, x: int, y: int) -> str:
    fields = {"z": zoom, "x": x, "y": y, "-y": 2**zoom - 1 - y, "s": "abc"[(x + y) % 3], "r": ""}
    for name, value in fields.items():
        template = template.replace(f"{{{name}}}", str(value))
    return template


def _fetch(url: str) -> Image.Image | None:
    """None where the server has no such tile, as at the edge of a regional set."""
    request = Request(url, headers={"User-Agent": f"footfall/{footfall_version() or 'dev'}"})
    try:
        with urlopen(request, timeout=_SECONDS) as response:
            tile = Image.open(io.BytesIO(response.read(_MOST_BYTES)))
        return tile.convert("RGBA").resize((_PIXELS, _PIXELS))
    except (OSError, HTTPException) as error:
        if isinstance(error, HTTPError):
            error.close()
            if error.code == _NOT_FOUND:
                return None
        cause = "not a picture" if isinstance(error, UnidentifiedImageError) else error
        # The rest of the URL may hold a key.
        raise InputError(
            f"A tile from {urlsplit(url).netloc} cannot be read ({cause}). Check the URL, which "
            "must give PNG or JPEG tiles, or drop tiles."
        ) from None
