"""What the sites and competitors tables say beside ids, coordinates and statuses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.checks import Floats, Positions, count
from ..._base.errors import InputError
from ..reading import Table
from ..reading.amounts import amounts
from ..reading.roles import named, optional_column
from ..reading.table import Cells, Mask


def largest_rows(table: Table, statuses: Cells, largest: Any) -> Positions:
    """The rows to keep: the largest candidates, and every site that has another status."""
    if not isinstance(largest, tuple | list) or len(largest) != 2:
        raise InputError('largest must be a count and a column, such as (59, "Population").')
    most, column = count("largest's count", largest[0], least=1), named(table, str(largest[1]))
    table.taken["largest"] = table.header[column]
    is_candidate = statuses == "candidate"
    candidates = np.flatnonzero(is_candidate)
    ranked = table.take(candidates)
    sizes = ranked.numbers(column)
    ranked.require(np.isfinite(sizes), column, "cannot be ranked. Give every candidate a number.")
    kept = candidates[np.argsort(-sizes, kind="stable")[:most]]
    return np.union1d(kept, np.flatnonzero(~is_candidate))


def read_attractiveness(table: Table) -> Floats:
    """Each place's attractiveness; 1 without the column."""
    column = optional_column(table, "attractiveness")
    if column is None:
        return np.ones(len(table))
    values = amounts(table, column)
    fault = "is not an attractiveness. Give a number above 0, such as the floor area."
    table.require(np.isfinite(values) & (values > 0), column, fault)
    return values


def rows_with_cost_column(parts: Sequence[Table]) -> Mask:
    """Over the sites' sources, end to end. The others, such as a grid, matter only to a budget."""
    has_column = [optional_column(part, "cost") is not None for part in parts]
    return np.repeat(has_column, [len(part) for part in parts])


def read_costs(table: Table, needed: Mask) -> Floats | None:
    """What each site costs to open. A cell may be empty where no cost is `needed`."""
    column = optional_column(table, "cost")
    if column is None:
        return None
    costs = amounts(table, column, blank_words=True)
    table.require(
        (np.isfinite(costs) & (costs >= 0)) | (np.isnan(costs) & ~needed),
        column,
        "is not a cost. Give every candidate a number of at least 0. To ignore the column, pass "
        "--column sites.cost= with no name.",
    )
    return costs


def read_groups(table: Table, role: str) -> list[str | None] | None:
    """Each site's group or plot. Spellings that differ only in case are one group."""
    column = optional_column(table, role)
    if column is None:
        return None
    spelling: dict[str, str] = {}
    return [spelling.setdefault(text.casefold(), text) or None for text in table.words(column)]
