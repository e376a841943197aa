"""Places that have closed on a date. Dated sales, and a model fitted to them, allow for those."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from .._base.wording import counted
from .._model.choice import ChoiceModel
from .attributes import own_columns
from .dates import date_column, event_days
from .findings import ClosedWarning
from .tables import Tables


@dataclass
class HeldWarnings:
    """Warnings that wait until it is known whether closing dates will be used."""

    caught: list[warnings.WarningMessage] = field(default_factory=list)

    def drop_dated(self, tables: Tables) -> set[str]:
        """Drop those that say that a place with a closing date counts as open. Returns them."""
        sides = (tables.site_columns, tables.competitor_columns)
        marks = [f"column {name!r}: " for side in sides if (name := date_column(side, "closed"))]
        texts = {str(each.message) for each in self.caught if each.category is ClosedWarning}
        dropped = {text for text in texts if any(mark in text for mark in marks)}
        self.caught[:] = [each for each in self.caught if str(each.message) not in dropped]
        return dropped


@contextmanager
def holding_closures() -> Iterator[HeldWarnings]:
    """Hold all warnings back until the block ends."""
    held = HeldWarnings()
    try:
        with warnings.catch_warnings(record=True, action="always") as held.caught:
            yield held
    finally:
        for each in held.caught:
            warnings.warn(each.message, stacklevel=3)


def without_closed(tables: Tables, model: ChoiceModel) -> Tables:
    """Without the places that have closed, by their dates or by the sales of the fit."""
    # A place that closes this month is as good as closed.
    soon = date.today().toordinal() + 31
    sites, rivals = tables.sites.ids, tables.competitors.ids
    dated = np.flatnonzero(event_days(tables.site_columns, "closed", len(sites)) <= soon)
    statuses = dict(tables.with_status)
    gone = {*sites.take(dated), *model.closed}.intersection(statuses["existing"])
    statuses["excluded"] += tuple(site for site in statuses["existing"] if site in gone)
    statuses["existing"] = tuple(site for site in statuses["existing"] if site not in gone)
    is_shut = event_days(tables.competitor_columns, "closed", len(rivals)) <= soon
    kept, places = np.flatnonzero(~is_shut), tables.places
    if places is not None:
        placed = kept[kept < len(places.competitors)]
        places = replace(
            places, competitors=places.competitors[placed], competitor_ids=rivals.take(placed)
        )
    readings = dict(tables.readings or {})
    for name, count, noun in (
        ("sites", len(gone), "store"),
        ("competitors", is_shut.sum(), "place"),
    ):
        if count:
            # The stores are read after the candidates.
            name = next((key for key in reversed(readings) if key.startswith(name)), "sites")
            note = f"left out as closed: {counted(int(count), noun)}"
            readings[name] = replace(readings[name], notes=(*readings[name].notes, note))
    return replace(
        tables,
        with_status=statuses,
        competitors=tables.competitors.take(kept),
        competitor_columns=own_columns(tables.competitor_columns).take(kept),
        places=places,
        readings=readings,
    )
