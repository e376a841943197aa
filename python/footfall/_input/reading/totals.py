"""Catch a row of totals, which would otherwise pass for one more zone or site."""

import math
import re
from contextlib import suppress

import numpy as np

from ..._base.errors import InputError
from .cells import cell_text
from .table import Table

_TOTAL = re.compile(r"(grand )?(totals?|totaal|totale|sum|summe|gesamt)\b.*", re.IGNORECASE)


def refuse_totals(table: Table) -> None:
    """Refuse a last row that is called a total and adds up. The name alone may be a brand's."""
    if len(table) < 2 or not any(_TOTAL.match(cell_text(cells[-1])) for cells in table.columns):
        return
    for column, name in enumerate(table.header):
        with suppress(InputError):
            values = table.numbers(column) if table.schema.holds_numbers(name) else np.zeros(1)
            finite = values[:-1][np.isfinite(values[:-1])]
            if (
                finite.size > 1
                and values[-1]
                and math.isclose(finite.sum(), values[-1], rel_tol=1e-4)
            ):
                break
    else:
        return
    raise InputError(f"{table.place(len(table) - 1, column)} holds a total. Delete that row.")
