"""Utilities from distances or times that are listed in a table."""

from dataclasses import dataclass, replace

import numpy as np

from .._base import limits
from .._base.checks import Floats, Positions
from .._core import BadUtility, log_totals
from .._model.utility import SparseUtility, Utility, for_core
from .decay import ADD_CUTOFF, Decay, PairTerms


@dataclass(frozen=True)
class ListedTravel:
    """A table's costs. Its methods are those of `MeasuredTravel`."""

    costs: SparseUtility

    def take(self, places: Positions) -> "ListedTravel":
        costs = self.costs
        entries = np.flatnonzero(np.isin(costs.columns, places))
        columns = np.searchsorted(places, costs.columns[entries]).astype(np.int32)
        starts = np.searchsorted(entries, costs.starts).astype(np.int64)
        shape = costs.shape[0], places.size
        return ListedTravel(SparseUtility(starts, columns, costs.values[entries], shape))

    def dense(self, levels: Floats, decay: Decay, zones: slice) -> Floats:
        rows = range(self.costs.shape[0])[zones]
        limits.check_pairs(len(rows) * len(levels), limits.DENSE_PAIR_BYTES, ADD_CUTOFF)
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
        return stored_log_totals(self.utilities(levels, decay))


def stored_log_totals(utility: Utility) -> Floats:
    """The logarithm of each zone's total attraction."""
    try:
        return log_totals(for_core(utility))
    except BadUtility as error:
        # As with coordinates, a zone's total shows a utility that has no finite value.
        totals = np.zeros(utility.shape[0])
        totals[error.args[0]] = np.inf
        return totals


def with_terms(plain: Utility, levels: Floats, terms: PairTerms) -> Utility:
    """The utilities under a fitted model's further terms, from those under the plain decay."""
    zones: Positions
    if isinstance(plain, SparseUtility):
        values, places = plain.values, plain.columns.astype(np.int64)
        zones = np.repeat(np.arange(plain.shape[0]), np.diff(plain.starts))
    else:
        values, places = plain, np.arange(plain.shape[1])
        zones = np.arange(plain.shape[0])[:, None]
    values = levels[places] + (values - levels[places]) * terms.decay_factors[places]
    for of_zones, of_places, gain in terms.districts:
        values += gain * ((of_zones[zones] == of_places[places]) & (of_places[places] >= 0))
    return replace(plain, values=values) if isinstance(plain, SparseUtility) else values


def _decayed(costs: Floats, levels: Floats, decay: Decay) -> Floats:
    costs = np.maximum(costs, decay.min_distance)
    with np.errstate(divide="ignore", over="ignore"):
        return levels - decay.beta * (np.log(costs) if decay.power else costs)
