"""Tables with a number for pairs of zone and site: in three columns, or as a matrix."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..reading import Table
from ..reading.cells import text_number
from ..reading.roles import chosen_columns, matching, missing, optional_column
from .ids import overlap, positions_in
from .keys import Keys, key_columns

_LABELS = (
    "A matrix needs the ids along its top and its side: the sites' and competitors' in the first "
    "row, and the zones' in the first column."
)
_CUSTOMER = "(customer|respondent|visitor|member|person|household|card|transaction)(id|no|number)?"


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
    """Whether each entry is one customer's, so that a pair may have many."""

    def order(self, zones: Positions, sites: Positions, entries: Positions) -> Positions:
        """The `entries` by zone and then by site, given all positions. No pair may repeat."""
        keys = zones * (sites.max(initial=0) + 1) + sites
        order = entries[np.argsort(keys[entries], kind="stable")]
        repeats = np.flatnonzero(np.diff(keys[order]) == 0)
        if repeats.size:
            first, second = order[repeats[0] : repeats[0] + 2]
            zone, site = (side.labels[side.codes[first]] for side in (self.zones, self.sites))
            raise InputError(
                f"{self.place(second)}: zone {zone!r} and site {site!r} already have a number, at "
                f"{self.place(first)}. Keep one for each pair."
            )
        return order


def read_pairs(table: Table, role: str, zones: Collection[str], sites: Collection[str]) -> Pairs:
    """The numbers for `role`. The known ids tell which way round the table is."""
    if not len(table):
        raise InputError(f"{table.source} has no rows. Give it one for each zone and site.")
    across = overlap(table.header, sites), overlap(table.header, zones)
    numbers = optional_column(table, role)
    # The corner of a matrix may name its unit.
    names_ends = any(map(table.schema.knows, table.header[1:]))
    is_matrix = 2 * max(across) >= len(table.header) > 1 or (any(across) and not names_ends)
    if numbers is not None and not (numbers == 0 and is_matrix):
        zone, site = key_columns(table, zones, sites)
        values = table.numbers(numbers, blank_words=True)
        adds_up = role == "visits" and bool(matching(table, _CUSTOMER))
        return Pairs(zone, site, values, lambda row: table.place(row, numbers), adds_up)
    _check_labelled(table, max(across))
    if not any(across):
        if role != "visits":
            raise missing(table, role)
        return _one_visit_each(table, zones, sites)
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
    rows, columns, values, place = _matrix(table, column, zones if turned else sites)
    table.also_used.update(table.header)
    table.taken["site" if turned else "zone"] = table.header[column] or "row labels"
    table.taken[role] = f"a column for each {'zone' if turned else 'site'}"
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
    )


def _check_labelled(table: Table, matches: int) -> None:
    names = [name for name in table.header if name]
    are_numbers = all(text_number(n, ".") is not None or text_number(n, ",") for n in names)
    if are_numbers and (not matches or (table.header[0] and matches < len(names) - 1)):
        raise InputError(
            f"{table.source} has only numbers in its first row, and they are not the ids. {_LABELS}"
        )


def _one_visit_each(table: Table, zones: Collection[str], sites: Collection[str]) -> Pairs:
    """A table with a row for each customer, and so with no column of counts."""
    zone, site = key_columns(table, zones, sites)
    pairs = zone.codes * len(site.labels) + site.codes
    # Where no pair repeats, the counts are more likely in a column of an unknown name.
    if np.unique(pairs).size == pairs.size and not matching(table, _CUSTOMER):
        raise missing(table, "visits")
    table.taken["visits"] = "one for each row"
    return Pairs(zone, site, np.ones(len(table)), table.place, adds_up=True)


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
    values = np.array([table.numbers(column, blank_words=True) for column in columns]).T.ravel()
    return down, across, values, lambda entry: table.place(entry // width, columns[entry % width])
