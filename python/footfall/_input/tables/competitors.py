"""Lists of competitors as they come: with closed stores, repeated names and multipoints."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ..._base.wording import counted
from ..findings import report, some
from ..reading import Table
from ..reading.cells import cell_text
from ..reading.geometry import split_multipoints
from ..reading.names import name_words
from ..reading.roles import optional_column
from ..reading.row_rules import drop_flag
from ..reading.table import Mask
from . import coordinates
from .ids import IdChoice, id_choices
from .status_words import StatusColumn, meanings_in, status_columns
from .statuses import report_closed

_KEEP_ALL = "To keep all rows, pass --column competitors.status= with no name."
_NOT_A_RIVAL = re.compile(
    r"\b(closed?|closing|shut|inactive|disused|vacant|former|planned|proposed|construction"
    r"|coming soon|unavailable|candidate|required|ours?|own|exclude)\b"
)


def open_competitors(table: Table, *, measured: bool) -> Table:
    """Without the excluded and closed rows.

    Where trips are `measured`, also without those that have no position, and with a row for each
    point of a multipoint.
    """
    if table.schema.chosen.get("status") != ():
        table = _without_closed(table)
    if measured:
        table = without_unplaced(table, np.ones(len(table), bool))
    if measured and table.geometry and (split := split_multipoints(table.geometry, table.source)):
        geometry, features = split
        table.notes.append(f"multipoints were split, and each of {features.size:,} points counts")
        table = replace(table.take(features), geometry=geometry)
    return table


def _without_closed(table: Table) -> Table:
    column, found = optional_column(table, "status"), list(status_columns(table))
    if column is not None:
        found.insert(0, StatusColumn(column, meanings_in(table, column), is_certain=True))
    kept = np.ones(len(table), bool)
    # A fit to monthly sales needs the places that closed on a date, so those go later, if at all.
    for each in (each for each in found if each.is_certain and not each.is_date):
        if (each.meanings != "").any():
            table.also_used.add(table.header[each.column])
        if (excluded := kept & (each.meanings == "excluded")).any():
            listed = some(table.rows[excluded].tolist())
            table.notes.append(f"{table.row_word} {listed}: excluded, and left out")
        if (closed := kept & (each.meanings == "closed")).any():
            first = int(closed.argmax())
            text = cell_text(table.columns[each.column][first])
            report(
                "competitor_status",
                f"{table.place(first, each.column)}: the status {text!r} marks a closed place, so "
                f"it was left out ({counted(int(closed.sum()), 'competitor')}: {table.row_word} "
                f"{some(table.rows[closed].tolist())}).",
                f"To confirm that, pass {drop_flag(table, each.column, text)}. {_KEEP_ALL}",
            )
        kept &= ~(excluded | closed)
    for each in found:
        is_status = each.is_certain and not each.is_date
        if not is_status:
            not_open = np.isin(each.meanings, ("closed", "paused", "planned"))
            report_closed(table, each, kept & not_open)
        doubtful = _doubtful(table, each) if is_status else each.meanings == "ours"
        if (rows := np.flatnonzero(kept & doubtful)).size:
            text = cell_text(table.columns[each.column][rows[0]])
            report(
                "competitor_status",
                f"{table.place(int(rows[0]), each.column)}: whatever {text!r} says, "
                f"{table.row_word} {some(table.rows[rows].tolist())} counts as an open competitor.",
                f"To leave such rows out, pass {drop_flag(table, each.column, text)}. {_KEEP_ALL}",
            )
    return table if kept.all() else table.keep(kept)


def _doubtful(table: Table, found: StatusColumn) -> Mask:
    """The rows whose status may mean that they are not open, or no competitor."""
    codes, texts = table.categories(found.column)
    words = [bool(_NOT_A_RIVAL.search(name_words(text.replace("-", " ")))) for text in texts]
    doubtful = np.array(words, bool)[codes] | np.isin(found.meanings, ("paused", "planned", "ours"))
    # Of codes such as E, P and T, the commonest is taken to mean open.
    unknown = (found.meanings == "") & ~table.is_blank(found.column)
    if unknown.any() and "status" in table.header[found.column].casefold():
        is_open = np.isin(found.meanings, ("open", "existing", "competitor"))
        doubtful |= unknown & (is_open.any() | (codes != np.bincount(codes[unknown]).argmax()))
    return np.asarray(doubtful)


def without_unplaced(table: Table, rivals: Mask) -> Table:
    """Without the `rivals` that have no position, such as online shops."""
    unplaced = rivals & coordinates.unplaced_rows(table) if rivals.any() else rivals
    if unplaced.all() or not unplaced.any():
        return table
    rows = np.flatnonzero(unplaced)
    report(
        "missing_position",
        f"{table.source}: {rows.size:,} of {counted(int(rivals.sum()), 'competitor')} had no "
        f"position, and {'was' if rows.size == 1 else 'were'} left out ({table.row_word} "
        f"{some(table.rows[rows].tolist())}).",
        "Our share is too high near any that is a real store, so give those their coordinates.",
        ids=id_choices(table)[0].take(rows),
    )
    return table.keep(~unplaced)


def numbered_ids(choice: IdChoice) -> tuple[str, ...]:
    """Distinct ids for rows that nothing joins on: `Aldi`, `Aldi (2)`, and a number for none."""
    table, labels = choice.table, choice.labels
    used, seen, ids = set(labels), Counter[str](), []
    if len(used) == len(labels) and "" not in used:
        return choice.checked()
    table.taken["id"] = choice.name
    table.notes.append("ids that repeat or are empty were numbered")
    for label in labels:
        seen[label] += 1
        text = label
        if seen[label] > 1 or not label:
            while (text := f"{label or 'unnamed'} ({seen[label]})") in used:
                seen[label] += 1
            used.add(text)
        ids.append(text)
    return tuple(ids)
