"""What lies under a map's markers: tiles, zones, water and streets."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path

from .._base.checks import Floats, Positions
from .._model.basemap import LINE_KINDS, MapLayer
from .._model.shapes import Polygons
from .._output.colours import GROUND_COLOURS, LINE_STYLES
from .._output.geography import FlatMap

POINTS_PER_PIXEL = 0.72
# Past this many shapes a layer is a bitmap, so that a PDF stays small.
_MANY = 5000
_POLYGONS, _WATER, _DOTS, _STREETS = 0.2, 0.4, 0.6, 0.8


def draw_zones(
    ax: Axes,
    flat: FlatMap,
    polygons: Polygons | None,
    demand: Floats,
    classes: Positions,
    colours: Sequence[str],
    alpha: float,
) -> None:
    """Polygons, and for the other zones dots sized by demand, later classes on top."""
    many, is_dot = demand.size > _MANY, np.ones(demand.size, bool)
    if polygons is not None:
        rows, outlines = _outlines(flat, polygons)
        is_dot[rows] = False
        fills = [colours[shade] for shade in classes[rows]]
        shapes = PathCollection(
            outlines,
            facecolors=fills,
            edgecolors=fills if many else "white",
            linewidths=0.1 if many else 0.3,
            alpha=alpha,
            zorder=_POLYGONS,
            rasterized=many,
            label="_zones",
        )
        ax.add_collection(shapes, autolim=False)
    typical = np.clip(30_000 / demand.size, 1.5, 130)
    sizes = typical * np.clip(demand / (demand.mean() or 1), 0.12, 6)
    for shade in np.unique(classes[is_dot]):
        members = is_dot & (classes == shade)
        x, y = flat.zones[members].T
        dots = ax.scatter(x, y, s=sizes[members], c=colours[int(shade)], linewidths=0, alpha=alpha)
        dots.set(zorder=_DOTS, rasterized=many)


def draw_layer(ax: Axes, flat: FlatMap, layer: MapLayer) -> None:
    """A layer's water and streets."""
    if layer.water is not None:
        water = PathCollection(
            _outlines(flat, layer.water)[1], facecolors=GROUND_COLOURS["water"], linewidths=0
        )
        water.set(zorder=_WATER, label="_water")
        ax.add_collection(water, autolim=False)
    for kind in filter(layer.lines.__contains__, LINE_KINDS):
        colour, width = LINE_STYLES[kind]
        paths = flat.project_paths(layer.lines[kind])
        lines = LineCollection(paths.each(), colors=colour, linewidths=width * POINTS_PER_PIXEL)
        lines.set(zorder=_STREETS, label=f"_{kind}", rasterized=len(paths) > _MANY)
        ax.add_collection(lines, autolim=False)


def _outlines(flat: FlatMap, polygons: Polygons) -> tuple[Positions, list[Path]]:
    """The rows that have polygons, and one path for each."""
    rings = flat.project_paths(polygons.rings)
    codes = np.full(len(rings.points), Path.LINETO)
    codes[rings.starts[:-1]], codes[rings.starts[1:] - 1] = Path.MOVETO, Path.CLOSEPOLY
    rows, firsts = np.unique(polygons.rows, return_index=True)
    cuts = rings.starts[firsts[1:]]
    return rows, list(map(Path, np.split(rings.points, cuts), np.split(codes, cuts), strict=False))
