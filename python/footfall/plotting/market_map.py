"""The map of a plan."""

from collections.abc import Hashable, Sequence
from typing import Literal

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Patch, Rectangle

from .._api.base_market import data_of
from .._api.evaluation import Evaluation
from .._api.market import Market
from .._api.result import Result
from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._base.wording import amount, counted, label, percent
from .._input.basemap import Layers, read_basemap
from .._model.basemap import Basemap
from .._model.figures import Figures, today
from .._model.market import MarketData
from .._output import colours
from .._output.colours import MARKER_COLOURS
from .._output.geography import FlatMap
from .._output.totals import check_plan
from .._output.trade_areas import WhiteSpace, open_positions, white_space
from . import themes
from .ground import draw_layer, draw_zones
from .labels import Labels, draw_scale

_SHOWN = ("share", "trade_areas", "white_space")
_MOST_NAMED = 15
_MOST_GAINS_NAMED = 5
_MOST_CANDIDATES = 200


def plot_map(
    market: Market,
    plan: Result | Evaluation,
    *,
    ax: Axes | None = None,
    show: Literal["share", "trade_areas", "white_space"] = "share",
    site: Hashable | None = None,
    before: bool = False,
    basemap: Layers = None,
    tiles: str | None = None,
    credit: str | None = None,
) -> Axes:
    """The zones, with new, existing, closed and rival sites.

    Args:
        market: The market that the plan was worked out on. It needs coordinates.
        plan: A result or an evaluation.
        ax: The axes to draw on; by default those of a new figure.
        show: Our share of each zone, each zone's leading site, or what one more site would gain.
        site: Shows this site's share in place of ours.
        before: Shows the market as it is today, on the plan's scale of colours.
        basemap: Layers of streets, water and names, as paths or GeoDataFrames.
        tiles: A URL template with {z}, {x} and {y}. Only then is anything fetched.
        credit: The credit for `basemap` and `tiles`.
    """
    data = data_of(market)
    after = plan.evaluation if isinstance(plan, Result) else plan
    if not isinstance(after, Evaluation):
        raise InputError(f"plan must be a Result or an Evaluation, not {type(plan).__name__}.")
    check_plan(data, after)
    if (places := data.places) is None:
        raise InputError(
            "This market has no coordinates to draw. Build it with Market.from_tables, from "
            "tables that have lat and lon, or x and y."
        )
    shown, other = (today(data, after), after) if before else (after, today(data))
    picked = _picked(data, shown, show, site)
    ground = read_basemap(data, basemap, tiles, credit)
    flat, opened = FlatMap.of(places), open_positions(data, after)
    ours = np.append(opened, np.setdiff1d(data.existing, opened))
    polygons = places.zone_polygons
    frame = flat.frame(flat.sites[ours], polygons)

    room, hues = None, None
    if show == "white_space":
        room = white_space(data, shown)
        theme = themes.white_space(len(data.zones), room.gains, room.unit)
    elif show == "trade_areas":
        hues = np.zeros(len(data.sites), np.int64)
        hues[ours] = colours.area_colours(flat.sites[ours])
        theme = themes.trade_areas(data, shown, other, hues)
    elif picked is not None:
        theme = themes.site_share(data, shown, other, picked)
    else:
        theme = themes.our_share(shown.zone_share, np.maximum(shown.zone_share, other.zone_share))

    if ax is None:
        ax = plt.subplots(figsize=(10, 6), layout="constrained")[1]
    _draw_ground(ax, flat, frame, ground)
    alpha = 0.7 if ground.tiles else 1.0
    draw_zones(ax, flat, polygons, after.zone_demand, theme.classes, theme.colours, alpha)
    if room is not None:
        _draw_gains(ax, flat.sites[room.sites], room.gains, theme)
    markers = _draw_sites(ax, data, flat, shown, hues, with_unused=room is None)
    ax.set(xlim=frame[::2], ylim=frame[1::2], aspect="equal")
    ax.set_axis_off()
    ax.set_title(_title(shown, site, before), parse_math=False)
    _draw_legend(ax, theme, markers)

    labels = Labels(ax, frame, flat.sites[ours])
    _name_sites(labels, data, flat, shown, picked, room)
    labels.places(flat, [name for layer in ground.layers for name in layer.names])
    return ax


def _picked(market: MarketData, shown: Figures, show: str, site: Hashable | None) -> int | None:
    if show not in _SHOWN:
        raise InputError(f"show must be one of {', '.join(map(repr, _SHOWN))}, not {show!r}.")
    if site is None:
        return None
    if show != "share":
        raise InputError(f"site shows one site's share. Drop it, or drop show={show!r}.")
    position = int(market.sites.positions("site", [site])[0])
    if site not in shown.site_demand:
        raise InputError(
            f"Site {site!r} is not open on this map, so it has no share. Name an open site, or "
            "change before."
        )
    return position


