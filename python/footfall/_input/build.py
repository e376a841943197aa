"""From tables to a market."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._model.choice import ChoiceModel, ForecastBasis
from .._model.columns import name_key
from .._model.figures import Figures, evaluate, today
from .._model.finding import Finding, Reading
from .._model.market import NO_COMPETITOR, MarketData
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
from .._model.utility import SparseUtility, Utility
from .._travel.measured import MeasuredTravel
from .._travel.pull import Pull
from .._travel.roads import RoadTravel
from .closures import drop_dated, without_closed, without_closed_rivals
from .findings import holding_closures, recording
from .fitted import FittedTables
from .reading import Sources
from .saved_model import joined_settings, load_model
from .scale import check_scale
from .settings import Customers, Model, checked_segments
from .tables import Tables, load_tables
from .visit_counts import VisitCounts, read_visit_counts

# Where distance has taken this much utility, a place has under a ten-thousandth of its pull.
_FADED_UTILITY = 10.0
# A share of exp(-40) is lost in rounding.
_NEGLIGIBLE_UTILITY = 40.0
_wanted: ContextVar[tuple[str, ...]] = ContextVar("wanted_columns", default=())


@dataclass(frozen=True)
class TableOrigin:
    """The `Origin` of a market that has one kind of customer."""

    tables: Tables
    customers: Customers
    model_findings: tuple[Finding, ...] = ()
    """Those that depend on the model's settings."""
    fitted: FittedTables | None = None
    basis: ForecastBasis | None = None
    anchor_shifts: Floats | None = None

    @property
    def has_outside(self) -> bool:
        """Whether customers can buy nowhere."""
        outside = self.customers.model.outside_utility
        return outside is not None and not (isinstance(outside, float) and outside == -math.inf)

    @property
    def is_uncontested(self) -> bool:
        return not (len(self.tables.competitors.ids) or self.has_outside)

    def rival_utilities(self, places: Positions) -> Utility:
        """Zones × these competitors."""
        return self._pull(rivals=True).utilities(places)

    def site_utilities(self, places: Positions) -> Utility:
        """Zones × these sites."""
        return self._pull(rivals=False).utilities(places)

    def rival_totals(self) -> Floats:
        """The logarithm of each zone's attraction to all competitors."""
        return self._pull(rivals=True).log_totals()

    def with_anchor_shifts(self) -> TableOrigin:
        """Anchors from visits divide a zone's visits among their places, and no more.

        Visits show only how neighbours compare, so the places' own effects can drift far across a
        region. A candidate has none, and would look too strong or too weak beside them. Each
        zone's anchored places are therefore shifted together, to the pull that they have without.
        """
        if self.fitted is None or self.fitted.model.source != "visits":
            return self
        sides = [self._pull(rivals=rivals) for rivals in (False, True)]
        without, with_own = (
            np.logaddexp(*(side.anchored_totals(own_effects=own) for side in sides))
            for own in (False, True)
        )
        reached = np.isfinite(with_own)
        shifts = np.subtract(without, with_own, out=np.zeros(reached.size), where=reached)
        return replace(self, anchor_shifts=shifts if reached.any() else None)

    def _pull(self, *, rivals: bool) -> Pull:
        model, tables, fitted = self.customers.model, self.tables, self.fitted
        plain = Pull(
            tables.competitors if rivals else tables.sites,
            tables.zones,
            model.attractiveness_exponent,
            model.checked_decay(),
        )
        if fitted is None:
            return plain
        side = fitted.competitors if rivals else fitted.sites
        return replace(
            plain,
            effects=side.effects(fitted.model),
            own_effects=side.own_effects,
            terms=side.pair_terms(fitted.model),
            shifts=self.anchor_shifts,
        )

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
        if self.fitted is not None:
            settings["fitted_to"] = self.fitted.model.source
        return {**settings, "distance_unit": unit, "columns": dict(self.tables.columns)}

    @property
    def files(self) -> Mapping[str, Path]:
        path = self.fitted.path if self.fitted else None
        return {**self.tables.files, **({"model": path} if path else {})}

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
    sources: Mapping[str, Sources | None],
    model: Model,
    segments: object,
    fit: object = None,
    **reading: Any,
) -> MarketData:
    """The work of `Market.from_tables`. `fit` is its `model`. `reading` goes to `load_tables`."""
    if fit is not None:
        if segments is not None:
            raise InputError(
                "A fitted model (--model) has one kind of customer. Drop the segments."
            )
        return _fitted_market(sources, model, *load_model(fit), reading)
    parts = {None: Customers(model)} if segments is None else checked_segments(segments, model)
    with holding_closures() as held:
        with recording() as findings:
            tables = _load(sources, list(parts.values()), reading)
        tables = without_closed_rivals(replace(tables, findings=tuple(findings)), held)
    markets = {name: _build(tables, part) for name, part in parts.items()}
    return markets[None] if segments is None else MarketData.joined(markets)


