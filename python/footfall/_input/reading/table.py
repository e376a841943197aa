"""A table of cells that knows where each came from."""

import math
import numbers
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from .cells import cell_text, proven_mark, text_number
from .decoding import check_western
from .dialect import Dialect as Dialect  # Pickles of earlier releases name it here.
from .schema import Schema

type Cells = NDArray[Any]
type Mask = NDArray[np.bool_]

# What R, pandas, databases, ArcGIS and Excel write for a missing number.
_BLANK_WORDS = frozenset(("na", "n/a", "<na>", "#n/a", "null", "<null>", "none", "\\n"))
# Of those, NA and None may also be names.
_MISSING_TEXTS = ("<NA>", "nan", "NaN", "NULL", "<Null>", "#N/A", "\\N")


@dataclass(frozen=True)
class Geometry:
    """A point for each feature of a layer."""

    points: Floats
    geographic: bool
    shapes: Any = None
    """The features' own geometries, as a GeoSeries."""
    likely_degrees: bool = False
    """Whether points that have no system, and could be degrees, are taken for them."""

    def take(self, rows: Positions) -> "Geometry":
        """Only these features."""
        shapes = None if self.shapes is None else self.shapes.iloc[rows]
        return replace(self, points=self.points[rows], shapes=shapes)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of cells, under a header."""

    schema: Schema
    source: str
    """What messages call it."""
    header: Sequence[str]
    columns: Sequence[Cells]
    rows: Cells
    """What messages call each row: its number in a spreadsheet, or its index label."""
    row_word: str = "row"
    path: Path | None = None
    geometry: Geometry | None = None
    decimal: str | None = None
    points_are_decimal: bool = True
    """Whether 1.234 is a fraction where nothing else in the table says."""
    guessed_encoding: bool = False
    taken: dict[str, str] = field(default_factory=dict)
    """The columns that were used, by role."""
    also_used: set[str] = field(default_factory=set)
    """The columns that were used under no role."""
    no_data: tuple[str, ...] = ()
    crs: Any = None
    """The system that the user gives for its x and y."""
    notes: list[str] = field(default_factory=list)
    """What was done to the table that the user should know, and that is no cause for doubt."""
    ordinals: Positions | None = None
    """Each row's position before `keep` left some out."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def name(self) -> str:
        """`source` as it stands within a sentence."""
        return self.source if self.path else self.source.replace("The ", "the ", 1)

    def take(self, rows: Positions) -> "Table":
        """The table with only these rows."""
        geometry = self.geometry and self.geometry.take(rows)
        columns = [column[rows] for column in self.columns]
        ordinals = None if self.ordinals is None else self.ordinals[rows]
        return replace(
            self, columns=columns, rows=self.rows[rows], geometry=geometry, ordinals=ordinals
        )

    def keep(self, kept: Mask) -> "Table":
        """The table without some rows. Where row numbers are the ids, the others keep theirs."""
        ordinals = np.arange(len(self)) if self.ordinals is None else self.ordinals
        return replace(self, ordinals=ordinals).take(np.flatnonzero(kept))

    def head(self, count: int) -> "Table":
        """The first rows, as a sample."""
        return self.take(np.arange(min(count, len(self))))

    def with_choice(self, role: str, *names: str) -> "Table":
        """The table as if the user had named these columns for the role."""
        chosen = {**self.schema.chosen, role: names}
        return replace(self, schema=replace(self.schema, chosen=chosen))

    def without_empty_rows(self) -> "Table":
        """The table without the rows that hold nothing."""
        empty = np.arange(len(self))
        if self.geometry is not None:
            empty = empty[np.isnan(self.geometry.points[:, 0])]
        # A frame's unnamed row counter is no content, unless it is all there is.
        named = zip(self.header, self.columns, strict=True)
        content = [cells for name, cells in named if name or cells.dtype.kind != "i"]
        for column in sorted(content or self.columns, key=lambda cells: cells.dtype == object):
            cells = column[empty]
            if cells.dtype == object:
                empty = empty[np.array([not cell_text(cell) for cell in cells], bool)]
            else:
                empty = empty[pd.isna(cells)]
        return self.take(np.delete(np.arange(len(self)), empty)) if empty.size else self

    def place(self, row: int, *columns: int) -> str:
        """A cell's place, as messages give it."""
        place = f"{self.source}, {self.row_word} {self.rows[row]}"
        names = [repr(self.header[column] or column + 1) for column in columns]
        return f"{place}, column{'s' * (len(names) > 1)} {' and '.join(names)}" if names else place

    def require(self, good: Mask, column: int, fault: str) -> None:
        """Refuse the first cell that is not `good`. `fault` goes on from the cell's text."""
        if not good.all():
            row, others = int(good.argmin()), int((~good).sum()) - 1
            text = cell_text(self.columns[column][row])
            shown = repr(text[:60]) if text else "an empty cell"
            more = f" ({others:,} more like it)" if others else ""
            raise InputError(f"{self.place(row, column)}{more}: {shown} {fault}")

    def texts(self, column: int) -> list[str]:
        """The column as trimmed text."""
        return self._texts(self.columns[column], column)

    def words(self, column: int) -> list[str]:
        """The same, and empty where a cell stands for "no data"."""
        absent = self.holds_no_data(column).tolist()
        pairs = zip(self.texts(column), absent, strict=True)
        return ["" if gone or text in _MISSING_TEXTS else text for text, gone in pairs]

    def coded(self, column: int) -> tuple[Positions, list[str]]:
        """For a column that repeats itself: each row's position in a list of texts."""
        cells = self.columns[column]
        try:
            codes, cells = pd.factorize(cells, use_na_sentinel=False)
        except TypeError:  # A frame's cells may be lists or dicts.
            codes, cells = pd.factorize(np.array(list(map(cell_text, cells)), object))
        return codes.astype(np.int64, copy=False), self._texts(cells, column)

    def categories(self, column: int) -> tuple[Positions, list[str]]:
        """`coded`, for a column that is only inspected: its spelling raises no doubts."""
        return replace(self, guessed_encoding=False).coded(column)

    def is_blank(self, column: int) -> Mask:
        """Whether each cell is empty, or has a word or a value for "no data"."""
        if self.columns[column].dtype.kind in "fiu":
            return np.asarray(pd.isna(self.columns[column]) | self.holds_no_data(column))
        codes, texts = self.categories(column)
        blank = np.array([t.casefold() in (*_BLANK_WORDS, "", "nan", "nat") for t in texts], bool)
        return np.asarray(blank[codes] | self.holds_no_data(column))

    def _texts(self, cells: Cells, column: int) -> list[str]:
        items = cells.tolist() if cells.dtype.kind in "Oiu" else list(cells)
        with suppress(TypeError):
            joined = "".join(items)
            if joined.isascii() and '="' not in joined:
                return list(map(str.strip, items))
        texts = list(map(cell_text, items))
        if self.guessed_encoding:
            check_western(texts, f"{self.source}, column {self.header[column]!r}")
        return texts

    def has_numbers(self, column: int) -> bool:
        """Whether any cell is a number, which no cell in a column of remarks is."""
        values = (_cell_number(cell, mark) for cell in self.columns[column] for mark in ".,")
        return any(value is not None and not math.isnan(value) for value in values)

    def holds_no_data(self, column: int) -> Mask:
        """Whether each cell has one of the user's values for "no data"."""
        cells = self.columns[column]
        if not self.no_data:
            return np.zeros(len(cells), bool)
        codes = [code for text in self.no_data if (code := text_number(text, ".")) is not None]
        if cells.dtype.kind in "fiu":
            with np.errstate(over="ignore"):
                typed = np.array(codes, cells.dtype if cells.dtype.kind == "f" else np.float64)
            return np.isin(cells, typed) | (pd.isna(cells) & ("" in self.no_data))
        words = {text.casefold() for text in self.no_data}
        positions, texts = self.coded(column)
        found = [
            text.casefold() in words or text_number(text, self.decimal or ".") in codes
            for text in texts
        ]
        return np.asarray(np.array(found, bool)[positions])

    def numbers(
        self,
        column: int,
        *,
        coordinates: bool = False,
        degrees: bool = False,
        blank_words: bool = False,
    ) -> Floats:
        """The column as numbers, NaN where a cell is empty or, with `blank_words`, says so."""
        cells = self.columns[column]
        # A code such as -1 is also a longitude.
        absent = np.zeros(len(cells), bool) if coordinates else self.holds_no_data(column)
        if cells.dtype.kind in "fiu":
            return np.where(absent, np.nan, cells.astype(np.float64))
        items = cells.tolist() if cells.dtype == object else list(map(str, cells))
        # Each of those words has an n, and few numbers do.
        if blank_words and "n" in "".join(map(str, items)).lower():
            positions, texts = self.coded(column)
            absent |= np.array([text.casefold() in _BLANK_WORDS for text in texts], bool)[positions]
        for row in np.flatnonzero(absent).tolist():
            items[row] = "nan"
        # Coordinates come from a geocoder, whatever the habits of whoever typed the rest.
        given = None if coordinates and proven_mark(items) else self.decimal
        mark = given or proven_mark(items) or self._likely_mark(items, column, degrees)
        with suppress(TypeError, ValueError):
            joined = "".join(items)
            if "_" not in joined and ("," if mark == "." else ".") not in joined:
                return np.array([float(item.replace(",", ".")) for item in items])
        values = [_cell_number(item, mark) for item in items]
        self.require(
            np.array([value is not None for value in values], bool),
            column,
            f"is not a number with a decimal {'point' if mark == '.' else 'comma'}. Write the "
            "bare number, or delete the row if it holds units, totals or notes. If it stands for "
            '"no data", name it with --no-data.',
        )
        return np.array(values, np.float64)

    def _likely_mark(self, items: list[Any], column: int, degrees: bool) -> str:
        """The decimal mark of a column whose own cells do not prove one."""
        marked = [
            (row, mark)
            for row, item in enumerate(items)
            if isinstance(item, str)
            for mark in ".,"
            if mark in item and text_number(item, mark) is not None
        ]
        marks = {mark for _, mark in marked}
        if len(marks) < 2 and (degrees or not marks):
            return next(iter(marks), ".")
        if self._table_mark is not None:
            return self._table_mark
        if marks == {"."} and self.points_are_decimal:
            return "."
        row = marked[0][0]
        readings = sorted(text_number(items[row], mark) or 0 for mark in ".,")
        raise InputError(
            f"{self.place(row, column)}: {cell_text(items[row])!r} may mean {readings[0]:g} or "
            f"{readings[1]:g}, and no other number in the table settles it. Name the decimal "
            "mark with decimal (--decimal . or --decimal ,)."
        )

    @cached_property
    def _table_mark(self) -> str | None:
        marks = {
            proven_mark(cells)
            for name, cells in zip(self.header, self.columns, strict=True)
            if cells.dtype == object and self.schema.holds_numbers(name)
        } - {None}
        return marks.pop() if len(marks) == 1 else None


def _cell_number(cell: object, mark: str) -> float | None:
    if isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
        return float(cell)
    text = cell_text(cell)
    return text_number(text, mark) if text else math.nan
