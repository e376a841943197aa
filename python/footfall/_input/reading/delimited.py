"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from .cells import cell_text
from .decoding import as_utf8
from .dialect import Dialect
from .header import SEARCHED_ROWS, find_header
from .row_shapes import check_rows
from .schema import ROLES, Schema
from .table import Cells, Table

# Before 3.1, pandas rounds the last bit loosely unless it is told not to.
_LOOSE = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _LOOSE else {}
# R's write.table puts spaces between quoted names.
_R_HEADER = re.compile(rb'"[^"]*"( "[^"]*")+\n')


@dataclass(frozen=True)
class _Layout:
    """The top of the file, split by one delimiter."""

    delimiter: str
    header: list[str]
    header_row: int
    header_lines: int
    """The lines up to the header's end; a quoted cell can span several."""
    width: int
    merit: tuple[int, int, int]


def read_delimited(path: Path, source: str, schema: Schema, dialect: Dialect) -> Table:
    """The table in a text file. Its delimiter, encoding and header are found."""
    data, guessed = as_utf8(path.read_bytes(), source, dialect.encoding)
    if markup := re.match(rb"\s*<(\?xml|!doctype|html|kml)", data, re.IGNORECASE):
        raise InputError(
            f"{source} starts with {markup[0].decode().strip()!r}, so it is XML or a web page and "
            "not a table. Save it as CSV. If it is KML, end its name in .kml."
        )
    if data.startswith(b"```"):
        # The fence around a table that was copied from a chat. Its first line passes as a title.
        data = data.removesuffix(b"\n```")
    stream = io.BytesIO(data)
    lines = [stream.readline() for _ in range(SEARCHED_ROWS)]
    delimiters = " " if _R_HEADER.fullmatch(lines[0]) else ",;\t|"
    layouts = filter(None, (_layout(lines, delimiter, schema) for delimiter in delimiters))
    layout = max(layouts, key=lambda layout: layout.merit, default=None)
    if layout is None:
        raise InputError(f"{source} is empty, or not a table. Give it a header and rows.")
    body = data[sum(map(len, lines[: layout.header_lines])) :]

    columns = None
    if layout.delimiter == "," and dialect.decimal != ",":
        # Clean numbers are much quicker to read as such. Anything odd gets a second look as text.
        numeric = [i for i, name in enumerate(layout.header) if schema.holds_numbers(name)]
        with suppress(ValueError):
            columns = _columns(body, layout, numeric, source)
            if "zone" not in ROLES[schema.table] and any(
                _may_be_grouped(columns[i], body) for i in numeric
            ):
                columns = None
    if columns is None:
        columns = _columns(body, layout, [], source)

    named = len(layout.header)
    rows = np.arange(len(columns[0])) + layout.header_row + 2
    last = columns[max(i for i, name in enumerate(layout.header) if name)]
    if (last.dtype == object and (pd.isna(last) | (last == "")).any()) or (
        b'"' in body and body.count(b"\n") >= len(rows)
    ):
        check_rows(body, layout.header, layout.delimiter, layout.header_row + 2, source)
    for extra in columns[named:]:
        for row, cell in zip(rows.tolist(), extra, strict=True):
            if cell_text(cell):
                raise _too_long(source, row, layout)
    return Table(
        schema,
        source,
        layout.header,
        columns[:named],
        rows,
        points_are_decimal=layout.delimiter == ",",
        guessed_encoding=guessed,
    )


def _layout(lines: list[bytes], delimiter: str, schema: Schema) -> _Layout | None:
    text = (line.decode() for line in lines if line)
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], []
    with suppress(csv.Error):
        for row in reader:
            rows.append(list(map(cell_text, row)))
            ends.append(reader.line_num)
    found = find_header(rows, schema)
    if found is None:
        return None
    header, widths = rows[found.row], [len(row) for row in rows[found.row :]]
    agreeing = widths.count(len(header)) if len(header) > 1 else 0
    merit = (found.known if found.known >= 2 else 0, agreeing, found.filled)
    layout = _Layout(delimiter, header, found.row, ends[found.row], max(widths), merit)
    # R writes no name above its row labels, and counts them in quotation marks.
    body = [row for row in rows[found.row + 1 :] if any(row)]
    if body and all(len(row) == len(header) + 1 for row in body) and any(row[-1] for row in body):
        counted = lines[ends[found.row]].startswith(b'"1"') and all(
            row[0] == str(number) for number, row in enumerate(body, 1)
        )
        if counted or header[0] in schema.ids:
            return replace(layout, header=["", *header])
    return layout


def _may_be_grouped(values: Cells, body: bytes) -> bool:
    """Whether the numbers could have been written as 1.200 for 1200, which only the text shows."""
    small = values[(values != values.round())]
    if not small.size:
        return b".000," in body or b".000\n" in body or body.endswith(b".000")
    thousandths = 1000 * small
    return bool(
        ((small > 1) & (small < 1000)).all()
        and np.allclose(thousandths, thousandths.round(), rtol=0, atol=1e-7)
    )


def _columns(body: bytes, layout: _Layout, numeric: list[int], source: str) -> list[Cells]:
    if not body.strip():
        return [np.empty(0, object)] * layout.width
    kinds: dict[Hashable, Any] = dict.fromkeys(range(layout.width), object)
    kinds.update(dict.fromkeys(numeric, np.float64))
    try:
        frame = pd.read_csv(
            io.BytesIO(body),
            sep=layout.delimiter,
            header=None,
            names=range(layout.width),
            dtype=kinds,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            **_EXACT_FLOATS,
        )
    except pd.errors.ParserError as error:
        first = layout.header_row + 1
        if found := re.search(r"fields in line (\d+)", str(error)):
            if b'"' in body:
                check_rows(body, layout.header, layout.delimiter, first + 1, source)
            raise _too_long(source, first + int(found[1]), layout) from None
        if found := re.search(r"inside string starting at row (\d+)", str(error)):
            raise InputError(
                f"{source}, row {first + int(found[1]) + 1}: a quotation mark opens and never "
                "closes. Close it, or delete it."
            ) from None
        raise InputError(f"{source} cannot be read ({error}). Save it again as CSV.") from None
    return [frame[column].to_numpy() for column in frame.columns]


def _too_long(source: str, row: int, layout: _Layout) -> InputError:
    return InputError(
        f"{source}, row {row} has more cells than the header's {len(layout.header)}. If the "
        "header is short, give it a name for every column. Otherwise put quotation marks around "
        f"any text or number that contains {layout.delimiter!r}."
    )
