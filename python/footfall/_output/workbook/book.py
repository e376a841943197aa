"""Write sheets with openpyxl: pages that people read, and tables that they filter."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._base.errors import InputError
from ..._model.market import MarketData
from ..extras import Section
from ..folding import shown_rows
from ..formats import cells
from ..writing import Location, as_path, check_file
from .cells import GENERAL, cell_value

if TYPE_CHECKING:
    import pandas as pd

_INK, _SOFT, _LINE = "18222D", "55616D", "DDE2E6"
# A sheet has 2²⁰ rows, and one is the header.
_MOST_ROWS = 2**20 - 1
_LONGEST_NAME = 31
_MEASURED_ROWS = 500
_WIDEST = 60
# In points.
_LINE_HEIGHT = 15
_TALLEST_ROW = 409


@dataclass(frozen=True)
class Figure:
    """A number with its format, such as `0.0%`."""

    value: float | None
    format: str


def workbook_path(workbook: Location, market: MarketData | None = None) -> Path:
    """The path of a workbook that can be written."""
    path = as_path("The workbook", workbook)
    check_file(path, market)
    if path.suffix.lower() != ".xlsx":
        raise InputError(
            f"The workbook is an .xlsx file, so {path} would not open. Name it "
            f"{path.with_suffix('.xlsx').name}."
        )
    _check_library()
    return path


def _check_library() -> None:
    if find_spec("openpyxl") is None:
        raise InputError(
            "Writing a workbook needs openpyxl. Install the excel extra: pip install "
            '"footfall[excel]".'
        )


class Book:
    """Sheets in the order in which they are added. Every string stays text: none is a formula."""

    def __init__(self) -> None:
        _check_library()
        from openpyxl import Workbook

        self._book = Workbook(write_only=True)
        self._book.properties.creator = "footfall"

    def page(self, name: str, widths: Sequence[float]) -> "Page":
        """A sheet of headings, sentences and small tables, in columns of so many letters."""
        sheet = self._sheet(name, widths)
        sheet.sheet_view.showGridLines = False
        sheet.sheet_format.outlineLevelRow = 1
        return Page(sheet, widths)

    def table(
        self, name: str, table: "pd.DataFrame", formats: Mapping[str, str] | None = None
    ) -> None:
        """A sheet with a fixed header and filters. `formats` has those of some columns' numbers.

        A table that is too long for one sheet goes on in the next.
        """
        from openpyxl.utils import get_column_letter

        header = list(map(str, table.columns))
        styles = [(formats or {}).get(heading, GENERAL) for heading in header]
        is_number = [kind.kind in "iuf" for kind in table.dtypes]
        looks = [f"filter {'right' if right else 'left'}" for right in is_number]
        for first in range(0, max(len(table), 1), _MOST_ROWS):
            part = table.iloc[first : first + _MOST_ROWS]
            columns = [cells(part.iloc[:, at]) for at in range(len(header))]
            sheet = self._sheet(name, list(map(_column_width, header, columns, strict=True)))
            sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(part) + 1}"
            writer = _Cells(sheet)
            sheet.append(list(map(writer.cell, header, looks, strict=True)))
            for row in zip(*columns, strict=True):
                sheet.append(list(map(writer.plain, row, styles, strict=True)))

    def to_bytes(self) -> bytes:
        """The file. The book takes nothing more afterwards."""
        file = io.BytesIO()
        self._book.save(file)
        return file.getvalue()

    def _sheet(self, name: str, widths: Sequence[float]) -> Any:
        from openpyxl.utils import get_column_letter

        # openpyxl numbers a name that is taken, which needs room.
        name = re.sub(r"[\\/*?:\[\]']", " ", name)[: _LONGEST_NAME - 2].strip()
        sheet = self._book.create_sheet(name)
        for number, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.paperSize, sheet.page_setup.orientation = 9, "landscape"  # A4
        sheet.page_setup.fitToHeight = 0
        return sheet


def _column_width(heading: str, values: Sequence[Any]) -> float:
    def letters(value: Any) -> float:
        is_number = isinstance(value, int | float) and math.isfinite(value)
        return max(len(f"{value:,.0f}") + 2, 9) if is_number else _letters(str(value))

    # The filter's button takes three letters of the heading.
    return min(max([len(heading) + 3, *map(letters, values[:_MEASURED_ROWS])]) + 3, _WIDEST)


class _Cells:
    """Makes one sheet's cells."""

    def __init__(self, sheet: Any) -> None:
        from openpyxl.cell import WriteOnlyCell

        self._sheet, self._new = sheet, WriteOnlyCell
        self._styles: dict[tuple[str, str, bool], Any] = {}

    def plain(self, value: Any, number_format: str) -> Any:
        """The same as `cell`, but a bare value where it needs no style, which is quicker."""
        if number_format == GENERAL and type(value) is float and math.isfinite(value):
            return value
        return None if value is None else self.cell(value, "plain", number_format)

    def cell(self, value: Any, look: str, number_format: str = GENERAL) -> Any:
        """`look` is one of the names in `_styled`."""
        cell = self._new(self._sheet, value := cell_value(value))
        if is_text := isinstance(value, str):
            # openpyxl takes `=A1` for a formula and `#N/A` for an error.
            cell.data_type = "s"
        key = look, number_format, is_text
        if key not in self._styles:
            self._styles[key] = self._styled(*key)
        # The public attributes look a style up anew for each of what may be a million cells.
        cell._style = self._styles[key]  # type: ignore[attr-defined]  # noqa: SLF001
        return cell

    def _styled(self, look: str, number_format: str, is_text: bool) -> Any:
        from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

        def font(**changes: Any) -> Font:
            return Font(**{"name": "Calibri", "size": 11, "color": _INK, **changes})

        model: Any = self._new(self._sheet)
        look, _, side = look.partition(" ")
        if look in ("title", "heading"):
            model.font = font(size=18 if look == "title" else 13, bold=True)
        elif look in ("header", "filter"):
            model.font = font(bold=True, color="FFFFFF")
            model.fill = PatternFill("solid", fgColor=_INK)
        elif look != "plain":
            model.font = font(bold=look == "total", color=_SOFT if look == "note" else _INK)
        if look in ("row", "total"):
            model.border = Border(bottom=Side("thin", color=_LINE))
        if look == "filter" or (look == "plain" and is_text):
            # Text keeps clear of the number before it, and a heading of its filter's button.
            model.alignment = Alignment(horizontal=side or "left", indent=1 + (side == "right"))
        elif look not in ("plain", "heading"):
            model.alignment = Alignment(horizontal=side or None, vertical="top", wrap_text=True)
        # In this format, text stays text after someone has edited the cell.
        model.number_format = "@" if is_text and look == "plain" else number_format
        model.quotePrefix = is_text and look != "plain"
        return model._style  # noqa: SLF001


