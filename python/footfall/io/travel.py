"""Utilities from distances, which are measured between coordinates or listed in a table."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._checks import Floats
from .._errors import InputError
from .._ids import Ids
from .._utility import SparseUtility, Utility, for_core
from . import limits

_ADD_CUTOFF = "Set cutoff (--cutoff) to drop far pairs, or use fewer sites."
_SHORTEN_CUTOFF = "Shorten cutoff (--cutoff), or use fewer sites."
_SAMPLED_ZONES = 500


class Decay(NamedTuple):
    """How utility falls with distance. The defaults make it minus the distance."""

    beta: float = 1.0
    power: bool = False
    min_distance: float = 0.0
    cutoff: float = math.inf


@dataclass(frozen=True)
class MeasuredTravel:
    """Straight lines or great circles."""

    zones: Floats
    places: Floats
    geographic: bool

    def _trips(self, levels: Floats, decay: Decay) -> _core.Trips:
        return _core.Trips(self.zones, self.places, levels, self.geographic, decay)

    def dense(self, levels: Floats, decay: Decay, zones: slice) -> Floats:
        """The utilities for some zones, -inf out of reach. `levels` is log attractiveness."""
        part = replace(self, zones=self.zones[zones])
        shape = len(part.zones), len(self.places)
        limits.check_pairs(shape[0] * shape[1], limits.DENSE_PAIR_BYTES, _ADD_CUTOFF)
        values = np.empty(shape)
        part._trips(levels, decay).fill_dense(values.reshape(-1))
        return values

    def utilities(self, levels: Floats, decay: Decay) -> Utility:
        """The utilities for all zones: sparse under a cutoff."""
        if decay.cutoff == math.inf:
            return self.dense(levels, decay, slice(None))
        if len(self.zones) * len(self.places) > limits.MOST_STORED_PAIRS:
            # Counting a hopeless number of pairs would itself take minutes.
            limits.check_pairs(self._estimated_pairs(levels, decay), 0, _SHORTEN_CUTOFF)
        trips = self._trips(levels, decay)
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
        return self._trips(levels, decay).log_totals()

    def _estimated_pairs(self, levels: Floats, decay: Decay) -> int:
        if decay.cutoff == math.inf:
            return len(self.zones) * len(self.places)
        sample = replace(self, zones=self.zones[:: len(self.zones) // _SAMPLED_ZONES + 1])
        reached = int(sample._trips(levels, decay).row_starts()[-1])
        return reached * len(self.zones) // len(sample.zones)


@dataclass(frozen=True)
class ListedTravel:
    """A table's costs. Its methods are those of `MeasuredTravel`."""

    costs: SparseUtility

    def dense(self, levels: Floats, decay: Decay, zones: slice) -> Floats:
        rows = range(self.costs.shape[0])[zones]
        limits.check_pairs(len(rows) * len(levels), limits.DENSE_PAIR_BYTES, _ADD_CUTOFF)
        costs = np.full((len(rows), len(levels)), np.inf)
        for row, zone in zip(costs, rows, strict=True):
            span = slice(*self.costs.starts[zone : zone + 2])
            row[self.costs.columns[span]] = self.costs.values[span]
        reached = np.isfinite(costs) & (costs <= decay.cutoff)
        return np.where(reached, _decayed(np.where(reached, costs, 1), levels, decay), -np.inf)

    def utilities(self, levels: Floats, decay: Decay) -> Utility:
        costs = self.costs
        kept = np.flatnonzero(costs.values <= decay.cutoff)
        columns = costs.columns[kept]
        values = _decayed(costs.values[kept], levels[columns], decay)
        if values.size == costs.shape[0] * costs.shape[1]:
            return values.reshape(costs.shape)
        return SparseUtility(np.searchsorted(kept, costs.starts), columns, values, costs.shape)

    def log_totals(self, levels: Floats, decay: Decay) -> Floats:
        try:
            return _core.log_totals(for_core(self.utilities(levels, decay)))
        except _core.BadUtility as error:
            # As with coordinates, a zone's total shows a utility that has no finite value.
            totals = np.zeros(self.costs.shape[0])
            totals[error.args[0]] = np.inf
            return totals


def _decayed(costs: Floats, levels: Floats, decay: Decay) -> Floats:
    costs = np.maximum(costs, decay.min_distance)
    with np.errstate(divide="ignore", over="ignore"):
        return levels - decay.beta * (np.log(costs) if decay.power else costs)


@dataclass(frozen=True)
class Destinations:
    """Our sites, or the competitors, as the zones see them."""

    ids: Ids
    attractiveness: Floats
    travel: MeasuredTravel | ListedTravel

    def distances(self, zones: slice, min_distance: float = 0, cutoff: float = math.inf) -> Floats:
        """From some zones to every place; inf out of reach."""
        decay = Decay(min_distance=min_distance, cutoff=cutoff)
        return np.abs(self.travel.dense(np.zeros(len(self.ids)), decay, zones))

    def utilities(self, exponent: float, decay: Decay, zones: Ids) -> Utility:
        """Zones × places."""
        utility = self.travel.utilities(exponent * np.log(self.attractiveness), decay)
        values = utility.values if isinstance(utility, SparseUtility) else utility.reshape(-1)
        if decay.power and values.size and values[entry := values.argmax()] == np.inf:
            if isinstance(utility, SparseUtility):
                zone = np.searchsorted(utility.starts, entry, side="right") - 1
            else:
                zone = entry // len(self.ids)
            raise self._zero_distance(int(zone), zones)
        return utility

    def log_totals(self, exponent: float, decay: Decay, zones: Ids) -> Floats:
        """The logarithm of each zone's total attraction."""
        totals = self.travel.log_totals(exponent * np.log(self.attractiveness), decay)
        if totals.max() == np.inf:
            raise self._zero_distance(int(totals.argmax()), zones)
        return totals

    def _zero_distance(self, zone: int, zones: Ids) -> InputError:
        place = int(self.distances(slice(zone, zone + 1)).argmin())
        return InputError(
            f"The distance from {zones.name(zone)} to {self.ids.name(place)} is zero, where power "
            "decay is infinite. Set min_distance (--min-distance), such as a zone's radius."
        )
