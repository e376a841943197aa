"""A plan's access as pandas tables. A column that ends in `_before` is today's."""

from typing import Any

import numpy as np
import pandas as pd

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._model.service import AccessFigures
from ..frames import id_column
from .bands import band_demand, band_names
from .groups import DistrictFigures, SiteFigures


def site_table(plan: AccessFigures) -> pd.DataFrame:
    """New sites come first, and the busiest of them first."""
    sites, table = SiteFigures.of(plan), plan.all_sites
    columns: dict[str, Any] = {"site": _site_ids(plan, sites.positions)}
    if table.names is not None:
        columns["name"] = [table.names[site] for site in sites.positions]
    columns |= {
        "status": sites.statuses,
        "load": sites.after.served,
        "load_before": sites.before.served,
    }
    if plan.capacities is not None:
        columns["capacity"] = _finite(plan.capacities[sites.positions])
    if plan.within is not None:
        columns["covered"] = sites.after.covered
    columns |= {"mean_trip": sites.after.mean, "longest_trip": sites.after.longest}
    return pd.DataFrame(columns)


def zone_table(plan: AccessFigures) -> pd.DataFrame:
    """A zone without a trip has no site and NaN."""
    columns: dict[str, Any] = {"zone": id_column(plan.zones.labels)}
    if plan.districts is not None:
        columns["district"] = pd.Series(plan.districts, dtype=object)
    columns["demand"] = plan.after.demand
    for suffix, service in (("", plan.after), ("_before", plan.before)):
        sites, trips = service.main_trips
        own = {"site": _site_ids(plan, sites), "trip": _finite(trips), "unserved": service.unserved}
        if plan.within is not None:
            own["covered"] = service.in_reach(plan.within)
        columns |= {name + suffix: column for name, column in own.items()}
    return pd.DataFrame(columns)


def flow_table(plan: AccessFigures) -> pd.DataFrame:
    """By zone, and the largest flow first."""
    zones, sites, amounts, costs = plan.after.flows
    order = np.lexsort((-amounts, zones))
    return pd.DataFrame(
        {
            "zone": id_column(plan.zones.take(zones[order])),
            "site": _site_ids(plan, sites[order]),
            "demand": amounts[order],
            "trip": costs[order],
        }
    )


def band_table(plan: AccessFigures, bands: tuple[float, ...]) -> pd.DataFrame:
    """The last two rows are the longer trips, and the demand that makes none."""
    after, before = band_demand(plan.after, bands), band_demand(plan.before, bands)
    return pd.DataFrame(
        {
            "band": band_names(bands, plan.unit),
            "up_to": [*bands, np.nan, np.nan],
            "demand": after,
            "share": after / (plan.total_demand or 1),
            "demand_before": before,
            "share_before": before / (plan.total_demand or 1),
        }
    )


def district_table(plan: AccessFigures) -> pd.DataFrame:
    """The mean and the longest trip are of the demand that is served."""
    if plan.districts is None:
        raise InputError("There are no districts. Give Access or Access.from_tables districts=.")
    districts = DistrictFigures.of(plan)
    columns: dict[str, Any] = {
        "district": pd.Series(districts.labels, dtype=object),
        "demand": districts.demand,
    }
    times = zip(
        ("", "_before"), (districts.after, districts.before), districts.unserved, strict=True
    )
    for suffix, trips, unserved in times:
        own = {"mean_trip": trips.mean, "longest_trip": trips.longest, "unserved": unserved}
        if plan.within is not None:
            own |= {"covered": trips.covered, "covered_share": districts.shares(trips)}
        columns |= {name + suffix: column for name, column in own.items()}
    if not np.isnan(districts.floors).all():
        columns |= {"floor": districts.floors, "share_near_a_site": districts.near}
    return pd.DataFrame(columns)


def _site_ids(plan: AccessFigures, positions: Positions) -> pd.Series:
    """None for the position −1."""
    labels = plan.all_sites.ids.labels
    if (positions >= 0).all():
        return id_column(labels[site] for site in positions)
    return pd.Series([labels[site] if site >= 0 else None for site in positions], dtype=object)


def _finite(values: Floats) -> Floats:
    return np.where(np.isinf(values), np.nan, values)
