"""Numbers that are a program's code for "no data", and no amount."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..findings import report, some
from ..reading import Table
from ..reading.roles import named

# The largest whole numbers of 32 and 64 bits, also as they come back from a float.
_LARGEST = (2.0**31 - 1, 2.0**31, 2.0**32 - 1, 2.0**32, 2.0**63, 2.0**64)
_LARGEST_FLOATS = (float(np.finfo(np.float32).max), float(np.finfo(np.float64).max))
_TYPED = re.compile(r"9{3,}[89]?(\.9+)?|8{5,}|32767|65535")


def check_codes(tables: Sequence[Table]) -> None:
    """Look for such a code in the demand, attractiveness or visits that each table has given."""
    for table in tables:
        for name in filter(None, map(table.taken.get, ("demand", "attractiveness", "visits"))):
            try:
                values = table.numbers(column := named(table, name))
            except InputError:  # The column is another file's, or holds text.
                continue
            _check(table, column, np.nan_to_num(values))


def _check(table: Table, column: int, values: Floats) -> None:
    """Refuse a largest value that can only be a code, and name one that may be."""
    largest = values.max(initial=0)
    code = f"{largest:.17g}" if largest > 1e15 else f"{largest:.15g}"
    is_certain = largest in _LARGEST or any(
        math.isclose(largest, most, rel_tol=1e-3) for most in _LARGEST_FLOATS
    )
    if not (is_certain or _TYPED.fullmatch(code)):
        return
    coded = values == largest
    if not largest > 3 * values[~coded].max(initial=0) > 0:
        return
    rows, is_demand = np.flatnonzero(coded), table.schema.table == "zones"
    fault = (
        f'{table.place(int(rows[0]), column)}: {code} looks like a code for "no data" '
        f"({table.row_word} {some(table.rows[rows].tolist())})"
    )
    remedy = "Fill in an estimate, or leave such rows out with --drop-rows."
    if is_demand:
        remedy = f"Pass --no-data {code}, and such a zone has no demand."
    if is_certain:
        raise InputError(f"{fault}. {remedy}")
    share = float(largest * rows.size / values.sum()) if is_demand else None
    report("no_data_code", f"{fault}, but was taken as an amount.", remedy, share=share)
