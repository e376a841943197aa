"""Costs that no router would give for real trips."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..._base.checks import Floats, Positions
from ..findings import report, some
from ..reading.table import Mask

# The largest whole numbers of 32 and 64 bits, which routers give for "no route" in whatever
# fraction of their unit they count, and beyond them the largest floats.
_ROUTER_CODES = np.outer(
    [2.0**31 - 1, 2.0**32 - 1], [1, 1e-1, 1e-2, 1e-3, 1 / 60, 1 / 600, 1 / 60_000]
).ravel()
_ABOVE_ANY_TRIP = 1e15
_TYPED_CODE = re.compile(r"9{3,}(\.9+)?|10{4,}|32767|65535")


@dataclass(frozen=True)
class Trips:
    """The entries of a costs table that the market uses."""

    source: str
    zones: Positions
    places: Positions
    zone_ids: Sequence[str]
    place_ids: Sequence[str]
    demand: Floats
    place: Callable[[int], str]
    """Where an entry stands in the table."""

    def share(self, entries: Mask) -> float:
        """The share of all demand in the zones of these entries."""
        return self.share_of(np.unique(self.zones[entries]))

    def share_of(self, zones: Positions) -> float:
        """The share of all demand in these zones."""
        return float(self.demand[zones].sum() / (self.demand.sum() or 1))

    def without(self, entries: Mask) -> tuple[Positions, Positions]:
        """The zones, and the places, that none of these entries has."""
        zones = np.bincount(self.zones[entries], minlength=len(self.zone_ids))
        places = np.bincount(self.places[entries], minlength=len(self.place_ids))
        return np.flatnonzero(zones == 0), np.flatnonzero(places == 0)


def without_codes(trips: Trips, costs: Floats) -> Floats:
    """The costs with inf for a code that can only mean "no route". Any other code is named."""
    finite = np.isfinite(costs)
    largest = costs[finite].max(initial=0)
    # Some tools add the walk to the road to the code.
    coded = finite & (costs >= largest * (0.9999 if largest > 1e6 else 1))
    next_largest = costs[finite & ~coded].max(initial=0)
    is_routers = largest > _ABOVE_ANY_TRIP or np.isclose(largest, _ROUTER_CODES, rtol=1e-5).any()
    is_typed = _TYPED_CODE.fullmatch(f"{largest:.15g}") and largest > 3 * next_largest > 0
    is_apart = coded.sum() > 1 and largest > 1000 * next_largest > 0
    if not (is_routers or is_typed or is_apart):
        return costs
    code = f"{largest:.17g}" if largest > _ABOVE_ANY_TRIP else f"{largest:.15g}"
    # A zone that has only the code would be split evenly between all places.
    cut_off = np.setdiff1d(trips.without(finite & ~coded)[0], trips.without(finite)[0]).size
    converts = is_routers or cut_off
    zones = [trips.zone_ids[zone] for zone in np.unique(trips.zones[coded]).tolist()]
    report(
        "no_route_code",
        f'{trips.place(int(coded.argmax()))}: the cost {code} looks like a code for "no route" '
        f"({coded.sum():,} in all, from {some(zones)}). It was taken as "
        f"{'out of reach' if converts else 'a real trip'}.",
        f"Check that the router's map covers these places. If there is no route, write inf, or "
        f"pass --no-data {code} --missing-costs unreachable.",
        ids=zones,
        share=trips.share(coded),
    )
    return np.where(coded, np.inf, costs) if converts else costs


def check_trips(trips: Trips, costs: Floats) -> None:
    """Name the zones and places that have no costs, or always the same."""
    finite = np.isfinite(costs)
    remedy = "Check that the ids agree, and that the router's map covers them."
    # A zone's infinite costs are an answer, and leave all other zones as they are.
    zones, places = trips.without(~np.isnan(costs))[0], trips.without(finite)[1]
    if places.size:
        ids = [trips.place_ids[place] for place in places]
        fault = f"{trips.source} has no costs at all for {some(ids)}, which no zone then reaches."
        report("place_without_trips", fault, remedy, ids=ids, share=1.0)
    if zones.size:
        ids = [trips.zone_ids[zone] for zone in zones]
        fault = (
            f"{trips.source} has no costs at all for zone {some(ids)}, which then reaches no place."
        )
        report("zone_without_trips", fault, remedy, ids=ids, share=trips.share_of(zones))

    known = costs[finite]
    remedy = (
        "A router gives this for points outside its map or its limit. Check their coordinates, and "
        "write inf where there is no route."
    )
    # A list of only the pairs in reach may well give them all one cost.
    is_full = known.size == len(trips.zone_ids) * len(trips.place_ids)
    if known.size >= 4 and known.min() == known.max() and (is_full or not known[0]):
        fault = f"Every cost in {trips.source} is {known[0]:g}, so distance decides nothing."
        report("equal_costs", fault, remedy, share=1.0)
        return
    sides = ((trips.zones, trips.zone_ids, "from zone"), (trips.places, trips.place_ids, "to"))
    # The largest cost is often the limit at which the router gave up.
    extremes = {0.0, float(known.max())} if known.size and known.min() < known.max() else set()
    for (side, ids_of, noun), value in product(sides, sorted(extremes)):
        listed = np.bincount(side[finite], minlength=len(ids_of))
        equal = np.bincount(side[costs == value], minlength=len(ids_of))
        if (flat := np.flatnonzero((equal == listed) & (equal >= (4 if value else 3)))).size:
            ids = [ids_of[row] for row in flat.tolist()]
            fault = f"In {trips.source}, every cost {noun} {some(ids)} is {value:g}."
            report("equal_costs", fault, remedy, ids=ids, share=trips.share(np.isin(side, flat)))
