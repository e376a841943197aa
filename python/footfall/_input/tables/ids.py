"""The ids of a table's rows, and matching them with another table's."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from ..._base.checks import Positions
from ..._base.errors import InputError
from ..reading import Table
from ..reading.roles import chosen_columns, matching
from ..reading.schema import ROLES, ROW_NUMBER

JOINER = ", "


class IdChoice:
    """One way to name a table's rows: by some columns or, without any, by number."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self.table = table
        self.columns = columns

    @cached_property
    def labels(self) -> list[str]:
        """Each row's id; empty where it has none."""
        parts = [self.table.texts(column) for column in self.columns]
        if len(parts) > 1:
            return [JOINER.join(filter(None, row)) for row in zip(*parts, strict=True)]
        return parts[0] if parts else [str(row + 1) for row in range(len(self.table))]

    def take(self, rows: Positions | None) -> list[str]:
        """The ids of `rows`, or of all rows."""
        return self.labels if rows is None else [self.labels[row] for row in rows]

    def repeats(self, rows: Positions | None) -> bool:
        """Whether two of `rows` share an id."""
        labels = self.take(rows)
        return len(set(labels)) < len(labels)

    def checked(self, rows: Positions | None = None) -> tuple[str, ...]:
        """The ids of `rows`, which must be there and differ. Notes the columns as taken."""
        table, labels = self.table, self.take(rows)
        names = [table.header[column] or "row labels" for column in self.columns]
        table.taken["id"] = "+".join(names) or "row number"
        distinct = set(labels)
        if len(distinct) == len(labels) and "" not in distinct:
            return tuple(labels)
        flag = f"--column {table.schema.table}.id="
        others = f"take other columns ({flag}A+B), or number the rows ('{flag}{ROW_NUMBER}')."
        label = "" if "" in distinct else next(k for k, n in Counter(labels).items() if n > 1)
        found = [i if rows is None else rows[i] for i, text in enumerate(labels) if text == label]
        if not label:
            place = table.place(found[0], *self.columns)
            raise InputError(f"{place}: the id is empty. Fill it in, {others}")
        raise InputError(
            f"{table.place(found[1], *self.columns)}: the id {label!r} repeats that of "
            f"{table.row_word} {table.rows[found[0]]}. Give each row its own, {others}"
        )


def id_choices(table: Table, rows: Positions | None = None) -> list[IdChoice]:
    """The ways to name `rows`, best first."""
    if "id" in table.schema.chosen:
        numbered = table.schema.chosen["id"] == (ROW_NUMBER,) and ROW_NUMBER not in table.header
        return [IdChoice(table, [] if numbered else chosen_columns(table, "id"))]
    choices = []
    for pattern in ROLES[table.schema.table]["id"]:
        for column in matching(table, pattern):
            choice = IdChoice(table, [column])
            # A town's name is only meant to be unique within its state.
            states = matching(table, "state|province") if "city" in pattern else []
            if states and choice.repeats(rows):
                choice = IdChoice(table, [column, states[0]])
            choices.append(choice)
    # R and pandas write their row labels under no name.
    if not choices and table.header and not table.header[0]:
        choice = IdChoice(table, [0])
        if all(choice.labels) and not choice.repeats(rows):
            return [choice]
    return choices or [IdChoice(table, [])]


def overlap(labels: Collection[str], others: Collection[str]) -> int:
    """How many distinct `labels` are among `others`, whatever their case."""
    return len(set(map(str.casefold, labels)).intersection(map(str.casefold, others)))


def positions_in(ids: Sequence[str], labels: Sequence[str]) -> Positions:
    """Each label's position in `ids`, or -1. Case counts only where ids differ by it alone."""
    exact = {label: position for position, label in enumerate(ids)}
    found = np.array([exact.get(label, -1) for label in labels], np.int64)
    if (found < 0).any():
        folded: dict[str, int] = {}
        for label, position in exact.items():
            folded[label.casefold()] = -1 if label.casefold() in folded else position
        for row in np.flatnonzero(found < 0).tolist():
            found[row] = folded.get(labels[row].casefold(), -1)
    return found


def unmatched(place: str, label: str, kind: str, ids: Sequence[str]) -> InputError:
    """The error for an id that names no zone or site."""
    if not label:
        return InputError(f"{place}: the {kind} id is empty. Fill it in, or delete the row.")
    bare = label.strip("0.")
    alike = next((other for other in ids if bare and other.strip("0.") == bare), None)
    if alike is not None:
        return InputError(
            f"{place}: {label!r} matches no {kind}, though {alike!r} is close. A spreadsheet may "
            "have dropped zeros from one of them: keep the ids as text."
        )
    return InputError(
        f"{place}: {label!r} matches no {kind}. The {kind} ids are such as "
        f"{', '.join(map(repr, ids[:3]))}. Correct it, or take the ids from another column with "
        f"--column {kind}s.id=NAME."
    )
