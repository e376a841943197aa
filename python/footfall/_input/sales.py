"""The table of each store's sales, in total or by period, lined up with a market."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .dates import Span, month_span, span_of, spans_of
from .reading import Schema, Sources, Table, read_tables
from .reading.amounts import amounts
from .reading.names import name_words
from .reading.periods import is_period
from .reading.repeats import group_codes, refuse_total_category, repeated_rows, telling_columns
from .reading.roles import optional_column, required_column
from .reading.table import Mask
from .tables import Tables
from .tables.ids import IdChoice, id_choices, overlap, positions_in, unmatched

_PART_OF_YEAR = {"month": "{}-{}", "week": "{}-W{}", "quarter": "{}-Q{}"}


@dataclass(frozen=True)
class Sales:
    """A row for each place that has sales, and a column for each period."""

    places: Positions
    """Rising positions among the market's sites, and then its competitors."""
    amounts: Floats
    """NaN where the table has no row, or an empty cell."""
    listed: Mask
    """Whether the table has a row."""
    periods: Positions | None
    """Each one's first day, and the day after its last. None for totals, which are one column."""
    columns: Mapping[str, str]
    """The table's columns that were taken, by role."""


@dataclass(frozen=True)
class _Rows:
    """One table's rows that name a place."""

    choice: IdChoice
    rows: Positions
    places: Positions
    values: Floats
    spans: list[Span] | None


def load_sales(tables: Tables, source: Sources, columns: object) -> Sales:
    """A row with an empty cell of sales is passed over, so the sites table itself can serve."""
    read = read_tables(source, Schema.all(columns)["sales"], tables.dialect)
    ours, theirs = (list(map(str, each.ids.labels)) for each in (tables.sites, tables.competitors))
    add_up = "sales" in tables.dialect.add_up
    parts = [_rows(table, ours, theirs, tables.left_out) for table in read]
    places = np.concatenate([part.places for part in parts])
    values = np.concatenate([part.values for part in parts])
    periods, when = None, np.zeros(places.size, np.int64)
    if parts[0].spans is not None and all(part.spans is not None for part in parts):
        spans = np.array([span for part in parts for span in part.spans or ()], np.int64)
        _check_repeats(parts, group_codes(places, spans[:, 0]), values, add_up=add_up)
        periods, when = _periods(spans, read[0].source)
    else:
        for part in parts if not add_up else ():
            _check_totals(part)
        _check_repeats(parts, group_codes(places), values, add_up=add_up)
    known = ~np.isnan(values)
    found, row = np.unique(places, return_inverse=True)
    shape = found.size, 1 if periods is None else len(periods)
    totals, listed, filled = np.zeros(shape), np.zeros(shape, bool), np.zeros(shape, bool)
    np.add.at(totals, (row[known], when[known]), values[known])
    listed[row, when], filled[row[known], when[known]] = True, True
    kept = filled.any(axis=1)
    if periods is None and (empty := kept & (totals[:, 0] <= 0)).any():
        label = (ours + theirs)[found[empty.argmax()]]
        raise InputError(
            f"{read[0].source}: the sales of {label!r} add up to 0 or less. Mend them."
        )
    taken = {f"sales.{role}": name for role, name in read[0].taken.items()}
    return Sales(found[kept], np.where(filled, totals, np.nan)[kept], listed[kept], periods, taken)


def _rows(table: Table, ours: list[str], theirs: list[str], left_out: frozenset[str]) -> _Rows:
    column, ids = required_column(table, "sales"), ours + theirs
    values = amounts(table, column, blank_words=True)
    table.require(~np.isinf(values), column, "is not a store's sales. Give a finite number.")
    rows = np.flatnonzero(~np.isnan(values))
    if not rows.size:
        raise InputError(f"{table.source} has no sales in the column {table.header[column]!r}.")
    choice = max(id_choices(table, rows), key=lambda choice: overlap(set(choice.take(rows)), ids))
    # Row numbers could match numbered sites by chance.
    if not any(table.header[at] for at in choice.columns) and "id" not in table.schema.chosen:
        raise InputError(
            f"{table.source} does not say whose sales these are. Add a column called site, or "
            "name one with --column sales.id=NAME."
        )
    table.taken["id"] = choice.name or "row number"
    labels = choice.labels
    places, shared = positions_in(ids, labels), set(ours).intersection(theirs)
    for row in rows.tolist():
        label = labels[row]
        if label in shared:
            places[row] = ours.index(label)
        elif places[row] < 0 and label not in left_out:
            raise unmatched(table.place(row, *choice.columns), label, "site", ids)
    rows = np.flatnonzero(places >= 0)
    spans = _spans(table, rows, choice, column)
    if spans is None:
        rows = rows[~np.isnan(values[rows])]
    return _Rows(choice, rows, places[rows], values[rows], spans)


