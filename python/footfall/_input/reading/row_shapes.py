"""Rows of a text file that pandas would pad, or merge, without a word."""

import csv
import io
from collections.abc import Sequence

from ..._base.errors import InputError
from ..._base.wording import counted
from ..findings import report, some
from .cells import cell_text, text_number


def check_rows(
    body: bytes, header: Sequence[str], delimiter: str, first_row: int, source: str
) -> None:
    """Refuse a swallowed row, and name the short ones. `first_row` is the number of the first."""
    width = max(position + 1 for position, name in enumerate(header) if name or not position)
    lines = body.decode().split("\n")
    reader = csv.reader(io.StringIO(body.decode()), delimiter=delimiter, skipinitialspace=True)
    short: dict[int, int] = {}
    last_cells: set[str] = set()
    start = 0
    try:
        for row, cells in enumerate(reader, first_row):
            spanned, start = lines[start : reader.line_num], reader.line_num
            if spanned[1:] and _are_rows(spanned, delimiter, width):
                raise InputError(
                    f"{source}, row {row}: a quotation mark opens a cell that swallows "
                    f"{counted(len(spanned) - 1, 'whole row')} below it. Close it, or delete it."
                )
            if len(cells) >= width:
                if len(last_cells) < 1000:
                    last_cells.add(cells[width - 1])
            elif any(map(cell_text, cells)):
                short[row] = len(cells)
    except csv.Error:
        raise InputError(
            f"{source}, row {first_row + start}: a quotation mark opens a cell that runs on for "
            "too long. Close it, or delete it."
        ) from None
    if not short:
        return
    row, count = next(iter(short.items()))
    others = f" (short too: row {some(list(short)[1:])})" if len(short) > 1 else ""
    has = f"it has {counted(count, 'cell')} and the header {width}"
    fault = f"{source}, row {row} is short: {has}{others}"
    remedy = f"Give every row all its cells, with a {delimiter!r} for each empty one."
    # Writers that drop the empty cells at a row's end do so for remarks, not for a full column
    # of numbers.
    if last_cells and all(map(_is_number, last_cells)) and header[width - 1].lower() != "cost":
        raise InputError(
            f"{fault}, so its numbers may stand under the wrong names. {remedy} Delete a row that "
            "holds only notes."
        )
    report("short_row", f"{fault}. The last cells were taken as the empty ones.", remedy)


def _are_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether each line of one record would be a whole row, as those of an address are not."""
    counts = [line.count(delimiter) + 1 for line in lines if line.strip()]
    return len(counts) > 1 and min(counts) >= width and (width > 2 or max(counts) == width)


def _is_number(cell: str) -> bool:
    return any(text_number(cell, mark) is not None for mark in ".,")
