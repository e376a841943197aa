"""Utilities from distances or times that are listed in a table."""

from dataclasses import dataclass

import numpy as np

from .._base import limits
from .._base.checks import Floats
from .._core import BadUtility, log_totals
from .._model.utility import SparseUtility, Utility, for_core
from .decay import ADD_CUTOFF, Decay


@dataclass(frozen=True)
class ListedTravel:
    """A table's costs. Its methods are those of `MeasuredTravel`."""

    costs: SparseUtility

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
        try:
            return log_totals(for_core(self.utilities(levels, decay)))
        except BadUtility as error:
            # As with coordinates, a zone's total shows a utility that has no finite value.
            totals = np.zeros(self.costs.shape[0])
            totals[error.args[0]] = np.inf
            return totals


def _decayed(costs: Floats, levels: Floats, decay: Decay) -> Floats:
    costs = np.maximum(costs, decay.min_distance)
    with np.errstate(divide="ignore", over="ignore"):
        return levels - decay.beta * (np.log(costs) if decay.power else costs)
