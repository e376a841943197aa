"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..findings import report
from .cells import cell_text
from .extras import optional, reading_as, with_part
from .header import SEARCHED_ROWS, Header, find_header
from .names import name_key
from .schema import Schema
from .table import Cells, Table

_PADDED = re.compile(r"(00+)(?:\.(0+))?")


# Strict OOXML is the same format under other names.
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": (
        b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"purl.oclc.org/ooxml/officeDocument/relationships": (
        b"schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def read_workbook(path: Path, source: str, sheet: str | None, schema: Schema) -> Table:
    """The table on the named sheet, or on the one sheet that can be meant."""
    openpyxl = optional("openpyxl", "excel", source)
    with reading_as("a workbook", source), warnings.catch_warnings():
        # It warns of styles and extensions that it drops, none of which hold values.
        warnings.simplefilter("ignore", UserWarning)
        file = _transitional(io.BytesIO(path.read_bytes()))
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            chosen, header = _choose(book.worksheets, sheet, schema, source)
            rows = [list(map(_value, row)) for row in chosen.iter_rows()]
            # Reading without loading the whole sheet is far quicker, but passes over merged cells.
            with chosen._get_source() as xml:  # noqa: SLF001
                spans = _MERGED.findall(xml.read())
            merged = [openpyxl.utils.range_boundaries(span.decode()) for span in spans]
            source = f"{source}#{chosen.title}" if len(book.worksheets) > 1 else source
    width = max(map(len, rows))
    grid = np.array([row + [None] * (width - len(row)) for row in rows], dtype=object)
    _fill_merged(grid, merged, header.row, schema, source)
    grid = grid[header.row :]
    numbers = np.arange(1, len(grid)) + header.row + 1
    return Table(schema, source, list(map(cell_text, grid[0])), list(grid[1:].T), numbers)


def _transitional(file: io.BytesIO) -> io.BytesIO:
    """The workbook in the usual form of the format, which alone openpyxl reads."""
    with zipfile.ZipFile(file) as book:
        if b"purl.oclc.org/ooxml" not in book.read("_rels/.rels"):
            return file
        converted = io.BytesIO()
        with zipfile.ZipFile(converted, "w") as copy:
            for name in book.namelist():
                content = book.read(name)
                for strict, usual in _STRICT.items():
                    content = content.replace(strict, usual)
                copy.writestr(name, content)
    return converted


def _fill_merged(
    grid: Cells, merged: list[tuple[int, int, int, int]], header: int, schema: Schema, source: str
) -> None:
    """Let a merged cell hold for every row that it spans, and a number for every column too."""
    for left, top, right, bottom in merged:
        if top > len(grid) or left > grid.shape[1] or bottom <= header:
            continue
        value = grid[top - 1, left - 1]
        if top <= header + 1:
            grid[header, left - 1] = value
            continue
        is_number = type(value) in (int, float)
        grid[top - 1 : bottom, left - 1 : right if is_number else left] = value
        name = cell_text(grid[header, left - 1])
        is_amount = schema.table == "zones" and schema.holds_numbers(name)
        if is_number and bottom > top and is_amount:
            report(
                "merged_cells",
                f"{source}, rows {top} to {bottom}, column {name!r}: the cells are merged, so "
                f"each of these zones has the whole {value:g}.",
                "If that is their total, unmerge the cells and divide it.",
            )


def _choose(sheets: list[Any], name: str | None, schema: Schema, path: str) -> tuple[Any, Header]:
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
            f"Name one, as in {with_part(path, found[0][0].title)}."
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
