"""The answer of a solve."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING

from .._model.proof import Proof, Status
from .base_market import data_of
from .evaluation import Evaluation
from .market import Market

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Result:
    """The chosen sites, and how good they are proved to be."""

    sites: tuple[Hashable, ...]
    """The new sites' ids, in the market's order. Existing sites are not listed."""
    objective: float
    """The true objective of these sites."""
    bound: float | None
    """No feasible plan does better. None for a method that has no bound."""
    gap: float | None
    """(bound − objective) / |objective|."""
    status: Status
    seconds: float
    method: str
    nodes: int
    evaluation: Evaluation = field(repr=False, compare=False)

    @property
    def closed(self) -> tuple[Hashable, ...]:
        """The existing sites that close, in the market's order."""
        return self.evaluation.closed

    def site_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each open site, or for each segment and open site."""
        return self.evaluation.site_table(by_segment=by_segment)

    def zone_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each zone, or for each segment and zone."""
        return self.evaluation.zone_table(by_segment=by_segment)

    def save(self, folder: str | PathLike[str], market: Market) -> None:
        """Write CSV, GeoJSON and `result.json` into `folder`. `market` is the one solved."""
        from .._output.folder import write_folder

        write_folder(folder, data_of(market), self.evaluation, proof_of(self))

    def write_report(self, path: str | PathLike[str], market: Market) -> None:
        """Write the report, one HTML file that works offline. `market` is the one solved."""
        from .._output.report import write_report

        write_report(path, data_of(market), self.evaluation, proof_of(self))

    def __str__(self) -> str:
        from .._output.display import as_text

        return as_text(self.evaluation, proof_of(self))

    def _repr_html_(self) -> str:
        from .._output.display import as_html

        return as_html(self.evaluation, proof_of(self))


def proof_of(result: Result) -> Proof:
    """The part of a result that the output takes beside its evaluation."""
    return Proof(
        result.bound, result.gap, result.status, result.seconds, result.method, result.nodes
    )
