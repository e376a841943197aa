"""The status of each site: from its column, another column, the stores flag or an argument."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._base.wording import counted
from ..findings import ClosedWarning, report, some
from ..reading import Table
from ..reading.cells import cell_text
from ..reading.roles import column_flag, optional_column, usual_columns
from ..reading.row_rules import drop_flag, keep_flag
from ..reading.table import Cells, Mask
from .ids import positions_in, unmatched
from .status_words import StatusColumn, meaning, status_columns

STATUSES = ("candidate", "existing", "required", "excluded", "competitor")

_STORE_STATUSES = {
    "open": "existing",
    "existing": "existing",
    "ours": "existing",
    "closed": "excluded",
}
_MARKING_FLAGS = {
    "existing": "--existing",
    "competitor": "--competitor-sites",
    "required": "--required",
    "excluded": "--excluded",
}


def _status(text: str) -> str:
    status = unicodedata.normalize("NFKC", text).casefold()
    # ArcGIS marks the candidates that its last run opened.
    return "candidate" if status in ("", "chosen") else status


def _holds_statuses(table: Table, column: int) -> bool:
    codes = table.categories(column)
    used = np.unique(codes[0][~table.is_blank(column)]).tolist()
    return bool(used) and all(_status(codes[1][code]) in STATUSES for code in used)


def with_status_column(table: Table) -> Table:
    """The table with the column that holds only statuses as its status, whatever its header."""
    usual = usual_columns(table, "status")
    if "status" in table.schema.chosen or any(_holds_statuses(table, c) for c in usual):
        return table
    found = [
        each.column
        for each in status_columns(table)
        if _holds_statuses(table, each.column)
        # Required or Existing alone may as well be said of a permit or a car park.
        and (each.is_certain or not {"candidate", "competitor"}.isdisjoint(each.meanings))
    ]
    if len({tuple(map(_status, table.words(column))) for column in found}) > 1:
        raise InputError(
            f"{table.source} has statuses in {' and '.join(repr(table.header[c]) for c in found)}. "
            f"Choose one, as in {column_flag(table, 'status', found[0])}."
        )
    return table.with_choice("status", table.header[found[0]]) if found else table


def read_statuses(table: Table) -> Cells:
    """Each site's status."""
    column = optional_column(table, "status")
    texts = [""] * len(table) if column is None else table.words(column)
    statuses = np.array(list(map(_status, texts)), object)
    if column is not None:
        table.require(
            np.isin(statuses, STATUSES),
            column,
            f"is not a status. Use one of: {', '.join(STATUSES)}. To ignore the column, pass "
            "--column sites.status= with no name. To leave such rows out, use --drop-rows.",
        )
    return statuses


def competitor_rows(table: Table) -> Mask:
    """Whether each row of a sites table has that status."""
    column = optional_column(table, "status")
    texts = [""] * len(table) if column is None else table.words(column)
    return np.array([_status(text) == "competitor" for text in texts], bool)


def as_stores(table: Table) -> Table:
    """The table with `existing` for every row that has no status, or one such as Open."""
    column = optional_column(table, "status")
    given = [""] * len(table) if column is None else table.words(column)
    said = {text: _STORE_STATUSES.get(meaning(text), text or "existing") for text in set(given)}
    cells = np.array([said[text] for text in given], object)
    if closed := [row for row, text in enumerate(given) if meaning(text) == "closed"]:
        rows = some(table.rows[closed].tolist())
        table.notes.append(f"{table.row_word} {rows}: closed, and taken as excluded")
    kept = [i for i in range(len(table.header)) if i != column]
    return replace(
        table.with_choice("status", "status"),
        header=[*(table.header[i] for i in kept), "status"],
        columns=[*(table.columns[i] for i in kept), cells],
    )


def override_statuses(statuses: Cells, ids: Sequence[str], given: object) -> None:
    """Apply the `statuses` argument."""
    if not isinstance(given, Mapping | None):
        raise InputError('statuses must be a dict, such as {"Store_1": "competitor"}.')
    labels = [cell_text(label) for label in given or {}]
    for label, site, status in zip(
        labels, positions_in(ids, labels), (given or {}).values(), strict=True
    ):
        if status not in STATUSES:
            raise InputError(f"statuses has {status!r}. Use one of: {', '.join(STATUSES)}.")
        if site < 0:
            raise unmatched(f"The {status} sites", label, "site", ids)
        statuses[site] = status


def check_other_statuses(sites: Table, statuses: Cells, ids: Sequence[str]) -> None:
    """Name the unused columns that contradict the sites' statuses."""
    is_open = np.isin(statuses, ("existing", "competitor"))
    has_status = bool((statuses != "candidate").any())
    for found in status_columns(sites):
        said = found.meanings
        report_closed(sites, found, is_open & np.isin(said, ("closed", "paused", "planned")))
        wrong = (said == "competitor") & ~np.isin(statuses, ("competitor", "excluded"))
        marks = ["ours", *(("existing", "required", "excluded") if found.is_certain else ())]
        # Without these signs, Existing may be said of a building, and Open of a planning case.
        if not has_status:
            marks += ["existing", *["open"] * (found.is_certain or "planned" in said)]
        wrong |= np.isin(said, marks) & (statuses == "candidate")
        if (rows := np.flatnonzero(wrong)).size:
            first, named = int(rows[0]), [ids[row] for row in rows.tolist()]
            status = "existing" if said[first] in ("open", "ours") else said[first]
            text = cell_text(sites.columns[found.column][first])
            report(
                "unused_column",
                f"{sites.place(first, found.column)}: {text!r} suggests the status {status}, but "
                f"the column is not used, and the site counts as {statuses[first]} "
                f"({counted(rows.size, 'such site')}: {some(named)}).",
                f"Name such sites with {_MARKING_FLAGS[status]}, or add a status column. If the "
                "column means something else, pass --column sites.status= with no name.",
                ids=named,
            )


def report_closed(table: Table, found: StatusColumn, rows: Mask) -> None:
    """Name the `rows` that count as open, though a column says that they are not."""
    if not rows.any():
        return
    first = int(rows.argmax())
    text = cell_text(table.columns[found.column][first])
    remedy = (
        keep_flag(table, found.column, "") + " with no value"
        if found.is_date
        else drop_flag(table, found.column, text)
    )
    report(
        "closed_place",
        f"{table.place(first, found.column)}: {text!r} says that the place is "
        f"{'closed' if found.meanings[first] == 'closed' else 'not open'}, but it counts as open "
        f"({counted(int(rows.sum()), 'such place')}: {table.row_word} "
        f"{some(table.rows[rows].tolist())}).",
        f"To leave such rows out, pass {remedy}. To keep them, pass "
        f"--column {table.schema.table}.status= with no name.",
        category=ClosedWarning,
    )
