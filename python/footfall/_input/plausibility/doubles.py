"""Stores and demand that are counted twice."""

import math
from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._model.origin import Places
from ..findings import report, some
from ..reading import Table
from ..reading.cells import cell_text
from ..reading.table import Cells
from ..reading.totals import TOTAL
from .positions import Region

# Two geocoders put one building this far apart, and one name this far.
_SAME_BUILDING_KM = 0.025
_SAME_STORE_KM = 0.3
_FEWEST_PARTS = 4


def check_own_stores(
    region: Region, places: Places, ids: Sequence[str], status: Cells, *, ids_name_stores: bool
) -> None:
    """Name our sites that are among the competitors too."""
    if not len(places.competitors):
        return
    # The plane's unit is unknown, unless its numbers are those of projected metres.
    unit = 1.0 if places.geographic else 1000.0 * (np.abs(region.centre).max() > 1e4)
    twins: dict[int, int] = {}
    if (existing := np.flatnonzero(status == "existing")).size:
        gaps, found = region.nearest(places.sites[existing], places.competitors)
        near = gaps <= _SAME_BUILDING_KM * unit
        twins |= dict(zip(existing[near].tolist(), found[near].tolist(), strict=True))
    theirs = {str(label).casefold(): row for row, label in enumerate(places.competitor_ids)}
    for site, label in enumerate(ids if ids_name_stores else ()):
        if (rival := theirs.get(label.casefold())) is not None and status[site] != "excluded":
            ends = region.in_space(np.array([places.sites[site], places.competitors[rival]]))
            if math.dist(*ends) <= _SAME_STORE_KM * unit:
                twins[site] = rival
    if twins:
        site, rival = next(iter(twins.items()))
        named = [ids[site] for site in twins]
        others = f" Likewise {some(named[1:])}." if named[1:] else ""
        remedy = "If it is ours, delete it from the competitors. If not, delete it from the sites."
        if status[site] != "existing":
            remedy += " If they are two stores named after one town, give one of them another id."
        report(
            "own_store_as_competitor",
            f"{ids[site]!r} is both one of our sites and, at the same place, the competitor "
            f"{places.competitor_ids[rival]!r}, so it competes with itself.{others}",
            remedy,
            ids=named,
            share=region.share_near(places.sites[list(twins)]),
        )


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
