"""A plan's figures as DataFrames."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import fields

import numpy as np
import pandas as pd

from .._base.errors import InputError
from .._model.figures import Figures, SiteDemand


def site_table(plan: Figures) -> pd.DataFrame:
    """The open sites in the market's order."""
    new, demands = set(plan.sites), plan.site_demand
    figures = {
        part.name: np.array([getattr(demand, part.name) for demand in demands.values()], float)
        for part in fields(SiteDemand)
    }
    status = ["new" if site in new else "existing" for site in demands]
    return pd.DataFrame({"id": id_column(demands), "status": status, **figures})


def zone_table(plan: Figures) -> pd.DataFrame:
    """The zones in the market's order."""
    return pd.DataFrame(
        {
            "id": id_column(plan.zone_ids),
            "demand": plan.zone_demand,
            "market_size": plan.zone_market_size,
            "captured": plan.zone_captured,
            "share": plan.zone_share,
            "surplus": plan.zone_surplus,
        }
    )


def per_segment(table: Callable[[Figures], pd.DataFrame], plan: Figures) -> pd.DataFrame:
    """`table` for each segment in turn, with the segment's name in the first column."""
    if not plan.segments:
        raise InputError("This market has no segments. Drop by_segment.")
    parts = []
    for name, segment in plan.segments.items():
        part = table(segment)
        part.insert(0, "segment", id_column([name] * len(part)))
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def id_column(ids: Iterable[Hashable]) -> pd.Series:
    """Ids as they are: tuples stay whole, and whole numbers beside fractions stay whole."""
    values = list(ids)
    return pd.Series(values, dtype=None if len(set(map(type, values))) == 1 else object)
