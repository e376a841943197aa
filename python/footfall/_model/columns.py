"""The user's own columns, kept with a market for attributes, districts, sums and output."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError

# Digits that are a code and not an amount: a number would lose the zero, the plus or the tail.
_CODE = re.compile(r"0\d.*|\+.*|\d{16,}")
_MOST_LISTED = 20


def name_key(name: str) -> str:
    """A column's name without case, spaces, punctuation or a unit in brackets."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]|[\W_]", "", folded)


class FileCells(Protocol):
    """The cells of one file or frame. It pickles, and converts a column only when asked."""

    @property
    def source(self) -> str:
        """What messages call the file."""

    def text(self, column: int, rows: Positions) -> list[str]:
        """Trimmed text, empty where a cell has no data."""

    def numbers(self, column: int, rows: Positions) -> Floats:
        """NaN where a cell has no data. Any other text is an `InputError`."""

    def place(self, row: int, column: int | None) -> str:
        """A cell's place, as messages give it."""


@dataclass(frozen=True, eq=False)
class ColumnSource:
    """What one file adds to the columns."""

    cells: FileCells
    rows: Positions
    """For each row of the market, its row in the file, or -1."""
    columns: Mapping[str, int]
    """The file's column for each name that it has."""
    roles: Mapping[str, str]
    """The name that was taken for each role, such as `id` or `lat`."""


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns of the zones, the sites or the competitors, in the market's row order.

    A name matches whatever its case, spaces and punctuation. Where the rows come from several
    files, a column is blank in the rows of a file that lacks it.
    """

    table: str
    """`zones`, `sites` or `competitors`."""
    length: int
    sources: tuple[ColumnSource, ...]

    def __len__(self) -> int:
        return self.length

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    @property
    def names(self) -> tuple[str, ...]:
        """Every column, as the first file that has it spells it."""
        return tuple(dict.fromkeys(name for source in self.sources for name in source.columns))

    @property
    def roles(self) -> dict[str, str]:
        """The role of each column that was taken for one, by the column's name."""
        return {name: role for source in self.sources for role, name in source.roles.items()}

    def take(self, rows: Positions) -> "Columns":
        """Only these rows."""
        sources = tuple(replace(source, rows=source.rows[rows]) for source in self.sources)
        return Columns(self.table, len(rows), sources)

    def find(self, name: str) -> str:
        """The one of `names` that the user means by `name`."""
        found = self._matches(name)
        if len(found) == 1:
            return found[0]
        files = " and ".join(source.cells.source for source in self.sources)
        where = f"The {self.table}" + (f" ({files})" if files else "")
        if found:
            raise InputError(
                f"{where} have the columns {' and '.join(map(repr, found))}, and {name!r} could "
                "be either. Give the name in full."
            )
        by_key = {name_key(other): other for other in self.names}
        near = difflib.get_close_matches(name_key(name), by_key, 1)
        hint = f" Did you mean {by_key[near[0]]!r}?" if near else ""
        listed = ", ".join(map(repr, self.names[:_MOST_LISTED])) or "unnamed"
        more = ", ..." if self.names[_MOST_LISTED:] else ""
        raise InputError(f"{where} have no column {name!r}.{hint} The columns are {listed}{more}.")

    def text(self, name: str) -> list[str]:
        """The column as trimmed text, empty where there is no data."""
        name = self.find(name)
        return self._text([source.columns.get(name) for source in self.sources])

    def role_text(self, role: str) -> list[str] | None:
        """The text of whichever column each file has for `role`; None if no file has one."""
        columns = [s.columns.get(s.roles.get(role, "")) for s in self.sources]
        return None if all(column is None for column in columns) else self._text(columns)

    def numbers(self, name: str) -> Floats:
        """The column as numbers, NaN where there is no data. Other text is an `InputError`."""
        name, values = self.find(name), np.full(self.length, np.nan)
        for source in reversed(self.sources):
            if name in source.columns:
                held = source.rows >= 0
                values[held] = source.cells.numbers(source.columns[name], source.rows[held])
        return values

    def values(self, name: str) -> Floats | list[str]:
        """The column for export: numbers if it holds only amounts, and otherwise text."""
        texts = self.text(name)
        is_label = self.roles.get(self.find(name)) in ("id", "name")
        if is_label or not any(texts) or any(map(_CODE.fullmatch, texts)):
            return texts
        try:
            return self.numbers(name)
        except InputError:
            return texts

    def place(self, row: int, name: str) -> str:
        """Where a cell is, to begin a message: `sites.csv, row 7, column 'Beds'`."""
        name = self.find(name)
        holders = [source for source in self.sources if source.rows[row] >= 0]
        source = next((source for source in holders if name in source.columns), holders[0])
        place = source.cells.place(int(source.rows[row]), source.columns.get(name))
        return place if name in source.columns else f"{place} (which has no column {name!r})"

    def _matches(self, name: str) -> list[str]:
        names = self.names
        for form in (str.strip, lambda text: text.strip().casefold(), name_key):
            if found := [other for other in names if form(other) == form(name) != ""]:
                return found
        # A shapefile cuts names to ten letters.
        return [n for n in names if len(n) == 10 and name.casefold().startswith(n.casefold())]

    def _text(self, columns: Sequence[int | None]) -> list[str]:
        """From one column of each source. Where two files have a row, the first one counts."""
        texts = np.full(self.length, "", object)
        for source, column in reversed(list(zip(self.sources, columns, strict=True))):
            if column is not None:
                held = source.rows >= 0
                texts[held] = source.cells.text(column, source.rows[held])
        return list(texts)
