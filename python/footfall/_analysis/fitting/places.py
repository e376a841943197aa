"""The places of a fit, and where each zone's demand goes under trial parameters."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..._base.checks import Floats, Positions
from ..._core import ChoiceSets, Flows
from ..._input.attributes import PlaceTraits, district_codes
from ..._input.build import TableOrigin
from ..._input.reading.table import Mask
from ..._input.travel_unit import travel_unit
from ..._model.choice import TravelUnit
from ..._model.columns import Columns
from ..._model.expansion import curve_spec
from ..._model.market import MarketData
from ..._model.segment import checked_reference, outside_utilities
from ..._model.utility import SparseUtility, Utility, for_core
from ..._output.words import beside


class FitPlaces:
    """Some of our sites, and then some competitors."""

    def __init__(self, origin: TableOrigin, chosen: Positions) -> None:
        """`chosen` has rising positions among all the sites and then all the competitors."""
        self.origin, self.tables, self.chosen = origin, origin.tables, chosen
        ours = len(self.tables.sites.ids)
        self.sites, self.rivals = chosen[chosen < ours], chosen[chosen >= ours] - ours
        self.groups = self.tables.sites.take(self.sites), self.tables.competitors.take(self.rivals)
        self.ids: list[Hashable] = [label for group in self.groups for label in group.ids.labels]
        self.is_ours: Mask = chosen < ours
        self.decay = origin.customers.model.changed({"beta": 1.0}).checked_decay()

    def __len__(self) -> int:
        return self.chosen.size

    @cached_property
    def columns(self) -> list[Columns | None]:
        """Of each side."""
        sides = (
            (self.tables.site_columns, self.sites),
            (self.tables.competitor_columns, self.rivals),
        )
        return [None if own is None or not rows.size else own.take(rows) for own, rows in sides]

    def traits(self, is_new: Mask | None = None) -> list[PlaceTraits]:
        """Of each side."""
        is_new = np.zeros(len(self), bool) if is_new is None else is_new
        return [
            PlaceTraits(self.columns[side], group.attractiveness, is_new[own], bool(side))
            for side, (group, own) in enumerate(
                zip(self.groups, (self.is_ours, ~self.is_ours), strict=True)
            )
        ]

    @cached_property
    def travel(self) -> TravelUnit:
        """How the trips are measured."""
        return travel_unit(self.tables, self.sites)

    @cached_property
    def points(self) -> Floats | None:
        """None unless every place has coordinates."""
        places = self.tables.places
        if places is None or (self.rivals >= len(places.competitors)).any():
            return None
        points = np.vstack([places.sites[self.sites], places.competitors[self.rivals]])
        return points if np.isfinite(points).all() else None

    def labels(self, rows: Positions) -> tuple[str, ...]:
        """Names with their ids."""
        names: list[str | None] = []
        for columns, group in zip(self.columns, self.groups, strict=True):
            names += (columns.role_text("name") if columns else None) or [None] * len(group.ids)
        return tuple(beside(self.ids[row], names[row]) for row in rows.tolist())

    def nearness(self) -> list[Utility]:
        """For each side: minus each trip, or minus its logarithm."""
        zones = self.tables.zones
        return [
            group.utilities(0.0, self.decay, zones) if len(group.ids) else np.empty((len(zones), 0))
            for group in self.groups
        ]

    def districts(self, same: Sequence[str]) -> list[tuple[Positions, Positions]]:
        """For each column, the codes of the zones and of the places."""
        return [
            district_codes(
                self.tables.zone_columns, column, [k for t in self.traits() for k in t.keys(column)]
            )
            for column in same
        ]


@dataclass(frozen=True, eq=False)
class Shoppers:
    """The zones' choice between the places, under all that a fit takes as given."""

    sets: ChoiceSets
    demand: Floats
    outside: Floats
    reference: Floats | None = None
    curve: tuple[str, list[float]] = ("fixed", [])
    nest_scale: float = 1.0

    @classmethod
    def of_sales(cls, market: MarketData, places: FitPlaces, same: Sequence[str]) -> Shoppers:
        """With the market's demand, outside option, curve and nest."""
        origin, zones = places.origin, market.zones
        model, none = origin.customers.model, np.zeros(len(zones))
        outside, reference = none - np.inf, None
        if origin.has_outside:
            outside = outside_utilities(model.outside_utility, zones)
        if not isinstance(model.reference, str) or origin.is_uncontested:
            reference = checked_reference(model.reference, none, zones)
        ours, theirs = map(for_core, places.nearness())
        return cls(
            ChoiceSets(ours, theirs, places.districts(same)),
            origin.tables.demands[origin.customers.demand_column],
            outside,
            reference,
            curve_spec(model.expansion),
            float(model.nest_scale),
        )

    def flows(
        self,
        utility: tuple[Floats, Floats, Floats],
        least_share: float = 1.0,
        demand: Floats | None = None,
    ) -> Flows:
        """`utility` has each place's level and beta, and each division's gain.

        Derivatives count the shares above `least_share`, so by default there are none.
        """
        zones = self.demand if demand is None else demand, self.outside, self.reference
        return self.sets.flows(utility, zones, self.curve, self.nest_scale, least_share)


def side_by_side(first: Utility, second: Utility) -> Utility:
    """The columns of both."""
    if not second.shape[1] or not first.shape[1]:
        return first if first.shape[1] else second
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.hstack([first, second])
    left, right = _sparse(first), _sparse(second)
    ends = np.repeat(left.starts[1:], np.diff(right.starts))
    return SparseUtility(
        left.starts + right.starts,
        np.insert(left.columns, ends, right.columns + left.shape[1]),
        np.insert(left.values, ends, right.values),
        (left.shape[0], left.shape[1] + right.shape[1]),
    )


def values_at(utility: Utility, zones: Positions, places: Positions) -> Floats:
    """-inf out of reach."""
    if isinstance(utility, np.ndarray):
        return np.asarray(utility[zones, places])
    entries = np.arange(1, utility.values.size + 1)
    found = csr_array((entries, utility.columns, utility.starts), utility.shape)[zones, places]
    return np.asarray(np.r_[-np.inf, utility.values][found])


def _sparse(utility: Utility) -> SparseUtility:
    if isinstance(utility, SparseUtility):
        return utility
    zones, places = utility.shape
    columns = np.tile(np.arange(places, dtype=np.int32), zones)
    return SparseUtility(np.arange(zones + 1) * places, columns, utility.ravel(), (zones, places))
