"""The meeting's market with the places that a plan adds. The last few are kept."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._input.build import rebuild, table_origin
from .._model.market import MarketData
from .._model.new_rivals import NewRivals
from .._travel.roads import RoadRouter, RoadTravel
from .added_places import AddedRows, with_rivals, with_sites, with_tables
from .choices import AddedPlace
from .meeting import Meeting
from .place_fields import NO_TRIPS, can_add, rival_fields, site_fields
from .rules import RuleCheck

# The present one and the one before, which is what undo needs.
_KEPT_MARKETS = 2
_KEPT_ROUTES = 128


@dataclass(frozen=True, eq=False)
class Variant:
    """A market as it is today, with any added sites as candidates."""

    market: MarketData
    keywords: Mapping[str, Any]
    """Those of `solve`."""

    @cached_property
    def rules(self) -> RuleCheck:
        return RuleCheck(self.market, self.keywords)


@dataclass(frozen=True, eq=False)
class _AppliedRivals(NewRivals):
    """Building their market takes most of a click's time, so it is done once."""

    today: MarketData | None = None
    later: MarketData | None = None

    def applied_to(self, market: MarketData) -> MarketData:
        known = self.later if market is self.today else None
        return known or NewRivals.applied_to(self, market)


class Markets:
    """Threads may share it."""

    def __init__(self, meeting: Meeting) -> None:
        self.meeting = meeting
        self.tables = tables = table_origin(meeting.market.origin).tables
        self.fields = {
            "sites": site_fields(meeting.market, meeting.rule_columns),
            "competitors": rival_fields(meeting.market),
        }
        travel = tables.sites.travel
        self.cannot_add = "" if can_add(tables) else NO_TRIPS
        """Why no place can be added, if that is so."""
        self._router = None
        if tables.places is not None and isinstance(travel, RoadTravel):
            self._router = RoadRouter(travel.roads, tables.places.zones)
        self._first = Variant(meeting.market, meeting.keywords(meeting.market))
        self._minutes = lru_cache(_KEPT_ROUTES)(self._routed)
        self._variants = lru_cache(_KEPT_MARKETS)(self._variant)
        self._rivals = lru_cache(_KEPT_MARKETS)(self._new_rivals)

    def variant(self, sites: tuple[AddedPlace, ...]) -> Variant:
        """Today's market, with these candidates too."""
        return self._variants(sites) if sites else self._first

    def rivals(
        self, sites: tuple[AddedPlace, ...], rivals: tuple[AddedPlace, ...]
    ) -> NewRivals | None:
        """What these rivals do to the `variant` of `sites`."""
        return self._rivals(self.variant(sites).market, rivals) if rivals else None

    def rows(self, table: str, places: tuple[AddedPlace, ...]) -> AddedRows:
        """Added `sites` or `competitors`, as a table."""
        assert self.tables.places is not None
        return AddedRows(places, self.fields[table], self.tables.places.geographic)

    def _variant(self, sites: tuple[AddedPlace, ...]) -> Variant:
        tables = with_sites(self.tables, self.rows("sites", sites), self._minutes)
        market = rebuild(with_tables(self.meeting.market.origin, tables))
        return Variant(market, self.meeting.keywords(market))

    def _new_rivals(self, today: MarketData, rivals: tuple[AddedPlace, ...]) -> NewRivals:
        rows = self.rows("competitors", rivals)
        tables = with_rivals(table_origin(today.origin).tables, rows, self._minutes)
        built = rebuild(with_tables(today.origin, tables))
        pairs = zip(today.segments, built.segments, strict=True)
        totals = tuple(np.maximum(own.log_rivals, new.log_rivals) for own, new in pairs)
        found = _AppliedRivals(totals, tuple(rival.id for rival in rivals), rows.points)
        return replace(found, today=today, later=found.applied_to(today))

    def _routed(self, point: tuple[float, float]) -> Floats:
        assert self._router is not None
        roads, minutes = self._router.roads, self._router.minutes_to(point)
        if minutes is None:
            raise InputError(
                f"That spot is more than {roads.snap_metres:,.10g} m from any road that can be "
                f"used {roads.manner}. Choose one nearer to a road."
            )
        return minutes