class Page:
    """A sheet that is filled from the top down."""

    def __init__(self, sheet: Any, widths: Sequence[float]) -> None:
        self._sheet, self._widths, self._cells, self._rows = sheet, widths, _Cells(sheet), 0
        self._folding = False

    def title(self, text: str) -> None:
        """The first line."""
        self._across(text, "title", 1.8)

    def heading(self, text: str) -> None:
        """An empty line and a heading."""
        self._append([], 1)
        self._append([self._cells.cell(text, "heading")], 1.3)

    def sentences(self, texts: Iterable[str], *, faint: bool = False) -> None:
        """Each across the page's whole width."""
        for text in filter(None, texts):
            self._across(text, "note" if faint else "sentence", 1)

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[str | Figure | None]],
        *,
        totalled: bool = False,
        left: int = 1,
        shown: int | None = None,
    ) -> None:
        """The first `left` columns stand to the left. If `totalled`, the last row is bold.

        Rows past the `shown` are folded into a group.
        """
        lines = [header, *rows]
        shown = shown_rows(len(lines) - 1, shown)
        for at, line in enumerate(lines):
            look = "header" if not at else "total" if totalled and at == len(lines) - 1 else "row"
            made = []
            for column, item in enumerate(line):
                side = f"{look} {'left' if column < left else 'right'}"
                figure = item if isinstance(item, Figure) else None
                made.append(
                    self._cells.cell(figure.value, side, figure.format)
                    if figure
                    else self._cells.cell(item, side)
                )
            texts = zip(line, self._widths, strict=False)
            self._append(made, max(_lines(*text) for text in texts), folded=at > shown)
        if more := len(lines) - 1 - shown:
            self.sentences([f"and {more:,} more, which the + in the margin unfolds"], faint=True)

    def section(self, section: Section) -> None:
        """As the text that people are shown."""
        if section.sentences or section.rows:
            self.heading(section.title)
            self.sentences(section.sentences)
        if section.rows:
            self.table(section.header, section.rows, shown=section.shown)

    def _across(self, text: str, look: str, size: float) -> None:
        from openpyxl.utils import get_column_letter

        lines = _lines(text, sum(self._widths) / size)
        self._append([self._cells.cell(text, look)], size * lines + 0.2)
        last = get_column_letter(len(self._widths))
        self._sheet.merged_cells.add(f"A{self._rows}:{last}{self._rows}")

    def _append(self, made: list[Any], lines: float, *, folded: bool = False) -> None:
        # Spreadsheets do not fit a row's height to merged cells.
        self._rows += 1
        row = self._sheet.row_dimensions[self._rows]
        row.height = min(lines * _LINE_HEIGHT + 1, _TALLEST_ROW)
        row.hidden, row.outlineLevel, row.collapsed = folded, int(folded), self._folding > folded
        self._folding = folded
        self._sheet.append(made)


def _lines(item: object, width: float) -> int:
    """How many lines a cell needs."""
    if not isinstance(item, str):
        return 1
    return max(math.ceil(_letters(item) / (width - 1)), 1) + item.count("\n")


def _letters(text: str) -> float:
    """Its width, in which a capital counts for more."""
    return len(text) + 0.3 * sum(map(str.isupper, text))
