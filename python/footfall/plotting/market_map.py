"""The map of a plan."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Patch

from .._api.base_market import data_of
from .._api.evaluation import Evaluation
from .._api.market import Market
from .._api.result import Result
from .._base.checks import Floats
from .._base.errors import InputError
from .._base.wording import counted, label, percent
from .._output.geography import MARKER_COLOURS, FlatMap, share_breaks, share_legend
from .._output.totals import check_plan

_MOST_NAMED = 15
_MOST_CANDIDATES = 200


def plot_map(market: Market, plan: Result | Evaluation, *, ax: Axes | None = None) -> Axes:
    """Zones coloured by our share and sized by demand, with new, existing and rival sites."""
    data = data_of(market)
    evaluation = plan.evaluation if isinstance(plan, Result) else plan
    if not isinstance(evaluation, Evaluation):
        raise InputError(f"plan must be a Result or an Evaluation, not {type(plan).__name__}.")
    check_plan(data, evaluation)
    places = data.places
    if places is None:
        raise InputError(
            "This market has no coordinates to draw. Build it with Market.from_tables, from "
            "tables that have lat and lon, or x and y."
        )
    if ax is None:
        ax = plt.subplots(figsize=(10, 6), layout="constrained")[1]
    flat = FlatMap.of(places)
    new = data.sites.positions("sites", evaluation.sites)
    opened = np.union1d(new, data.existing)
    shades = _draw_zones(ax, flat, evaluation)

    unused = np.delete(flat.sites, opened, axis=0)
    rival_size = float(np.clip(4000 / max(len(flat.competitors), 1), 2, 60))
    new_size = 110 if new.size <= 60 else 25
    markers = [
        ax.scatter(xy[:, 0], xy[:, 1], s=size, marker=shape, c=fill, edgecolors=edge, label=words)
        for words, xy, size, shape, fill, edge in (
            ("Not chosen", unused, 14, "o", "white", MARKER_COLOURS["unused"]),
            ("Competitor", flat.competitors, rival_size, "^", MARKER_COLOURS["rival"], "none"),
            ("Our existing site", flat.sites[data.existing], 50, "s", "white", "black"),
            ("New site", flat.sites[new], new_size, "o", MARKER_COLOURS["new"], "black"),
        )
        if len(xy) and (xy is not unused or len(xy) <= _MOST_CANDIDATES)
    ]
    left, bottom, right, top = flat.frame(flat.sites[opened])
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    if new.size <= _MOST_NAMED:
        _name_sites(ax, evaluation, flat.sites[new], max(right - left, top - bottom))
    ax.set_axis_off()
    ax.set_title(
        f"{counted(new.size, 'new site')}: market share {percent(evaluation.market_share)}"
    )
    legend = ax.legend(
        handles=[*shades, *reversed(markers)],
        title="Our share of the zone",
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        alignment="left",
    )
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes(handle.get_sizes().clip(14, None))
    return ax


def _name_sites(ax: Axes, evaluation: Evaluation, points: Floats, span: float) -> None:
    """A name goes above its site, or below where another site is close above."""
    for site, (x, y) in zip(evaluation.sites, points, strict=True):
        across, up = (points - (x, y)).T / span
        below = ((np.abs(across) < 0.08) & (up > 0) & (up < 0.05)).any()
        ax.annotate(
            label(site),
            (x, y),
            xytext=(0, -8 if below else 8),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="top" if below else "bottom",
            fontsize=9,
            parse_math=False,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1},
        )


def _draw_zones(ax: Axes, flat: FlatMap, evaluation: Evaluation) -> list[Patch]:
    shares, demand = evaluation.zone_share, evaluation.zone_demand
    breaks = share_breaks(shares)
    classes = np.searchsorted(breaks, shares, side="right")
    typical = np.clip(18_000 / demand.size, 1.5, 130)
    sizes = typical * np.clip(demand / (demand.mean() or 1), 0.12, 6)
    patches = []
    for shade, (colour, words) in enumerate(share_legend(breaks)):
        members = classes == shade
        x, y = flat.zones[members].T
        ax.scatter(x, y, s=sizes[members], c=colour, linewidths=0, rasterized=demand.size > 5000)
        patches.append(Patch(color=colour, label=words))
    return patches
