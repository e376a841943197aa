"""Catch a row of totals, which would otherwise pass for one more zone or site."""

import math
import re
from contextlib import suppress

import numpy as np

from ..._base.errors import InputError
from .cells import cell_text
from .table import Table

TOTAL = re.compile(
    r"\b((grand|sub)[ -]?)?(totals?|totaal|totale|sum|summe|gesamt|insgesamt)\b|^all\b",
    re.IGNORECASE,
)


def refuse_totals(table: Table) -> None:
    """Refuse a first or last row that is called a total and adds up. A brand may have the name."""
    for row in (0, len(table) - 1) if len(table) > 2 else ():
        if not any(TOTAL.search(cell_text(cells[row])) for cells in table.columns):
            continue
        for column, name in enumerate(table.header):
            if table.schema.holds_numbers(name) and _adds_up(table, row, column):
                raise InputError(f"{table.place(row, column)} holds a total. Delete that row.")


def _adds_up(table: Table, row: int, column: int) -> bool:
    with suppress(InputError):
        values = table.numbers(column)
        others = np.delete(values, row)
        others = others[np.isfinite(others)]
        return (
            others.size > 1
            and values[row] != 0
            and math.isclose(others.sum(), values[row], rel_tol=1e-4)
        )
    return False
