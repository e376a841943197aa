"""Keep the cells of the zones, sites and competitors, for questions that name a column later."""

import numbers
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._model.columns import Columns, ColumnSource
from ..reading import Dialect, Schema, Table
from ..reading.amounts import amounts
from ..reading.cells import cell_text
from ..reading.names import name_key, unit_of
from ..reading.roles import matching, optional_column
from ..reading.table import Cells

type Stacked = tuple[Sequence[Table], Positions]
"""Files end to end, and for each row of the market its row among them."""

_NAMES = (
    "name",
    "(site|store|facility|shop|branch|outlet|candidate|competitor|rival)name",
    "(location|place|business|station|trading|display|full)name|title",
)
_SEPARATOR = "\0"


@dataclass(frozen=True, eq=False)
class KeptCells:
    """The `FileCells` of a table, without its geometry."""

    table: str
    source: str
    header: tuple[str, ...]
    columns: tuple[Cells | str, ...]
    """A column of text is one joined string, which takes a fraction of the memory."""
    rows: Cells
    row_word: str
    dialect: Dialect
    points_are_decimal: bool
    number_columns: tuple[int, ...]
    """The columns of text that were read as numbers, and so show the file's decimal mark."""

    def __getstate__(self) -> dict[str, Any]:
        # A frame's cells may be any objects, and not all of those pickle.
        return {**vars(self), "columns": tuple(map(_plain, self.columns))}

    def text(self, column: int, rows: Positions) -> list[str]:
        return self._table([column]).take(rows).words(0)

    def numbers(self, column: int, rows: Positions) -> Floats:
        table = self._table([column, *self.number_columns])
        # All the rows show the decimal mark best, but only those asked for must be numbers.
        with suppress(InputError):
            return amounts(table, 0, blank_words=True)[rows]
        return amounts(table.take(rows), 0, blank_words=True)

    def place(self, row: int, column: int | None) -> str:
        place = f"{self.source}, {self.row_word} {self.rows[row]}"
        return place if column is None else f"{place}, column {self.header[column]!r}"

    def _table(self, columns: Sequence[int]) -> Table:
        header = [self.header[column] for column in columns]
        return Table(
            Schema(self.table, number_columns=header[1:]),
            self.source,
            header,
            [_unpacked(self.columns[column]) for column in columns],
            self.rows,
            self.row_word,
            decimal=self.dialect.decimal,
            no_data=self.dialect.no_data,
            points_are_decimal=self.points_are_decimal,
        )


def take_names(parts: Sequence[Table]) -> None:
    """Note each file's column of names, if it has one beside its ids."""
    for part in parts:
        if "name" in part.schema.chosen:
            optional_column(part, "name")
            continue
        usual = [part.header[column] for names in _NAMES for column in matching(part, names)]
        if usual and usual[0] not in part.taken.values():
            part.taken["name"] = usual[0]


class ColumnKeeper:
    """Makes `Columns`. Those of the sites and the competitors share a file's cells."""

    def __init__(self) -> None:
        self._kept: dict[int, KeptCells] = {}

    def columns(self, table: str, stacks: Sequence[Stacked]) -> Columns:
        """The columns of all `stacks`, side by side."""
        spellings: dict[tuple[str, str | None], str] = {}
        sources = []
        for parts, rows in stacks:
            start = 0
            for part in parts:
                own = np.where((rows >= start) & (rows < start + len(part)), rows - start, -1)
                start += len(part)
                if (own >= 0).any():
                    sources.append(self._source(part, own, spellings))
        return Columns(table, len(stacks[0][1]), tuple(sources))

    def _source(
        self, part: Table, rows: Positions, spellings: dict[tuple[str, str | None], str]
    ) -> ColumnSource:
        """`spellings` has the names in earlier files. Names in different units stay apart."""
        columns: dict[str, int] = {}
        for column, own in enumerate(part.header):
            if own and own != part.taken.get("wkt"):
                name = spellings.setdefault((name_key(own) or own, unit_of(own)), own)
                columns.setdefault(own if name in columns else name, column)
        shared = {part.header[column]: name for name, column in columns.items()}
        roles = {role: shared[own] for role, own in part.taken.items() if own in shared}
        if id(part) not in self._kept:
            self._kept[id(part)] = _kept_cells(part, set(columns.values()))
        return ColumnSource(self._kept[id(part)], rows, columns, roles)


def _kept_cells(table: Table, wanted: set[int]) -> KeptCells:
    as_text = [i for i in sorted(wanted) if table.columns[i].dtype == object]
    return KeptCells(
        table.schema.table,
        table.source,
        tuple(table.header),
        tuple(_packed(cells) if i in wanted else "" for i, cells in enumerate(table.columns)),
        table.rows,
        table.row_word,
        Dialect(decimal=table.decimal, no_data=table.no_data),
        table.points_are_decimal,
        tuple(i for i in as_text if table.schema.holds_numbers(table.header[i])),
    )


def _packed(cells: Cells) -> Cells | str:
    """A copy, since the user may go on to change the frame that the cells came from."""
    if cells.dtype == object:
        with suppress(TypeError):
            joined = _SEPARATOR.join(cells.tolist())
            if joined.count(_SEPARATOR) == len(cells) - 1:
                return joined
    return cells.copy()


def _unpacked(cells: Cells | str) -> Cells:
    return np.array(cells.split(_SEPARATOR), object) if isinstance(cells, str) else cells


def _plain(cells: Cells | str) -> Cells | str:
    if isinstance(cells, str) or cells.dtype != object:
        return cells
    items = [cell if isinstance(cell, numbers.Number) else cell_text(cell) for cell in cells]
    return np.array(items, object)
