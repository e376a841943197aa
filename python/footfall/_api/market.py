"""The market: zones, candidate sites, competitors and how customers choose."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from .._base.by_id import by_id, is_pandas
from .._base.checks import count, floats
from .._base.errors import InputError
from .._base.ids import Ids, as_list
from .._model.expansion import Expansion, Fixed, curve_spec
from .._model.market import MarketData
from .._model.profit import Profit
from .._model.segment import (
    Segment,
    checked_nest_scale,
    checked_reference,
    checked_weights,
    total_rivals,
)
from .._model.sites import SiteTable
from .._model.utility import as_utility
from .._stored import Stored
from .base_market import BaseMarket, data_of, wrap
from .evaluation import Evaluation, evaluate_plan
from .loads import with_loads

if TYPE_CHECKING:
    from .._input.reading import Source, Sources
    from .._model.grid import Grid

_FIXED = Fixed()
_STORED_PARTS = ("segments", "segment_names", "zones", "site_table", "origin")


class Market(BaseMarket, Stored):
    """Zones whose customers choose between our sites and competitors by a logit model.

    A market copies its arrays and never changes. A dict, a pandas Series or a DataFrame is matched
    to `zone_ids` and `site_ids` by its labels.

    Args:
        demand: Each zone's demand, shape (zones,).
        site_utility: Log utilities, shape (zones, sites); -inf is out of reach. In a SciPy
            sparse matrix a missing entry is out of reach and a stored zero is a utility of zero.
        competitor_utility: Log utilities, shape (zones,) or (zones, competitors), dense or sparse.
        expansion: How spending grows with the expected surplus; by default `Fixed()`.
        surplus_weight: The surplus's weight in the objective: a number, or one per zone.
        reference: The utility from which surplus counts: a number, one per zone, or
            "competitors" for the gain over today.
        outside_utility: The utility of buying nowhere: a number, or one per zone.
        zone_ids: A label for each zone; positions by default.
        site_ids: A label for each site; positions by default.
        existing: Our sites that are open already. They stay open unless they are `closable`.
        nest_scale: λ in [0, 1]. Our sites together attract (Σ exp(v/λ))^λ; at 0, as the best one.
    """

    def __init__(
        self,
        demand: ArrayLike,
        site_utility: Any,
        competitor_utility: Any,
        expansion: Expansion = _FIXED,
        surplus_weight: ArrayLike = 0.0,
        reference: ArrayLike | Literal["competitors"] = 0.0,
        outside_utility: ArrayLike | None = None,
        zone_ids: Iterable[Hashable] | None = None,
        site_ids: Iterable[Hashable] | None = None,
        *,
        existing: Iterable[Hashable] = (),
        nest_scale: float = 1.0,
    ) -> None:
        curve_spec(expansion)
        # Zones without ids are still matched to each other, by the demand's own labels.
        labels = _labels_of(demand) if zone_ids is None else as_list("zone_ids", zone_ids)
        named = None if labels is None else Ids("zone", labels, len(labels))
        if named is not None:
            demand = by_id("demand", demand, named)
        demand = floats("demand", demand, copy=False)
        if demand.ndim != 1 or not demand.size:
            raise InputError(
                f"demand has shape {demand.shape}. Give one number for each zone, for at least one."
            )
        if is_pandas(site_utility):
            site_ids = None if site_ids is None else as_list("site_ids", site_ids)
            site_utility = _in_order(site_utility, named, site_ids)
        utility = as_utility("site_utility", site_utility)
        if len(utility.shape) != 2 or utility.shape[0] != demand.size:
            raise InputError(
                f"site_utility has shape {utility.shape} but demand has {demand.size} zones. "
                "Give one row for each zone and one column for each site."
            )
        fits = named is not None and len(named) == demand.size
        zones = named if named and fits else Ids("zone", labels, demand.size)
        sites = Ids("site", site_ids, utility.shape[1])
        log_rivals = total_rivals(competitor_utility, outside_utility, zones)
        segment = Segment(
            demand=checked_weights("demand", demand, zones),
            site_utility=utility,
            log_rivals=log_rivals,
            reference=checked_reference(reference, log_rivals, zones),
            surplus_weight=checked_weights("surplus_weight", surplus_weight, zones),
            expansion=expansion,
            nest_scale=checked_nest_scale(nest_scale),
        )
        if zone_ids is None and named is not None:
            zones = Ids("zone", None, demand.size)
        table = SiteTable(sites, sites.positions("existing", existing))
        self._data = MarketData((segment,), None, zones, table)

    @classmethod
    def from_segments(cls, segments: "Mapping[Any, Market] | Iterable[Market]") -> "Market":
        """A mixed logit market: one market for each class or draw of customers.

        All must have the same zones, sites and existing sites. Pass a mapping to name them.
        """
        if not isinstance(segments, Mapping):
            segments = dict(enumerate(as_list("segments", segments)))
        if not segments:
            raise InputError("segments is empty. Give at least one market.")
        for name, part in segments.items():
            if not isinstance(part, Market) or data_of(part).segment_names is not None:
                raise InputError(f"Segment {name!r} must be a Market that has no segments itself.")
        parts = {name: data_of(part) for name, part in segments.items()}
        return wrap(MarketData.joined(parts), cls)

    @classmethod
    def from_tables(
        cls,
        zones: "Sources",
        sites: "Sources | Grid | Sequence[Source | Grid] | None" = None,
        competitors: "Sources | None" = None,
        *,
        stores: "Sources | None" = None,
        costs: "Sources | None" = None,
        roads: str | os.PathLike[str] | None = None,
        travel: Literal["car", "bicycle", "foot"] | None = None,
        speeds: Mapping[str, float] | None = None,
        max_snap: float | None = None,
        model: Any = None,
        beta: float | None = None,
        decay: Literal["exponential", "power"] = "exponential",
        cutoff: float | None = None,
        min_distance: float | None = None,
        attractiveness_exponent: float = 1.0,
        outside_utility: ArrayLike | None = None,
        expansion: Expansion = _FIXED,
        surplus_weight: ArrayLike = 0.0,
        reference: ArrayLike | Literal["competitors"] = "competitors",
        nest_scale: float = 1.0,
        segments: Mapping[Any, Mapping[str, Any]] | None = None,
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
    ) -> "Market":
        """A market from files, DataFrames or GeoDataFrames. Its ids are text.

        Utility is attractiveness_exponent · log(attractiveness) − beta · d, with log d in place
        of d under power decay. Between latitudes and longitudes d is in great-circle km.
        `outside_utility`, `expansion`, `surplus_weight`, `reference` and `nest_scale` are as in
        `Market`.

        Each table may be a list of several, which are all read. Zones may come as one table of
        shapes and one of demand, which are joined by id.

        Args:
            zones: `id`, `demand`, and `lat`, `lon` or `x`, `y`. Usual other names are recognised.
                "book.xlsx#name" picks a sheet, and likewise a layer.
            sites: `id` and coordinates; optionally `attractiveness`, `cost` (of opening),
                `running_cost`, `group`, `status`. A `Grid` in place of a table generates
                candidates over the zones. It may be left out where there are `stores`.
            competitors: `id` and coordinates; optionally `attractiveness`. A market without
                candidates needs none, and can then be fitted and evaluated.
            stores: More sites, whose status is "existing" unless they state another.
            costs: Travel costs, which give d in place of coordinates: `zone`, `site`, `cost`, or a
                matrix. It covers the competitors too.
            roads: An OpenStreetMap extract (.osm.pbf). d is then the minutes on its roads. With
                `costs`, it serves only the map.
            travel: How customers use the roads; by default "car".
            speeds: km/h by class of way, such as {"residential": 20}, or for "all".
            max_snap: A point that is more metres than this from every road has no trips; by
                default 1000.
            model: A fit from `calibrate` or `calibrate_sales`, or the path of a saved one. It
                gives beta, the attributes' effects and the settings that it was fitted with.
                After a fit to sales, demand is in the units of the sales.
            beta: How fast utility falls with distance; at least 0. Required, unless there is a
                `model` or every segment has its own.
            decay: "exponential" or "power".
            cutoff: Longer trips are out of reach. The market is then sparse.
            min_distance: Shorter trips count as this long.
            attractiveness_exponent: The power of attractiveness in a place's attraction.
            segments: Settings by segment name. Each has `demand` (a column of the zones) or
                `share` (of their demand), and may have its own `beta`, `decay`, `expansion`,
                `outside_utility`, `surplus_weight` and `nest_scale`.
            columns: Columns by role, such as {"zones.demand": "POP2000"}. An id may be a list of
                columns, or "#" for the row number. None leaves an optional role empty.
            statuses: Statuses by site id, over those in the table: "candidate", "existing",
                "required", "excluded" or "competitor".
            largest: A count and a column of the sites: keep only so many candidates, those
                with the largest values.
            missing_costs: What a pair that `costs` leaves out or empty means.
            encoding: The code page of text files that are not Unicode.
            decimal: The decimal mark of numbers in text, where a table leaves it open.
            crs: The coordinate system of `x` and `y`, and of layers that name none, such as
                "EPSG:27700"; or a dict of them by table. Distances are then in km.
            no_data: Values that stand for "no data", such as -9999.
            keep_rows: Read only the rows with this value, or one of a list, in a table's column,
                as in {"zones.year": 2024}. None is an empty cell. A rule for visits or sales
                applies when those are read for this market.
            drop_rows: The same for the rows to leave out.
            add_up: The tables, such as "zones", whose repeated rows become one.

        Raises:
            InputError: A table or a setting cannot be used. The message gives the place.
        """
        from .._input.build import market_from_tables
        from .._input.reading import Dialect
        from .._input.settings import Model
        from .._travel.roads import checked_roads

        settings = Model(
            beta=beta,
            decay=decay,
            cutoff=cutoff,
            min_distance=min_distance,
            attractiveness_exponent=attractiveness_exponent,
            outside_utility=outside_utility,
            expansion=expansion,
            surplus_weight=surplus_weight,
            reference=reference,
            nest_scale=nest_scale,
        )
        data = market_from_tables(
            {
                "zones": zones,
                # A grid is taken out before the sources are read.
                "sites": cast("Sources", sites),
                "stores": stores,
                "competitors": competitors,
                "costs": costs,
            },
            settings,
            segments,
            model,
            columns=columns,
            statuses=statuses,
            largest=largest,
            missing_costs=missing_costs,
            dialect=Dialect.given(encoding, decimal, no_data, keep_rows, drop_rows, add_up),
            crs=crs,
            roads=checked_roads(roads, travel, speeds, max_snap, cutoff, costs),
        )
        return wrap(data, Market)

    @property
    def zone_ids(self) -> Sequence[Hashable]:
        """The zones' ids, in the order of every per-zone array."""
        return self._data.zone_ids

    @property
    def site_ids(self) -> Sequence[Hashable]:
        """The sites' ids, in the order of a constraint's columns."""
        return self._data.site_ids

    @property
    def existing(self) -> tuple[Hashable, ...]:
        """Our sites that are open already."""
        return self._data.existing_ids

    def evaluate(
        self,
        sites: Iterable[Hashable],
        closed: Iterable[Hashable] = (),
        *,
        profit: Profit | None = None,
        rival_opens: Market | None = None,
        constraints: Any = (),
    ) -> Evaluation:
        """The market with `sites` open, beside the existing ones but for the `closed`.

        With `profit`, the objective is that profit. `rival_opens` is the same market with more
        competitors, which then count with the plan and not today. `constraints` takes `MaxLoss`,
        `MinDemand` and `Capacity`, whose breaches the answer's `load_table` then shows.
        """
        rivals = None
        if rival_opens is not None:
            from .rival_opens import new_rivals_in

            rivals = new_rivals_in(self._data, rival_opens)
        plan = evaluate_plan(self._data, sites, closed, profit, rivals)
        return with_loads(self._data, plan, constraints)

    def nonconcave_zones(self, max_sites: int | None = None) -> tuple[Hashable, ...]:
        """The zones whose value is not concave on the range that `max_sites` new sites can reach.

        Where there are none, greedy under `max_sites` alone gains at least 1 − 1/e of what the
        best plan gains.
        """
        data = self._data
        most = None if max_sites is None else count("max_sites", max_sites)
        rows = data.core.nonconcave_rows(data.existing, data.site_table.limit(most))
        return data.zones.take(np.unique(rows % len(data.zones)))

    def __getstate__(self) -> dict[str, Any]:
        data = self._data
        return {name: getattr(data, name) for name in _STORED_PARTS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = _of_version_1(state) if "format" in state else state
        self._data = MarketData(**parts)

    def __repr__(self) -> str:
        data, names = self._data, self._data.segment_names
        model = data.segments[0].expansion if names is None else f"{len(names)} segments"
        return f"<Market: {len(data.zones):,} zones, {len(data.sites):,} sites, {model}>"


def _labels_of(demand: Any) -> list[Hashable] | None:
    """The labels of a dict or a Series, unless they are only its table's row numbers."""
    if isinstance(demand, dict):
        return list(demand)
    if is_pandas(demand) and demand.index.is_unique and demand.index.dtype.kind not in "iu":
        return list(demand.index)
    return None


def _in_order(utility: Any, zones: Ids | None, site_ids: Any) -> Any:
    """A DataFrame of utilities, with its rows and columns in the order of their ids."""
    axes = zones, None if site_ids is None else Ids("site", site_ids, len(site_ids))
    for axis, ids in enumerate(axes):
        if ids is not None:
            utility = by_id("site_utility", utility, ids, axis=axis)
    return utility


def _of_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """The stored parts of a market that was pickled before it had a sites' table."""
    segments, names, zones, sites, existing = state["parts"]
    table, origin = SiteTable(sites, sites.positions("existing", existing)), state["origin"]
    if origin is not None:
        from .._input.build import site_table_of

        table = site_table_of(origin)
    return dict(zip(_STORED_PARTS, (segments, names, zones, table, origin), strict=True))
