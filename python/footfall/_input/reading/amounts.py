"""Amounts such as 1.200, which are thousands though the table's other numbers say otherwise."""

import re
import statistics

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..findings import report
from .cells import cell_text
from .names import name_key
from .table import Table

_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_HEAD_COUNT = re.compile(r"(total|tot)?pop.*|inhabitants|residents|people|households")


def amounts(table: Table, column: int, *, blank_words: bool = False) -> Floats:
    """A column of demand, size or money as numbers. Coordinates often have another mark."""
    values = table.numbers(column, blank_words=blank_words)
    cells = table.columns[column]
    is_count = _HEAD_COUNT.fullmatch(name_key(table.header[column]))
    if is_count and not table.decimal:
        _check_fractions(table, column, values)
    if table.decimal or cells.dtype != object:
        return values
    bare, marked = [], {}
    for row, cell in enumerate(cells.tolist()):
        text = cell_text(cell)
        if isinstance(cell, str) and _GROUPED.fullmatch(text) and values[row] < 1000:
            marked[row] = text
        elif text.isdecimal() and values[row] < 1000:
            bare += [values[row]] if values[row] else []
        elif text:
            return values
    if not marked:
        return values
    row, text = next(iter(marked.items()))
    other = "," if "." in text else "."
    fault = (
        f"{table.place(row, column)}: {text!r} may mean {values[row]:g} or {values[row] * 1000:g}"
    )
    remedy = (
        f"For thousands, pass --decimal {other} (decimal= in Python); the coordinates keep their "
        f"own mark. For fractions, pass --decimal {text[-4]}"
    )
    # Whoever writes 1.200 for 1.2 writes 850 as 850.000.
    if bare and any(text.endswith("0") for text in marked.values()):
        raise InputError(f"{fault}, and beside {bare[0]:g} it looks like thousands. {remedy}")
    dwarfed = bare and statistics.median(bare) > 5 * statistics.median(values[list(marked)])
    is_demand = table.schema.table == "zones" and not table.points_are_decimal
    if dwarfed or (is_demand and (is_count or not bare)):
        report("thousands", f"{fault}, and was read as the first.", remedy, share=1.0)
    return values


def _check_fractions(table: Table, column: int, values: Floats) -> None:
    """A spreadsheet that took 1.200 people for 1.2 has left no text to tell by."""
    is_whole = values == values.round()
    whole, small = values[is_whole & (values > 0)], values[~is_whole]
    if not (whole.size and small.size) or values.max() >= 1000 or small.min() < 1:
        return
    row = int(is_whole.argmin())
    is_text = isinstance(table.columns[column][row], str)
    if not is_text and (small == small.round(3)).all() and np.median(whole) > 5 * np.median(small):
        report(
            "thousands",
            f"{table.place(row, column)}: {values[row]:g} people beside {whole[0]:g} may have "
            f"been {1000 * values[row]:,.0f} before a program took its point for a decimal one.",
            "If so, import the column again with a point for thousands.",
            share=1.0,
        )