def _spans(table: Table, rows: Positions, choice: IdChoice, sales: int) -> list[Span] | None:
    """Each row's period. None for a table of totals, whose dates are of something else."""
    named = optional_column(table, "period")
    if named is None and "period" in table.schema.chosen:
        return None
    part = table.take(rows)
    columns = [named] if named is not None else []
    if named is None:
        columns = [
            column
            for column, name in enumerate(table.header)
            if name and column not in (sales, *choice.columns) and is_period(part, column)
        ]
    groups, candidates = group_codes(choice.take(rows)), _period_texts(part, columns)
    if named is None and not repeated_rows(groups).size:
        # A file for each month has one date in all its rows.
        candidates = {at: texts for at, texts in candidates.items() if len(set(texts)) == 1}
    elif named is None:
        candidates = {
            at: texts
            for at, texts in candidates.items()
            if group_codes(groups, texts).max() > groups.max()
        }
    if not candidates:
        if named is not None:
            raise InputError(f"{table.place(0, named)}: {_NO_DATE}")
        return None
    used, texts = max(candidates.items(), key=lambda item: len(set(item[1])))
    first_rows = {text: row for row, text in reversed(list(enumerate(texts)))}
    distinct = list(first_rows)

    def place(at: int) -> str:
        return part.place(first_rows[distinct[at]], *used)

    spans = {}
    for at, span in enumerate(spans_of(distinct, place)):
        if span is None:
            raise InputError(f"{place(at)}: {distinct[at]!r} {_NO_DATE}")
        spans[distinct[at]] = span
    table.taken["period"] = "+".join(table.header[column] for column in used)
    return [spans[text] for text in texts]


_NO_DATE = "is not a period. Write such as 2025-03, 2025-W12, 2025-Q1 or 2025-03-31."


def _period_texts(table: Table, columns: list[int]) -> dict[tuple[int, ...], list[str]]:
    """The columns that hold dates, and a column of years joined to one of months or weeks."""
    texts = {column: table.words(column) for column in columns}
    found: dict[tuple[int, ...], list[str]] = {
        (column,): own for column, own in texts.items() if _has_dates(own)
    }
    years = [c for (c,), own in found.items() if all(re.fullmatch(r"\d{4}", t) for t in set(own))]
    for column, own in texts.items() if years else ():
        for word, form in _PART_OF_YEAR.items():
            if word in name_words(table.header[column]).split() and (column,) not in found:
                parts = (text.lstrip("WwQq") for text in own)
                found[years[0], column] = list(
                    map(form.format, texts[years[0]], parts, strict=True)
                )
    return found


def _has_dates(texts: list[str]) -> bool:
    distinct = set(texts)
    dates = sum(bool(span_of(text) or span_of(text, day_first=False)) for text in distinct)
    return 2 * dates > len(distinct)


def _periods(spans: Positions, source: str) -> tuple[Positions | None, Positions]:
    """The periods in order, and each row's. A day stands for its week or month; days add up."""
    distinct, when = np.unique(spans, axis=0, return_inverse=True)
    if len(distinct) == 1:
        return None, when
    starts, lengths = distinct[:, 0], distinct[:, 1] - distinct[:, 0]
    if (lengths == 1).all():
        step = int(np.median(np.diff(starts)))
        months = np.array([month_span(day) for day in starts.tolist()])
        if 28 <= step <= 31 and np.unique(months[:, 0]).size == len(months):
            distinct = months
        elif step < 7:
            firsts = starts[-1] + 1 - 7 * ((starts[-1] - starts) // 7 + 1)
            distinct, weeks = np.unique(np.c_[firsts, firsts + 7], axis=0, return_inverse=True)
            when = weeks[when]
        else:
            distinct = np.c_[
                starts, np.minimum(starts + step, np.r_[starts[1:], starts[-1] + step])
            ]
    elif (distinct[1:, 0] < distinct[:-1, 1]).any():
        raise InputError(
            f"{source} has periods that overlap, such as a year and its months. Keep one kind, "
            "with --drop-rows."
        )
    return distinct, when


def _check_totals(part: _Rows) -> None:
    table = part.choice.table
    good = np.ones(len(table), bool)
    good[part.rows] = part.values > 0
    if not part.choice.repeats(part.rows):
        fault = "is not a store's sales. Give a number above 0, or leave the cell empty."
        table.require(good, required_column(table, "sales"), fault)


def _check_repeats(parts: list[_Rows], groups: Positions, values: Floats, *, add_up: bool) -> None:
    """Refuse a second amount for one place and period, unless the user has them added up."""
    start, seen = 0, set[int]()
    for part in parts:
        table, own = part.choice.table, groups[start : start + part.rows.size]
        known = ~np.isnan(values[start : start + part.rows.size])
        start += part.rows.size
        if add_up:
            rows = table.take(part.rows)
            refuse_total_category(
                rows, telling_columns(rows, group_codes(own), part.choice.columns)
            )
            continue
        if part.spans is None:
            part.choice.checked(part.rows)
        for row, group in zip(part.rows[known].tolist(), own[known].tolist(), strict=True):
            if group in seen:
                period = "" if part.spans is None else " for one period"
                raise InputError(
                    f"{table.place(row, *part.choice.columns)}: {part.choice.labels[row]!r} has "
                    f"sales twice{period}. Give each store one row{period}, or add the rows up "
                    "with --add-up sales."
                )
            seen.add(group)
