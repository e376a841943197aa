"""Gather what a plan's text, report, folder and workbook are made from."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._model.figures import Figures
from .._model.market import MarketData
from .._model.proof import Proof
from .._output.additions import extras_of
from .._output.catchments import catchment_extras
from .._output.extras import NO_EXTRAS, Extras
from .._output.pack import Lookups, Pack
from .._output.totals import check_plan
from .._output.words import labelled
from .replacing import replacements_of


def pack_of(
    market: MarketData,
    plan: Figures,
    proof: Proof | None = None,
    settings: Mapping[str, Any] | None = None,
    extras: Extras = NO_EXTRAS,
    *,
    unit: str | None = None,
    currency: str | None = None,
    catchments: object = None,
) -> Pack:
    """`settings` has a command's flags. `extras` is added to what follows from the plan itself."""
    check_plan(market, plan)
    given = extras + Extras(unit=unit, currency=currency)
    given += catchment_extras(catchments, plan.site_demand)
    extras = extras_of(market, labelled(plan, given), proof) + given
    if extras.sections and extras.digits != given.digits:
        # One source says how many digits the others' figures can bear.
        extras = extras_of(market, labelled(plan, extras), proof) + given
    return Pack(market, plan, proof, settings, extras, _lookups(market, plan))


def _lookups(market: MarketData, plan: Figures) -> Lookups:
    replacements = partial(replacements_of, market, plan)
    if market.origin is None:
        return Lookups(replacements=replacements)
    from .._input.build import table_origin
    from .._input.lookups import by_competitor, people, trips_to

    tables = table_origin(market.origin).tables
    return Lookups(
        tables.zone_columns,
        tuple(tables.competitors.ids.labels),
        tables.competitor_names,
        partial(by_competitor, market),
        partial(trips_to, tables),
        partial(people, tables),
        replacements,
    )
