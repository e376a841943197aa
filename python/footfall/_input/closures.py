"""Places that have closed on a date. Dated sales, and a model fitted to them, allow for those."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from .._base.errors import InputError
from .._base.wording import counted
from .._model.choice import ChoiceModel
from .attributes import own_columns
from .dates import date_column, event_days
from .findings import ClosedWarning, recording, report, some
from .reading.table import Mask
from .tables import Tables

# Databases write a day such as 1900-01-01 for "not closed".
_EARLIEST_CLOSING = date(1901, 1, 1).toordinal()


def drop_dated(held: list[str], tables: Tables) -> set[str]:
    """Drop the `held` warnings about places with a closing date, and return them."""
    tables = tables.with_closed_rivals or tables
    sides = (tables.site_columns, tables.competitor_columns)
    marks = [f"column {name!r}: " for side in sides if (name := date_column(side, "closed"))]
    return _drop(held, lambda text: any(mark in text for mark in marks))


def _drop(held: list[str], is_answered: Callable[[str], bool]) -> set[str]:
    dropped = set(filter(is_answered, held))
    held[:] = [text for text in held if text not in dropped]
    return dropped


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
    return replace(_without_rivals(tables, is_shut), with_status=statuses, readings=readings)


def without_closed_rivals(tables: Tables, held: list[str]) -> Tables:
    """Without the competitors whose date of closing has passed, and with a finding that says so.

    It takes the place of the warning that they count as open, which stays where the dates cannot
    be read.
    """
    columns, rivals = tables.competitor_columns, tables.competitors.ids
    if columns is None or not held:
        return tables
    try:
        days = event_days(columns, "closed", len(rivals))
    except InputError:
        return tables
    is_shut = (days > _EARLIEST_CLOSING) & (days <= date.today().toordinal())
    if not is_shut.any() or is_shut.all():
        return tables
    rows, name = np.flatnonzero(is_shut), date_column(columns, "closed") or ""
    first = columns.place(int(rows[0]), name)
    source = first.partition(", ")[0]
    answered = _drop(held, lambda text: text.startswith(source) and f"{name!r}: " in text)
    if not answered:
        return tables
    ids = list(map(str, rivals.take(rows)))
    with recording() as findings:
        report(
            "competitor_status",
            f"{first}: {columns.text(name)[rows[0]]!r} says that the place is closed, so it was "
            f"left out ({counted(rows.size, 'competitor')}: {some(ids)}).",
            "A fit to sales by period still counts it until then. To keep all rows, pass --column "
            "competitors.status= with no name.",
            ids=ids,
            category=ClosedWarning,
        )
    others = (finding for finding in tables.findings if finding.message not in answered)
    return replace(
        _without_rivals(tables, is_shut),
        findings=(*others, *findings),
        left_out=tables.left_out.union(ids),
        with_closed_rivals=tables,
    )


def _without_rivals(tables: Tables, is_gone: Mask) -> Tables:
    kept, places = np.flatnonzero(~is_gone), tables.places
    if places is not None:
        placed = kept[kept < len(places.competitors)]
        ids = tables.competitors.ids.take(placed)
        places = replace(places, competitors=places.competitors[placed], competitor_ids=ids)
    return replace(
        tables,
        competitors=tables.competitors.take(kept),
        competitor_columns=own_columns(tables.competitor_columns).take(kept),
        places=places,
    )
