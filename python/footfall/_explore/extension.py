"""A market on tables that have a few more places. Only the trips to those are worked out."""

from dataclasses import replace

import numpy as np

from .._base.checks import Floats, Positions
from .._input.build import TableOrigin, rebuild, site_table, table_origin
from .._input.tables import Tables
from .._model.market import MarketData
from .._model.mixed_origin import MixedOrigin
from .._model.origin import Origin
from .._model.segment import Segment
from .._model.utility import SparseUtility, Utility
from .._travel.roads import RoadTravel
from .added_places import appended


def with_more_sites(market: MarketData, tables: Tables) -> MarketData:
    """`tables` are the market's, with more sites at their end."""
    origins = _origins(market, tables)
    added = np.arange(len(market.sites), len(tables.sites.ids))

    def widened(segment: Segment, origin: TableOrigin) -> Segment:
        if _has_stand_ins(origin):
            return replace(segment, site_utility=_rebuilt(origin).site_utility)
        listed, more = segment.site_utility, _dense(origin.site_utilities(added))
        if isinstance(listed, SparseUtility):
            return replace(segment, site_utility=appended(listed, more))
        return replace(segment, site_utility=np.hstack([listed, more]))

    names, origin = market.segment_names, origins[0]
    joined: Origin = (
        origin if names is None else MixedOrigin(dict(zip(names, origins, strict=True)))
    )
    segments = tuple(map(widened, market.segments, origins, strict=True))
    return MarketData(segments, names, market.zones, site_table(tables), joined)


def rival_totals(market: MarketData, tables: Tables) -> tuple[Floats, ...]:
    """Each segment's `log_rivals`, where `tables` have more competitors at their end."""
    listed = len(table_origin(market.origin).tables.competitors.ids)
    added = np.arange(listed, len(tables.competitors.ids))

    def total(segment: Segment, origin: TableOrigin) -> Floats:
        if _has_stand_ins(origin):
            return np.maximum(segment.log_rivals, _rebuilt(origin).log_rivals)
        more = np.logaddexp.reduce(_dense(origin.rival_utilities(added)), axis=1)
        return np.asarray(np.logaddexp(segment.log_rivals, more))

    return tuple(map(total, market.segments, _origins(market, tables), strict=True))


def with_only(market: MarketData, sites: Positions) -> MarketData:
    """The same ids and positions, with every site but these out of all zones' reach."""
    is_kept = np.isin(np.arange(len(market.sites)), sites)

    def kept(utility: Utility) -> SparseUtility:
        if isinstance(utility, SparseUtility):
            entries = np.flatnonzero(is_kept[utility.columns])
            starts = np.searchsorted(entries, utility.starts)
            return SparseUtility(
                starts, utility.columns[entries], utility.values[entries], utility.shape
            )
        zones, count = utility.shape
        starts, columns = sites.size * np.arange(zones + 1), np.tile(sites.astype(np.int32), zones)
        return SparseUtility(starts, columns, utility[:, sites].reshape(-1), (zones, count))

    segments = (replace(own, site_utility=kept(own.site_utility)) for own in market.segments)
    return market.with_segments(tuple(segments))


def _origins(market: MarketData, tables: Tables) -> list[TableOrigin]:
    """One for each segment."""
    parts = (
        market.origin.parts.values() if isinstance(market.origin, MixedOrigin) else [market.origin]
    )
    return [
        replace(own, tables=tables, fitted=own.fitted and own.fitted.extended(tables))
        for own in map(table_origin, parts)
    ]


def _has_stand_ins(origin: TableOrigin) -> bool:
    """Whether some zones may have a made-up total of competitors, since they reach none."""
    by_road = isinstance(origin.tables.sites.travel, RoadTravel)
    return origin.is_uncontested or (by_road and not origin.has_outside)


def _rebuilt(origin: TableOrigin) -> Segment:
    """Building refuses a site that such a zone would reach."""
    return rebuild(origin).segments[0]


def _dense(utility: Utility) -> Floats:
    if not isinstance(utility, SparseUtility):
        return utility
    values = np.full(utility.shape, -np.inf)
    values[np.arange(len(values)).repeat(np.diff(utility.starts)), utility.columns] = utility.values
    return values
