"""The meeting's market with the places that a plan adds. The last few are kept."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._input.build import table_origin
from .._model.market import MarketData
from .._model.new_rivals import NewRivals
from .._model.segment import Segment
from .._model.utility import SparseUtility
from .._travel.roads import RoadRouter, RoadTravel
from .added_places import AddedRows, with_rivals, with_sites
from .choices import AddedPlace, Choices
from .extension import rival_totals, with_more_sites, with_only
from .meeting import Meeting
from .place_fields import NO_TRIPS, can_add, rival_fields, site_fields
from .rules import RuleCheck

_KEPT_SETTINGS = 2
# A market with fewer pairs of zone and site is built in a few milliseconds.
_MANY_PAIRS = 1_000_000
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


@dataclass(frozen=True, eq=False)
class Setting:
    """The market of all plans that add these places."""

    sites: tuple[AddedPlace, ...]
    rivals: tuple[AddedPlace, ...]
    variant: Variant
    new_rivals: NewRivals | None
    is_partial: bool = False
    """Whether only the stores and one plan's new sites have their utilities."""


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
        self._recent: deque[Setting] = deque(maxlen=_KEPT_SETTINGS)
        self._is_large = sum(map(_pairs, meeting.market.segments)) > _MANY_PAIRS

    def setting(self, choices: Choices, *, may_be_partial: bool = False) -> Setting:
        """For the places that these choices add."""
        sites, rivals = choices.sites, choices.rivals
        recent = [Setting((), (), self._first, None), *self._recent]
        alike = [known for known in recent if known.sites == sites]
        for known in alike:
            if known.rivals == rivals:
                return known
        if may_be_partial and self._is_large:
            return self.partial_setting(choices)
        variant = alike[0].variant if alike else self._variant(self.meeting.market, sites)
        self._recent.append(made := Setting(sites, rivals, variant, self._rivals(variant, rivals)))
        return made

    def partial_setting(self, choices: Choices) -> Setting:
        """Building a whole market takes longer than a click may, and a plan's figures need none."""
        market = self.meeting.market
        listed = [site for site in choices.opened if not choices.added(site)]
        sites = np.union1d(market.existing, market.sites.positions("sites", listed))
        variant = self._variant(with_only(market, sites), choices.sites)
        rivals = self._rivals(variant, choices.rivals)
        return Setting(choices.sites, choices.rivals, variant, rivals, is_partial=True)

    def rows(self, table: str, places: tuple[AddedPlace, ...]) -> AddedRows:
        """Added `sites` or `competitors`, as a table."""
        assert self.tables.places is not None
        return AddedRows(places, self.fields[table], self.tables.places.geographic)

    def _variant(self, market: MarketData, sites: tuple[AddedPlace, ...]) -> Variant:
        if not sites:
            return Variant(market, self._first.keywords)
        tables = with_sites(self.tables, self.rows("sites", sites), self._minutes)
        market = with_more_sites(market, tables)
        return Variant(market, self.meeting.keywords(market))

    def _rivals(self, variant: Variant, rivals: tuple[AddedPlace, ...]) -> NewRivals | None:
        if not rivals:
            return None
        today, rows = variant.market, self.rows("competitors", rivals)
        tables = with_rivals(table_origin(today.origin).tables, rows, self._minutes)
        ids = tuple(rival.id for rival in rivals)
        found = _AppliedRivals(rival_totals(today, tables), ids, rows.points)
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


def _pairs(segment: Segment) -> int:
    utility = segment.site_utility
    return utility.values.size if isinstance(utility, SparseUtility) else utility.size
