"""What a given plan achieves, and the ways to show it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from .._base.errors import InputError
from .._model.figures import Figures, evaluate
from .._model.market import MarketData
from .._model.profit import Profit, checked_copy, profit_terms
from .._model.sites import existing_positions
from .._stored import Stored
from .base_market import BaseMarket, data_of

if TYPE_CHECKING:
    import pandas as pd

    from .._input.basemap import Layers
    from .._model.new_rivals import NewRivals
    from .._output.report import NotebookMap
    from .catchments import Catchments


@dataclass(frozen=True, eq=False)
class Evaluation(Figures, Stored):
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

    def flow_table(self, market: BaseMarket) -> "pd.DataFrame":
        """Whose customers each new site gets, and where each closed site's own customers go."""
        from .._output.briefs import flow_table
        from .pack import pack_of

        return flow_table(pack_of(data_of(market), self))

    def load_table(self) -> "pd.DataFrame":
        """One row for each rule on a store's load and each open site that it limits."""
        from .._output.store_rules import load_table

        return load_table(self)

    def share_table(self, market: BaseMarket, *, least: float = 0.0) -> "pd.DataFrame":
        """Each open site's share of each zone, today and with the plan, from `least` on."""
        from .._output.map_tables import share_table
        from .._output.totals import check_plan

        check_plan(data_of(market), self)
        return share_table(data_of(market), self, least)

    def catchments(
        self,
        market: BaseMarket,
        bands: Iterable[float] | float | None = None,
        *,
        columns: Iterable[str] | str = (),
    ) -> "Catchments":
        """Each open site's areas, with the demand and the zones' `columns` summed inside.

        On roads the `bands` are minutes, by default 5, 10 and 15. Otherwise they are the radii
        of circles: in km, by default 1, 3 and 5, or in the unit of plain x and y.
        """
        from .._output.totals import check_plan
        from .catchments import catchments_of

        check_plan(data_of(market), self)
        return catchments_of(data_of(market), self.site_demand, bands, columns)

    def white_space(self, market: BaseMarket) -> "pd.DataFrame":
        """What each remaining candidate alone would add to the objective, the best first."""
        from .._output.map_tables import white_space_table
        from .._output.totals import check_plan

        check_plan(data_of(market), self)
        return white_space_table(data_of(market), self)

    def save(
        self,
        folder: str | PathLike[str],
        market: BaseMarket,
        *,
        shares: bool | float = False,
        catchments: "Catchments | None" = None,
    ) -> None:
        """Write CSV, GeoJSON and `result.json` into `folder`. `market` is the one evaluated.

        `shares` adds the `share_table`: whole, or from that share on. `catchments` adds those
        that the method of that name returned.
        """
        from .._output.folder import least_share, write_folder
        from .pack import pack_of

        write_folder(
            folder, pack_of(data_of(market), self, catchments=catchments), least_share(shares)
        )

    def write_report(
        self,
        path: str | PathLike[str],
        market: BaseMarket,
        *,
        basemap: "Layers" = None,
        tiles: str | None = None,
        credit: str | None = None,
        unit: str | None = None,
        currency: str | None = None,
        briefs: bool = True,
        catchments: "Catchments | None" = None,
    ) -> None:
        """Write the report, one HTML file that works offline. `market` is the one evaluated.

        `basemap` has layers of streets, water and names. The page loads map tiles only if `tiles`
        gives a URL template. `credit` is shown for both. `unit` is what demand is counted in, such
        as "visits" or "$", and `currency` that of a profit. `briefs` adds a page for each site
        that opens or closes. `catchments` is as in `save`.
        """
        from .._input.basemap import read_basemap
        from .._output.report import write_report
        from .pack import pack_of

        data = data_of(market)
        background = read_basemap(data, basemap, tiles, credit)
        pack = pack_of(data, self, unit=unit, currency=currency, catchments=catchments)
        write_report(path, pack, background, briefs=briefs)

    def write_excel(
        self,
        path: str | PathLike[str],
        market: BaseMarket,
        *,
        unit: str | None = None,
        currency: str | None = None,
        catchments: "Catchments | None" = None,
    ) -> None:
        """Write the decision, the tables and the assumptions as one .xlsx workbook.

        The other arguments are those of `write_report`. It needs the `excel` extra.
        """
        from .._output.workbook import write_workbook
        from .pack import pack_of

        pack = pack_of(data_of(market), self, unit=unit, currency=currency, catchments=catchments)
        write_workbook(path, pack)

    def show_map(
        self,
        market: BaseMarket,
        *,
        basemap: "Layers" = None,
        tiles: str | None = None,
        credit: str | None = None,
        unit: str | None = None,
    ) -> "NotebookMap":
        """The report's map, which a notebook shows. The arguments are those of `write_report`."""
        from .._input.basemap import read_basemap
        from .._output.report import notebook_map
        from .pack import pack_of

        data = data_of(market)
        background = read_basemap(data, basemap, tiles, credit)
        return notebook_map(pack_of(data, self, unit=unit), background)

    def __str__(self) -> str:
        from .._output.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from .._output.display import as_html

        return as_html(self)


def evaluate_plan(
    market: MarketData,
    sites: Iterable[Hashable],
    closed: Iterable[Hashable],
    profit: Profit | None,
    new_rivals: "NewRivals | None" = None,
) -> Evaluation:
    """Check the arguments of `Market.evaluate`, and evaluate."""
    opened = market.sites.positions("sites", sites)
    shut = existing_positions("closed", closed, market.site_table)
    if shut.size and (both := np.intersect1d(opened, shut)).size:
        site = market.sites.name(int(both[0]))
        raise InputError(f"The plan both opens and closes {site}. Drop one.")
    terms = None
    if profit is not None:
        may_open = np.union1d(opened, market.existing)
        terms = profit_terms(checked_copy(profit, market.site_table), market, may_open)
    if new_rivals is None:
        return evaluate(market, opened, Evaluation, shut, terms)
    from .._model.with_rivals import evaluate_with_rivals

    return evaluate_with_rivals(market, new_rivals, opened, Evaluation, shut, terms)
