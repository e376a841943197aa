"""Access to a public service: who travels, how far, and where new sites help most."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError, InputWarning
from .._methods.access import AccessProblem
from .._methods.options import Gap, Options
from .._methods.run import Progress, Run
from .._model.access_arrays import access_from_arrays
from .._model.access_question import checked_access_question, checked_capacities, checked_within
from .._model.service import Service, named_zones
from .._model.sites import existing_positions
from .._stored import Stored
from .access_result import (
    AccessEvaluation,
    AccessResult,
    BaseAccess,
    access_data_of,
    evaluated,
    judged,
)

if TYPE_CHECKING:
    from .._input.reading import Source, Sources
    from .._model.grid import Grid

type Capacities = float | str | ArrayLike | Mapping[Any, float] | None


class Access(BaseAccess, Stored):
    """Zones whose people go to the nearest open site, or to the nearest that has room.

    It copies its arrays and never changes. A dict, a pandas Series or a DataFrame is matched to
    `zone_ids` and `site_ids` by its labels.

    Args:
        demand: Each zone's people, or other demand; shape (zones,).
        travel_costs: Minutes or distances, shape (zones, sites). A trip cannot be made where the
            cost is inf, or missing from a SciPy sparse matrix.
        existing: The sites that are open already. They stay open unless they are `closable`.
        zone_ids: A label for each zone; by default the index of `travel_costs`, or positions.
        site_ids: A label for each site; by default the columns of `travel_costs`, or positions.
        districts: Each zone's district, or None for a zone in none.
    """

    def __init__(
        self,
        demand: ArrayLike | Mapping[Any, float],
        travel_costs: Any,
        existing: Iterable[Hashable] = (),
        *,
        zone_ids: Iterable[Hashable] | None = None,
        site_ids: Iterable[Hashable] | None = None,
        districts: Iterable[Hashable] | Mapping[Any, Hashable] | None = None,
    ) -> None:
        ids = zone_ids, site_ids
        self._data = access_from_arrays(demand, travel_costs, existing, ids, districts)

    @classmethod
    def from_tables(
        cls,
        zones: "Sources",
        sites: "Sources | Grid | Sequence[Source | Grid] | None" = None,
        *,
        stores: "Sources | None" = None,
        costs: "Sources | None" = None,
        roads: str | os.PathLike[str] | None = None,
        travel: Literal["car", "bicycle", "foot"] | None = None,
        speeds: Mapping[str, float] | None = None,
        max_snap: float | None = None,
        cutoff: float | None = None,
        districts: str | None = None,
        columns: Mapping[str, str | Sequence[str] | None] | None = None,
        statuses: Mapping[Any, str] | None = None,
        largest: tuple[int, str] | None = None,
        missing_costs: Literal["error", "unreachable"] = "error",
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        crs: Any = None,
        no_data: str | float | Sequence[str | float] = (),
        keep_rows: Mapping[str, Any] | None = None,
        drop_rows: Mapping[str, Any] | None = None,
        add_up: str | Sequence[str] = (),
    ) -> Access:
        """From the same tables, costs and roads as `Market.from_tables`, which has the arguments.

        `districts` names a column of the zones. Trips beyond `cutoff` cannot be made.
        """
        from .._input.access import access_from_tables
        from .._input.reading import Dialect
        from .._travel.roads import checked_roads

        data = access_from_tables(
            # A grid is taken out before the sources are read.
            {"zones": zones, "sites": cast("Sources", sites), "stores": stores, "costs": costs},
            cutoff,
            districts,
            columns=columns,
            statuses=statuses,
            largest=largest,
            missing_costs=missing_costs,
            dialect=Dialect.given(encoding, decimal, no_data, keep_rows, drop_rows, add_up),
            crs=crs,
            roads=checked_roads(roads, travel, speeds, max_snap, cutoff, costs),
        )
        access = cls.__new__(cls)
        access._data = data  # noqa: SLF001
        return access

    @property
    def zone_ids(self) -> Sequence[Hashable]:
        """The zones' ids, in the order of every per-zone array."""
        return self._data.zones.labels

    @property
    def site_ids(self) -> Sequence[Hashable]:
        """The sites' ids, in the order of a constraint's columns."""
        return self._data.site_table.ids.labels

    @property
    def existing(self) -> tuple[Hashable, ...]:
        """The sites that are open already."""
        return self._data.site_table.ids.take(self._data.site_table.existing)

    def evaluate(
        self,
        sites: Iterable[Hashable] = (),
        closed: Iterable[Hashable] = (),
        *,
        within: float | None = None,
        capacity: Capacities = None,
    ) -> AccessEvaluation:
        """The trips with `sites` open, beside the existing ones but for the `closed`.

        `within` and `capacity` are as in `solve_access`. Under capacities, as much demand as
        possible is served within reach, then as much as possible at all, then at the least cost.
        """
        data, table = self._data, self._data.site_table
        opened = table.ids.positions("sites", sites)
        shut = existing_positions("closed", closed, table)
        if (both := np.intersect1d(opened, shut)).size:
            site = table.ids.name(int(both[0]))
            raise InputError(f"The plan both opens and closes {site}. Drop one.")
        plan, everywhere = np.setdiff1d(np.union1d(opened, table.existing), shut), range(len(table))
        unused = table.ids.take(np.setdiff1d(everywhere, plan))
        within, capacities = checked_within(within), checked_capacities(data, capacity, unused)
        allowed = np.union1d(np.setdiff1d(everywhere, table.excluded), plan)
        least_trips = Service.of(data, allowed).nearest[1]
        after = Service.of(data, plan, capacities, within)
        return evaluated(data, after, least_trips, (within, capacities), None)

    def __repr__(self) -> str:
        return f"<Access: {len(self.zone_ids):,} zones, {len(self.site_ids):,} sites>"


