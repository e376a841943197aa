"""Find the header below any title."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .cells import cell_text
from .names import name_key
from .schema import Schema
from .table import Table

SEARCHED_ROWS = 50
_SEARCHED_CELLS = 200


class Header(NamedTuple):
    """A row that may be the header."""

    row: int
    known: int
    """How many of its names are usual ones."""
    filled: int


def find_header(rows: Sequence[Sequence[str]], schema: Schema) -> Header | None:
    """The row with the most usual names, or else the first that spans the table."""
    options = [
        Header(number, sum(map(schema.knows, set(row[:_SEARCHED_CELLS]))), sum(map(bool, row)))
        for number, row in enumerate(rows)
        if any(row)
    ]
    if not options:
        return None
    best = max(options, key=lambda option: (option.known, option.filled))
    if best.known >= 2:
        return best
    # The corner of a matrix may be empty.
    least = max(option.filled for option in options) - 1
    spanning = (o for o in options if o.filled >= least and (o.filled >= 2 or o.known))
    return next(spanning, options[0])


def without_census_labels(table: Table) -> Table:
    """The table without the second header row that the US Census's downloads have."""
    first = {
        name_key(name): cell_text(cells[0])
        for name, cells in zip(table.header, table.columns, strict=True)
        if len(table)
    }
    if first.get("geoid", "").casefold() in ("geography", "id") or any(
        re.match(r"(Estimate|Margin of Error|Percent)?!!\w", text) for text in first.values()
    ):
        table.notes.append(f"{table.place(0)} is a second header, and was skipped")
        return table.take(np.arange(1, len(table)))
    return table
