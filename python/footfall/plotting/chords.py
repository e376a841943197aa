"""One zone's Ψ with its chords and tangents."""

from collections.abc import Hashable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from .._api.breakpoints import Breakpoints, breakpoints, curve_values
from .._api.market import Market
from .._base.checks import Floats

# Over a wider range than this, in log z, all that bends would be squeezed against the left edge.
_WIDEST_LINEAR = 6.5
_MOST_MARKERS = 60
_STYLES = {"pia": ("chords", "#d1495b"), "tla": ("tangents", "#00798c")}


def plot_chords(
    market: Market,
    zone: Hashable,
    tolerance: float,
    *,
    max_sites: int | None = None,
    segment: Hashable | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Ψ of one zone, with the lines that "pia" and "tla" put in its place.

    The arguments are those of `footfall.breakpoints`. The axis is z / U, the total attraction over
    the competitors'. For a wide range it is the logarithm of that, on which the lines are curved.
    """
    found = [
        breakpoints(market, zone, tolerance, max_sites=max_sites, method=method, segment=segment)
        for method in _STYLES
    ]
    if ax is None:
        ax = plt.subplots(figsize=(7, 4.5), layout="constrained")[1]
    chords = found[0]
    first, last = np.logaddexp(0, chords.log_attraction[[0, -1]])
    linear = last <= _WIDEST_LINEAR

    def place(log_attraction: Floats) -> Floats:
        log_z: Floats = np.logaddexp(0, log_attraction)
        return np.exp(log_z) if linear else log_z

    log_z = np.linspace(first, last, 1000)
    with np.errstate(divide="ignore"):
        even = log_z + np.log(-np.expm1(-log_z))
    ax.plot(place(even), curve_values(chords, even), color="#22303c", linewidth=2, label="Ψ")
    for lines, (name, colour) in zip(found, _STYLES.values(), strict=True):
        at = np.union1d(even, lines.corner_log_attraction)
        label = f"{name} ({lines.method}): {lines.segments:,} lines"
        ax.plot(place(at), _heights(lines, at), color=colour, linewidth=1.1, label=label)
        if lines.segments <= _MOST_MARKERS:
            ax.plot(place(lines.log_attraction), lines.value, "o", color=colour, markersize=4)
    for number, inflection in enumerate(place(np.array(chords.inflections))):
        ax.axvline(inflection, color="grey", linestyle=":", label=None if number else "inflection")
    title = f"Zone {zone}, ε = {tolerance:g}"
    ax.set_title(title, parse_math=False)
    ax.set(xlabel="Total attraction z / U" if linear else "log (z / U)", ylabel="Ψ")
    ax.legend(frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _heights(lines: Breakpoints, log_attraction: Floats) -> Floats:
    """Interpolation that is linear in W, without forming W."""
    corners, heights = np.maximum(lines.corner_log_attraction, -1e300), lines.corner_value
    if corners.size == 1:
        return np.full(log_attraction.shape, heights[0])
    at = np.clip(log_attraction, corners[0], corners[-1])
    right = np.clip(np.searchsorted(corners, at), 1, corners.size - 1)
    start, end = corners[right - 1], corners[right]
    part = np.exp(at - end) * np.expm1(start - at) / np.expm1(start - end)
    return np.asarray(heights[right - 1] + part * (heights[right] - heights[right - 1]))
