"""Lists of competitors as they come: with closed stores, repeated names and multipoints."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats
from ..findings import report, some
from ..reading import Table
from ..reading.geometry import split_multipoints
from ..reading.roles import optional_column
from .ids import IdChoice

_NOT_A_RIVAL = re.compile(
    r"\b(closed?|closing|shut|inactive|disused|vacant|former|planned|proposed|construction"
    r"|coming soon|candidate|required|ours?|own|exclude)\b"
)


def open_competitors(table: Table, *, measured: bool) -> Table:
    """Without the excluded rows and, where trips are `measured`, with a row for each point."""
    column = optional_column(table, "status")
    if column is not None:
        statuses = np.array([text.casefold() for text in table.texts(column)], object)
        doubtful = np.flatnonzero([bool(_NOT_A_RIVAL.search(text)) for text in statuses])
        if doubtful.size:
            report(
                "competitor_status",
                f"{table.place(doubtful[0], column)}: the status {statuses[doubtful[0]]!r} is not "
                f"used in this table, so {table.row_word} {some(table.rows[doubtful].tolist())} "
                "counts as an open competitor.",
                "To leave a row out, give it the status excluded. To keep all, pass "
                "--column competitors.status= with no name.",
                share=1.0,
            )
        if (excluded := statuses == "excluded").any():
            rows = some(table.rows[excluded].tolist())
            table.notes.append(f"{table.row_word} {rows}: excluded, and left out")
            table = table.take(np.flatnonzero(~excluded))
    if measured and table.geometry and (split := split_multipoints(table.geometry, table.source)):
        geometry, features = split
        table.notes.append(f"multipoints were split, and each of {features.size:,} points counts")
        table = replace(table.take(features), geometry=geometry)
    return table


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


def check_repeats(choice: IdChoice, ids: Sequence[str], points: Floats) -> None:
    """Name the rows that have the id and the place of an earlier one."""
    if choice.labels == list(ids):
        return
    first: dict[tuple[str, float, float], int] = {}
    rows = [
        row
        for row, (label, (x, y)) in enumerate(zip(choice.labels, points.tolist(), strict=True))
        if first.setdefault((label, x, y), row) != row
    ]
    if rows:
        named = [ids[row] for row in rows]
        report(
            "repeated_competitor",
            f"{choice.table.place(rows[0])}: the id and the place repeat those of an earlier row, "
            f"so one store counts twice ({some(named)}).",
            "Delete the repeat.",
            ids=named,
            share=1.0,
        )
