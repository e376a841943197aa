"""The sites' running costs. Only a profit uses them, so their faults wait until one does."""

import warnings
from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._model.origin import RunningCosts
from ..findings import recording
from ..reading import Table
from ..reading.amounts import amounts
from ..reading.roles import column_flag, matching, optional_column

_ROLE = "running_cost"


def read_running_costs(parts: Sequence[Table], rows: Positions) -> RunningCosts | None:
    """The costs at `rows` of the sites' files, end to end. None where no file has the column."""
    # A column that the user names must be there, whatever is asked.
    named = [optional_column(part, _ROLE) for part in parts]
    try:
        with recording() as doubts, warnings.catch_warnings(action="ignore"):
            found = list(map(_read, parts, named, strict=False))
    except InputError as error:
        return RunningCosts(np.full(rows.size, np.nan), fault=str(error))
    if all(costs is None for costs in found):
        return None
    filled = [
        np.full(len(part), np.nan) if costs is None else costs
        for part, costs in zip(parts, found, strict=True)
    ]
    return RunningCosts(np.concatenate(filled)[rows], doubts=tuple(d.message for d in doubts))


def _read(table: Table, column: int | None) -> Floats | None:
    if _ROLE not in table.schema.chosen:
        usual = matching(table, "runningcosts?")
        if len(usual) > 1:
            raise InputError(
                f"{table.source} has {len(usual)} columns that could be the running cost. Rename "
                f"one, or choose with {column_flag(table, _ROLE, usual[0])}."
            )
        column = next(iter(usual), None)
    if column is None:
        return None
    table.taken[_ROLE] = table.header[column]
    return amounts(table, column, blank_words=True)
