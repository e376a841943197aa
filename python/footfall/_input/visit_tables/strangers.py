"""Ids in the visits that the market lacks: a pivot's totals, and visitors from outside."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..._base.checks import Positions
from ..._base.errors import InputError
from ..._base.wording import amount, counted, percent
from ..findings import report, some
from ..reading.roles import flag
from ..reading.table import Mask
from ..reading.totals import TOTAL
from ..tables.ids import close_id, is_rounded, positions_in, unmatched
from ..tables.keys import Keys
from ..tables.pairs import Pairs
from .customers import NO_ZONE

# Excel's own words, in German and Dutch.
_PIVOT_TOTAL = re.compile(rf"{TOTAL.pattern}|ergebnis$|eindtotaal", re.IGNORECASE)


def matched_entries(
    pairs: Pairs,
    zone_ids: Sequence[str],
    ids: Sequence[str],
    left_out: Collection[str],
    notes: list[str],
) -> tuple[Positions, Positions, Positions]:
    """Each entry's zone and place, and the entries that have both.

    `left_out` are the competitors that were read, and are not in the market.
    """
    zones = positions_in(zone_ids, pairs.zones.labels)[pairs.zones.codes]
    places = positions_in(ids, pairs.sites.labels)[pairs.sites.codes]
    totals = _totals(pairs, zones < 0, places < 0, notes)
    is_gone = (positions_in(list(left_out), pairs.sites.labels) >= 0)[pairs.sites.codes]
    gone, outside = is_gone & (places < 0) & ~totals, (zones < 0) & ~totals
    if (unknown := (places < 0) & ~totals & ~gone).any():
        raise _unmatched(pairs.sites, int(unknown.argmax()), "site", ids)
    if outside.any():
        _check_outsiders(pairs.zones, outside, zone_ids, has_match=bool((zones >= 0).any()))
    visits = np.where(totals | ~(pairs.values > 0), 0, pairs.values)

    def part(entries: Mask) -> str:
        lost = visits[entries].sum()
        return f"{amount(lost)} of {amount(visits.sum())} visits ({percent(lost / visits.sum())})"

    if visits[outside].any():
        labels = _labels(pairs.zones, outside)
        origin = f"{counted(len(labels), 'zone')} that the market does not have: {some(labels)}"
        remedy = "Visitors from outside do the fit no harm, but correct any misspelt id."
        if labels == [NO_ZONE]:
            origin = "points that lie outside the zones, or have no coordinates"
            remedy = "Visitors from outside do the fit no harm."
        fault = f"{part(outside)} were left out, as they come from {origin}."
        place = pairs.place(int(outside.argmax()))
        report("outside_visits", f"{place}: {fault}", remedy, ids=labels)
    if visits[gone].any():
        labels = _labels(pairs.sites, gone)
        notes.append(f"{part(gone)} go to competitors that were left out: {some(labels)}")
    return zones, places, np.flatnonzero((zones >= 0) & (places >= 0))


def _labels(keys: Keys, entries: Mask) -> list[str]:
    return list(dict.fromkeys(keys.labels[code] for code in np.unique(keys.codes[entries])))


def _totals(pairs: Pairs, no_zone: Mask, no_place: Mask, notes: list[str]) -> Mask:
    """The entries in a row or a column of totals."""

    def called_total(keys: Keys) -> Mask:
        return np.array([bool(_PIVOT_TOTAL.search(label)) for label in keys.labels])[keys.codes]

    by_zone, by_site = no_zone & called_total(pairs.zones), no_place & called_total(pairs.sites)
    # A shop may be called Total, so such a place must also have the visits of all the others.
    values = np.where(by_zone, 0, np.nan_to_num(pairs.values))
    rest, own = values[~by_site].sum(), values[by_site].sum()
    # Subtotals beside the total make it twice as many.
    if own and not np.isclose(own, (rest, 2 * rest), rtol=1e-3).any():
        by_site[:] = False
    if labels := _labels(pairs.zones, by_zone) + _labels(pairs.sites, by_site):
        notes.append(f"passed over the totals: {some(list(dict.fromkeys(labels)))}")
    return by_zone | by_site


def _check_outsiders(keys: Keys, outside: Mask, ids: Sequence[str], *, has_match: bool) -> None:
    """Refuse a zone that is empty, or is the market's own after a spreadsheet's damage."""
    find_close = close_id(ids)
    for code in np.unique(keys.codes[outside]).tolist():
        label = keys.labels[code]
        if not (has_match and label) or is_rounded(label) or find_close(label):
            raise _unmatched(keys, int((keys.codes == code).argmax()), "zone", ids)


def _unmatched(keys: Keys, entry: int, kind: str, ids: Sequence[str]) -> InputError:
    label = keys.labels[keys.codes[entry]]
    error = unmatched(keys.place(entry), label, kind, ids)
    if not keys.name or "+" in keys.name or (kind == "zone" and label):
        return error
    return InputError(
        f"{error} To leave such rows out, pass {flag('--drop-rows', f'visits.{keys.name}={label}')}"
        + (" with no value." if not label else ".")
    )
