"""Arguments that give a value for each site."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

from .._base.errors import InputError
from .._base.ids import as_list
from .market import MarketData


def per_site(name: str, given: Any, market: MarketData, missing: object) -> list[Any]:
    """The values in the market's order, from a list or from a mapping by id."""
    # A pandas Series that is indexed by site id is a mapping, whatever its order.
    if hasattr(given, "to_dict") and set(given.keys()) <= set(market.site_ids):
        market.sites.positions(name, given.keys())
        given = given.to_dict()
    if isinstance(given, Mapping):
        market.sites.positions(name, given)
        return [given.get(site, missing) for site in market.site_ids]
    values = as_list(name, given)
    if len(values) != len(market.sites):
        raise InputError(
            f"{name} has {len(values)} entries but the market has {len(market.sites)} sites. "
            "Give one for each site, or a dict by site id."
        )
    return values


def members_by_label(name: str, given: Any, market: MarketData) -> dict[Hashable, list[int]]:
    """The positions of the sites that have each label. None and NaN are no label."""
    members: dict[Hashable, list[int]] = {}
    for site, label in enumerate(per_site(name, given, market, None)):
        if not isinstance(label, Hashable):
            raise InputError(f"{name} has {label!r} for {market.sites.name(site)}. Give one label.")
        # The last is pandas' NA, which must be known without importing pandas.
        blank = isinstance(label, float) and math.isnan(label)
        if not (label is None or blank or type(label).__name__ == "NAType"):
            members.setdefault(label, []).append(site)
    return members
