"""Zones and places that have several rows each: find them, and on request add them up."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._base.wording import counted
from ..findings import report, some
from ..reading import Table
from ..reading.amounts import amounts
from ..reading.periods import is_period
from ..reading.repeats import (
    choice_remedy,
    group_codes,
    refuse_total_category,
    repeated_rows,
    tell_apart,
    telling_columns,
)
from ..reading.roles import matching, named, optional_column, usual_columns
from ..reading.schema import SERIAL_NAMES
from . import coordinates
from .ids import IdChoice, id_choices, refuse_rounded_ids
from .status_words import status_columns
from .zones import read_demand

_BUSINESS_NAMES = (
    "(site|store|facility|shop|branch|competitor|rival|station|location|place|business)?name"
    "|operator|brand|chain|banner|network|owner|(street)?addr(ess)?"
)


def _share_a_place(points: Floats) -> bool:
    """A quick test, which nearly all tables fail."""
    mixed = np.sort(points[:, 0] + np.pi * points[:, 1])
    return bool((mixed[1:] == mixed[:-1]).any())


def place_groups(table: Table, choice: IdChoice, points: Floats) -> Positions:
    """A number for each place. Rows at one point are one place, unless their names differ."""
    if not _share_a_place(points):
        return np.arange(len(table))
    if not choice.counts_rows and choice.repeats(None):
        return group_codes(*points.T, choice.labels)
    columns = matching(table, _BUSINESS_NAMES)
    if not columns and not choice.counts_rows:
        return np.arange(len(table))
    if not columns:
        texts = (c for c, cells in enumerate(table.columns) if cells.dtype == object)
        columns = [c for c in texts if not table.head(20).has_numbers(c)]
    return group_codes(*points.T, *(table.categories(column)[0] for column in columns))


def check_repeated_places(choice: IdChoice, points: Floats, ids: Sequence[str]) -> None:
    """Name the open places that have several rows, such as one for each charger."""
    table, groups = choice.table, place_groups(choice.table, choice, points)
    if not repeated_rows(groups).size:
        return
    # A store that closed and its successor have a row each, and another finding is about those.
    for found in status_columns(table):
        groups = np.where(
            found.meanings == "closed", groups.max() + 1 + np.arange(len(table)), groups
        )
    groups = group_codes(groups)
    if not (rows := repeated_rows(groups)).size:
        return
    own = np.flatnonzero(groups == groups[rows[0]])
    others = np.unique(groups[rows]).size - 1
    repeats = np.setdiff1d(rows, np.unique(groups, return_index=True)[1])
    remedy = (
        "Delete the repeats. If they are its parts, such as chargers, pass --add-up "
        f"{table.schema.table}: it then counts once, with any attractiveness added up."
    )
    telling = telling_columns(table, groups) if 2 * rows.size > len(table) else []
    if telling and is_period(table, telling[0]):
        remedy = choice_remedy(table, telling[0], may_add=False)
    report(
        "repeated_site" if table.schema.table == "sites" else "repeated_competitor",
        f"{table.source}, {table.row_word} {some(table.rows[own].tolist())}: these {own.size:,} "
        f"rows are one place, which then counts {own.size:,} times."
        + (f" Likewise {counted(others, 'other place')}." if others else ""),
        remedy,
        ids=[ids[row] for row in repeats.tolist()],
    )


def check_repeated_zones(zones: Table, points: Floats, ids: Sequence[str], demand: Floats) -> None:
    """Name zones that have a row for each year or sex, under no id or under an id for each."""
    if not _share_a_place(points):
        return
    groups = group_codes(*points.T)
    rows, sizes = repeated_rows(groups), np.bincount(groups)
    if (sizes > 1).sum() < 2:
        return
    columns = telling_columns(zones, groups, matching(zones, "|".join(("id", *SERIAL_NAMES))))
    is_widespread = 2 * rows.size >= len(zones)
    if columns and tell_apart(zones, groups, columns):
        # Customers who share an address also differ in their dates, but not in a mere few.
        is_few = len(zones.categories(columns[0])[1]) <= 2 * sizes.max()
        if not (is_few and (is_widespread or is_period(zones, columns[0]))):
            return
        remedy = choice_remedy(zones, columns[0], may_add=not is_period(zones, columns[0]))
    elif rows.size == len(zones) and np.ptp(sizes) == 0:
        remedy = "Delete the repeats or, if each is a part of the demand, pass --add-up zones."
    else:
        return
    first, second = np.flatnonzero(groups == groups[rows[0]])[:2].tolist()
    report(
        "repeated_zone",
        f"{zones.place(second)} is at the place of {zones.row_word} {zones.rows[first]}. In all, "
        f"{rows.size:,} rows stand for {counted(int((sizes > 1).sum()), 'place')}, and the demand "
        "of every row counts.",
        remedy,
        ids=[ids[row] for row in rows[:100]],
        share=float(demand[rows].sum() / (demand.sum() or 1)),
    )


def added_zones(table: Table, demand_columns: Sequence[str | None]) -> Table:
    """One row for each id, or for each point where no id repeats, with the demand added up."""
    choice, points = id_choices(table)[0], _points(table)
    if not choice.counts_rows and choice.repeats(None) and all(choice.labels):
        refuse_rounded_ids(choice)
        groups = group_codes(choice.labels)
        if points is not None:
            _check_one_place(choice, groups, points)
    elif points is not None:
        groups = group_codes(*points.T)
    else:
        return table
    sums: dict[int, str | None] = {}
    for name in demand_columns:
        # A file of shapes has no demand, and the file that lacks one is named later.
        with suppress(InputError):
            column = named(table, name) if name else optional_column(table, "demand")
            sums |= {} if column is None else {column: name}
    telling = telling_columns(table, groups, [*choice.columns, *sums])
    refuse_total_category(table, telling)
    if telling and is_period(table, telling[0]):
        report(
            "added_periods",
            f"{table.source}: the demand of several periods was added up.",
            f"That is right for spending, but not for people. "
            f"{choice_remedy(table, telling[0], may_add=False)}",
        )
    demands = {column: read_demand(table, name) for column, name in sums.items()}
    return _merged(table, groups, demands, choice.columns)


def added_places(table: Table) -> Table:
    """One row for each place, with its attractiveness and its costs added up."""
    choice, points = id_choices(table)[0], _points(table)
    if points is not None:
        groups = place_groups(table, choice, points)
    elif all(choice.labels):
        groups = group_codes(choice.labels)
    else:
        return table
    columns = [optional_column(table, "attractiveness")]
    if table.schema.table == "sites":
        columns += [optional_column(table, role) for role in ("cost", "running_cost")]
        columns += matching(table, "runningcosts?")
    sums = {c: amounts(table, c, blank_words=True) for c in columns if c is not None}
    if table.schema.table == "sites" and (status := optional_column(table, "status")) is not None:
        groups = group_codes(groups, [text.casefold() for text in table.words(status)])
    return _merged(table, groups, sums, choice.columns)


def _points(table: Table) -> Floats | None:
    """None where the table has no usable coordinates. If it needs some, a later step says so."""
    with suppress(InputError):
        if kinds := coordinates.kinds(table):
            return coordinates.read_points(replace(table, taken={}, notes=[]), kinds[0])
    return None


def _check_one_place(choice: IdChoice, groups: Positions, points: Floats) -> None:
    firsts = np.unique(groups, return_index=True)[1][groups]
    if (moved := (points != points[firsts]).any(axis=1)).any():
        table, row = choice.table, int(moved.argmax())
        raise InputError(
            f"{table.place(row)}: zone {choice.labels[row]!r} has other coordinates than in "
            f"{table.row_word} {table.rows[firsts[row]]}, so the two cannot be added up. Give its "
            "rows one place, or give each place its own id."
        )


def _merged(table: Table, groups: Positions, sums: dict[int, Floats], ids: Sequence[int]) -> Table:
    """The first row of each group, with the `sums`. Other cells are blank where its rows differ."""
    firsts = np.unique(groups, return_index=True)[1]
    if firsts.size == len(table):
        return table
    merged = table.take(firsts)
    columns = list(merged.columns)
    axes = [c for axis in ("lat", "lon", "x", "y") for c in usual_columns(table, axis)]
    for column, name in enumerate(table.header):
        if column in sums:
            columns[column] = np.bincount(groups, sums[column])
        elif name and column not in (*ids, *axes) and not table.schema.chose(name):
            codes = table.categories(column)[0]
            if (differs := np.bincount(groups, codes != codes[firsts][groups]) > 0).any():
                columns[column] = np.where(differs, "", columns[column].astype(object))
    added = f", adding up {some([table.header[column] for column in sums])}" if sums else ""
    table.notes.append(f"{counted(len(table), 'row')} became {firsts.size:,}{added}")
    return replace(merged, columns=columns)
