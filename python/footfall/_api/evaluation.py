"""What a given plan achieves, and the ways to show it."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

from .._model.figures import Figures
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
