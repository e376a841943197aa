"""The pictures of `footfall study`."""

import io
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..paper._cases import RATES, TOLERANCES, Design
from ..paper._tables import Records, Series, rate_figures, tolerance_figures


def study_pictures(design: Design, records: Records) -> dict[str, bytes]:
    """A PNG file for each sweep that the design includes, by name."""
    figures = {}
    losses, seconds = tolerance_figures(design, records)
    if losses:
        figures["tolerance.png"], (left, right) = _panels(2)
        _draw(left, TOLERANCES, losses, xlabel="ε", ylabel="Mean loss against the optimum (%)")
        _draw(right, TOLERANCES, seconds, xlabel="ε", ylabel="Mean time (s)")
    if rates := rate_figures(design, records):
        figures["slope.png"], panels = _panels(len(rates))
        for ax, (name, times) in zip(panels, rates.items(), strict=True):
            labels = {"xlabel": "Rate of the exponential curve", "ylabel": "Mean time (s)"}
            _draw(ax, RATES, times, **labels, title=name, yscale="log")
    return {name: _png(figure) for name, figure in figures.items()}


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(5 * count, 4), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def _draw(ax: Axes, x: Sequence[float], series: Series, **settings: str) -> None:
    for name, values in series.items():
        ax.plot(x, values, "o-", label=name)
    ax.set(xscale="log", **settings)
    ax.legend(frameon=False)
    ax.grid(color="#e3e7ea")
    ax.spines[["top", "right"]].set_visible(False)


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120)
    return picture.getvalue()
