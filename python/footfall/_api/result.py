"""The answer of a solve."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING

from .._model.futures import Replies, Schedule
from .._model.proof import Proof, Status
from .._model.question import Question
from .._model.runners_up import Alternative, Replacement, RunnersUp
from .._stored import Stored
from .base_market import data_of
from .evaluation import Evaluation
from .market import Market

if TYPE_CHECKING:
    import pandas as pd

    from .._input.basemap import Layers
    from .._output.report import NotebookMap
    from .catchments import Catchments


@dataclass(frozen=True)
class Result(Stored):
    """The chosen sites, and how good they are proved to be."""

    sites: tuple[Hashable, ...]
    """The new sites' ids, in the market's order. Existing sites are not listed."""
    objective: float
    """The true objective of these sites."""
    bound: float | None
    """No feasible plan does better. None for a method that has no bound."""
    gap: float | None
    """(bound − objective) / |objective|; while there is a `site_gap`, that over the sites."""
    status: Status
    """Whether the plan is proved best within the gap that was asked for, and if not, why."""
    seconds: float
    """How long the solve took."""
    method: str
    """The method that ran."""
    nodes: int
    """How many nodes were searched."""
    evaluation: Evaluation = field(repr=False, compare=False)
    """What the plan brings: in total, by site and by zone."""
    alternatives: tuple["Result", ...] = field(default=(), repr=False)
    """The next-best plans that were asked for, best first. Each one's bound is on the plans that
    differ enough from those before it."""
    replacements: tuple[Replacement, ...] = field(default=(), repr=False)
    """With alternatives, the best way to do without each new site and each closure."""
    alternatives_complete: bool | None = field(default=None, repr=False)
    """False where the search for alternatives stopped early; None where there was none."""
    site_gap: int | None = field(default=None, repr=False)
    """From `fewest_sites`: the most by which the number of sites may exceed the fewest."""
    why_no_site: str | None = field(default=None, repr=False)
    """The reason, where the plan opens no new site."""

    @property
    def question(self) -> Question | None:
        """What was asked. None only in a result that an earlier release pickled."""
        return self.evaluation.question

    @property
    def closed(self) -> tuple[Hashable, ...]:
        """The existing sites that close, in the market's order."""
        return self.evaluation.closed

    @property
    def periods(self) -> tuple[tuple[Hashable, ...], ...] | None:
        """From `roll_out`: the new sites of each period."""
        future = self.evaluation.future
        return future.periods if isinstance(future, Schedule) else None

    @property
    def reply(self) -> tuple[Hashable, ...] | None:
        """Against a `Rival`: the sites that it opens."""
        future = self.evaluation.future
        return future.own.reply if isinstance(future, Replies) else None

    def load_table(self) -> "pd.DataFrame":
        """One row for each rule on a store's load and each open site that it limits."""
        return self.evaluation.load_table()

    def rule_table(self) -> "pd.DataFrame":
        """One row for each rule on a store's load: whether it binds, and what it costs."""
        from .._output.store_rules import rule_table

        return rule_table(self.evaluation)

    def future_table(self) -> "pd.DataFrame":
        """One row for each scenario or period, or for each plan that met the rival's reply."""
        from .._output.futures import future_table

        return future_table(self.evaluation)

    def site_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each open site, or for each segment and open site."""
        return self.evaluation.site_table(by_segment=by_segment)

    def zone_table(self, *, by_segment: bool = False) -> "pd.DataFrame":
        """One row for each zone, or for each segment and zone."""
        return self.evaluation.zone_table(by_segment=by_segment)

    def closure_table(self) -> "pd.DataFrame":
        """One row for each closed site and each place that its demand goes to."""
        return self.evaluation.closure_table()

    def alternative_table(self) -> "pd.DataFrame":
        """One row for this plan, and one for each alternative."""
        from .._output.frames import alternative_table

        return alternative_table(self.evaluation, proof_of(self))

    def replacement_table(self) -> "pd.DataFrame":
        """One row for each of `replacements`."""
        from .._output.frames import replacement_table

        return replacement_table(self.evaluation, self.replacements)

    def flow_table(self, market: Market) -> "pd.DataFrame":
        """Whose customers each new site gets, and where each closed site's own customers go."""
        return self.evaluation.flow_table(market)

    def share_table(self, market: Market, *, least: float = 0.0) -> "pd.DataFrame":
        """Each open site's share of each zone, today and with the plan, from `least` on."""
        return self.evaluation.share_table(market, least=least)

    def catchments(
        self,
        market: Market,
        bands: Iterable[float] | float | None = None,
        *,
        columns: Iterable[str] | str = (),
    ) -> "Catchments":
        """Each open site's areas, with the demand and the zones' `columns` summed inside.

        On roads the `bands` are minutes, by default 5, 10 and 15. Otherwise they are the radii
        of circles: in km, by default 1, 3 and 5, or in the unit of plain x and y.
        """
        return self.evaluation.catchments(market, bands, columns=columns)

    def white_space(self, market: Market) -> "pd.DataFrame":
        """What each remaining candidate alone would add to the objective, the best first."""
        return self.evaluation.white_space(market)

    def save(
        self,
        folder: str | PathLike[str],
        market: Market,
        *,
        shares: bool | float = False,
        catchments: "Catchments | None" = None,
    ) -> None:
        """Write CSV, GeoJSON and `result.json` into `folder`. `market` is the one solved.

        `shares` adds the `share_table`: whole, or from that share on. `catchments` adds those
        that the method of that name returned.
        """
        from .._output.folder import least_share, write_folder
        from .pack import pack_of

        pack = pack_of(data_of(market), self.evaluation, proof_of(self), catchments=catchments)
        write_folder(folder, pack, least_share(shares))

    def write_report(
        self,
        path: str | PathLike[str],
        market: Market,
        *,
        basemap: "Layers" = None,
        tiles: str | None = None,
        credit: str | None = None,
        unit: str | None = None,
        currency: str | None = None,
        briefs: bool = True,
        catchments: "Catchments | None" = None,
    ) -> None:
        """Write the report, one HTML file that works offline. `market` is the one solved.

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
        pack = pack_of(
            data,
            self.evaluation,
            proof_of(self),
            unit=unit,
            currency=currency,
            catchments=catchments,
        )
        write_report(path, pack, background, briefs=briefs)

    def write_excel(
        self,
        path: str | PathLike[str],
        market: Market,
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

        pack = pack_of(
            data_of(market),
            self.evaluation,
            proof_of(self),
            unit=unit,
            currency=currency,
            catchments=catchments,
        )
        write_workbook(path, pack)

    def show_map(
        self,
        market: Market,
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
        return notebook_map(pack_of(data, self.evaluation, proof_of(self), unit=unit), background)

    def __str__(self) -> str:
        from .._output.display import as_text

        return as_text(self.evaluation, proof_of(self))

    def _repr_html_(self) -> str:
        from .._output.display import as_html

        return as_html(self.evaluation, proof_of(self))


def proof_of(result: Result) -> Proof:
    """The part of a result that the output takes beside its evaluation."""
    runners_up = None
    if result.alternatives_complete is not None:
        plans = tuple(map(_alternative, result.alternatives))
        runners_up = RunnersUp(plans, result.replacements, result.alternatives_complete)
    search = result.seconds, result.method, result.nodes
    return Proof(
        result.bound,
        result.gap,
        result.status,
        *search,
        runners_up,
        result.site_gap,
        result.why_no_site,
    )


def _alternative(plan: Result) -> Alternative:
    figures = plan.objective, plan.evaluation.captured_demand
    return Alternative(plan.sites, plan.closed, *figures, plan.bound, plan.gap, plan.status)
