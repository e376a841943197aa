"""Tables with a number for pairs of zone and site: in three columns, or as a matrix."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..reading import Table
from ..reading.cells import text_number
from ..reading.durations import has_durations, read_minutes
from ..reading.repeats import choice_remedy, group_codes, telling_columns
from ..reading.roles import chosen_columns, missing, optional_column, required_column
from ..reading.totals import refuse_totals
from .ids import overlap, positions_in
from .keys import Keys, key_columns

_DURATIONS = "durations in minutes"
_LABELS = (
    "A matrix needs the ids along its top and its side: the sites' and competitors' in the first "
    "row, and the zones' in the first column."
)


@dataclass(frozen=True)
class Pairs:
    """The entries of such a table."""

    zones: Keys
    sites: Keys
    values: Floats
    """NaN where the cell is empty."""
    place: Callable[[int], str]
    """Where an entry's number stands."""

    adds_up: bool = False
    """Whether a pair may have many entries, such as one for each customer."""
    remedy: Callable[[], str] | None = None
    """What to do about a pair that repeats, where the table shows why it does."""

    def order(self, zones: Positions, sites: Positions, entries: Positions) -> Positions:
        """The `entries` by zone and then by site, given all positions. No pair may repeat."""
        keys = zones * (sites.max(initial=0) + 1) + sites
        order = entries[np.argsort(keys[entries], kind="stable")]
        repeats = np.flatnonzero(np.diff(keys[order]) == 0)
        if repeats.size:
            first, second = order[repeats[0] : repeats[0] + 2]
            zone, site = (side.labels[side.codes[first]] for side in (self.zones, self.sites))
            remedy = self.remedy and self.remedy()
            raise InputError(
                f"{self.place(second)}: zone {zone!r} and site {site!r} already have a number, at "
                f"{self.place(first)}. {remedy or 'Keep one for each pair.'}"
            )
        return order


def cost_pairs(table: Table, zones: Collection[str], sites: Collection[str]) -> Pairs:
    """The travel costs. The known ids tell which way round the table is."""
    if (matrix := matrix_pairs(table, "cost", zones, sites)) is not None:
        return matrix
    refuse_totals(table)
    column = required_column(table, "cost")
    zone, site = key_columns(table, zones, sites)

    def remedy() -> str:
        telling = telling_columns(table, group_codes(zone.codes, site.codes))
        return choice_remedy(table, telling[0], may_add=False) if telling else ""

    values = _numbers(table, column)
    return Pairs(zone, site, values, lambda row: table.place(row, column), remedy=remedy)


def _numbers(table: Table, column: int) -> Floats:
    if table.schema.table != "costs" or not has_durations(table, column):
        return table.numbers(column, blank_words=True)
    if table.taken.get("cost") != _DURATIONS:
        table.also_used.add(table.header[column])
        table.notes.append(f"durations, as in {table.header[column]!r}, were read as minutes")
        table.taken["cost"] = _DURATIONS
    return read_minutes(table, column)


def matrix_pairs(
    table: Table, role: str, zones: Collection[str], sites: Collection[str]
) -> Pairs | None:
    """The numbers for `role` in a matrix. None if the table has a row for each pair."""
    if not len(table):
        raise InputError(f"{table.source} has no rows. Give it one for each zone and site.")
    across = overlap(table.header, sites), overlap(table.header, zones)
    numbers = optional_column(table, role)
    # The corner of a matrix may name its unit.
    names_ends = any(map(table.schema.knows, table.header[1:]))
    is_matrix = 2 * max(across) >= len(table.header) > 1 or (any(across) and not names_ends)
    if numbers is not None and not (numbers == 0 and is_matrix):
        return None
    _check_labelled(table, max(across))
    if not any(across):
        return None
    # Zones and sites often share numbers as ids, so the rows have a say too.
    layouts = [
        (across[turned] + overlap(table.texts(column), sites if turned else zones), turned, column)
        for turned in (False, True)
        for column in _label_columns(table, zones if turned else sites)
    ]
    if not layouts:
        raise missing(table, "zone")
    _, turned, column = max(layouts, key=lambda layout: layout[0])
    if overlap([table.header[column]], [*zones, *sites]) and not overlap(
        table.texts(column), sites if turned else zones
    ):
        raise InputError(f"{table.source} has ids along its top, but none in a column. {_LABELS}")
    table.taken[role] = f"a column for each {'zone' if turned else 'site'}"
    rows, columns, values, place = _matrix(table, column, zones if turned else sites)
    table.also_used.update(table.header)
    table.taken["site" if turned else "zone"] = table.header[column] or "row labels"
    return Pairs(*((columns, rows) if turned else (rows, columns)), values, place)


