"""What a given plan achieves, and the ways to show it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import InputError
from .._model.closures import existing_positions
from .._model.figures import Figures, evaluate
from .._model.market import MarketData
from .._model.profit import Profit, checked_profit
from .base_market import BaseMarket, data_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Evaluation(Figures):
    """A market with some sites open."""

    def site_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each open site, or for each segment and open site."""
        from .._output.frames import per_segment, site_table

        return per_segment(site_table, self) if by_segment else site_table(self)

    def zone_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each zone, or for each segment and zone."""
        from .._output.frames import per_segment, zone_table

        return per_segment(zone_table, self) if by_segment else zone_table(self)

    def closure_table(self) -> "pd.DataFrame":
        """One row for each closed site and each place that its demand goes to."""
        from .._output.frames import closure_table

        return closure_table(self)

    def save(self, folder: str | PathLike[str], market: BaseMarket) -> None:
        """Write CSV, GeoJSON and `result.json` into `folder`. `market` is the one evaluated."""
        from .._output.folder import write_folder

        write_folder(folder, data_of(market), self)

    def write_report(self, path: str | PathLike[str], market: BaseMarket) -> None:
        """Write the report, one HTML file that works offline. `market` is the one evaluated."""
        from .._output.report import write_report

        write_report(path, data_of(market), self)

    def __str__(self) -> str:
        from .._output.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from .._output.display import as_html

        return as_html(self)


def evaluate_plan(
    market: MarketData, sites: Iterable[Hashable], closed: Iterable[Hashable], profit: Profit | None
) -> Evaluation:
    """Check the arguments of `Market.evaluate`, and evaluate."""
    opened = market.sites.positions("sites", sites)
    shut = existing_positions("closed", closed, market)
    if shut.size and (both := np.intersect1d(opened, shut)).size:
        raise InputError(f"The plan both opens and closes {market.sites.name(both[0])}. Drop one.")
    if profit is None:
        return evaluate(market, opened, Evaluation, shut)
    terms = checked_profit(profit, market, np.union1d(opened, market.existing))
    return evaluate(market, opened, Evaluation, shut, terms)
