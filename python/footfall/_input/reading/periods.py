"""Columns of dates, years and other periods."""

import re

from .names import name_words
from .table import Table

_PERIOD_NAME = re.compile(
    r"\b(year|yr|fy|quarter|qtr|season|month|week|wk|day|weekday|date|hour|period|timestamp|wave"
    r"|yyyymm|yearmonth|jahr|monat|datum|année|annee|mois|año|ano|mes|fecha)\b"
)
_YEAR = r"(?:1[89]|2\d|99)\d\d"
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(?P<a>{_YEAR})(?:[-/. ]?[qwm]\d\d?|"
    r"[-/.]\d\d?(?:[-/.]\d\d?(?:[ t].*)?)?|[01]\d(?:[0-3]\d)?)?"
    rf"|(?:\d\d?[-/.]){{1,2}}(?P<b>{_YEAR})(?: .*)?|q\d[- ]?(?P<c>{_YEAR})"
    rf"|(?:\d\d?[- ])?{_MONTH}\.?(?: \d\d?,)?[- ](?P<d>{_YEAR}|\d\d)"
    r"|(?:\d\d?[-/.]){2}(?P<e>\d\d)",
    re.IGNORECASE,
)
_SAMPLED_ROWS = 200


def year_of(text: str) -> int | None:
    """The year of a date, a month or a year, in any usual form. None for other text."""
    if not (found := _DATE.fullmatch(text)):
        return None
    year = int(next(filter(None, found.groups())))
    return year if year >= 100 else year + (2000 if year < 69 else 1900)


def is_period(table: Table, column: int) -> bool:
    """Whether the column says when, by its name or by its values."""
    if _PERIOD_NAME.search(name_words(table.header[column])):
        return True
    texts = list(filter(None, table.head(_SAMPLED_ROWS).categories(column)[1]))
    # A count may be any number, so bare digits pass only as recent years.
    return bool(texts) and all(
        1980 <= int(text[:5]) <= 2060 if text.isdecimal() else year_of(text) for text in texts
    )
