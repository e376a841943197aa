"""The columns that say which zone and which site a row of costs or visits is about."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..._base.checks import Positions
from ..._base.errors import InputError
from ..findings import report
from ..reading import Table
from ..reading.names import name_key
from ..reading.roles import chosen_columns, flag, matching, missing, usual_columns
from ..reading.schema import EITHER_END, TRIP_END, TRIP_START
from .ids import IdChoice, overlap

_ARCGIS_JOINER = " - "
_MOST_TRIED_COLUMNS = 12
_RANK = ".*rank|order|seq(uence)?|position|nth"

type _Pairing = tuple[tuple[int, ...], tuple[int, ...]]
"""The columns of the zones, and those of the sites."""


@dataclass(frozen=True)
class Keys:
    """The zone, or the site, of each entry."""

    codes: Positions
    labels: list[str]
    place: Callable[[int], str]
    """Where an entry's key stands in the table."""
    name: str = ""
    """The column that they come from."""
    is_counter: bool = False
    """Whether they are a router's own numbers for the places."""


def key_columns(table: Table, zones: Collection[str], sites: Collection[str]) -> tuple[Keys, Keys]:
    """The zones and the sites of a table with a row for each pair. The known ids tell which."""
    chosen = table.schema.chosen
    found = None if chosen.get("zone") or chosen.get("site") else _split_names(table, zones, sites)
    if found is None:
        found = _best_pairing(table, zones, sites, any_name=False)
    if found is None or not (_fits(found[0], zones) and _fits(found[1], sites)):
        found = _best_pairing(table, zones, sites, any_name=True) or found
    if found is None:
        raise missing(
            table, "site" if chosen.get("zone") or usual_columns(table, "zone") else "zone"
        )
    table.taken["zone"], table.taken["site"] = found[0].name, found[1].name
    return found


def _fits(keys: Keys, known: Collection[str]) -> bool:
    """A bare `id` may be the customer's or the row's, so most of its values must be known."""
    least = len(keys.labels) // 2 + 1 if name_key(keys.name) == "id" else 1
    return overlap(keys.labels, known) >= least


def _best_pairing(
    table: Table, zones: Collection[str], sites: Collection[str], *, any_name: bool
) -> tuple[Keys, Keys] | None:
    """With `any_name`, a column counts by its cells: most of them must be known ids."""
    keys: dict[tuple[int, ...], Keys] = {}

    def options(role: str, known: Collection[str]) -> dict[tuple[int, ...], int]:
        is_chosen = bool(table.schema.chosen.get(role))
        tried: list[tuple[int, ...]]
        if is_chosen:
            tried = [tuple(chosen_columns(table, role))]
        elif any_name:
            free = (
                i for i, name in enumerate(table.header) if not table.schema.holds_numbers(name)
            )
            tried = [(column,) for column in free if table.header[column]]
            del tried[_MOST_TRIED_COLUMNS:]
        else:
            tried = [(i,) for i in usual_columns(table, role) or matching(table, EITHER_END)]
        keys.update({columns: _keys(table, columns) for columns in tried if columns not in keys})
        counts = {columns: overlap(keys[columns].labels, known) for columns in tried}
        if is_chosen or not any_name:
            return counts
        return {key: count for key, count in counts.items() if 2 * count > len(keys[key].labels)}

    zone_options, site_options = options("zone", zones), options("site", sites)
    starts, ends = set(matching(table, TRIP_START)), set(matching(table, TRIP_END))

    def merit(pairing: _Pairing) -> tuple[bool, int, bool, bool, int]:
        zone, site = pairing
        is_one_end = any({zone[0], site[0]} <= side for side in (starts, ends))
        fit = zone_options[zone] + site_options[site]
        # A counter of the rows has every numeric id in it.
        repeating = sum(len(keys[side].labels) < len(table) for side in pairing)
        return not is_one_end, fit, zone[0] in starts, site[0] in ends, repeating

    pairings = [(zone, site) for zone, site in product(zone_options, site_options) if zone != site]
    if not pairings:
        return None
    best = max(pairings, key=merit)
    # Each zone's places may be ranked 1, 2, 3, which are more ids than any one zone lists.
    is_ranked = not {best[0][0], best[1][0]}.isdisjoint(matching(table, _RANK))
    for other in pairings if zone_options[best[0]] and site_options[best[1]] else ():
        if other != best and (merit(other) == merit(best) or is_ranked):
            _check_rival(table, [(keys[a], keys[b]) for a, b in zip(best, other, strict=True)])
    return keys[best[0]], keys[best[1]]


