"""Values as a spreadsheet can hold them, and the formats of its numbers."""

import math
import re
from typing import Any

import numpy as np

from ..._base.wording import label
from ..words import is_sign

PERCENT = "0.0%"
SIGNED_PERCENT = "+0.0%;-0.0%;0.0%"
GENERAL = "General"

_LONGEST_TEXT = 32_767
# Excel keeps 15 digits of a number.
_LARGEST_WHOLE = 10**15
# What XML cannot hold is written as `_x000D_`, so text that already looks so needs an escape too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def cell_value(value: Any) -> str | float | bool | None:
    """A number, a truth value, text, or None for an empty cell."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        if math.isinf(value):
            return "infinite" if value > 0 else "minus infinite"
        return None if math.isnan(value) else value
    if value is None or (isinstance(value, int) and abs(value) < _LARGEST_WHOLE):
        return value
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", label(value))
    return (text or None) if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def amount_format(largest: float, unit: str | None = None, *, signed: bool = False) -> str:
    """For amounts of up to `largest`, which then shows three digits or more."""
    decimals = 0 if not 0 < largest < 100 else min(2 - math.floor(math.log10(largest)), 12)
    number = "#,##0" + f".{'0' * decimals}" * bool(decimals)
    if unit and is_sign(unit):
        number = f'"{unit}"{number}'
    return f"+{number};-{number};{number}" if signed else number