def _load(
    sources: Mapping[str, Sources | None], parts: list[Customers], reading: Mapping[str, Any]
) -> Tables:
    decays = [part.model.checked_decay() for part in parts]
    fading = max(_FADED_UTILITY / d.beta if d.beta and not d.power else math.inf for d in decays)
    demand_columns = list(dict.fromkeys(part.demand_column for part in parts))
    return load_wanted(sources, demand_columns=demand_columns, fading=fading, **reading)


def load_wanted(sources: Mapping[str, Sources | None], **reading: Any) -> Tables:
    """`load_tables`, where the columns named to `wanting` count as used."""
    tables = load_tables(sources, attributes=_wanted.get(), **reading)
    keys = set(map(name_key, _wanted.get()))
    readings = {
        name: replace(
            own, unused_columns=tuple(c for c in own.unused_columns if name_key(c) not in keys)
        )
        for name, own in (tables.readings or {}).items()
    }
    return replace(tables, readings=readings)


@contextmanager
def wanting(columns: Iterable[str]) -> Iterator[None]:
    """Within this, these columns of sites and competitors are not reported as unused."""
    token = _wanted.set((*_wanted.get(), *columns))
    try:
        yield
    finally:
        _wanted.reset(token)


def _fitted_market(
    sources: Mapping[str, Sources | None],
    given: Model,
    model: ChoiceModel,
    path: Path | None,
    reading: dict[str, Any],
) -> MarketData:
    is_dated = model.period is not None
    with recording() as findings:
        customers = Customers(joined_settings(given, model))
        if (roads := reading.get("roads")) and (cutoff := customers.model.cutoff):
            reading["roads"] = replace(roads, cutoff=float(cutoff))
        wanted = [*model.columns, *("opened", "closed") * is_dated]
        with wanting(wanted), holding_closures() as held:
            tables = _load(sources, [customers], reading)
            answered = drop_dated(held, tables) if is_dated else set()
        if is_dated:
            tables = without_closed(tables, model)
        fitted = FittedTables.of(model, path, tables)
    kept = tuple(finding for finding in findings if finding.message not in answered)
    return _build(replace(tables, findings=kept), customers, fitted)


def rebuild(origin: Origin, **changes: Any) -> MarketData:
    """The market with some of the model's settings changed in every segment. No file is read.

    A fitted model also covers any places that were appended to the origin's tables.
    """
    if isinstance(origin, MixedOrigin):
        parts = {name: rebuild(part, **changes) for name, part in origin.parts.items()}
        return MarketData.joined(parts)
    own = table_origin(origin)
    customers = replace(own.customers, model=own.customers.model.changed(changes))
    return _build(own.tables, customers, own.fitted and own.fitted.extended(own.tables))


