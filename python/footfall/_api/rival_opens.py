"""The new rivals in a market that is today's with more competitors."""

from dataclasses import replace

from .._base.errors import InputError
from .._model.market import MarketData
from .._model.new_rivals import NewRivals
from .._output.provenance import provenance
from .base_market import BaseMarket, data_of


def new_rivals_in(today: MarketData, rival_opens: object) -> NewRivals:
    """From the public argument `rival_opens`."""
    if not isinstance(rival_opens, BaseMarket):
        raise InputError(
            "rival_opens must be a Market: today's, built again with the new rivals among its "
            "competitors, as in Market.from_tables(zones, sites, [competitors, new_rivals], ...)."
        )
    return new_rivals_of(today, data_of(rival_opens))


def new_rivals_of(today: MarketData, later: MarketData) -> NewRivals:
    """With their ids, names and places, where the two markets come from tables."""
    rivals = NewRivals.between(today, later)
    if today.origin is None or later.origin is None:
        return rivals
    from .._input.build import table_origin

    old, new = (table_origin(market.origin).tables for market in (today, later))
    known, ids = set(old.competitors.ids.labels), new.competitors.ids.labels
    rows = [row for row, rival in enumerate(ids) if rival not in known]
    if len(ids) <= len(known):
        raise InputError(
            "rival_opens (--rival-opens) adds no competitor to today's. Give at least one that is "
            "not marked as closed, and has a position."
        )
    if len(rows) != len(ids) - len(known):
        # The ids have changed, as row numbers do. New rows stand last.
        rows = list(range(len(known), len(ids)))
    names, points = new.competitor_names, None
    if old.places and new.places and len(new.places.competitors) == len(ids):
        points = new.places.competitors[rows]
        there = set(map(tuple, old.places.competitors.tolist()))
        if there and there <= set(map(tuple, points.tolist())) and len(there) > 1:
            raise InputError(
                "rival_opens (--rival-opens) repeats all of today's competitors, which would then "
                "count twice. List only the new ones."
            )
    before, after = (provenance(market, None)["findings"] for market in (today, later))
    return replace(
        rivals,
        ids=new.competitors.ids.take(rows),
        names=None if names is None else tuple(names[row] for row in rows),
        points=points,
        findings=tuple(one["message"] for one in after if one not in before),
    )
