"""Our own stores in a list of competitors, as a download of all shops in a region has them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ..._base.checks import Positions
from ..._model.origin import Places
from ..findings import report, some
from ..reading import Table
from ..reading.roles import matching
from ..reading.table import Cells
from .positions import Located, Region

# Two geocoders put one building this far apart, and one name this far.
_SAME_BUILDING_KM = 0.025
_SAME_STORE_KM = 0.3
_BRANDS = "(brand|chain|banner|fascia|operator|retailer|company)(name)?"
_KINDS = "(store)?(format|type|category)"
_NAMES = "(site|store|facility|shop|branch|competitor|rival|location|place|business)?name"
_WORD = re.compile(r"[^\W\d_]{3,}")


class _Labels:
    """What the rows of the sites and the competitors, end to end, are called."""

    def __init__(self, tables: Sequence[Located]) -> None:
        self.tables = tables

    def words(self, row: int, pattern: str) -> list[str]:
        """Those of the row's cell in the first column whose header fits."""
        table, own, _ = self._find(row)
        columns = matching(table, pattern)[:1]
        return [w for c in columns for w in _words(table.take(own).categories(c)[1][0])]

    def name(self, row: int) -> list[str]:
        """The words of its name, or of an id that is no code."""
        label = self._find(row)[2]
        is_code = re.search(r"[/_]|^\S*\d\S*$|^unnamed", label)
        return self.words(row, _NAMES) or ([] if is_code else _words(label))

    def _find(self, row: int) -> tuple[Table, Positions, str]:
        located = self.tables[0]
        if row >= len(located.ids):
            located, row = self.tables[1], row - len(located.ids)
        return located.table, np.array([row]), located.ids[row]


def _words(text: str) -> list[str]:
    return _WORD.findall(re.sub("['’-]", "", text.casefold()))


def _agree(ours: list[str], theirs: list[str]) -> bool | None:
    """Whether two labels can be one business's. None where either is missing."""
    if not (ours and theirs):
        return None
    return ours[0] == theirs[0] or set(ours) <= set(theirs) or set(theirs) <= set(ours)


def check_own_stores(
    region: Region,
    places: Places,
    tables: Sequence[Located],
    status: Cells,
    *,
    ids_name_stores: bool,
) -> None:
    """Name our sites that are among the competitors too. `status` is that of each row of sites."""
    if not len(places.competitors):
        return
    ours = np.flatnonzero(status != "competitor")
    theirs = np.setdiff1d(np.arange(sum(len(table.ids) for table in tables)), ours)
    ids, status = [tables[0].ids[row] for row in ours.tolist()], status[ours]
    # The plane's unit is unknown, unless its numbers are those of projected metres.
    unit = 1.0 if places.geographic else 1000.0 * (np.abs(region.centre).max() > 1e4)
    existing = np.flatnonzero(status == "existing")
    near = region.pairs_within(places.sites[existing], places.competitors, _SAME_BUILDING_KM * unit)
    pairs = [(int(existing[site]), rival) for site, rival in near]
    twins = _twins(pairs, existing.size, _Labels(tables), ours, theirs)

    by_id = {str(label).casefold(): row for row, label in enumerate(places.competitor_ids)}
    for site, label in enumerate(ids if ids_name_stores else ()):
        if (rival := by_id.get(label.casefold())) is not None and status[site] != "excluded":
            ends = region.in_space(np.array([places.sites[site], places.competitors[rival]]))
            if math.dist(*ends) <= _SAME_STORE_KM * unit:
                twins[site] = rival
    if not twins:
        return
    site, rival = next(iter(twins.items()))
    named = [ids[site] for site in twins]
    others = f" Likewise {some(named[1:])}." if named[1:] else ""
    remedy = "If it is ours, delete it from the competitors (--drop-rows can do that). "
    if status[site] == "existing":
        remedy += "If they are neighbours, a column brand in both tables tells them apart."
    else:
        remedy += (
            "If it is theirs, delete it from the sites. If they are two stores named after one "
            "town, give one of them another id."
        )
    open_places = np.vstack([places.sites[existing], places.competitors])
    points = np.vstack([places.sites[list(twins)], places.competitors[list(twins.values())]])
    report(
        "own_store_as_competitor",
        f"Our site {ids[site]!r} is at the same place as the competitor "
        f"{places.competitor_ids[rival]!r}. If they are one store, it competes with "
        f"itself.{others}",
        remedy,
        ids=named,
        share=region.share_nearest(points, open_places),
        extent="The places concerned are the nearest for {} of demand.",
    )


def _twins(
    pairs: Sequence[tuple[int, int]],
    stores: int,
    labels: _Labels,
    ours: Positions,
    theirs: Positions,
) -> dict[int, int]:
    """Of the stores and competitors that share a building, those that may be one business."""
    alike: dict[int, int] = {}
    unlike: dict[int, int] = {}
    for site, rival in pairs:
        rows = int(ours[site]), int(theirs[rival])
        brands = [labels.words(row, _BRANDS) for row in rows]
        if (same_brand := _agree(*brands)) is False:
            continue
        names = list(map(labels.name, rows))
        signs = {
            same_brand,
            _agree(*names),
            _agree(brands[0], names[1]),
            _agree(names[0], brands[1]),
        }
        if True not in signs:
            signs.add(_agree(*(labels.words(row, _KINDS) for row in rows)))
        (alike if True in signs or False not in signs else unlike)[site] = rival
    # Our own list may name stores by their street, and a download by their brand. Then most of
    # them have a twin.
    both = unlike | alike
    return both if len(both) > 1 and 2 * len(both) > stores else alike
