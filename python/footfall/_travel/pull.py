"""The utilities of our sites, or of the competitors, with all that a fitted model adds."""

from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats, Positions
from .._base.ids import Ids
from .._model.utility import SparseUtility, Utility
from .decay import Decay, PairTerms
from .destinations import Destinations


@dataclass(frozen=True, eq=False)
class Pull:
    """Without the optional fields, attractiveness and decay alone."""

    group: Destinations
    zones: Ids
    exponent: float
    decay: Decay
    effects: Floats | None = None
    """On each place's utility, from its attributes."""
    own_effects: Floats | None = None
    """NaN for a place that is not anchored."""
    terms: PairTerms | None = None
    shifts: Floats | None = None
    """On each zone's utility of the anchored places."""

    def utilities(self, places: Positions) -> Utility:
        """Zones × the places at these rising positions."""
        utility = self.group.take(places).utilities(*self._arguments(places))
        if self.shifts is None or not (anchored := self._anchored()[places]).any():
            return utility
        if isinstance(utility, SparseUtility):
            moves = np.repeat(self.shifts, np.diff(utility.starts)) * anchored[utility.columns]
            return replace(utility, values=utility.values + moves)
        return np.asarray(np.add(utility, self.shifts[:, None], out=utility, where=anchored))

    def log_totals(self) -> Floats:
        """The logarithm of each zone's attraction to all the places."""
        if self.shifts is None:
            return self._totals(np.arange(len(self.group.ids)))
        others = self._totals(np.flatnonzero(~self._anchored()))
        return np.logaddexp(others, self.anchored_totals(own_effects=True) + self.shifts)

    def anchored_totals(self, *, own_effects: bool) -> Floats:
        """The same for the anchored places, before any shift."""
        pull = self if own_effects else replace(self, own_effects=None)
        return pull._totals(np.flatnonzero(self._anchored()))  # noqa: SLF001

    def _anchored(self) -> np.ndarray:
        own = self.own_effects
        return np.zeros(len(self.group.ids), bool) if own is None else ~np.isnan(own)

    def _totals(self, places: Positions) -> Floats:
        if not places.size:
            return np.full(len(self.zones), -np.inf)
        return self.group.take(places).log_totals(*self._arguments(places))

    def _arguments(self, places: Positions) -> tuple[float, Decay, Ids, Floats, PairTerms | None]:
        effects, terms = np.zeros(places.size), self.terms
        for part in (self.effects, self.own_effects):
            effects += 0 if part is None else np.nan_to_num(part[places])
        if terms is not None:
            districts = tuple((zones, own[places], gain) for zones, own, gain in terms.districts)
            terms = PairTerms(terms.decay_factors[places], districts)
        return self.exponent, self.decay, self.zones, effects, terms
