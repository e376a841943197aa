"""A fit's two charts, as SVG: forecast against actual, and the decay."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..._base.checks import Floats
from ..._base.wording import amount
from ..._model.choice import ChoiceModel
from .markup import Html, join, tag

_SIZE, _LEFT, _BOTTOM, _MARGIN = 460, 58, 44, 16
_MOST_POINTS = 3000
_COLOURS = ("#1f5f9e", "#d9730d", "#2b8a5a", "#b03a8e", "#7a5c00", "#55616d")

type Scale = Callable[[float], float]


def forecast_chart(
    title: str, labels: Sequence[str], forecast: Floats, actual: Floats, band: tuple[float, float]
) -> Html:
    """Both axes are logarithmic. `band` has the factors of the 80% range."""
    # One absurd forecast must not squeeze all others into a corner.
    shown = forecast.clip(actual.min() / 10, actual.max() * 10)
    logs = np.log10([shown, actual])
    low, high = logs.min() - 0.1, logs.max() + 0.1
    x, y = _scales((low, high), (low, high))
    steps = (1,) if high - low > 2.5 else (1, 2, 5) if high - low > 0.8 else (1, 1.5, *range(2, 10))
    marks = (
        step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps
    )
    ticks = [(math.log10(mark), _short(mark)) for mark in marks if low <= math.log10(mark) <= high]
    below, above = np.clip(np.log10(band), low - high, high - low)
    below, above = min(below, 0), max(above, 0)
    corners = [
        (low, low),
        (low - below, low),
        (high, high + below),
        (high, high),
        (high - above, high),
        (low, low + above),
    ]
    is_crowded = actual.size > 200
    points = (
        tag(
            "circle",
            tag(
                "title",
                f"{labels[at]}: forecast {amount(forecast[at])}, actual {amount(actual[at])}",
            ),
            cx=f"{x(logs[0, at]):.1f}",
            cy=f"{y(logs[1, at]):.1f}",
            r="2.2" if is_crowded else "4",
        )
        for at in range(0, actual.size, actual.size // _MOST_POINTS + 1)
    )
    return _figure(
        f"{title}. The line is a perfect forecast, and the band the 80% range.",
        tag("polygon", points=_path(corners, x, y), fill="#e3edf6"),
        _axes(x, y, ticks, ticks, "forecast", "actual"),
        tag("polyline", points=_path([(low, low), (high, high)], x, y), stroke="#18222d"),
        tag("g", *points, fill=_COLOURS[0], fill_opacity="0.4" if is_crowded else "0.7"),
    )


def decay_chart(model: ChoiceModel) -> Html:
    """A place's pull against the trip: for the commonest categories, if each has its own beta."""
    betas = [term for term in model.of_kind("beta") if term.value > 0][: len(_COLOURS)]
    if not betas:
        return Html()
    is_power, least = model.settings["decay"] == "power", min(term.value for term in betas)
    first = (model.settings.get("min_distance") or 0.0) or model.travel.typical_trip * is_power
    first = first or float(is_power)
    last = first * min(20 ** (1 / max(least, 0.1)), 20) if is_power else first + 3 / least
    last = max(min(last, model.settings.get("cutoff") or math.inf), first * 1.01)
    trips = np.linspace(first, last, 80)
    x, y = _scales((0, last), (0, 1))
    unit = 10 ** math.floor(math.log10(last / 2))
    step = unit * next(size for size in (0.5, 1, 2, 5) if last / (unit * size) <= 7)
    ticks = [(mark, _short(mark)) for mark in np.arange(0, last * 1.001, step).tolist()]

    def curve(beta: float) -> list[tuple[float, float]]:
        pulls = (trips / first) ** -beta if is_power else np.exp(-beta * (trips - first))
        return list(zip(trips.tolist(), pulls.tolist(), strict=True))

    parts, caption = [], "A place's pull against the length of the trip."
    if len(betas) == 1:
        width = math.exp(min(1.96 * betas[0].standard_error / least, 5))
        outline = curve(least / width) + curve(least * width)[::-1]
        parts.append(tag("polygon", points=_path(outline, x, y), fill="#e3edf6"))
        caption += " The band is beta's 95% interval."
    shares = [(part / 4, f"{part / 4:.0%}") for part in range(5)]
    parts.append(_axes(x, y, ticks, shares, model.travel.unit or "trip", "pull"))
    for row, (term, colour) in enumerate(zip(betas, _COLOURS, strict=False)):
        line = _path(curve(term.value), x, y)
        parts.append(tag("polyline", points=line, fill="none", stroke=colour, stroke_width="2"))
        if term.column:
            where = {"x": str(_SIZE - _MARGIN - 6), "y": str(_MARGIN + 18 * row + 18)}
            parts.append(tag("text", term.category[:30], fill=colour, text_anchor="end", **where))
    return _figure(caption, *parts)


def _scales(across: tuple[float, float], up: tuple[float, float]) -> tuple[Scale, Scale]:
    return (
        lambda value: float(np.interp(value, across, (_LEFT, _SIZE - _MARGIN))),
        lambda value: float(np.interp(value, up, (_SIZE - _BOTTOM, _MARGIN))),
    )


def _path(points: Sequence[tuple[float, float]], x: Scale, y: Scale) -> str:
    return " ".join(f"{x(across):.1f},{y(up):.1f}" for across, up in points)


def _short(value: float) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


def _axes(
    x: Scale,
    y: Scale,
    across: Sequence[tuple[float, str]],
    up: Sequence[tuple[float, str]],
    across_name: str,
    up_name: str,
) -> Html:
    bottom, right, middle = _SIZE - _BOTTOM, _SIZE - _MARGIN, (_SIZE + _LEFT - _MARGIN) / 2
    grid = [f"M{x(at):.1f} {_MARGIN}V{bottom}" for at, _ in across]
    grid += [f"M{_LEFT} {y(at):.1f}H{right}" for at, _ in up]
    words = [tag("text", text, x=f"{x(at):.1f}", y=str(bottom + 17)) for at, text in across]
    words += [
        tag("text", text, x=str(_LEFT - 6), y=f"{y(at) + 4:.1f}", text_anchor="end")
        for at, text in up
    ]
    words.append(tag("text", across_name, x=str(middle), y=str(_SIZE - 6)))
    words.append(
        tag("text", up_name, transform=f"translate(11 {(bottom + _MARGIN) / 2}) rotate(-90)")
    )
    return join(
        tag("path", d="".join(grid), stroke="#cfd6dc", stroke_width="0.7"),
        tag("g", *words, fill="#55616d", text_anchor="middle"),
    )


def _figure(caption: str, *parts: Html) -> Html:
    drawing = tag(
        "svg",
        *parts,
        viewBox=f"0 0 {_SIZE} {_SIZE}",
        font_size="13",
        role="img",
        aria_label=caption,
    )
    style = "margin:0;flex:1 1 300px;max-width:460px;break-inside:avoid"
    return tag("figure", drawing, tag("figcaption", caption, class_="note"), style=style)