def _title(shown: Figures, site: Hashable | None, before: bool) -> str:
    if site is not None:
        captured = amount(shown.site_demand[site].captured)
        return f"{label(site)} captures {captured} {'today' if before else 'with the plan'}"
    change = counted(len(shown.sites), "new site") + f", {len(shown.closed):,} closed" * bool(
        shown.closed
    )
    return f"{'Today' if before else change}: market share {percent(shown.market_share)}"


def _draw_ground(
    ax: Axes, flat: FlatMap, frame: tuple[float, float, float, float], ground: Basemap
) -> None:
    if ground.tiles is not None:
        from .tiles import draw_tiles

        draw_tiles(ax, ground.tiles, frame)
    elif ground.layers:
        land = colours.GROUND_COLOURS["land"]
        ax.add_artist(Rectangle((0, 0), 1, 1, transform=ax.transAxes, color=land, zorder=0))
    for layer in ground.layers:
        draw_layer(ax, flat, layer)
    if flat.meridian is not None and (ground.layers or ground.tiles):
        draw_scale(ax, frame)
    if ground.credits:
        ax.annotate(
            "; ".join(ground.credits),
            (1, 0),
            xycoords="axes fraction",
            xytext=(0, -2),
            textcoords="offset points",
            horizontalalignment="right",
            verticalalignment="top",
            color=MARKER_COLOURS["unused"],
            fontsize=7,
            parse_math=False,
        )


def _draw_gains(ax: Axes, points: Floats, gains: Floats, theme: themes.Theme) -> None:
    """The best come first, and are drawn last."""
    classes = np.searchsorted(colours.gain_breaks(gains), gains[::-1], side="right")
    fills = [theme.legend[shade][0] for shade in classes]
    size = float(np.clip(30_000 / max(len(points), 1), 2, 90))
    x, y = points[::-1].T
    dots = ax.scatter(x, y, s=size, c=fills, edgecolors=colours.GAIN_COLOURS[-1])
    dots.set(linewidth=0.3 * (size > 10), label="_gains", rasterized=size == 2)


def _draw_sites(
    ax: Axes,
    market: MarketData,
    flat: FlatMap,
    shown: Figures,
    hues: Positions | None,
    with_unused: bool,
) -> list[Artist]:
    new = market.sites.positions("sites", shown.sites)
    closed = market.sites.positions("closed", shown.closed)
    kept = np.setdiff1d(market.existing, closed)
    unused = np.delete(flat.sites, np.union1d(new, market.existing), axis=0)
    if not with_unused or len(unused) > _MOST_CANDIDATES:
        unused = unused[:0]

    def fill(sites: Positions, kind: str) -> str | list[str]:
        return (
            MARKER_COLOURS[kind] if hues is None else [colours.AREA_COLOURS[h] for h in hues[sites]]
        )

    rival_size = float(np.clip(4000 / max(len(flat.competitors), 1), 2, 60))
    kept_size = float(np.clip(5000 / max(kept.size, 1), 5, 50))
    new_size = 110 if new.size <= 60 else 25
    return [
        ax.scatter(xy[:, 0], xy[:, 1], s=size, marker=shape, c=colour, edgecolors=edge, label=words)
        for words, xy, size, shape, colour, edge in (
            ("Not chosen", unused, 14, "o", "white", MARKER_COLOURS["unused"]),
            ("Competitor", flat.competitors, rival_size, "^", MARKER_COLOURS["rival"], "none"),
            (
                "Our existing site",
                flat.sites[kept],
                kept_size,
                "s",
                fill(kept, "existing"),
                "black",
            ),
            ("Closed by the plan", flat.sites[closed], 90, "X", MARKER_COLOURS["closed"], "white"),
            ("New site", flat.sites[new], new_size, "o", fill(new, "new"), "black"),
        )
        if len(xy)
    ]


def _draw_legend(ax: Axes, theme: themes.Theme, markers: Sequence[Artist]) -> None:
    shades = [
        Patch(facecolor=colour, edgecolor="#00000022", label=words)
        for colour, words in theme.legend
    ]
    legend = ax.legend(
        handles=[*shades, *reversed(markers)],
        title=theme.heading,
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        alignment="left",
    )
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes(handle.get_sizes().clip(14, None))


def _name_sites(
    labels: Labels,
    market: MarketData,
    flat: FlatMap,
    shown: Figures,
    picked: int | None,
    room: WhiteSpace | None,
) -> None:
    if room is not None:
        best = room.sites[:_MOST_GAINS_NAMED]
        gains = zip(market.sites.take(best), room.gains, strict=False)
        names = [f"{label(site)}: {amount(gain)}" for site, gain in gains]
        labels.sites(names, flat.sites[best], colours.GAIN_COLOURS[-1])
        return
    changed = market.sites.positions("sites", [*shown.sites, *shown.closed])
    named = np.array([picked]) if picked is not None else changed
    if named.size <= _MOST_NAMED:
        labels.sites(map(label, market.sites.take(named)), flat.sites[named])
