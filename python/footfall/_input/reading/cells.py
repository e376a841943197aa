"""The text and the number in one cell."""

import numbers
import re
import unicodedata
from collections.abc import Iterable

import pandas as pd

_INVISIBLE = str.maketrans("\xa0\u202f\u2007\u2009", "    ", "\u200b\ufeff\u200e\u200f")
_SIGNS = str.maketrans("\u2212\u2019\uff0d\uff0e\uff0c", "-'-.,")
_EXCEL_TEXT = re.compile(r'="(.*)"')


def _number_pattern(mark: str, other: str) -> re.Pattern[str]:
    # Groups of two are the Indian style: 12,34,567.
    grouped = rf"(?!0)\d{{1,3}}(?P<gap>[{other} '])(?:\d{{3}}(?P=gap))*\d{{3}}"
    indian = rf"(?!0)\d{{1,2}}(?:[{other}]\d\d)+[{other}]\d{{3}}"
    plain = rf"(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    digits = rf"(?:{grouped}|{indian})(?:[{mark}]\d*)?|{plain}|(?i:inf|infinity|nan)"
    return re.compile(rf"(?P<sign>[-+]?)(?:[$€£¥₹] ?)?(?P<digits>{digits})(?: ?[$€£¥₹°])?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def cell_text(cell: object) -> str:
    """The cell as trimmed text; empty where it is missing. 12.0 is `12`."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        cell = cell.strip()
        # Exports write ="007" to keep a spreadsheet from dropping the zeros.
        if cell.startswith('="') and (guarded := _EXCEL_TEXT.fullmatch(cell)):
            return guarded[1]
        return str(cell)
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Integral):
        value = float(cell)
        return "" if value != value else str(int(value)) if value.is_integer() else str(cell)
    return str(cell)


def text_number(text: str, mark: str) -> float | None:
    """The number that `text` spells with this decimal mark, if it spells one."""
    found = _NUMBER[mark].fullmatch(cell_text(text).translate(_SIGNS))
    return float(found["sign"] + found["digits"].translate(_TO_PLAIN[mark])) if found else None


def proven_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark of the first cell that is a number with only one of the two."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdecimal():
            point, comma = text_number(cell, "."), text_number(cell, ",")
            if (point is None) != (comma is None):
                return "." if comma is None else ","
    return None
