"""Names on a map, each where it covers no other."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from .._base.checks import Floats
from .._model.basemap import PlaceName
from .._output.colours import NAME_STYLES
from .._output.geography import FlatMap
from .ground import POINTS_PER_PIXEL

_LETTER_WIDTH = 0.58
_MARKER_POINTS = 7
_SITE_FONT = 9
_MOST_NAMES = {"city": 12, "district": 14, "landmark": 3, "street": 14}
_LONGEST = 44
_KM_PER_DEGREE = 111.195


class Labels:
    """Sizes are estimates in points, since the figure has no layout yet."""

    def __init__(self, ax: Axes, frame: tuple[float, float, float, float], markers: Floats) -> None:
        self.ax = ax
        self.corner, size = np.array(frame[:2]), np.subtract(frame[2:], frame[:2])
        self.scale = float((np.array(ax.bbox.size) * 72 / ax.figure.dpi / size).min())
        self.size = size * self.scale
        # Everything written is a chain of discs: x, y and radius.
        scale_bar = np.linspace((0.03, 0.04), (0.23, 0.04), 10) * self.size
        spots = np.vstack([(markers - self.corner) * self.scale, scale_bar])
        self.taken = np.column_stack([spots, np.full(len(spots), _MARKER_POINTS)])

    def sites(self, names: Iterable[str], points: Floats, colour: str = "black") -> None:
        """Each name goes on the first side of its marker that is free, or else above it."""
        for name, point in zip(names, points, strict=True):
            aside = _MARKER_POINTS + 5 + _half_width(name, _SITE_FONT)
            offsets = [(0, 14), (0, -14), (aside, 0), (-aside, 0)]
            free = (offset for offset in offsets if self._take(name, _SITE_FONT, point, offset))
            self.ax.annotate(
                name,
                tuple(point),
                xytext=next(free, offsets[0]),
                textcoords="offset points",
                horizontalalignment="center",
                verticalalignment="center",
                color=colour,
                fontsize=_SITE_FONT,
                parse_math=False,
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.88, "pad": 1},
            )

    def places(self, flat: FlatMap, names: Sequence[PlaceName]) -> None:
        """The first of `names` that fit, each once."""
        left, written = dict(_MOST_NAMES), set()
        for name in names:
            is_street, text = name.kind == "street", name.text[:_LONGEST]
            if not left[name.kind] or text in written:
                continue
            colour, pixels = NAME_STYLES[name.kind]
            font, point = (
                0.9 * pixels * POINTS_PER_PIXEL,
                flat.project(np.array([[name.x, name.y]]))[0],
            )
            half = _half_width(text, font)
            offsets = [(0.0, 0.0)] + [(0, 16), (0, -16), (-half, 0), (half, 0)] * (not is_street)
            free = (each for each in offsets if self._take(text, font, point, each, name.angle))
            if (offset := next(free, None)) is None:
                continue
            left[name.kind] -= 1
            written.add(text)
            self.ax.annotate(
                text,
                tuple(point),
                xytext=offset,
                textcoords="offset points",
                rotation=name.angle,
                horizontalalignment="center",
                verticalalignment="center",
                color=colour,
                fontsize=font,
                fontstyle="italic" if name.kind == "landmark" else "normal",
                fontweight="bold" if name.kind == "city" else "normal",
                parse_math=False,
                path_effects=[withStroke(linewidth=2, foreground="white", alpha=0.85)],
            )

    def _take(
        self, text: str, font: float, point: Floats, offset: Sequence[float], angle: float = 0.0
    ) -> bool:
        """Whether the text fits there. If so, the place is taken."""
        reach, radius = max(_half_width(text, font) - font / 2, 0), 0.7 * font
        along = np.linspace(-reach, reach, len(text) // 2 + 2)[:, None]
        direction = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        chain = (point - self.corner) * self.scale + offset + along * direction
        apart = np.linalg.norm(chain[:, None] - self.taken[:, :2], axis=2)
        inside = ((chain > radius) & (chain < self.size - radius)).all()
        if not inside or (apart < radius + self.taken[:, 2]).any():
            return False
        self.taken = np.vstack([self.taken, np.column_stack([chain, np.full(len(chain), radius)])])
        return True


def _half_width(text: str, font: float) -> float:
    return _LETTER_WIDTH * font * len(text) / 2


def draw_scale(ax: Axes, frame: tuple[float, float, float, float]) -> None:
    """A bar in kilometres, true at the middle of a Mercator map."""
    left, bottom, right, top = frame
    across = (right - left) * _KM_PER_DEGREE / math.cosh(math.radians((bottom + top) / 2))
    power = 10.0 ** math.floor(math.log10(across / 5))
    length = next(power * step for step in (5, 2, 1, 0.5) if power * step <= across / 5)
    ends = [0.03, 0.03 + length / across]
    ax.plot(ends, [0.03, 0.03], color="black", linewidth=1.2, transform=ax.transAxes)
    text = ax.text(ends[0], 0.04, f"{length:,.10g} km", fontsize=8, transform=ax.transAxes)
    text.set(verticalalignment="bottom", path_effects=[withStroke(linewidth=2, foreground="white")])
