"""The costs table: distances or travel times in place of coordinates."""

from collections.abc import Collection, Sequence

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._base.wording import counted
from ..._model.utility import SparseUtility
from ..findings import report, some
from ..plausibility.trips import Trips, check_trips, without_codes
from ..reading import Table
from .ids import close_id, positions_in, unmatched
from .keys import Keys
from .pairs import Pairs

_REMEDY = "pass --missing-costs unreachable (missing_costs= in Python) if it is out of reach."


def cost_matrices(
    pairs: Pairs,
    tables: Sequence[Table],
    zone_ids: Sequence[str],
    demand: Floats,
    groups: Sequence[Sequence[str]],
    dropped: Collection[str],
    *,
    missing_is_unreachable: bool,
) -> list[SparseUtility]:
    """The finite costs from the zones to each group of places. `dropped` places are no surprise."""
    source = " and ".join(table.source for table in tables)
    wanted = list(dict.fromkeys(label for group in groups for label in group))
    zones = _positions(pairs.zones, zone_ids, "zone")
    places = _positions(pairs.sites, wanted, "site")
    order = pairs.order(zones, places, np.flatnonzero((zones >= 0) & (places >= 0)))
    if unused := zones.size - order.size:
        known = [*zone_ids, *wanted, *dropped]
        labels = list(dict.fromkeys([*pairs.sites.labels, *pairs.zones.labels]))
        strangers = [labels[row] for row in np.flatnonzero(positions_in(known, labels) < 0)]
        tables[0].notes.append(
            f"passed over {counted(unused, 'pair')} that the market does not use"
            + (f"; no table has {some(strangers)}" if strangers else "")
        )
        _check_strangers(pairs, (zones, places), (zone_ids, wanted), known, missing_is_unreachable)
    zones, places, costs = zones[order], places[order], pairs.values[order]

    if (negative := costs < 0).any():
        entry = int(order[negative].min())
        raise InputError(
            f"{pairs.place(entry)}: the cost {pairs.values[entry]:g} is negative. Give a distance "
            'or a time of at least 0, or inf for out of reach. If it stands for "no route", pass '
            f"--no-data={pairs.values[entry]:.15g} --missing-costs unreachable."
        )
    if not missing_is_unreachable and (empty := np.isnan(costs)).any():
        place = pairs.place(int(order[empty].min()))
        raise InputError(f"{place}: the cost is empty or NaN. Fill it in, or {_REMEDY}")
    if not missing_is_unreachable and (absent := len(zone_ids) * len(wanted) - costs.size):
        zone = int(np.bincount(zones, minlength=len(zone_ids)).argmin())
        place = wanted[np.setdiff1d(np.arange(len(wanted)), places[zones == zone])[0]]
        raise InputError(
            f"{source} has no cost for zone {zone_ids[zone]!r} and site {place!r} ({absent:,} "
            f"missing in all, competitors included). Add the pair, or {_REMEDY}"
        )
    trips = Trips(source, zones, places, zone_ids, wanted, demand, lambda e: pairs.place(order[e]))
    costs = without_codes(trips, costs)
    check_trips(trips, costs)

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


def _positions(keys: Keys, ids: Sequence[str], kind: str) -> Positions:
    """Each entry's position in `ids`, or -1. Refuses a label that was plainly meant to be one."""
    found = positions_in(ids, keys.labels)
    strangers = np.flatnonzero(found < 0)
    if strangers.size:
        find_close = close_id(
            [ids[row] for row in np.setdiff1d(np.arange(len(ids)), found).tolist()]
        )
        for code in strangers.tolist():
            label = keys.labels[code]
            if not label or strangers.size == found.size or find_close(label):
                raise unmatched(keys.place(int((keys.codes == code).argmax())), label, kind, ids)
    return found[keys.codes]


def _check_strangers(
    pairs: Pairs,
    positions: tuple[Positions, Positions],
    ids: tuple[Sequence[str], Sequence[str]],
    known: Sequence[str],
    missing_is_unreachable: bool,
) -> None:
    """An unknown id beside a missing pair may be a misspelling, and not a place too many."""
    for side, (keys, kind) in enumerate(((pairs.zones, "zone"), (pairs.sites, "site"))):
        own, other = positions[side], positions[1 - side]
        listed = np.bincount(other[(own >= 0) & (other >= 0)], minlength=len(ids[1 - side]))
        is_unknown = (own < 0) & (positions_in(known, keys.labels) < 0)[keys.codes]
        odd = np.flatnonzero(is_unknown & (other >= 0) & (listed < len(ids[side]))[other])
        if not odd.size:
            continue
        labels = [keys.labels[code] for code in dict.fromkeys(keys.codes[odd].tolist())]
        first = keys.place(int(odd[0]))
        if not missing_is_unreachable:
            error = unmatched(first, labels[0], kind, ids[side])
            raise InputError(
                f"{error} If it is no part of the market, a pair is missing: add that, or {_REMEDY}"
            )
        report(
            "unmatched_id",
            f"{first}: {some(labels)} matches no {kind} and was passed over, while "
            "pairs that the market needs are missing and count as out of reach.",
            "If it is misspelt, correct it.",
            ids=labels,
        )
