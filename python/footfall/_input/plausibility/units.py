"""Tables that measure one thing in different ways."""

from collections.abc import Sequence

import numpy as np

from ..findings import report
from ..reading import Table
from ..reading.names import unit_of
from ..reading.roles import named

_COMPARED_ROLES = ("attractiveness", "x", "cost", "demand")


def check_units(tables: Sequence[Table]) -> None:
    """Name two headers for one role that state different units."""
    for role in _COMPARED_ROLES:
        stated: dict[str, Table] = {}
        for table in tables:
            converted = role == "x" and table.crs is not None
            if not converted and (unit := unit_of(table.taken.get(role, ""))):
                stated.setdefault(unit, table)
        if len(stated) > 1:
            said = " but ".join(
                f"{table.name} has {table.taken[role]!r}, in {unit},"
                for unit, table in list(stated.items())[:2]
            )
            fault = f"The units differ: {said} and the numbers are compared as they stand."
            report("different_units", fault, "Convert them to one unit.", share=1.0)


def check_attractiveness(tables: Sequence[Table]) -> None:
    """Floor areas on one side and ones on the other would decide the market by accident."""
    tables = [table for table in tables if len(table)]
    without = [table for table in tables if "attractiveness" not in table.taken]
    for table in tables if without else ():
        if "attractiveness" in table.taken:
            typical = np.nanmedian(table.numbers(named(table, table.taken["attractiveness"])))
            if not 0.1 <= typical <= 10:
                report(
                    "missing_attractiveness",
                    f"{table.source} has an attractiveness of about {typical:,.4g}, but "
                    f"{without[0].name} has no such column, so each of its rows counts as 1.",
                    "Give both the column, in one unit.",
                    share=1.0,
                )
                return
