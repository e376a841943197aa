"""Counts by zone in one cell, as in {"North": 12, "South": 3} from a vendor of footfall data."""

import ast
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.wording import counted
from ..reading import Table
from ..reading.cells import cell_text
from ..reading.roles import column_flag, named, usual_columns
from ..tables.ids import overlap

_SAMPLED_ROWS = 50


def spread_counts(table: Table, zones: Collection[str], sites: Collection[str]) -> Table:
    """The table with a row for each count in such cells, or as it is if it has none."""
    chosen = table.schema.chosen
    if chosen.get("visits"):
        columns = [named(table, chosen["visits"][0])]
    elif all(role in chosen or usual_columns(table, role) for role in ("zone", "site", "visits")):
        return table
    else:
        columns = list(range(len(table.header)))
    keys = {column: _sampled_keys(table, column) for column in columns}
    fits = {c: (overlap(keys[c], zones), overlap(keys[c], sites)) for c in columns if keys[c]}
    found = [column for column, fit in fits.items() if any(fit)]
    if len(found) > 1:
        names = " and ".join(repr(table.header[column]) for column in found)
        raise InputError(
            f"{table.source} has counts by id in {names}. Choose one, as in "
            f"{column_flag(table, 'visits', found[0])}."
        )
    if not found:
        # With a column of zones, or counts of its own, the table can do without these cells.
        if fits and (chosen.get("visits") or not usual_columns(table, "zone")):
            column = next(iter(fits))
            raise InputError(
                f"{table.source}, column {table.header[column]!r} holds counts by id, but no such "
                f"id as {keys[column][0]!r} is a zone's. Give zones with the ids that it uses."
            )
        return table
    column, name = found[0], table.header[found[0]]
    counts = list(map(_counts, table.columns[column]))
    readable = np.array([each is not None for each in counts], bool) | table.is_blank(column)
    fault = 'is not counts by id, such as {"North": 12}. A spreadsheet may have cut it short.'
    table.require(readable, column, fault)
    items = [item for each in counts for item in (each or {}).items()]
    spread = table.take(np.repeat(np.arange(len(table)), [len(each or ()) for each in counts]))
    cells = list(spread.columns)
    cells[column] = np.array([_scalar(value) for _, value in items], object)
    labels = np.array([cell_text(key) for key, _ in items], object)
    by_site = bool(usual_columns(table, "zone")) or fits[column][1] > fits[column][0]
    role = "site" if by_site and fits[column][1] and not usual_columns(table, "site") else "zone"
    table.notes.append(f"the cells of {name!r} hold {counted(len(items), 'count')} by {role}")
    spread = replace(spread, header=[*table.header, f"keys of {name}"], columns=[*cells, labels])
    return spread.with_choice(role, f"keys of {name}").with_choice("visits", name)


def _sampled_keys(table: Table, column: int) -> list[str]:
    cells = table.columns[column]
    sample = cells[:_SAMPLED_ROWS] if cells.dtype == object else ()
    return [cell_text(key) for cell in sample for key in _counts(cell) or ()]


def _counts(cell: Any) -> dict[Any, Any] | None:
    """JSON, a dict as Python prints it, or a Parquet map or struct. None for any other cell."""
    if isinstance(cell, str) and cell.lstrip().startswith("{"):
        for parse in (json.loads, ast.literal_eval):
            with suppress(ValueError, SyntaxError, TypeError, RecursionError):
                cell = parse(cell.strip())
                break
    elif isinstance(cell, list) and all(isinstance(i, tuple) and len(i) == 2 for i in cell):
        cell = {cell_text(key): value for key, value in cell}
    if not isinstance(cell, dict):
        return None
    # A struct has every key in every row.
    return {key: value for key, value in cell.items() if cell_text(value)}


def _scalar(value: object) -> object:
    return value if isinstance(value, int | float) else cell_text(value)