def solve_access(
    access: Access,
    max_sites: int | None = None,
    *,
    goal: Literal["mean", "worst", "cover", "fewest"] = "mean",
    within: float | None = None,
    share: float | None = None,
    capacity: Capacities = None,
    required: Iterable[Hashable] = (),
    excluded: Iterable[Hashable] = (),
    constraints: Any = (),
    closable: Iterable[Hashable] = (),
    min_closures: int = 0,
    max_closures: int | None = None,
    gap: Gap = 1e-6,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> AccessResult:
    """Find the sites that give the shortest trips, or bring most demand within reach.

    The arguments that are not listed here are those of `solve`.

    Args:
        access: The zones, the sites and the travel costs.
        max_sites: The most new sites. Optional for "fewest", or where `constraints` limit them.
        goal: "mean" for the least mean trip (p-median), "worst" for the shortest longest trip
            (p-centre), "cover" for the most demand within reach (maximal covering), or "fewest"
            for the fewest new sites that bring a `share` within reach (set covering).
        within: The longest trip that is within reach. "mean" and "worst" use it only for floors
            and in their figures.
        share: The fraction of all demand that "fewest" must reach; by default all of it.
        capacity: The most demand that a site can serve: a number, one for each site, or the name
            of a column of the sites. A zone's demand is split between sites where needed.
        constraints: `DistrictFloor`, `LinearConstraint` (SciPy's too), `Budget`, `MinSpacing`,
            `GroupLimits` and `OnePer`.
        gap: Stop once |bound − objective| / objective is proved to be at most this.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: No plan meets the limits. The message names the demand that is left out.
        TimeoutError: Time ran out before any plan that meets the limits was found.
    """
    if gap == "auto":
        raise InputError('Access takes no gap="auto". Give a number, and perhaps a time limit.')
    run, data = Run(Options(gap, time_limit, threads), callback), access_data_of(access)
    run.minimises = goal != "cover"
    question = checked_access_question(
        data,
        goal,
        within,
        share,
        capacity,
        max_sites=max_sites,
        required=required,
        excluded=excluded,
        constraints=constraints,
        closable=closable,
        min_closures=min_closures,
        max_closures=max_closures,
    )
    if not data.demand.any():
        raise InputError("No zone has any demand, so no plan is better than another.")
    try:
        problem = AccessProblem.of(data, question, run)
        if (lost := data.demand - problem.reachable).any():
            warnings.warn(
                f"No site that may open can be reached from {named_zones(data.zones, lost)}. That "
                "demand counts as unserved, and in no mean or longest trip.",
                InputWarning,
                stacklevel=2,
            )
        outcome, flows = problem.search(run)
        assert outcome.sites is not None
        limits = question.within, question.capacities
        after = Service.with_flows(data, outcome.sites, None if limits[1] is None else flows)
        return judged(evaluated(data, after, problem.least_trips, limits, question), outcome, run)
    finally:
        run.clear()
