"""Utilities from distances that are measured between coordinates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._base import limits
from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._core import Trips
from .._model.utility import SparseUtility, Utility
from .decay import ADD_CUTOFF, Decay, PairTerms

_SHORTEN_CUTOFF = "Shorten cutoff (--cutoff), or use fewer sites."
_SAMPLED_ZONES = 500
_LEAST_SAMPLED_ZONES = 30
# So many pairs are counted in a moment.
_FEW_PAIRS = 5_000_000


@dataclass(frozen=True)
class MeasuredTravel:
    """Straight lines or great circles."""

    zones: Floats
    places: Floats
    geographic: bool
    terms: PairTerms | None = None

    def take(self, places: Positions) -> "MeasuredTravel":
        """The trips to only these places."""
        return MeasuredTravel(self.zones, self.places[places], self.geographic)

    def trips(self, levels: Floats, decay: Decay) -> Trips:
        """The core's form of every trip."""
        return Trips(self.zones, self.places, levels, self.geographic, decay, self.terms)

    def dense(self, levels: Floats, decay: Decay, zones: slice) -> Floats:
        """The utilities for some zones, -inf out of reach. `levels` is log attractiveness."""
        part = replace(self, zones=self.zones[zones])
        shape = len(part.zones), len(self.places)
        limits.check_pairs(shape[0] * shape[1], limits.DENSE_PAIR_BYTES, ADD_CUTOFF)
        values = np.empty(shape)
        part.trips(levels, decay).fill_dense(values.reshape(-1))
        return values

    def utilities(self, levels: Floats, decay: Decay) -> Utility:
        """The utilities for all zones: sparse under a cutoff."""
        if decay.cutoff == math.inf:
            return self.dense(levels, decay, slice(None))
        if len(self.zones) * len(self.places) > _FEW_PAIRS:
            # Counting a hopeless number of pairs would itself take long.
            least = self._least_pairs(levels, decay)
            limits.check_pairs(least, limits.SPARSE_PAIR_BYTES, _SHORTEN_CUTOFF)
        trips = self.trips(levels, decay)
        starts = trips.row_starts()
        pairs = int(starts[-1])
        limits.check_pairs(pairs, limits.SPARSE_PAIR_BYTES, _SHORTEN_CUTOFF)
        columns, values = np.empty(pairs, np.int32), np.empty(pairs)
        trips.fill_sparse(starts, columns.view(np.uint32), values)
        shape = len(self.zones), len(self.places)
        return SparseUtility(starts.astype(np.int64), columns, values, shape)

    def log_totals(self, levels: Floats, decay: Decay) -> Floats:
        """The logarithm of each zone's total attraction. No pair is stored."""
        if len(self.zones) * len(self.places) > limits.MOST_SUMMED_PAIRS:
            pairs = self._least_pairs(levels, decay)
            if pairs > limits.MOST_SUMMED_PAIRS:
                raise InputError(
                    f"The market's {pairs:,} pairs of zone and competitor are past the limit of "
                    f"{limits.MOST_SUMMED_PAIRS:,}. Set or shorten cutoff (--cutoff)."
                )
        return self.trips(levels, decay).log_totals()

    def _least_pairs(self, levels: Floats, decay: Decay) -> int:
        """A number that the pairs in reach all but surely come to, from a sample of the zones."""
        zones = len(self.zones)
        if decay.cutoff == math.inf:
            return zones * len(self.places)
        size = min(max(_FEW_PAIRS // len(self.places), _LEAST_SAMPLED_ZONES), _SAMPLED_ZONES, zones)
        # Every k-th zone of a grid could be a single column of it.
        rows = np.random.default_rng(0).choice(zones, size, replace=False)
        sample = MeasuredTravel(self.zones[rows], self.places, self.geographic)
        reached = np.diff(sample.trips(levels, decay).row_starts())
        doubt = 4 * reached.std() * math.sqrt(1 / size - 1 / zones)
        return max(int(zones * (reached.mean() - doubt)), 0)
