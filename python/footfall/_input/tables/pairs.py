"""Tables with a number for pairs of zone and site: in three columns, or as a matrix."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..reading import Table
from ..reading.roles import chosen_columns, matching, missing, optional_column, usual_columns
from ..reading.schema import EITHER_END, TRIP_START
from .ids import IdChoice, overlap, positions_in, unmatched


@dataclass(frozen=True)
class Keys:
    """The zone, or the site, of each entry."""

    codes: Positions
    labels: list[str]
    place: Callable[[int], str]
    """Where an entry's key stands in the table."""

    def positions(self, ids: Sequence[str], kind: str) -> Positions:
        """Each entry's position in `ids`."""
        found = positions_in(ids, self.labels)[self.codes]
        if (found < 0).any():
            entry = int(found.argmin())
            raise unmatched(self.place(entry), self.labels[self.codes[entry]], kind, ids)
        return found


@dataclass(frozen=True)
class Pairs:
    """The entries of such a table."""

    zones: Keys
    sites: Keys
    values: Floats
    """NaN where the cell is empty."""
    place: Callable[[int], str]
    """Where an entry's number stands."""

    def order(self, zones: Positions, sites: Positions) -> Positions:
        """The entries by zone and then by site, given their positions. No pair may repeat."""
        keys = zones * (sites.max(initial=0) + 1) + sites
        order = np.argsort(keys, kind="stable")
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
    numbers = optional_column(table, role)
    if numbers is not None:
        zone, site = _key_columns(table, zones, sites)
        return Pairs(zone, site, table.numbers(numbers), lambda row: table.place(row, numbers))
    across = overlap(table.header, sites), overlap(table.header, zones)
    if not any(across):
        raise missing(table, role)
    # Zones and sites often share numbers as ids, so the rows have a say too.
    layouts = [
        (across[turned] + overlap(table.texts(column), sites if turned else zones), turned, column)
        for turned in (False, True)
        for column in _label_columns(table, zones if turned else sites)
    ]
    if not layouts:
        raise missing(table, "zone")
    _, turned, column = max(layouts, key=lambda layout: layout[0])
    rows, columns, values, place = _matrix(table, column, zones if turned else sites)
    table.taken["site" if turned else "zone"] = table.header[column] or "row labels"
    table.taken[role] = f"a column for each {'zone' if turned else 'site'}"
    return Pairs(*((columns, rows) if turned else (rows, columns)), values, place)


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
    )
    across = Keys(
        np.tile(np.arange(width), height),
        [table.header[column] for column in columns],
        lambda entry: f"{table.source}, header, column {columns[entry % width] + 1}",
    )
    values = np.array([table.numbers(column) for column in columns]).T.ravel()
    return down, across, values, lambda entry: table.place(entry // width, columns[entry % width])


def _key_columns(table: Table, zones: Collection[str], sites: Collection[str]) -> list[Keys]:
    def options(role: str) -> list[tuple[int, ...]]:
        if table.schema.chosen.get(role):
            return [tuple(chosen_columns(table, role))]
        return [(column,) for column in usual_columns(table, role) or matching(table, EITHER_END)]

    zone_options, site_options = options("zone"), options("site")
    keys = {columns: _keys(table, columns) for columns in zone_options + site_options}
    pairings = [(z, s) for z, s in permutations(keys, 2) if z in zone_options and s in site_options]
    if not pairings:
        raise missing(table, "site" if zone_options else "zone")
    starts = matching(table, TRIP_START)

    def merit(pairing: tuple[tuple[int, ...], tuple[int, ...]]) -> tuple[int, bool]:
        zone, site = pairing
        matches = overlap(keys[zone].labels, zones) + overlap(keys[site].labels, sites)
        return matches, zone[0] in starts

    best = max(pairings, key=merit)
    for role, columns in zip(("zone", "site"), best, strict=True):
        table.taken[role] = "+".join(table.header[column] for column in columns)
    return [keys[columns] for columns in best]


def _keys(table: Table, columns: tuple[int, ...]) -> Keys:
    if len(columns) == 1:
        codes, labels = table.coded(columns[0])
    else:
        found, distinct = pd.factorize(np.array(IdChoice(table, columns).labels, object))
        codes, labels = found.astype(np.int64), distinct.tolist()
    return Keys(codes, labels, lambda row: table.place(row, *columns))
