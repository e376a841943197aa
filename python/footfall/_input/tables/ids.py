"""The ids of a table's rows, and matching them with another table's."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cached_property

import numpy as np

from ..._base.checks import Positions
from ..._base.errors import InputError
from ..reading import Table
from ..reading.names import name_key
from ..reading.periods import is_period
from ..reading.repeats import choice_remedy, group_codes, telling_columns
from ..reading.roles import chosen_columns, matching, usual_columns
from ..reading.schema import ROLES, ROW_NUMBER, SERIAL_NAMES

JOINER = ", "
# The US Census writes 1400000US before a tract's id in its tables, and not in its shapes.
_DECORATED = re.compile(r"(?:\d{3}\w{2,4}us)?(-?\d+)(?:\.0+)?")
_TAG_NAMES = "zone|shop|store|branch|outlet|facility|candidate|competitor|rival"
_DISTRICT_NAMES = "zip(code)?|postcode|postalcode|city|town|place|location"
_ANY_NAMES = f"name|code|label|key|{_DISTRICT_NAMES}"
_ID_ENDINGS = ("id", "key", "code", "ref", "no", "num", "number", "name")
_SCIENTIFIC = re.compile(r"\d([eE]\+|[.,]\d+[eE]\+?)\d\d")
# OpenStreetMap says under `shop` what a shop sells.
_SHOP_TAGS = {
    *("yes", "supermarket", "convenience", "bakery", "butcher", "chemist", "clothes", "kiosk"),
    *("department_store", "doityourself", "electronics", "furniture", "greengrocer", "mall"),
    *("hairdresser", "hardware", "variety_store"),
}
_MOST_OTHER_COLUMNS = 30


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
        if parts:
            return parts[0]
        ordinals = self.table.ordinals
        rows = range(len(self.table)) if ordinals is None else ordinals.tolist()
        return [str(row + 1) for row in rows]

    @property
    def name(self) -> str:
        """Its columns, as `--column` takes them."""
        return "+".join(self.table.header[column] or "row labels" for column in self.columns)

    @property
    def counts_rows(self) -> bool:
        """Whether it is a mere counter, which another table shares only by luck."""
        return name_key(self.name) in ("", "rowlabels", *SERIAL_NAMES)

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
        table.taken["id"] = self.name or "row number"
        distinct = set(labels)
        if len(distinct) == len(labels) and "" not in distinct:
            return tuple(labels)
        role = f"{table.schema.table}.id="
        others = (
            f"take other columns (--column {role}A+B), "
            f'or number the rows (--column "{role}{ROW_NUMBER}").'
        )
        label = "" if "" in distinct else next(k for k, n in Counter(labels).items() if n > 1)
        found = [i if rows is None else rows[i] for i, text in enumerate(labels) if text == label]
        if not label:
            place = table.place(found[0], *self.columns)
            raise InputError(f"{place}: the id is empty. Fill it in, {others}")
        refuse_rounded_ids(self)
        remedy = f"Give each row its own, {others}"
        # Rows at different places are different things, whatever else they differ in.
        if not _has_distinct_places(table, np.array(found)):
            part = table if rows is None else table.take(rows)
            if telling := telling_columns(part, group_codes(labels), self.columns):
                may_add = table.schema.table != "zones" or not is_period(part, telling[0])
                remedy = choice_remedy(part, telling[0], may_add=may_add)
            else:
                remedy += f" If the rows are parts of one, pass --add-up {table.schema.table}."
        raise InputError(
            f"{table.place(found[1], *self.columns)}: the id {label!r} repeats that of "
            f"{table.row_word} {table.rows[found[0]]}. {remedy}"
        )


def refuse_rounded_ids(choice: IdChoice) -> None:
    """Refuse ids that a spreadsheet has turned into such as 4.1007E+14."""
    for row, label in enumerate(choice.labels):
        if is_rounded(label):
            raise _rounded(choice.table.place(row, *choice.columns), label)


def is_rounded(label: str) -> bool:
    """Whether the id is a long number in scientific notation."""
    return bool(_SCIENTIFIC.fullmatch(label))


def _rounded(place: str, label: str) -> InputError:
    return InputError(
        f"{place}: a spreadsheet has rounded the long ids to scientific notation, as in {label!r}, "
        "and their last digits are lost. Go back to the original file, and import the column as "
        "text."
    )


def id_choices(table: Table, rows: Positions | None = None) -> list[IdChoice]:
    """The ways to name `rows`, best first."""
    if "id" in table.schema.chosen:
        numbered = table.schema.chosen["id"] == (ROW_NUMBER,) and ROW_NUMBER not in table.header
        return [IdChoice(table, [] if numbered else chosen_columns(table, "id"))]
    choices, spare = [], []
    for pattern in ROLES[table.schema.table]["id"]:
        for column in matching(table, pattern):
            choice = IdChoice(table, [column])
            # A town's name is only meant to be unique within its state.
            if "city" in pattern and (states := matching(table, "state|province")):
                both = IdChoice(table, [column, states[0]])
                choice, other = (both, choice) if choice.repeats(rows) else (choice, both)
                spare.append(other)
            if any(choice.labels) and not _is_tag(choice, rows):
                choices.append(choice)
    if table.schema.table != "zones":
        # Names may repeat, or be missing, beside a column that tells the rows apart.
        choices.sort(key=lambda choice: _is_weak(choice) and not _is_sound(choice, rows))
    if table.schema.table == "sites" and choices and _is_district(choices[0], rows):
        known = (c for c in other_choices(table) if name_key(c.name).endswith(_ID_ENDINGS))
        choices.insert(0, next(known, IdChoice(table, [])))
    # R and pandas write their row labels under no name.
    if not choices and table.header and not table.header[0]:
        choice = IdChoice(table, [0])
        if _is_sound(choice, rows):
            return [choice]
    return (choices or [IdChoice(table, [])]) + spare


def other_choices(table: Table) -> list[IdChoice]:
    """The columns of no usual name whose cells tell the rows apart."""
    if "id" in table.schema.chosen:
        return []
    named = [column for column, name in enumerate(table.header) if name]
    unknown = [column for column in named if not table.schema.knows(table.header[column])]
    choices = (IdChoice(table, [column]) for column in unknown[:_MOST_OTHER_COLUMNS])
    return [choice for choice in choices if _is_sound(choice, None)]


def _is_sound(choice: IdChoice, rows: Positions | None) -> bool:
    return all(choice.take(rows)) and not choice.repeats(rows)


def _is_weak(choice: IdChoice) -> bool:
    """Whether the column's name makes no claim that its cells differ."""
    return bool(re.fullmatch(f"{_TAG_NAMES}|{_ANY_NAMES}", name_key(choice.name)))


