"""What the open stores capture under any beta and attractiveness exponent."""

from dataclasses import replace

import numpy as np

from .._base.checks import Floats, Positions
from .._base.ids import NO_POSITIONS, Ids
from .._input.build import TableOrigin
from .._model.market import MarketData
from .._model.segment import checked_reference, total_rivals
from .._model.utility import SparseUtility, Utility


class StoreDemand:
    """The market cut down to its `stores`. All its other settings stay as they are."""

    def __init__(self, market: MarketData, origin: TableOrigin, stores: Positions) -> None:
        self._tables, self._model = origin.tables, origin.customers.model
        self._segment, self._stores = market.segments[0], Ids("site", None, stores.size)
        self._decay = replace(self._model, beta=1.0).checked_decay()
        sites = self._tables.sites
        self._nearness = _columns(sites.utilities(0.0, self._decay, market.zones), stores)
        self._sizes = np.log(sites.attractiveness[stores])

    def captured(self, beta: float, exponent: float) -> Floats:
        """Each store's captured demand."""
        zones, nearness, levels = self._tables.zones, self._nearness, exponent * self._sizes
        utility: Utility
        if isinstance(nearness, SparseUtility):
            utility = replace(nearness, values=beta * nearness.values + levels[nearness.columns])
        else:
            utility = beta * nearness + levels
        rivals = self._tables.competitors.log_totals(
            exponent, self._decay._replace(beta=beta), zones
        )
        log_rivals = total_rivals(rivals, self._model.outside_utility, zones)
        reference = checked_reference(self._model.reference, log_rivals, zones)
        segment = replace(
            self._segment, site_utility=utility, log_rivals=log_rivals, reference=reference
        )
        core = segment.build(zones, self._stores)
        return np.array(core.evaluate(np.arange(levels.size), NO_POSITIONS)[4])[:, 0]

    def reached(self) -> Floats:
        """The demand within each store's reach."""
        nearness, demand = self._nearness, self._segment.demand
        if isinstance(nearness, SparseUtility):
            weights = np.repeat(demand, np.diff(nearness.starts))
            return np.asarray(np.bincount(nearness.columns, weights, self._sizes.size), float)
        return np.asarray(demand @ np.isfinite(nearness))

    def sizes_differ(self) -> bool:
        """Whether the stores and the competitors are not all equally attractive."""
        rivals = np.log(self._tables.competitors.attractiveness)
        return bool(np.ptp(np.concatenate([self._sizes, rivals])) > 0)

    def beta_range(self) -> tuple[float, float]:
        """From a beta at which distance hardly counts to one at which nothing else does."""
        if self._decay.power:
            return 0.02, 30.0
        nearness = self._nearness
        distances = -(nearness.values if isinstance(nearness, SparseUtility) else nearness).ravel()
        distances = distances[np.isfinite(distances) & (distances > 0)]
        if not distances.size:
            return 0.02, 30.0
        # About one trip for each store is shorter than the first.
        short, usual = np.quantile(distances, [min(self._sizes.size / distances.size, 0.5), 0.5])
        return 0.02 / float(usual), 10 / float(short)


def _columns(utility: Utility, kept: Positions) -> Utility:
    if not isinstance(utility, SparseUtility):
        return np.ascontiguousarray(utility[:, kept])
    entries = np.flatnonzero(np.isin(utility.columns, kept))
    columns = np.searchsorted(kept, utility.columns[entries]).astype(np.int32)
    starts = np.searchsorted(entries, utility.starts).astype(np.int64)
    return SparseUtility(starts, columns, utility.values[entries], (utility.shape[0], kept.size))
