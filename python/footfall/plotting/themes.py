"""What a map's colours mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions
from .._model.figures import Figures
from .._model.market import MarketData
from .._output import colours
from .._output.trade_areas import leading_sites, shares_of


@dataclass(frozen=True, eq=False)
class Theme:
    """A colour for each zone, and the legend."""

    classes: Positions
    colours: Sequence[str]
    heading: str
    legend: Sequence[tuple[str, str]]


def our_share(shares: Floats, scale: Floats, heading: str = "Our share of the zone") -> Theme:
    """Classes that fit `scale`, so that the maps of today and of the plan can be compared."""
    breaks = colours.share_breaks(scale)
    classes = np.searchsorted(breaks, shares, side="right")
    return Theme(classes, colours.SHARE_COLOURS, heading, colours.share_legend(breaks))


def site_share(market: MarketData, shown: Figures, other: Figures, site: int) -> Theme:
    """One site's share of each zone."""
    shares = shares_of(market, shown, site)
    scale = np.maximum(shares, shares_of(market, other, site))
    return our_share(shares, scale, "The site's share of the zone")


def trade_areas(market: MarketData, shown: Figures, other: Figures, hues: Positions) -> Theme:
    """Each zone in the colour of its leading site. `hues` has one for each of the market's."""
    sites, shares = leading_sites(market, shown)
    breaks = colours.area_breaks(np.maximum(shares, leading_sites(market, other)[1]))
    tints = np.searchsorted(breaks, shares, side="right")
    classes = np.where(tints > 0, len(breaks) * hues[sites] + tints, 0)
    heading = "Our leading site's share,\nin that site's colour"
    return Theme(classes, colours.area_shades(), heading, colours.area_legend(breaks))


def white_space(zones: int, gains: Floats, unit: str) -> Theme:
    """Plain zones, under candidates that are coloured by their gains."""
    legend = colours.gain_legend(colours.gain_breaks(gains))
    heading = f"One more site's gain in\n{unit}"
    return Theme(np.zeros(zones, np.int64), [colours.GROUND_COLOURS["zone"]], heading, legend)
