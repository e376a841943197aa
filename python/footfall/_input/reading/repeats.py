"""Rows that are about the same zone, place or pair, and the columns in which they differ."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._base.checks import Positions
from ..._base.errors import InputError
from ..findings import some
from .periods import is_period
from .row_rules import drop_flag, keep_flag
from .table import Table

_ALL = re.compile(
    r"(grand |sub)?totals?|totaal|totale|sum|(ins)?gesamt|persons|both( sexes)?|all( \w+)?|_t",
    re.IGNORECASE,
)


def group_codes(*keys: Any) -> Positions:
    """For each row, a number that it shares with the rows that are equal in all `keys`."""
    codes = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        values = key if isinstance(key, np.ndarray) else np.array(key, object)
        own, distinct = pd.factorize(values, use_na_sentinel=False)
        codes = pd.factorize(codes * len(distinct) + own)[0].astype(np.int64, copy=False)
    return codes


def repeated_rows(groups: Positions) -> Positions:
    """The rows whose group has more than one."""
    return np.flatnonzero(np.bincount(groups)[groups] > 1)


def telling_columns(table: Table, groups: Positions, skip: Collection[int] = ()) -> list[int]:
    """The categories, such as year or sex, in which the rows of a group differ. Periods first."""
    rows = repeated_rows(groups)
    if not rows.size:
        return []
    table, groups = table.take(rows), group_codes(groups[rows])
    sizes, found = np.bincount(groups), []
    for column, name in enumerate(table.header):
        if column in skip or not name or table.schema.holds_numbers(name):
            continue
        codes, texts = table.categories(column)
        if group_codes(groups, codes).max() < sizes.size:
            continue
        # A category's values come back in every group, and an amount's do not.
        if is_period(table, column):
            found.append((0, column))
        elif len(texts) <= 2 * sizes.max():
            found.append((1 + table.head(20).has_numbers(column), column))
    found.sort()
    # Later columns count only while the earlier ones leave some rows alike.
    columns: list[int] = []
    for _, column in found:
        finer = group_codes(groups, table.categories(column)[0])
        if finer.max() > groups.max():
            groups = finer
            columns.append(column)
    return columns


def tell_apart(table: Table, groups: Positions, columns: Sequence[int]) -> bool:
    """Whether no two rows of a group agree in all these columns."""
    return not repeated_rows(group_codes(groups, *(table.categories(c)[0] for c in columns))).size


def choice_remedy(table: Table, column: int, *, may_add: bool) -> str:
    """How to get from a row for each value of this column to one row."""
    values = list(dict.fromkeys(table.categories(column)[1]))
    total = next(filter(_ALL.fullmatch, values), None)
    keep = keep_flag(table, column, total or values[-1])
    add = f", or add the rows up with --add-up {table.schema.table}" * (may_add and not total)
    return (
        f"The rows differ in {table.header[column]!r} ({some(values, 4)}). Keep one of those, as "
        f"in {keep}{add}."
    )


def refuse_total_category(table: Table, columns: Sequence[int]) -> None:
    """Adding `Total` to `Male` and `Female` would count everyone twice."""
    for column in columns:
        for value in filter(_ALL.fullmatch, table.categories(column)[1]):
            raise InputError(
                f"{table.source}, column {table.header[column]!r}: the rows with {value!r} look "
                "like totals of the others, so adding all up would count twice. Pass "
                f"{keep_flag(table, column, value)}, or {drop_flag(table, column, value)}."
            )
