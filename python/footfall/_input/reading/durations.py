"""Travel times that are written as durations and not as numbers."""

import datetime
import math
import re

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from .cells import cell_text
from .names import unit_of
from .table import Table

_AMOUNT = r"(\d+(?:\.\d+)?)"
_FORMS = (
    # 0:04:18, and 0 days 00:04:18 as Python and pandas print it.
    re.compile(rf"(?:(\d+) days?,? )?(\d+):([0-5]\d):{_AMOUNT}"),
    # ISO 8601: PT4M18S.
    re.compile(rf"p(?:{_AMOUNT}d)?t(?=\d)(?:{_AMOUNT}h)?(?:{_AMOUNT}m)?(?:{_AMOUNT}s)?"),
    # 1 hour 5 mins, and 258s. A bare m may be metres, so it counts only beside h or s.
    re.compile(
        rf"(?=\d)(?![\d.]+ ?m$)(?:{_AMOUNT} ?d(?:ays?)? ?)?(?:{_AMOUNT} ?h(?:(?:ou)?rs?)? ?)?"
        rf"(?:{_AMOUNT} ?m(?:in(?:ute)?s?)? ?)?(?:{_AMOUNT} ?s(?:ec(?:ond)?s?)?)?"
    ),
)
_MINUTES_IN = (1440, 60, 1, 1 / 60)
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d)")
_SAMPLED_ROWS = 100


def has_durations(table: Table, column: int) -> bool:
    """Whether the column's first cells include a duration."""
    cells = table.columns[column]
    if cells.dtype != object:
        return False
    sample = cells[:_SAMPLED_ROWS] if any(map(cell_text, cells[:2])) else cells
    texts = (text for text in map(cell_text, sample) if not text.replace(".", "").isdecimal())
    return any(_TWO_PARTS.fullmatch(text) or _minutes(text) is not None for text in texts)


def read_minutes(table: Table, column: int) -> Floats:
    """A column of durations in minutes, NaN where a cell is empty."""
    codes, texts = table.coded(column)
    firsts = np.unique(codes, return_index=True)[1]
    unit = unit_of(table.header[column])
    values = []
    for text, row in zip(texts, firsts.tolist(), strict=True):
        cell = table.columns[column][row]
        if isinstance(cell, datetime.timedelta):
            values.append(cell.total_seconds() / 60)
        elif found := _TWO_PARTS.fullmatch(text):
            if unit not in ("hours", "minutes"):
                raise InputError(
                    f"{table.place(row, column)}: the duration {text!r} may be hours and minutes, "
                    "or minutes and seconds. Write it as h:mm:ss, or as a number of minutes."
                )
            values.append((int(found[1]) + int(found[2]) / 60) * (60 if unit == "hours" else 1))
        else:
            minutes = {"0": 0.0, "inf": math.inf}.get(text.casefold(), _minutes(text))
            values.append(math.nan if minutes is None else minutes)
    result, blank = np.array(values)[codes], table.is_blank(column)
    fault = "is not a duration, as others in the column are. Give all as h:mm:ss, or as numbers."
    table.require(blank | ~np.isnan(result), column, fault)
    return np.where(blank, np.nan, result)


def _minutes(text: str) -> float | None:
    for form in _FORMS:
        if found := form.fullmatch(text.casefold()):
            parts = zip(found.groups(), _MINUTES_IN, strict=True)
            return sum(float(amount) * minutes for amount, minutes in parts if amount)
    return None
