"""What a plan does for access, how good it is proved to be, and the ways to show it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, fields
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._methods.run import Outcome, Run
from .._model.access import AccessData
from .._model.access_question import AccessQuestion
from .._model.proof import Proof, Status, relative_gap
from .._model.service import AccessFigures, Service
from .._stored import Stored
from .conclusion import SMALLEST_GAP

if TYPE_CHECKING:
    import pandas as pd

    from .._input.basemap import Layers
    from .._output.access.pack import AccessPack
    from .catchments import Catchments

# A bound may pass the plan's objective by this part of it, and only by rounding.
_BOUND_ROUNDING = 1e-9

type Bands = Iterable[float] | float | None


class BaseAccess:
    """A `footfall.Access`, as the classes that it returns know it."""

    _data: AccessData


def access_data_of(access: object) -> AccessData:
    """The record behind a caller's `access` argument."""
    if not isinstance(access, BaseAccess):
        raise InputError(f"access must be a footfall.Access, not {type(access).__name__}.")
    return access._data  # noqa: SLF001


@dataclass(frozen=True, eq=False)
class AccessEvaluation(AccessFigures, Stored):
    """The trips that people make with some sites open, beside today's."""

    def site_table(self) -> "pd.DataFrame":
        """A row for each site that is open today or in the plan, with its load and its trips."""
        from .._output.access.tables import site_table

        return site_table(self)

    def zone_table(self) -> "pd.DataFrame":
        """A row for each zone, with its site and its trip: the main ones, if it is split."""
        from .._output.access.tables import zone_table

        return zone_table(self)

    def flow_table(self) -> "pd.DataFrame":
        """A row for each zone and each site that serves some of it."""
        from .._output.access.tables import flow_table

        return flow_table(self)

    def band_table(self, bands: Bands = None) -> "pd.DataFrame":
        """The demand by length of trip, before and after. `bands` has each one's longest trip."""
        from .._output.access.bands import checked_bands
        from .._output.access.tables import band_table

        return band_table(self, checked_bands(bands, self))

    def district_table(self) -> "pd.DataFrame":
        """A row for each district, with its trips before and after."""
        from .._output.access.tables import district_table

        return district_table(self)

    def catchments(
        self, access: BaseAccess, bands: Bands = None, *, columns: Iterable[str] | str = ()
    ) -> "Catchments":
        """Each open site's areas, as from `Evaluation.catchments`."""
        from .catchments import catchments_of

        market = self._checked(access).market
        return catchments_of(market, market.sites.take(self.after.sites), bands, columns)

    def save(
        self,
        folder: str | PathLike[str],
        access: BaseAccess,
        *,
        bands: Bands = None,
        catchments: "Catchments | None" = None,
    ) -> None:
        """Write CSV, GeoJSON and `access.json` into `folder`. `access` is the one evaluated."""
        from .._output.access.folder import write_folder

        write_folder(folder, self._pack(access, bands, catchments))

    def write_report(
        self,
        path: str | PathLike[str],
        access: BaseAccess,
        *,
        bands: Bands = None,
        catchments: "Catchments | None" = None,
        unit: str | None = None,
        basemap: "Layers" = None,
        tiles: str | None = None,
        credit: str | None = None,
    ) -> None:
        """Write the report, one HTML file that works offline. `access` is the one evaluated.

        `unit` is what demand is counted in, such as "people". The map's arguments are as in
        `Evaluation.write_report`.
        """
        from .._input.basemap import read_basemap
        from .._output.access.report import write_report

        pack = self._pack(access, bands, catchments, unit)
        write_report(path, pack, read_basemap(pack.data.market, basemap, tiles, credit))

    def __str__(self) -> str:
        from .._output.access.story import Story

        return "\n".join(Story.of(self, proof_of_access(self)).summary())

    def _checked(self, access: BaseAccess) -> AccessData:
        data = access_data_of(access)
        pairs = (data.zones, self.zones), (data.site_table.ids, self.all_sites.ids)
        same_ids = all(own.labels == other.labels for own, other in pairs)
        if not (same_ids and np.array_equal(data.demand, self.after.demand)):
            raise InputError("This plan is for other zones or sites. Pass the Access it came from.")
        return data

    def _pack(
        self, access: BaseAccess, bands: Bands, catchments: object, unit: str | None = None
    ) -> "AccessPack":
        from .._output.access.pack import AccessPack
        from .._output.access.story import Story
        from .._output.catchments import catchment_extras

        data, story = self._checked(access), Story.of(self, proof_of_access(self), bands, unit)
        opened = data.site_table.ids.take(self.after.sites)
        return AccessPack(data, story, catchment_extras(catchments, opened))


