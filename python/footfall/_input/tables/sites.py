"""What the sites and competitors tables say beside ids and coordinates."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.checks import Floats, Positions, count
from ..._base.errors import InputError
from ..reading import Table
from ..reading.amounts import amounts
from ..reading.cells import cell_text
from ..reading.roles import named, optional_column
from ..reading.table import Cells, Mask
from .ids import positions_in, unmatched

STATUSES = ("candidate", "existing", "required", "excluded", "competitor")


def _status(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold() or "candidate"


def read_statuses(table: Table) -> Cells:
    """Each site's status."""
    column = optional_column(table, "status")
    texts = [""] * len(table) if column is None else table.words(column)
    statuses = np.array(list(map(_status, texts)), object)
    if column is not None:
        table.require(
            np.isin(statuses, STATUSES),
            column,
            f"is not a status. Use one of: {', '.join(STATUSES)}. To ignore the column, pass "
            "--column sites.status= with no name.",
        )
    return statuses


def as_stores(table: Table) -> Table:
    """The table with `existing` for every row that has no status."""
    column = optional_column(table, "status")
    given = [""] * len(table) if column is None else table.words(column)
    cells = np.array([text or "existing" for text in given], object)
    kept = [i for i in range(len(table.header)) if i != column]
    return replace(
        table,
        schema=replace(table.schema, chosen={**table.schema.chosen, "status": ("status",)}),
        header=[*(table.header[i] for i in kept), "status"],
        columns=[*(table.columns[i] for i in kept), cells],
    )


def override_statuses(statuses: Cells, ids: Sequence[str], given: object) -> None:
    """Apply the `statuses` argument."""
    if not isinstance(given, Mapping | None):
        raise InputError('statuses must be a dict, such as {"Store_1": "competitor"}.')
    labels = [cell_text(label) for label in given or {}]
    for label, site, status in zip(
        labels, positions_in(ids, labels), (given or {}).values(), strict=True
    ):
        if status not in STATUSES:
            raise InputError(f"statuses has {status!r}. Use one of: {', '.join(STATUSES)}.")
        if site < 0:
            raise unmatched(f"The {status} sites", label, "site", ids)
        statuses[site] = status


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
