"""Find the column that plays a role."""

import difflib
import re
import warnings

from ..._base.errors import InputError, InputWarning
from .cells import cell_text
from .schema import ROLES, name_key
from .table import Table


def listed(table: Table) -> str:
    """The table's column names, for a message."""
    names = [repr(name[:40]) for name in table.header if name]
    return ", ".join(names[:20]) + (", ..." if names[20:] else "") if names else "unnamed"


def matching(table: Table, pattern: str) -> list[int]:
    """The columns whose names fit `pattern`."""
    return [i for i, name in enumerate(table.header) if re.fullmatch(pattern, name_key(name))]


def named(table: Table, name: str) -> int:
    """The column that the user named."""
    for form in (cell_text, lambda text: cell_text(text).casefold(), name_key):
        found = [i for i, other in enumerate(table.header) if form(other) == form(name) != ""]
        if len(found) > 1:
            raise InputError(
                f"{table.source} has {len(found)} columns {name!r}. Rename all but one."
            )
        if found:
            return found[0]
    raise InputError(f"{table.source} has no column {name!r}. Its columns are {listed(table)}.")


def chosen_columns(table: Table, role: str) -> list[int]:
    """The columns that the user gave for an id, where `A+B` stands for two."""
    names = table.schema.chosen[role]
    if len(names) == 1 and names[0].casefold() not in map(str.casefold, table.header):
        names = tuple(names[0].split("+"))
    return [named(table, name) for name in names]


def optional_column(table: Table, role: str) -> int | None:
    """The column for `role`, noted as taken; None where there is none."""
    schema = table.schema
    if role in schema.chosen:
        found = [named(table, name) for name in schema.chosen[role]]
    else:
        found = usual_columns(table, role)
    if len(found) > 1:
        names = " and ".join(repr(table.header[column]) for column in found)
        raise InputError(
            f"{table.source} has the columns {names}, and each could be the {role}. Rename one, "
            f"or choose with --column {schema.table}.{role}={table.header[found[0]]}."
        )
    if found:
        table.taken[role] = table.header[found[0]]
    elif role not in schema.chosen and role in ("attractiveness", "status"):
        for key in difflib.get_close_matches(role, map(name_key, table.header), 1, 0.85):
            warnings.warn(
                f"{table.source} has a column like {role!r} that is not used. To use it, pass "
                f"--column {schema.table}.{role}={table.header[matching(table, key)[0]]}.",
                InputWarning,
                stacklevel=2,
            )
    return found[0] if found else None


def usual_columns(table: Table, role: str) -> list[int]:
    """The columns with the best of the role's usual names."""
    options = (matching(table, pattern) for pattern in ROLES[table.schema.table][role])
    return next(filter(None, options), [])


def required_column(table: Table, role: str) -> int:
    """The column for `role`, noted as taken."""
    column = optional_column(table, role)
    if column is None:
        raise missing(table, role)
    return column


def missing(table: Table, role: str) -> InputError:
    """The error for a role that no column plays."""
    return InputError(
        f"{table.source} has no {role} column. Its columns are {listed(table)}. Name the right one "
        f"with --column {table.schema.table}.{role}=NAME (columns= in Python)."
    )