def _check_rival(table: Table, sides: Sequence[tuple[Keys, Keys]]) -> None:
    """`sides` has, for the zones and for the sites, the best column and one that fits as well."""
    name = table.schema.table
    if sides[0][0] is sides[1][1] and sides[1][0] is sides[0][1]:
        zone, site = sides[0]
        report(
            "ambiguous_column",
            f"In {table.name}, {zone.name!r} was taken for the zones and {site.name!r} for the "
            "sites, but the ids fit the other way round too.",
            f"Choose, as in {flag('--column', f'{name}.zone={zone.name}')}.",
        )
        return
    for role, (own, other), same in zip(("zone", "site"), sides, sides[::-1], strict=True):
        # An id beside a name says the same thing twice.
        agree = np.array_equal(own.codes, other.codes) and (
            own.labels == other.labels or set(own.labels).isdisjoint(other.labels)
        )
        if same[0] is same[1] and not agree:
            raise InputError(
                f"In {table.name}, both {own.name!r} and {other.name!r} hold ids of {role}s. "
                f"Choose with {flag('--column', f'{name}.{role}={own.name}')} or "
                f"{flag('--column', f'{name}.{role}={other.name}')}."
            )


def _split_names(
    table: Table, zones: Collection[str], sites: Collection[str]
) -> tuple[Keys, Keys] | None:
    """ArcGIS names a trip `origin - destination`, beside numbers that are only its own."""
    names = matching(table, "name")
    if len(names) != 1 or _ARCGIS_JOINER not in table.take(np.arange(1)).texts(names[0])[0]:
        return None
    known = {label.casefold() for label in (*zones, *sites)}
    ends = []
    for text in table.texts(names[0]):
        words = text.split(_ARCGIS_JOINER)
        # An id may have the joiner in it.
        cuts = [
            (_ARCGIS_JOINER.join(words[:at]), _ARCGIS_JOINER.join(words[at:]))
            for at in range(1, len(words))
        ]
        if not cuts:
            return None
        ends.append(max(cuts, key=lambda cut: sum(end.casefold() in known for end in cut)))
    start, end = (_coded(table, side, (names[0],)) for side in zip(*ends, strict=True))
    options = [
        (overlap(zone.labels, zones), overlap(site.labels, sites), (zone, site))
        for zone, site in ((start, end), (end, start))
    ]
    best = max(options, key=lambda option: option[0] + option[1])
    return best[2] if best[0] and best[1] else None


def _keys(table: Table, columns: tuple[int, ...]) -> Keys:
    if len(columns) > 1:
        return _coded(table, IdChoice(table, columns).labels, columns)
    name = table.header[columns[0]]
    is_counter = name_key(name) in ("originid", "destinationid") and bool(
        matching(table, "destinationrank")
    )
    codes, labels = table.coded(columns[0])
    return Keys(codes, labels, lambda row: table.place(row, *columns), name, is_counter)


def _coded(table: Table, labels: Sequence[str], columns: tuple[int, ...]) -> Keys:
    codes, distinct = pd.factorize(np.array(labels, object))
    name = IdChoice(table, columns).name
    return Keys(codes.astype(np.int64), distinct.tolist(), lambda r: table.place(r, *columns), name)
