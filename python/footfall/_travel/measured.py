"""Utilities from distances that are measured between coordinates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._base import limits
from .._base.checks import Floats
from .._base.errors import InputError
from .._core import Trips
from .._model.utility import SparseUtility, Utility
from .decay import ADD_CUTOFF, Decay

_SHORTEN_CUTOFF = "Shorten cutoff (--cutoff), or use fewer sites."
_SAMPLED_ZONES = 500


@dataclass(frozen=True)
class MeasuredTravel:
    """Straight lines or great circles."""

    zones: Floats
    places: Floats
    geographic: bool

    def trips(self, levels: Floats, decay: Decay) -> Trips:
        """The core's form of every trip."""
        return Trips(self.zones, self.places, levels, self.geographic, decay)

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
        if len(self.zones) * len(self.places) > limits.MOST_STORED_PAIRS:
            # Counting a hopeless number of pairs would itself take minutes.
            limits.check_pairs(self._estimated_pairs(levels, decay), 0, _SHORTEN_CUTOFF)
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
            pairs = self._estimated_pairs(levels, decay)
            if pairs > limits.MOST_SUMMED_PAIRS:
                raise InputError(
                    f"The market's {pairs:,} pairs of zone and competitor are past the limit of "
                    f"{limits.MOST_SUMMED_PAIRS:,}. Set or shorten cutoff (--cutoff)."
                )
        return self.trips(levels, decay).log_totals()

    def _estimated_pairs(self, levels: Floats, decay: Decay) -> int:
        if decay.cutoff == math.inf:
            return len(self.zones) * len(self.places)
        sample = replace(self, zones=self.zones[:: len(self.zones) // _SAMPLED_ZONES + 1])
        reached = int(sample.trips(levels, decay).row_starts()[-1])
        return reached * len(self.zones) // len(sample.zones)
