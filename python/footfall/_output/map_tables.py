"""Trade areas and white space as DataFrames."""

import numpy as np
import pandas as pd

from .._base import limits
from .._base.checks import Positions, number
from .._base.errors import InputError
from .._base.ids import Ids
from .._model.figures import Figures, today
from .._model.market import MarketData
from .frames import id_column, with_names
from .trade_areas import leading_sites, open_positions, site_shares, white_space

# What a row takes while it is matched with today's and written as text.
_ROW_BYTES = 500


def share_table(market: MarketData, plan: Figures, least: float = 0.0) -> pd.DataFrame:
    """A row for each zone and site with a share of at least `least`, today or with the plan."""
    least = number("least", least, least=0)
    most = int(min(limits.available_memory() / _ROW_BYTES, limits.MOST_STORED_PAIRS))
    plans, width = (plan, today(market)), len(market.sites)

    def pairs(figures: Figures, least: float) -> pd.Series:
        if (found := site_shares(market, figures, least, most)) is None:
            raise InputError(
                f"The table of shares would have more than {most:,} rows, which is too many for "
                "this machine's memory. Leave out small shares, as with --shares 0.01 (least=0.01)."
            )
        return pd.Series(found.shares, found.zones * width + found.sites)

    sides = [pairs(figures, least) for figures in plans]
    keys = np.union1d(*(side.index[side >= least] for side in sides))
    zones, sites = np.divmod(keys, width)
    columns = {}
    for figures, side, suffix in zip(plans, sides, ("", "_before"), strict=True):
        shares = side.reindex(keys).to_numpy(copy=True)
        # With a threshold, a missing share is small but not known to be none.
        is_open = np.isin(sites, open_positions(market, figures))
        shares[np.isnan(shares) & ~(is_open & (least > 0))] = 0.0
        columns[f"share{suffix}"] = shares
        columns[f"captured{suffix}"] = shares * figures.zone_market_size[zones]
    return pd.DataFrame(
        {"zone": _ids(market.zones, zones), "site": _ids(market.sites, sites), **columns}
    )


def leader_columns(market: MarketData, plan: Figures) -> dict[str, pd.Series]:
    """Each zone's leading site of ours, or None, and that site's share."""
    sites, shares = leading_sites(market, plan)
    ids = pd.Series([*market.site_ids, None], dtype=object).take(sites).reset_index(drop=True)
    return {"leading_site": ids, "leading_share": pd.Series(shares)}


def white_space_table(market: MarketData, plan: Figures) -> pd.DataFrame:
    """The candidates that the plan leaves, from the one that would gain most."""
    room = white_space(market, plan)
    table = pd.DataFrame({"id": _ids(market.sites, room.sites), "gain": room.gains})
    if (places := market.places) is not None:
        axes = ("lon", "lat") if places.geographic else ("x", "y")
        table[axes[0]], table[axes[1]] = places.sites[room.sites].T
    return with_names(table, plan.site_names, id="name")


def _ids(ids: Ids, positions: Positions) -> pd.Series:
    return id_column(ids.labels).take(positions).reset_index(drop=True)
