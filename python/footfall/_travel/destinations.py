"""The places that zones travel to, whichever way the trips are known."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._base.ids import Ids
from .._model.utility import SparseUtility, Utility
from .decay import Decay, PairTerms
from .listed import ListedTravel, stored_log_totals, with_terms
from .measured import MeasuredTravel


@dataclass(frozen=True)
class Destinations:
    """Our sites, or the competitors, as the zones see them."""

    ids: Ids
    attractiveness: Floats
    travel: MeasuredTravel | ListedTravel

    def take(self, places: Positions) -> "Destinations":
        """Only the places at these rising positions."""
        if places.size == len(self.ids):
            return self
        ids = Ids(self.ids.kind, self.ids.take(places), places.size)
        return Destinations(ids, self.attractiveness[places], self.travel.take(places))

    def distances(self, zones: slice, min_distance: float = 0, cutoff: float = math.inf) -> Floats:
        """From some zones to every place; inf out of reach."""
        decay = Decay(min_distance=min_distance, cutoff=cutoff)
        return np.abs(self.travel.dense(np.zeros(len(self.ids)), decay, zones))

    def utilities(
        self,
        exponent: float,
        decay: Decay,
        zones: Ids,
        effects: Floats | float = 0.0,
        terms: PairTerms | None = None,
    ) -> Utility:
        """Zones × places. A fitted model adds each place's `effects`, and perhaps `terms`."""
        levels, travel = exponent * np.log(self.attractiveness) + effects, self.travel
        if terms is None:
            utility = travel.utilities(levels, decay)
        elif isinstance(travel, MeasuredTravel):
            utility = replace(travel, terms=terms).utilities(levels, decay)
        else:
            utility = with_terms(travel.utilities(levels, decay), levels, terms)
        values = utility.values if isinstance(utility, SparseUtility) else utility.reshape(-1)
        if decay.power and values.size and values[entry := values.argmax()] == np.inf:
            if isinstance(utility, SparseUtility):
                zone = np.searchsorted(utility.starts, entry, side="right") - 1
            else:
                zone = entry // len(self.ids)
            raise self._zero_distance(int(zone), zones)
        return utility

    def log_totals(
        self,
        exponent: float,
        decay: Decay,
        zones: Ids,
        effects: Floats | float = 0.0,
        terms: PairTerms | None = None,
    ) -> Floats:
        """The logarithm of each zone's total attraction."""
        levels, travel = exponent * np.log(self.attractiveness) + effects, self.travel
        if terms is None:
            totals = travel.log_totals(levels, decay)
        elif isinstance(travel, MeasuredTravel):
            totals = replace(travel, terms=terms).log_totals(levels, decay)
        else:
            totals = stored_log_totals(with_terms(travel.utilities(levels, decay), levels, terms))
        if totals.max() == np.inf:
            raise self._zero_distance(int(totals.argmax()), zones)
        return totals

    def _zero_distance(self, zone: int, zones: Ids) -> InputError:
        place = int(self.distances(slice(zone, zone + 1)).argmin())
        return InputError(
            f"The distance from {zones.name(zone)} to {self.ids.name(place)} is zero, where power "
            "decay is infinite. Set min_distance (--min-distance), such as a zone's radius."
        )