def ends(pairs: Pairs | None) -> tuple[Keys | None, Keys | None]:
    """The zones and the sites of a table that may not be there."""
    return (None, None) if pairs is None else (pairs.zones, pairs.sites)


def joined_pairs(parts: Sequence[Pairs]) -> Pairs:
    """The entries of several tables, end to end."""
    if len(parts) == 1:
        return parts[0]
    starts = np.cumsum([0, *(part.values.size for part in parts)])

    def place_in(places: Sequence[Callable[[int], str]]) -> Callable[[int], str]:
        def place(entry: int) -> str:
            part = int(np.searchsorted(starts, entry, side="right")) - 1
            return places[part](entry - int(starts[part]))

        return place

    def keys(sides: Sequence[Keys]) -> Keys:
        offsets = np.cumsum([0, *(len(side.labels) for side in sides[:-1])])
        codes = np.concatenate([side.codes + at for side, at in zip(sides, offsets, strict=True)])
        labels = [label for side in sides for label in side.labels]
        place = place_in([side.place for side in sides])
        return Keys(codes, labels, place, sides[0].name, any(side.is_counter for side in sides))

    return Pairs(
        keys([part.zones for part in parts]),
        keys([part.sites for part in parts]),
        np.concatenate([part.values for part in parts]),
        place_in([part.place for part in parts]),
        any(part.adds_up for part in parts),
        lambda: next(filter(None, (part.remedy and part.remedy() for part in parts)), ""),
    )


def _check_labelled(table: Table, matches: int) -> None:
    names = [name for name in table.header if name]
    are_numbers = all(text_number(n, ".") is not None or text_number(n, ",") for n in names)
    if are_numbers and (not matches or (table.header[0] and matches < len(names) - 1)):
        raise InputError(
            f"{table.source} has only numbers in its first row, and they are not the ids. {_LABELS}"
        )


def _label_columns(table: Table, across: Collection[str]) -> list[int]:
    """The columns of a matrix that may hold the rows' ids."""
    if table.schema.chosen.get("zone"):
        return chosen_columns(table, "zone")[:1]
    return [i for i, found in enumerate(positions_in(list(across), table.header)) if found < 0][:3]


def _matrix(
    table: Table, labels: int, ids: Collection[str]
) -> tuple[Keys, Keys, Floats, Callable[[int], str]]:
    known = positions_in(list(ids), table.header) >= 0
    columns = [
        column
        for column, name in enumerate(table.header)
        if name and column != labels and (known[column] or table.has_numbers(column))
    ]
    height, width = len(table), len(columns)
    down = Keys(
        np.repeat(np.arange(height), width),
        table.texts(labels),
        lambda entry: table.place(entry // width, labels),
        table.header[labels],
    )
    across = Keys(
        np.tile(np.arange(width), height),
        [table.header[column] for column in columns],
        lambda entry: f"{table.source}, header, column {columns[entry % width] + 1}",
    )
    values = np.array([_numbers(table, column) for column in columns]).T.ravel()
    return down, across, values, lambda entry: table.place(entry // width, columns[entry % width])
