"""Find the header below any title."""

from collections.abc import Sequence
from typing import NamedTuple

from .schema import Schema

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