@dataclass(frozen=True, eq=False)
class AccessResult(AccessEvaluation):
    """The chosen sites with their trips, and how good they are proved to be."""

    objective: float
    """By goal: the mean trip, the longest trip, the demand within reach, or the new sites."""
    bound: float
    """No plan does better. It is at most the objective, but for the goal "cover"."""
    gap: float
    """|bound − objective| / objective."""
    status: Status
    """Whether the plan is proved best within the gap that was asked for, and if not, why."""
    seconds: float
    """How long the solve took."""
    nodes: int
    """How many nodes were searched."""


def proof_of_access(plan: AccessEvaluation) -> Proof | None:
    """None for a plan that was given."""
    if not isinstance(plan, AccessResult):
        return None
    return Proof(plan.bound, plan.gap, plan.status, plan.seconds, "exact", plan.nodes)


def evaluated(
    data: AccessData,
    after: Service,
    least_trips: Floats,
    limits: tuple[float | None, Floats | None],
    question: AccessQuestion | None,
) -> AccessEvaluation:
    """A plan's service beside today's. `limits` has the reach and the capacities."""
    (within, capacities), table = limits, data.site_table
    ids: tuple[tuple[Hashable, ...], ...] = (
        table.ids.take(np.setdiff1d(after.sites, table.existing, assume_unique=True)),
        table.ids.take(np.setdiff1d(table.existing, after.sites, assume_unique=True)),
    )
    # These two goals do not put trips within reach first, so today's figures must not.
    reach_first = None if question and question.goal in ("mean", "worst") else within
    return AccessEvaluation(
        sites=ids[0],
        closed=ids[1],
        within=within,
        unit=data.unit,
        before=Service.of(data, table.existing, capacities, reach_first),
        after=after,
        is_cut_off=np.isinf(least_trips) & (data.demand > 0),
        capacities=capacities,
        zones=data.zones,
        all_sites=table,
        districts=data.districts,
        question=question,
    )


def judged(plan: AccessEvaluation, outcome: Outcome, run: Run) -> AccessResult:
    """The result for a plan's true objective and the search's bound."""
    assert outcome.bound is not None
    objective, sign = plan.goal_value, -1 if run.minimises else 1
    size = objective if run.minimises else plan.total_demand
    if not sign * (objective - outcome.bound) <= _BOUND_ROUNDING * size < np.inf:
        raise RuntimeError(
            f"Internal error: the search's bound of {outcome.bound:.12g} does not hold for its own "
            f"plan, whose objective is {objective:.12g}, so nothing is proved. Please report this."
        )
    bound = sign * max(sign * outcome.bound, sign * objective)
    gap = relative_gap(sign * objective, sign * bound) or 0.0
    # Coverage is all demand less what is missed, and is known only to a part of all demand.
    if not run.minimises and bound - objective <= SMALLEST_GAP * size:
        gap = min(gap, SMALLEST_GAP)
    proved = gap <= max(run.gap, SMALLEST_GAP)
    run.report(objective, bound, outcome.nodes)
    return AccessResult(
        **{field.name: getattr(plan, field.name) for field in fields(plan)},
        objective=objective,
        bound=bound,
        gap=gap,
        status=Status.OPTIMAL if proved else outcome.stopped or Status.FEASIBLE,
        seconds=run.seconds,
        nodes=outcome.nodes,
    )
