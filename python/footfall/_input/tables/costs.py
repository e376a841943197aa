"""The costs table: distances or travel times in place of coordinates."""

import warnings
from collections.abc import Sequence

import numpy as np

from ..._base.errors import InputError, InputWarning
from ..._model.utility import SparseUtility
from .pairs import Pairs

_REMEDY = "pass --missing-costs unreachable (missing_costs= in Python) if it is out of reach."


def cost_matrices(
    pairs: Pairs,
    source: str,
    zone_ids: Sequence[str],
    groups: Sequence[Sequence[str]],
    dropped: Sequence[str],
    *,
    missing_is_unreachable: bool,
) -> list[SparseUtility]:
    """The finite costs from the zones to each group of places. `dropped` places are passed over."""
    wanted = list(dict.fromkeys(label for group in groups for label in group))
    known = list(dict.fromkeys([*wanted, *dropped]))
    zones = pairs.zones.positions(zone_ids, "zone")
    places = pairs.sites.positions(known, "site")
    order = pairs.order(zones, places)
    order = order[places[order] < len(wanted)]
    zones, places, costs = zones[order], places[order], pairs.values[order]

    if (negative := costs < 0).any():
        entry = order[negative].min()
        raise InputError(
            f"{pairs.place(entry)}: the cost {pairs.values[entry]:g} is negative. Give a distance "
            "or a time of at least 0, or inf for out of reach."
        )
    if missing_is_unreachable:
        listed = np.bincount(places, minlength=len(wanted)) > 0
        if not listed.all():
            warnings.warn(
                f"{source} has no row for {wanted[listed.argmin()]!r}, so no zone reaches it "
                f"({(~listed).sum():,} like it in all). Check that the ids agree.",
                InputWarning,
                stacklevel=2,
            )
    elif (empty := np.isnan(costs)).any():
        place = pairs.place(order[empty].min())
        raise InputError(f"{place}: the cost is empty or NaN. Fill it in, or {_REMEDY}")
    elif absent := len(zone_ids) * len(wanted) - costs.size:
        zone = int(np.bincount(zones, minlength=len(zone_ids)).argmin())
        place = wanted[np.setdiff1d(np.arange(len(wanted)), places[zones == zone])[0]]
        raise InputError(
            f"{source} has no cost for zone {zone_ids[zone]!r} and site {place!r} ({absent:,} "
            f"missing in all, competitors included). Add the pair, or {_REMEDY}"
        )

    matrices = []
    for group in groups:
        column_of = {label: column for column, label in enumerate(group)}
        columns = np.array([column_of.get(label, -1) for label in wanted], np.int32)[places]
        kept = np.flatnonzero((columns >= 0) & np.isfinite(costs))
        kept = kept[np.argsort(zones[kept] * len(group) + columns[kept], kind="stable")]
        starts = np.searchsorted(zones[kept], np.arange(len(zone_ids) + 1))
        shape = (len(zone_ids), len(group))
        matrices.append(SparseUtility(starts, columns[kept], costs[kept], shape))
    return matrices
