"""Find the column that plays a role."""

import re
from contextlib import suppress

import numpy as np

from ..._base.errors import InputError
from ..findings import report
from .cells import cell_text
from .names import is_cut_from, name_key, names_age_band, names_rate, role_key
from .schema import ROLES
from .table import Table


def flag(name: str, value: str) -> str:
    """A flag with its value, as a shell needs it."""
    return f"{name} {value}" if re.fullmatch(r"[\w.=+-]+", value) else f'{name} "{value}"'


def column_flag(table: Table, role: str, column: int) -> str:
    """The flag that gives `role` to this column."""
    return flag("--column", f"{table.schema.table}.{role}={table.header[column]}")


def listed(table: Table) -> str:
    """The table's column names, for a message."""
    names = [repr(name[:40]) for name in table.header if name]
    return ", ".join(names[:20]) + (", ..." if names[20:] else "") if names else "unnamed"


def matching(table: Table, pattern: str) -> list[int]:
    """The columns whose names fit `pattern`."""
    return [i for i, name in enumerate(table.header) if re.fullmatch(pattern, role_key(name))]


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
    cut = [i for i, other in enumerate(table.header) if is_cut_from(other, name)]
    if len(cut) == 1:
        return cut[0]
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
            f"or choose with {column_flag(table, role, found[0])}."
        )
    if found:
        table.taken[role] = table.header[found[0]]
        if role == "demand" and role not in schema.chosen:
            _report_other_population(table, found[0])
    return found[0] if found else None


def usual_columns(table: Table, role: str) -> list[int]:
    """The columns with the best of the role's usual names."""
    for pattern in ROLES[table.schema.table][role]:
        found = matching(table, pattern)
        if role == "demand":
            found = [column for column in found if _may_be_demand(table, column)]
        if found:
            return found
    return []


def _may_be_demand(table: Table, column: int) -> bool:
    """Whether neither the name nor the values are those of a share, a density or an age band."""
    name = table.header[column]
    if name_key(name) in ("demand", "weight"):
        return not names_rate(name)
    if names_rate(name) or names_age_band(name):
        return False
    try:
        values = table.numbers(column)
    except InputError:
        return not any("%" in text for text in table.texts(column))
    is_whole = np.isclose(np.nansum(values), (1, 100), rtol=0.004).any()
    is_small = not (values > 1).any() and not re.search("million|mio|000", name.casefold())
    return not ((is_whole or is_small) and values.size > 1 and (values != values.round()).any())


def _report_other_population(table: Table, taken: int) -> None:
    """Two counts of the same people differ by a census or two, and not by a factor."""
    counts = matching(table, "|".join(ROLES["zones"]["demand"][1:3]))
    for other in counts if taken in counts else ():
        with suppress(InputError):
            own, total = (np.nansum(table.numbers(column)) for column in (taken, other))
            if total > 2 * own and _may_be_demand(table, other):
                report(
                    "ambiguous_column",
                    f"In {table.name}, {table.header[taken]!r} was taken for the demand, but "
                    f"{table.header[other]!r} counts {total:,.0f} people against its {own:,.0f}.",
                    f"Choose one, as in {column_flag(table, 'demand', other)}.",
                    share=1.0,
                )


def required_column(table: Table, role: str) -> int:
    """The column for `role`, noted as taken."""
    column = optional_column(table, role)
    if column is None:
        raise missing(table, role)
    return column


def missing(table: Table, role: str) -> InputError:
    """The error for a role that no column plays."""
    rejected = [c for c in matching(table, "pop.*|demand") if role == "demand"]
    reason = ""
    if rejected:
        reason = (
            f" {table.header[rejected[0]]!r} may be a share, a density or only a part of the "
            "people, so it is not taken unasked."
        )
    return InputError(
        f"{table.source} has no {role} column. Its columns are {listed(table)}.{reason} "
        f"Name the right one with --column {table.schema.table}.{role}=NAME (columns= in Python)."
    )
