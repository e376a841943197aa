"""Excel workbooks."""

import re
import warnings
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import InputError
from .cells import cell_text
from .extras import optional, reading_as
from .header import SEARCHED_ROWS, Header, find_header
from .schema import Schema, name_key
from .table import Table

_PADDED = re.compile(r"(00+)(?:\.(0+))?")


def read_workbook(path: Path, sheet: str | None, schema: Schema) -> Table:
    """The table on the named sheet, or on the one sheet that can be meant."""
    openpyxl = optional("openpyxl", "excel", path)
    with reading_as("a workbook", path), warnings.catch_warnings(), path.open("rb") as file:
        # It warns of styles and extensions that it drops, none of which hold values.
        warnings.simplefilter("ignore", UserWarning)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            chosen, header = _choose(book.worksheets, sheet, schema, path)
            values = (list(map(_value, row)) for row in chosen.iter_rows())
            rows = list(islice(values, header.row, None))
            source = f"{path}#{chosen.title}" if len(book.worksheets) > 1 else str(path)
    width = max(map(len, rows))
    grid = np.array([row + [None] * (width - len(row)) for row in rows], dtype=object)
    numbers = np.arange(1, len(rows)) + header.row + 1
    return Table(schema, source, list(map(cell_text, grid[0])), list(grid[1:].T), numbers)


def _choose(sheets: list[Any], name: str | None, schema: Schema, path: Path) -> tuple[Any, Header]:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    named = [sheet for sheet in sheets if sheet.title == name] or [
        sheet for sheet in sheets if name_key(sheet.title) == name_key(name or schema.table)
    ]
    if name and not named:
        raise InputError(f"{path} has no sheet {name!r}. Its sheets are {titles}.")
    found = []
    for sheet in named or [sheet for sheet in sheets if sheet.sheet_state == "visible"]:
        # Some programs record a wrong size, which would cut the table short.
        sheet.reset_dimensions()
        top = islice(sheet.iter_rows(values_only=True), SEARCHED_ROWS)
        if header := find_header([list(map(cell_text, row)) for row in top], schema):
            found.append((sheet, header))
    found = [option for option in found if option[1].known >= 2] or found
    if not found:
        raise InputError(f"{path} is empty. Give it a header and rows.")
    if len(found) > 1:
        raise InputError(
            f"{path} has several sheets that could hold the {schema.table}: {titles}. "
            f"Name one, as in {path}#{found[0][0].title}."
        )
    return found[0]


def _value(cell: Any) -> object:
    """The cell's value; its text where its format adds leading zeros, as for a postcode."""
    value = cell.value
    if type(value) in (int, float) and (padding := _PADDED.fullmatch(cell.number_format or "")):
        decimals = len(padding[2] or "")
        if round(value, decimals) == value:
            return f"{value:0{len(padding[0])}.{decimals}f}"
    return value