def drawn_market(market: MarketData, rng: np.random.Generator) -> MarketData:
    """The market under parameters drawn from its fitted model's estimated distribution."""
    own = table_origin(market.origin)
    if own.fitted is None or market.segment_names is not None:
        raise InputError("Parameters can be drawn only from a fitted model. Give model (--model).")
    model = own.fitted.model.drawn(rng)
    changes = {"beta": model.beta, "attractiveness_exponent": model.exponent}
    customers = replace(own.customers, model=own.customers.model.changed(changes))
    return _build(own.tables, customers, replace(own.fitted, model=model))


def _build(tables: Tables, customers: Customers, fitted: FittedTables | None = None) -> MarketData:
    model, zones = customers.model, tables.zones
    decay = model.checked_decay()
    origin = TableOrigin(tables, customers, fitted=fitted).with_anchor_shifts()
    if origin.is_uncontested and model.outside_utility is None and _has_candidates(tables):
        raise InputError(NO_COMPETITOR)
    utility = origin.site_utilities(np.arange(len(tables.sites.ids)))
    if origin.is_uncontested:
        values = utility.values if isinstance(utility, SparseUtility) else utility
        lowest = values.min(where=np.isfinite(values), initial=0.0)
        log_rivals = np.full(len(zones), lowest - _NEGLIGIBLE_UTILITY)
    else:
        rival_totals = origin.rival_totals()
        if isinstance(tables.sites.travel, RoadTravel) and not origin.has_outside:
            # A zone from which no road leads to any place gives us nothing, whatever its rivals.
            rival_totals[np.isneginf(rival_totals) & tables.sites.travel.stranded] = 0
        log_rivals = total_rivals(rival_totals, model.outside_utility, zones)
    demand = customers.share * tables.demands[customers.demand_column]
    if fitted is not None:
        demand = demand * fitted.model.rate * fitted.zone_factors
    # The constructor would copy the utilities, and nobody else holds these.
    segment = Segment(
        demand=checked_weights("demand", demand, zones),
        log_rivals=log_rivals,
        reference=checked_reference(model.reference, log_rivals, zones),
        surplus_weight=checked_weights("surplus_weight", model.surplus_weight, zones),
        expansion=model.expansion,
        nest_scale=checked_nest_scale(model.nest_scale),
        site_utility=utility,
    )
    market = MarketData((segment,), None, zones, site_table(tables), origin)
    if fitted is not None:
        market.origin = replace(origin, basis=_basis(market, fitted))
        return market
    with recording() as findings:
        check_scale(tables, decay)
    # A command that brings its own beta later holds the place with 0.
    if findings and decay.beta:
        market.origin = replace(origin, model_findings=tuple(findings))
    return market


def _has_candidates(tables: Tables) -> bool:
    return sum(map(len, tables.with_status.values())) < len(tables.sites.ids)


def _basis(market: MarketData, fitted: FittedTables) -> ForecastBasis:
    model, sites = fitted.model, np.flatnonzero(~np.isnan(fitted.sites.own_effects))
    anchored, total = {}, today(market).captured_demand
    if sites.size:
        figures = evaluate(market, sites, Figures).site_demand
        anchored = {site: figures[site].captured for site in market.sites.take(sites)}
    pairs = zip(market.site_ids, fitted.sites.widths.tolist(), strict=True)
    widths = {site: width for site, width in pairs if width != 1}
    return ForecastBasis(model.source, model.accuracy, model.period, anchored, widths, total)


def read_visits(market: MarketData, visits: Sources, columns: object = None) -> VisitCounts:
    """The visits observed in a market made from tables. `columns` has roles such as visits.zone."""
    return read_visit_counts(table_origin(market.origin).tables, visits, columns)


def table_origin(origin: Origin | None) -> TableOrigin:
    """The origin of a market made from tables, or of its first segment."""
    if isinstance(origin, MixedOrigin):
        origin = origin.first
    if not isinstance(origin, TableOrigin):
        raise InputError("This market has no distances. Build it with Market.from_tables.")
    return origin
