"""From tables to a market."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._model.finding import Finding, Reading
from .._model.market import MarketData
from .._model.mixed_origin import MixedOrigin
from .._model.origin import Origin, Places
from .._model.segment import (
    Segment,
    checked_nest_scale,
    checked_reference,
    checked_weights,
    total_rivals,
)
from .._model.sites import SiteTable
from .._travel.measured import MeasuredTravel
from .._travel.roads import RoadTravel
from .findings import recording
from .reading import Sources
from .scale import check_scale
from .settings import Customers, Model, checked_segments
from .tables import Tables, load_tables
from .visits import Visits, load_visits

__all__ = ["TableOrigin", "Visits", "market_from_tables", "read_visits", "rebuild"]

# Where distance has taken this much utility, a place has under a ten-thousandth of its pull.
_FADED_UTILITY = 10.0


@dataclass(frozen=True)
class TableOrigin:
    """The `Origin` of a market that has one kind of customer."""

    tables: Tables
    customers: Customers
    model_findings: tuple[Finding, ...] = ()
    """Those that depend on the model's settings."""

    @property
    def places(self) -> Places | None:
        return self.tables.places

    @property
    def settings(self) -> Mapping[str, Any]:
        settings = self.customers.model.as_json()
        if self.customers.demand_column is not None:
            settings["demand"] = self.customers.demand_column
        elif self.customers.share != 1:
            settings["share"] = self.customers.share
        travel = self.tables.sites.travel
        unit = "km" if isinstance(travel, MeasuredTravel) and travel.geographic else None
        if isinstance(travel, RoadTravel):
            settings, unit = settings | travel.roads.settings, "minutes"
        return {**settings, "distance_unit": unit, "columns": dict(self.tables.columns)}

    @property
    def files(self) -> Mapping[str, Path]:
        return self.tables.files

    @property
    def readings(self) -> Mapping[str, Reading]:
        return self.tables.readings or {}

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.tables.findings + self.model_findings


def site_table(tables: Tables) -> SiteTable:
    """What the tables say of our sites."""
    ids, places = tables.sites.ids, tables.places
    return SiteTable(
        ids,
        existing=ids.positions("existing", tables.with_status["existing"]),
        required=ids.positions("required", tables.with_status["required"]),
        excluded=ids.positions("excluded", tables.with_status["excluded"]),
        names=tables.site_names,
        columns=tables.site_columns,
        costs=tables.site_costs,
        running_costs=tables.running_costs,
        groups=tables.site_groups,
        plots=tables.site_plots,
        coordinates=None if places is None else places.sites,
        geographic=places is not None and places.geographic,
    )


def site_table_of(origin: Origin) -> SiteTable:
    """The same for a market that an earlier release pickled, which kept it only in its origin."""
    if isinstance(origin, MixedOrigin):
        return SiteTable.joined({name: site_table_of(part) for name, part in origin.parts.items()})
    return site_table(table_origin(origin).tables)


def market_from_tables(
    sources: Mapping[str, Sources | None], model: Model, segments: object, **reading: Any
) -> MarketData:
    """The work of `Market.from_tables`. `reading` goes to `load_tables`."""
    parts = {None: Customers(model)} if segments is None else checked_segments(segments, model)
    decays = [part.model.checked_decay() for part in parts.values()]
    fading = max(_FADED_UTILITY / d.beta if d.beta and not d.power else math.inf for d in decays)
    demand_columns = list(dict.fromkeys(part.demand_column for part in parts.values()))
    with recording() as findings:
        tables = load_tables(sources, demand_columns=demand_columns, fading=fading, **reading)
    tables = replace(tables, findings=tuple(findings))
    markets = {name: _build(tables, part) for name, part in parts.items()}
    return markets[None] if segments is None else MarketData.joined(markets)


def rebuild(origin: Origin, **changes: Any) -> MarketData:
    """The market with some of the model's settings changed in every segment. No file is read."""
    if isinstance(origin, MixedOrigin):
        parts = {name: rebuild(part, **changes) for name, part in origin.parts.items()}
        return MarketData.joined(parts)
    own = table_origin(origin)
    return _build(own.tables, replace(own.customers, model=own.customers.model.changed(changes)))


def _build(tables: Tables, customers: Customers) -> MarketData:
    model, zones = customers.model, tables.zones
    decay = model.checked_decay()
    if not len(tables.competitors.ids) and model.outside_utility is None:
        raise InputError(
            "The market has no competitor, so any site, however far, would take all the demand. "
            "Give a competitors table (--competitors), name some sites as competitors "
            "(--competitor-sites), or set outside_utility (--outside-utility), the utility of "
            "buying nowhere."
        )
    exponent = model.attractiveness_exponent
    rival_totals = tables.competitors.log_totals(exponent, decay, zones)
    if isinstance(tables.sites.travel, RoadTravel) and model.outside_utility is None:
        # A zone from which no road leads to any place gives us nothing, whatever its rivals' pull.
        rival_totals[np.isneginf(rival_totals) & tables.sites.travel.stranded] = 0
    log_rivals = total_rivals(rival_totals, model.outside_utility, zones)
    demand = customers.share * tables.demands[customers.demand_column]
    # The constructor would copy the utilities, and nobody else holds these.
    segment = Segment(
        demand=checked_weights("demand", demand, zones),
        log_rivals=log_rivals,
        reference=checked_reference(model.reference, log_rivals, zones),
        surplus_weight=checked_weights("surplus_weight", model.surplus_weight, zones),
        expansion=model.expansion,
        nest_scale=checked_nest_scale(model.nest_scale),
        site_utility=tables.sites.utilities(exponent, decay, zones),
    )
    origin = TableOrigin(tables, customers)
    market = MarketData((segment,), None, zones, site_table(tables), origin)
    with recording() as findings:
        check_scale(tables, decay)
    # A command that brings its own beta later holds the place with 0.
    if findings and decay.beta:
        market.origin = replace(origin, model_findings=tuple(findings))
    return market


def read_visits(market: MarketData, visits: Sources, columns: object = None) -> Visits:
    """The visits observed in a market made from tables. `columns` has roles such as visits.zone."""
    origin = table_origin(market.origin)
    return load_visits(origin.tables, origin.customers.model.checked_decay(), visits, columns)


def table_origin(origin: Origin | None) -> TableOrigin:
    """The origin of a market made from tables, or of its first segment."""
    if isinstance(origin, MixedOrigin):
        origin = origin.first
    if not isinstance(origin, TableOrigin):
        raise InputError("This market has no distances. Build it with Market.from_tables.")
    return origin
