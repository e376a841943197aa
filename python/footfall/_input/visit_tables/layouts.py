"""One file of visits as pairs: a matrix, or a row for each pair, period or customer."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._model.origin import Places
from ..plausibility.codes import check_codes
from ..reading import Table
from ..reading.periods import is_period
from ..reading.repeats import (
    choice_remedy,
    group_codes,
    refuse_total_category,
    repeated_rows,
    tell_apart,
    telling_columns,
)
from ..reading.roles import matching, optional_column
from ..tables.keys import key_columns
from ..tables.pairs import Pairs, matrix_pairs
from .count_cells import spread_counts
from .count_column import CUSTOMER, flags_in, refuse_unchosen, visits_by_row
from .customers import ZONE_OF_POINT, refuse_points_of_stores, with_zones


def visit_pairs(
    table: Table,
    zone_ids: Collection[str],
    ids: Collection[str],
    places: Places | None,
    *,
    add_up: bool,
) -> Pairs:
    """`ids` are those of the sites and competitors. With `add_up`, any pair may repeat."""
    table = spread_counts(table, zone_ids, ids)
    if (matrix := matrix_pairs(table, "visits", zone_ids, ids)) is not None:
        values = np.where(np.isnan(matrix.values), 0, matrix.values)
        return replace(matrix, values=values, adds_up=add_up)
    table = with_zones(table, places, zone_ids)
    column = optional_column(table, "visits")
    zones, sites = key_columns(table, zone_ids, ids)
    refuse_points_of_stores(table, zones, sites)
    is_by_customer = zones.name == ZONE_OF_POINT or bool(matching(table, CUSTOMER))
    if column is None:
        values, column = visits_by_row(table, zones, sites, is_by_customer=is_by_customer)
    else:
        refuse_unchosen(table, column)
        values = flags_in(table, column)
        if np.isnan(values).any() or table.head(20).has_numbers(column):
            values = table.numbers(column, blank_words=True)
    table.taken["visits"] = "one for each row" if column is None else table.header[column]
    check_codes([table])
    cell = () if column is None else (column,)
    pairs = Pairs(zones, sites, values, lambda row: table.place(row, *cell), adds_up=True)
    if is_by_customer or column is None:
        return pairs
    # Choices are 0 and 1, and each is one customer's.
    is_choice = np.isin(values, (0, 1)).all() and not values.all()
    return replace(pairs, adds_up=is_choice or _adds_up(table, pairs, column, add_up))


def _adds_up(table: Table, pairs: Pairs, counts: int, is_asked: bool) -> bool:
    """Whether a pair's rows add up. Periods do unasked; other categories may overlap."""
    groups = group_codes(pairs.zones.codes, pairs.sites.codes)
    if not (rows := repeated_rows(groups)).size:
        return is_asked
    telling = telling_columns(table, groups, [counts])
    refuse_total_category(table, telling)
    others = [column for column in telling if not is_period(table, column)]
    if not is_asked and others:
        raise InputError(
            f"{table.place(rows[0])}: its zone and site have several rows. "
            + choice_remedy(table, others[0], may_add=True)
        )
    if not (is_asked or tell_apart(table, groups, telling)):
        return False
    table.also_used.update(table.header[column] for column in telling)
    over = " and ".join(table.header[column] for column in telling) or "repeated rows"
    table.notes.append(f"the visits of each pair were added up over {over}")
    return True
