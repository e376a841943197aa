"""Check the arrays of an access problem."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._base.by_id import by_id, is_pandas, one_each
from .._base.checks import floats
from .._base.errors import InputError
from .._base.ids import Ids, as_list
from .access import AccessData
from .segment import checked_weights
from .sites import SiteTable
from .utility import SparseUtility, Utility, as_utility

# Beyond this, the charge that ranks serving a zone above all trips could overflow.
_LARGEST_COST = 1e100


def access_from_arrays(
    demand: Any, travel_costs: Any, existing: Any, ids: tuple[Any, Any], districts: Any
) -> AccessData:
    """The work of `Access`. `ids` has those of the zones and of the sites, or None."""
    zone_ids, site_ids = (
        None if given is None else as_list(f"{kind}_ids", given)
        for kind, given in zip(("zone", "site"), ids, strict=True)
    )
    if is_pandas(travel_costs) and travel_costs.ndim == 2:
        # A table of costs names its zones and sites itself.
        labels = [axis.tolist() for axis in travel_costs.axes]
        zone_ids = labels[0] if zone_ids is None else zone_ids
        site_ids = labels[1] if site_ids is None else site_ids
        for axis, (kind, own) in enumerate((("zone", zone_ids), ("site", site_ids))):
            travel_costs = by_id("travel_costs", travel_costs, Ids(kind, own, len(own)), axis=axis)
    elif zone_ids is None and isinstance(demand, dict):
        zone_ids = list(demand)
    costs = as_utility("travel_costs", travel_costs)
    if len(costs.shape) != 2 or 0 in costs.shape:
        raise InputError(
            f"travel_costs has shape {costs.shape}. Give one row for each zone and one column for "
            "each site."
        )
    zones, sites = Ids("zone", zone_ids, costs.shape[0]), Ids("site", site_ids, costs.shape[1])
    weights = floats("demand", by_id("demand", demand, zones))
    if weights.shape != (len(zones),):
        raise InputError(
            f"demand has shape {weights.shape} but travel_costs has {len(zones)} rows. Give one "
            "number and one row for each zone."
        )
    _check_costs(costs, zones, sites)
    return AccessData(
        checked_weights("demand", weights, zones),
        costs,
        zones,
        SiteTable(sites, sites.positions("existing", existing)),
        None if districts is None else _districts(districts, zones),
    )


def _check_costs(costs: Utility, zones: Ids, sites: Ids) -> None:
    values = costs.values if isinstance(costs, SparseUtility) else costs.reshape(-1)
    if values.min(initial=0) >= 0 and values.max(initial=0) <= _LARGEST_COST:
        return
    is_bad = ~(values >= 0) | ((values > _LARGEST_COST) & (values < np.inf))
    if is_bad[entry := int(is_bad.argmax())]:
        zone, site = divmod(entry, len(sites))
        if isinstance(costs, SparseUtility):
            zone = int(np.searchsorted(costs.starts, entry, side="right")) - 1
            site = int(costs.columns[entry])
        raise InputError(
            f"travel_costs is {values[entry]:g} for {zones.name(zone)} and {sites.name(site)}. "
            f"Give a cost from 0 to {_LARGEST_COST:g}, or inf for a trip that cannot be made."
        )


def _districts(given: Any, zones: Ids) -> tuple[Hashable, ...]:
    labels = one_each("districts", given, zones, None)
    for zone, label in enumerate(labels):
        if not isinstance(label, Hashable):
            raise InputError(f"districts has {label!r} for {zones.name(zone)}. Give one label.")
    # NaN and pandas' NA are the labels that do not equal themselves.
    return tuple(label if (label == label) is True else None for label in _plain(labels))


def _plain(labels: list[Any]) -> list[Any]:
    return [label.item() if isinstance(label, np.generic) else label for label in labels]