def _is_tag(choice: IdChoice, rows: Positions | None) -> bool:
    """Whether the column says of what kind, or where, each row is, and not which it is."""
    if not _is_weak(choice):
        return False
    table, key, labels = choice.table, name_key(choice.name), choice.take(rows)
    if key == "shop" and not _SHOP_TAGS.isdisjoint(labels):
        return True
    if 2 * len(set(labels)) > len(labels) or (key == "name" and table.schema.table != "zones"):
        return False
    # Rows that repeat their place too are the same row twice, such as one for each year.
    return _has_distinct_places(table, rows)


def _is_district(choice: IdChoice, rows: Positions | None) -> bool:
    """Whether the column is a postcode or a town that some rows share, or lack."""
    return (
        bool(re.fullmatch(_DISTRICT_NAMES, name_key(choice.name)))
        and not _is_sound(choice, rows)
        and _has_distinct_places(choice.table, rows)
    )


def _has_distinct_places(table: Table, rows: Positions | None) -> bool:
    if "lat" not in ROLES[table.schema.table]:
        return False
    if table.geometry is not None:
        points = table.geometry.points if rows is None else table.geometry.points[rows]
        return len(np.unique(points, axis=0)) == len(points)
    axes = [column for axis in ("lat", "lon", "x", "y") for column in usual_columns(table, axis)]
    return bool(axes) and not IdChoice(table, axes).repeats(rows)


def _plain(label: str) -> str:
    """The id without what differs between formats: case, the zeros of 1.0, and the apostrophe
    that keeps a spreadsheet from running a formula."""
    label = label.casefold().removeprefix("'")
    return found[1] if not label.isdecimal() and (found := _DECORATED.fullmatch(label)) else label


def overlap(labels: Collection[str], others: Collection[str]) -> int:
    """How many distinct `labels` are among `others`, in any spelling."""
    return len(set(map(_plain, labels)).intersection(map(_plain, others)))


def positions_in(ids: Sequence[str], labels: Sequence[str]) -> Positions:
    """Each label's position in `ids`, or -1. Spelling counts only where ids differ by it alone."""
    exact = {label: position for position, label in enumerate(ids)}
    found = np.array([exact.get(label, -1) for label in labels], np.int64)
    if (found < 0).any():
        folded: dict[str, int] = {}
        for label, position in exact.items():
            key = _plain(label)
            folded[key] = -1 if key in folded else position
        for row in np.flatnonzero(found < 0).tolist():
            found[row] = folded.get(_plain(labels[row]), -1)
    return found


def close_id(ids: Sequence[str]) -> Callable[[str], str | None]:
    """A search for the id that differs from a label by the zeros that a spreadsheet drops."""

    def bare(label: str) -> str:
        label = _plain(label)
        return (label.rstrip("0") if "." in label else label).lstrip("0")

    by_bare = {bare(label): label for label in reversed(ids) if bare(label)}
    return lambda label: by_bare.get(bare(label))


def unmatched(place: str, label: str, kind: str, ids: Sequence[str]) -> InputError:
    """The error for an id that names no zone or site."""
    if not label:
        return InputError(f"{place}: the {kind} id is empty. Fill it in, or delete the row.")
    if is_rounded(label):
        return _rounded(place, label)
    if rounded := next(filter(is_rounded, ids), None):
        return _rounded(f"{place}: {label!r} matches no {kind}. In the table of {kind}s", rounded)
    if (alike := close_id(ids)(label)) is not None:
        return InputError(
            f"{place}: {label!r} matches no {kind}, though {alike!r} is close. A spreadsheet may "
            "have dropped zeros from one of them: keep the ids as text."
        )
    return InputError(
        f"{place}: {label!r} matches no {kind}. The {kind} ids are such as "
        f"{', '.join(map(repr, ids[:3]))}. Correct it, or take the ids from another column with "
        f"--column {kind}s.id=NAME."
    )
