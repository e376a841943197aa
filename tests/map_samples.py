"""A market of polygons, a layer of streets, and a tile server on this machine."""

import io
import math
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

import footfall as ff

geopandas = pytest.importorskip("geopandas")
shapely = pytest.importorskip("shapely")

MARKUP = "</script><img src=x>$x^$"


def squares():
    """Three zones side by side around (0, 0). The middle one has a hole, the last two parts."""
    ring = shapely.box(-500, -500, 500, 500) - shapely.box(-200, -200, 200, 200)
    parts = shapely.MultiPolygon(
        [shapely.box(500, -500, 1500, -100), shapely.box(500, 100, 1500, 500)]
    )
    shapes = [shapely.box(-1500, -500, -500, 500), ring, parts]
    return geopandas.GeoDataFrame({"id": ["west", "ring", "east"], "demand": 1000}, geometry=shapes)


def square_market(**options):
    sites = pd.DataFrame(
        [
            ("old", -1000, 300, "existing"),
            ("weak", -1300, -350, "existing"),
            ("new", 1000, 300, "candidate"),
            ("spare", 0, 400, "candidate"),
        ],
        columns=["id", "x", "y", "status"],
    )
    rivals = pd.DataFrame({"id": ["rival"], "x": 0, "y": -400})
    return ff.Market.from_tables(squares(), sites, rivals, beta=0.002, **options)


def streets():
    """A motorway, a lane, a lake with an island, a named place and a street far away."""
    lake = shapely.box(-1400, 520, -600, 800) - shapely.box(-1100, 600, -900, 700)
    rows = [
        ("motorway_link", None, shapely.LineString([(-1500, -50), (1500, -50)])),
        ("residential", "Lane", shapely.MultiLineString([[(700, -500), (700, 500)]])),
        (None, None, lake),
        (None, MARKUP, shapely.Point(0, -250)),
        ("primary", None, shapely.LineString([(9e5, 0), (9e5, 100)])),
    ]
    return geopandas.GeoDataFrame(rows, columns=["highway", "name", "geometry"])


def tile_position(lon, lat, zoom):
    """The column and row, with fractions, by the formula of OpenStreetMap's wiki."""
    north = math.log(math.tan(math.radians(lat)) + 1 / math.cos(math.radians(lat)))
    return 2**zoom * (lon + 180) / 360, 2**zoom * (1 - north / math.pi) / 2


class _Tiles(BaseHTTPRequestHandler):
    """A tile's red, green and blue are its column, row and zoom."""

    def do_GET(self):
        from PIL import Image

        self.server.asked.append(self.path)
        body, status = io.BytesIO(), 200
        if found := re.match(r"/tiles/(\d+)/(\d+)/(\d+)", self.path):
            zoom, x, y = map(int, found.groups())
            Image.new("RGB", (256, 256), (x % 256, y % 256, zoom)).save(body, "PNG")
        elif not self.path.startswith("/empty"):
            status = 403 if self.path.startswith("/locked") else 404
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.getvalue())

    def log_message(self, *_):
        pass


@contextmanager
def tile_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Tiles) as server:
        server.asked, server.address = [], f"http://127.0.0.1:{server.server_port}"
        server.template = server.address + "/tiles/{z}/{x}/{y}.png?key=a&style=b"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
