"""Stores and demand that are counted twice."""

import math
from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..findings import report, some
from ..reading import Table
from ..reading.cells import cell_text
from ..reading.totals import TOTAL

_FEWEST_PARTS = 4


def check_shared_ids(ours: Sequence[str], theirs: Sequence[str]) -> None:
    """With a costs table, an id is one place."""
    if both := sorted(set(ours).intersection(theirs)):
        report(
            "own_store_as_competitor",
            f"{some(both)} is both one of our sites and a competitor, so the two have the same "
            "costs.",
            "If it is only a competitor, give it that status in the sites table "
            "(--competitor-sites) and drop it from the competitors table. If it is ours, only "
            "drop it there.",
            ids=both,
            share=1.0,
        )


def check_totals(zones: Table, ids: Sequence[str], demand: Floats) -> None:
    """Name a zone that is the sum of the others, or of those just above or below it."""
    remedy = "If it is a total, delete that row."
    row, total = int(demand.argmax()), float(demand.sum())
    parts = np.count_nonzero(demand) - 1
    if parts > 1 and math.isclose(2 * demand[row], total, rel_tol=1e-6):
        if any(TOTAL.search(cell_text(cells[row])) for cells in zones.columns):
            raise InputError(f"{zones.place(row)} holds a total. Delete that row.")
        # Small round numbers add up by chance.
        if parts >= _FEWEST_PARTS or (demand[row] > 1000 and demand[row] % 100):
            fault = f"{zones.place(row)}: zone {ids[row]!r} has the demand of all others together."
            report("total_row", fault, remedy, ids=[ids[row]], share=0.5)
    elif "total" in " ".join(ids).lower():
        rows = [row for row, label in enumerate(ids) if TOTAL.search(label) and demand[row]]
        if rows := [row for row in rows if _sums_neighbours(demand, row)]:
            named = [ids[row] for row in rows]
            fault = f"{zones.place(rows[0])}: {some(named)} adds up the rows next to it."
            report("total_row", fault, remedy, ids=named, share=float(demand[rows].sum()) / total)


def _sums_neighbours(demand: Floats, row: int) -> bool:
    sides = (demand[:row][::-1], demand[row + 1 :])
    return any(np.isclose(side.cumsum(), demand[row], rtol=1e-4).any() for side in sides)
