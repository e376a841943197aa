"""The colours and classes that the report's map and Matplotlib's share."""

import math
from itertools import pairwise

import numpy as np

from .._base.checks import Floats, Positions

SHARE_COLOURS = ("#d3d9de", "#b5dcd2", "#7cc7bd", "#41a5b4", "#2479a8", "#1f4b8e", "#14245c")
"""The first is for next to no share. Each is darker than the last, whatever colours one sees."""
GAIN_COLOURS = ("#ffffff", "#f3dcee", "#dfb0dc", "#c27fc6", "#9b4fae", "#6f2a8c", "#421060")
AREA_COLOURS = (
    *("#1f6fb5", "#e8820c", "#2a9348", "#8a52b8", "#d5453c"),
    *("#12a5b0", "#b39a00", "#d963ad", "#7c5535", "#4b5a78"),
)
AREA_TINTS = (0.3, 0.62, 1.0)
"""How much of its leading site's colour a zone gets, as that site's share rises."""
MARKER_COLOURS = {
    "new": "#f28e1c",
    "existing": "#ffffff",
    "closed": "#d92d20",
    "rival": "#b0245a",
    "unused": "#59636e",
}
GROUND_COLOURS = {"paper": "#fbfcfd", "land": "#f6f4ef", "water": "#c3dcec", "zone": "#e1e4e6"}
LINE_STYLES = {
    "river": ("#9cc5df", 1.4),
    "coastline": ("#7fb2d4", 2.0),
    "minor": ("#6b655c4d", 0.5),
    "main": ("#5f584f99", 1.0),
    "motorway": ("#8a6a3acc", 1.8),
}
"""Colour and width in pixels. Streets are translucent, since they run over the zones."""
NAME_STYLES = {
    "city": ("#2b333b", 16),
    "district": ("#505a64", 12),
    "landmark": ("#6a4a2a", 11),
    "street": ("#3f454c", 10.5),
}
"""Colour and size in pixels."""

_MANY_ZONES = 700
_GAIN_QUANTILES = (0.2, 0.4, 0.6, 0.8, 0.9, 0.97)


def share_breaks(shares: Floats, least: float = 0.0) -> list[float]:
    """Round shares at which the colour changes, fitted to the largest. None is under `least`."""
    classes = len(SHARE_COLOURS) - 1
    largest = float(shares.max())
    if shares.size > _MANY_ZONES:
        # A few zones at a site's door would put all the others into one class.
        largest = max(float(np.quantile(shares, 0.99)), largest / 4)
    if largest < 1e-9:
        largest = 1.0
    power = 10.0 ** math.floor(math.log10(largest / classes))
    step = next(power * size for size in (1, 2, 5, 10) if power * size * classes >= largest * 0.9)
    first, *others = (round(step * multiple, 14) for multiple in (0.1, *range(1, classes)))
    first = max(first, least)
    return [first, *(limit for limit in others if first < limit < 1)]


def share_legend(breaks: list[float]) -> list[tuple[str, str]]:
    """The colour and the words for each class of shares."""
    words = _ranges([f"{100 * limit:.3g}" for limit in breaks], "%")
    return list(zip(SHARE_COLOURS, words, strict=False))


def gain_breaks(gains: Floats) -> list[float]:
    """Rounded quantiles, closer towards the best gains. Losses have the first class alone."""
    positive = gains[gains > 1e-9 * np.abs(gains).max(initial=0.0)]
    if not positive.size:
        return [0.0]
    limits = np.quantile(positive, _GAIN_QUANTILES, method="lower")
    # Rounding down leaves no class empty at the top.
    size = max(np.ptp(limits), limits[-1] / 100)
    step = 10.0 ** math.floor(math.log10(size / 10))
    rounded = [float(f"{limit // step * step:.6g}") for limit in limits]
    if gains.min() < 0:
        rounded[0] = 0.0
    return sorted({limit for limit in rounded if limit > 0 or gains.min() < 0})


def gain_legend(breaks: list[float]) -> list[tuple[str, str]]:
    """The colour and the words for each class of gains. The best class is the darkest."""
    words = _ranges([f"{limit:,.12g}" for limit in breaks], "")
    shades = np.linspace(0, len(GAIN_COLOURS) - 1, len(words)).round().astype(int)
    return [(GAIN_COLOURS[shade], text) for shade, text in zip(shades, words, strict=True)]


def _ranges(limits: list[str], unit: str) -> list[str]:
    between = [f"{low}–{high}{unit}" for low, high in pairwise(limits)]
    return [f"under {limits[0]}{unit}", *between, f"over {limits[-1]}{unit}"]


def area_breaks(leading_shares: Floats) -> list[float]:
    """The leading site's shares from which a zone gets each of the `AREA_TINTS`."""
    # A few zones at a site's door would leave all others pale.
    reached = leading_shares[leading_shares > 0.02 * leading_shares.max()]
    breaks = share_breaks(np.quantile(reached, [0.9]) if reached.size else leading_shares)
    return [breaks[0], breaks[1], breaks[2]]


def area_legend(breaks: list[float]) -> list[tuple[str, str]]:
    """The tints, shown in one colour."""
    shades = [SHARE_COLOURS[0], *(tinted(AREA_COLOURS[0], tint) for tint in AREA_TINTS)]
    return [(shade, words) for shade, (_, words) in zip(shades, share_legend(breaks), strict=True)]


def area_shades() -> list[str]:
    """Grey, then every tint of the first of the `AREA_COLOURS`, of the second, and so on."""
    return [SHARE_COLOURS[0], *(tinted(colour, t) for colour in AREA_COLOURS for t in AREA_TINTS)]


def tinted(colour: str, strength: float) -> str:
    """`colour` mixed with white."""
    parts = (round(255 - strength * (255 - part)) for part in bytes.fromhex(colour[1:]))
    return f"#{bytes(parts).hex()}"


def area_colours(sites: Floats) -> Positions:
    """One of the `AREA_COLOURS` for each site: that whose nearest use so far is farthest away."""
    nearest = np.full((len(AREA_COLOURS), len(sites)), np.inf)
    chosen = np.zeros(len(sites), np.int64)
    for number, point in enumerate(sites):
        chosen[number] = colour = nearest[:, number].argmax()
        later = nearest[colour, number:]
        np.fmin(later, np.hypot(*(sites[number:] - point).T), out=later)
    return chosen
