"""Keep or drop the rows that have some value in a column."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from ..._base.errors import InputError
from ..._base.wording import counted
from ..findings import report, some
from .dialect import Dialect
from .roles import flag, named
from .table import Mask, Table

# What a program adds to a whole number, or to a day.
_PADDING = re.compile(r"(?<=\d)(\.0+|[ t]00:00:00)$")


def keep_flag(table: Table, column: int, value: str) -> str:
    """The flag that keeps the rows with this value, as a shell needs it."""
    return flag("--keep-rows", f"{table.schema.table}.{table.header[column]}={value}")


def drop_flag(table: Table, column: int, value: str) -> str:
    """The flag that drops them."""
    return flag("--drop-rows", f"{table.schema.table}.{table.header[column]}={value}")


def select_rows(parts: Sequence[Table], dialect: Dialect) -> list[Table]:
    """The files of one table, after the user's rules. A rule skips a file without its column."""
    parts = list(parts)
    kept = [np.ones(len(part), bool) for part in parts]
    for keeps, rules in ((True, dialect.keep_rows), (False, dialect.drop_rows)):
        for table, name, values in rules:
            if parts and table == parts[0].schema.table:
                for rows, found in zip(kept, _matches(parts, name, values, keeps), strict=True):
                    if found is not None:
                        rows &= found == keeps
    if any(map(len, parts)) and not any(rows.any() for rows in kept):
        raise InputError(
            f"keep_rows (--keep-rows) and drop_rows (--drop-rows) leave no row of {parts[0].name}. "
            "Check them: a row must pass the rule of every column."
        )
    for number, (part, rows) in enumerate(zip(parts, kept, strict=True)):
        if not rows.all():
            part.notes.append(f"{rows.sum():,} of {counted(len(part), 'row')} kept")
            parts[number] = part.keep(rows)
    return parts


def _matches(
    parts: Sequence[Table], name: str, values: Sequence[str], keeps: bool
) -> list[Mask | None]:
    """For each file, the rows that have one of the values; None if it lacks the column."""
    columns: dict[int, int] = {}
    for number, part in enumerate(parts):
        with suppress(InputError):
            columns[number] = named(part, name)
    columns = columns or {0: named(parts[0], name)}
    wanted = {_plain(value): value for value in values}
    held: dict[str, str] = {}
    found: list[Mask | None] = []
    for number, part in enumerate(parts):
        if number not in columns:
            part.notes.append(f"it has no column {name!r}, so no row was left out by that")
            found.append(None)
            continue
        column = columns[number]
        codes, texts = part.coded(column)
        keys = list(map(_plain, texts))
        held |= dict(zip(keys, texts, strict=True))
        rows = np.array([key in wanted for key in keys], bool)[codes]
        if "" in wanted and (blank := part.is_blank(column)).any():
            rows |= blank
            held[""] = ""
        part.also_used.add(part.header[column])
        part.notes.append(f"{'only' if keeps else 'no'} rows where {name} is {some(values)}")
        found.append(rows)
    _check_values(parts[next(iter(columns))], name, wanted, held, keeps)
    return found


def _check_values(
    table: Table, name: str, wanted: Mapping[str, str], held: Mapping[str, str], keeps: bool
) -> None:
    """A value that no row has is probably misspelt."""
    absent = [value for key, value in wanted.items() if key not in held]
    if not (absent and held):
        return
    fault = (
        f"No row of {table.name} has {some(absent)} in the column {name!r}, which holds "
        f"{some(list(held.values()), 10)}."
    )
    remedy = f"Check {'keep_rows (--keep-rows)' if keeps else 'drop_rows (--drop-rows)'}."
    if keeps and len(absent) == len(wanted):
        raise InputError(f"{fault} {remedy}")
    report("unmatched_value", fault, remedy)


def _plain(text: str) -> str:
    return _PADDING.sub("", text.casefold())
