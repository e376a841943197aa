"""Dates, weeks, months and quarters as spans of days, and when each place opened and closed."""

import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._model.columns import Columns, name_key

type Span = tuple[int, int]
"""The ordinals of the first day, and of the day after the last."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?P<year>[12]\d{3}|9999)"
_TIME = r"(?:[ t]\d\d?:.*)?"
_NAME = r"(?P<name>[a-z]{3})[a-z]*\.?"
_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"{_YEAR}(?:\.0)?",
        rf"{_YEAR}(?:[-/. ]m?|m)(?P<month>\d\d?)(?:[-/.](?P<day>\d\d?){_TIME})?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}[-/ ]?w(?P<week>\d\d?)",
        rf"{_YEAR}[-/ ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-/ ]?{_YEAR}",
        rf"(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"{_YEAR}[-/ ]{_NAME}",
        rf"(?:(?P<day>\d\d?)[- ])?{_NAME}[- ](?P<year>\d{{4}}|\d\d)",
        rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
    )
)
_DAY_AND_MONTH = re.compile(rf"(\d\d?)([-/.])(\d\d?)[-/.](\d{{4}}|\d\d){_TIME}")
_DATE_COLUMNS = {
    "opened": re.compile(r"(date|month|year)?open(ed|ing)(on|in|date|month|year)?|opendate"),
    "closed": re.compile(r"(date|month|year)?clos(ed|ing|ure)(on|in|date|month|year)?|closedate"),
}


def span_of(text: str, *, day_first: bool = True) -> Span | None:
    """None for text that is no date."""
    text = text.strip().casefold()
    if found := _DAY_AND_MONTH.fullmatch(text):
        day, month = found.group(1, 3) if day_first else found.group(3, 1)
        parts = {"year": found[4], "month": month, "day": day}
    elif found := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
        parts = {key: value for key, value in found.groupdict().items() if value}
    else:
        return None
    try:
        name = parts.pop("name", None)
        numbers = {key: int(value) for key, value in parts.items()}
        return _span(**numbers | ({"month": _MONTHS.index(name) + 1} if name else {}))
    except ValueError:
        return None


def _span(
    year: int,
    month: int | None = None,
    day: int | None = None,
    week: int | None = None,
    quarter: int | None = None,
) -> Span:
    # Databases write the year 9999 for "never", and no date follows it.
    year = min(year, 9998) if year >= 100 else year + (2000 if year < 69 else 1900)
    if week is not None:
        first = date.fromisocalendar(year, week, 1).toordinal()
        return first, first + 7
    if month is not None and day is not None:
        first = date(year, month, day).toordinal()
        return first, first + 1
    length = 1
    if month is None:
        month, length = (1, 12) if quarter is None else (3 * quarter - 2, 3)
    years, after = divmod(month - 1 + length, 12)
    return date(year, month, 1).toordinal(), date(year + years, after + 1, 1).toordinal()


def spans_of(texts: Sequence[str], place: Callable[[int], str]) -> list[Span | None]:
    """One column's dates. The column as a whole must show whether days or months come first."""
    found = {at: m for at, text in enumerate(texts) if (m := _DAY_AND_MONTH.fullmatch(text))}
    firsts, seconds = ({int(m[group]) for m in found.values()} for group in (1, 3))
    if not found or max(firsts) > 12 or max(seconds) > 12:
        day_first = not found or max(firsts) > 12
    elif all(m[2] == "." or m[1] == m[3] for m in found.values()):
        day_first = True
    elif {1} in (firsts, seconds) and len(firsts | seconds) > 2:
        day_first = firsts == {1}
    else:
        at = next(at for at, m in found.items() if m[1] != m[3])
        raise InputError(
            f"{place(at)}: {texts[at]!r} may have the day or the month first, and no other date "
            "settles it. Write dates as 2025-03-31."
        )
    return [span_of(text, day_first=day_first) for text in texts]


def month_span(day: int) -> Span:
    """The month that a day lies in."""
    when = date.fromordinal(day)
    return _span(when.year, when.month)


def day_text(day: float) -> str:
    """Such as `2025-03-31`."""
    return date.fromordinal(int(day)).isoformat()


def date_column(columns: Columns | None, event: str) -> str | None:
    """The column that says when places `opened` or `closed`. One of yes and no is not it."""
    for name in columns.names if columns else ():
        if columns and _DATE_COLUMNS[event].fullmatch(name_key(name)):
            texts = set(columns.text(name)) - {""}
            if not texts or any(span_of(t) or span_of(t, day_first=False) for t in texts):
                return name
    return None


def event_days(columns: Columns | None, event: str, count: int) -> Floats:
    """The first day of trade for `opened`, or the day after the last for `closed`; NaN if blank."""
    days, name = np.full(count, np.nan), date_column(columns, event)
    if columns is None or name is None:
        return days
    texts = columns.text(name)
    for row, span in enumerate(spans_of(texts, lambda row: columns.place(row, name))):
        if span is not None:
            days[row] = span[event == "closed"]
        elif texts[row]:
            raise InputError(
                f"{columns.place(row, name)}: {texts[row]!r} is not a date. Write such as 2025-03 "
                "or 2025-03-31, or leave the cell empty."
            )
    return days
