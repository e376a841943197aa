"""From arrays or tables to the record of an access problem."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import number
from .._base.errors import InputError
from .._model.access import AccessData
from .._model.finding import Finding, Reading
from .._model.origin import Places
from .._model.segment import checked_weights
from .._model.utility import SparseUtility, Utility
from .._travel.decay import Decay
from .._travel.measured import MeasuredTravel
from .._travel.roads import RoadTravel
from .build import load_wanted, site_table
from .findings import recording, report
from .reading import Sources
from .tables import Tables


@dataclass(frozen=True)
class AccessOrigin:
    """The `Origin` of an access problem."""

    tables: Tables
    settings: Mapping[str, Any]

    @property
    def places(self) -> Places | None:
        return self.tables.places

    @property
    def files(self) -> Mapping[str, Path]:
        return self.tables.files

    @property
    def readings(self) -> Mapping[str, Reading]:
        return self.tables.readings or {}

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.tables.findings


def access_from_tables(
    sources: Mapping[str, Sources | None], cutoff: Any, districts: Any, **reading: Any
) -> AccessData:
    """The work of `Access.from_tables`. `reading` goes to `load_tables`."""
    longest = math.inf
    if cutoff is not None and cutoff != math.inf:
        longest = number("cutoff (--cutoff)", cutoff, least=0, above=True)
    if not isinstance(districts, str | None):
        raise InputError(f"districts must name a column of the zones, not {districts!r}.")
    with recording() as findings:
        tables = load_wanted(sources, demand_columns=[None], **reading)
        if rivals := list(map(str, tables.competitors.ids.labels)):
            report(
                "ignored_competitors",
                f"Access has no competitors, so the {len(rivals):,} sites with that status are "
                "left out.",
                "If people can use them, give them the status existing.",
                ids=rivals,
            )
    tables = replace(tables, findings=tuple(findings))
    travel, unit, settings = tables.sites.travel, "", dict[str, Any]()
    if isinstance(travel, RoadTravel):
        unit, settings = "minutes", travel.roads.settings
    elif isinstance(travel, MeasuredTravel) and travel.geographic:
        unit = "km"
    labels = None
    if districts is not None and tables.zone_columns is not None:
        districts = tables.zone_columns.find(districts)
        labels = tuple(text or None for text in tables.zone_columns.text(districts))
        tables = _with_district_column(tables, districts)
    settings |= {
        "cutoff": cutoff,
        "distance_unit": unit or None,
        "columns": dict(tables.columns),
    }
    return AccessData(
        checked_weights("demand", tables.demands[None], tables.zones),
        _costs(travel.utilities(np.zeros(len(tables.sites.ids)), Decay(cutoff=longest))),
        tables.zones,
        site_table(tables),
        labels,
        unit,
        AccessOrigin(tables, settings),
    )


def _with_district_column(tables: Tables, name: str) -> Tables:
    """The column then counts as taken, and not as unused."""
    readings = {
        table: replace(own, unused_columns=tuple(c for c in own.unused_columns if c != name))
        if table.startswith("zones")
        else own
        for table, own in (tables.readings or {}).items()
    }
    return replace(tables, readings=readings, columns={**tables.columns, "zones.district": name})


def _costs(utility: Utility) -> Utility:
    """The costs behind utilities that are minus the costs. They are dense where that is smaller."""
    if not isinstance(utility, SparseUtility):
        return np.abs(utility, out=utility)
    (zones, sites), values = utility.shape, np.abs(utility.values)
    if 3 * values.size < 2 * zones * sites:
        return replace(utility, values=values)
    costs = np.full(utility.shape, math.inf)
    costs[np.repeat(np.arange(zones), np.diff(utility.starts)), utility.columns] = values
    return costs
