"""Read the tables of a market and check them against each other."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._base.ids import Ids
from ..._model.columns import Columns
from ..._model.finding import Finding, Reading
from ..._model.origin import Places, RunningCosts
from ..._travel.destinations import Destinations
from ..._travel.listed import ListedTravel
from ..._travel.measured import MeasuredTravel
from ..._travel.roads import Roads
from ..plausibility.codes import check_codes
from ..plausibility.doubles import check_shared_ids, check_totals
from ..plausibility.market import check_places
from ..plausibility.positions import Located
from ..plausibility.units import check_attractiveness, check_units
from ..reading import Dialect, Schema, Sources, Table
from . import sites as site_columns
from .adding import check_repeated_places, check_repeated_zones
from .competitors import numbered_ids
from .costs import cost_matrices
from .gather import gather
from .ids import IdChoice
from .joins import joined_choice
from .own_columns import ColumnKeeper, take_names
from .pairs import ends
from .places import read_places
from .roads import road_travels
from .running_costs import read_running_costs
from .statuses import check_other_statuses, override_statuses, read_statuses
from .zones import read_demand


@dataclass(frozen=True)
class Tables:
    """All that a market needs from its tables. It pickles."""

    zones: Ids
    demands: Mapping[str | None, Floats]
    """By the column that a segment names; None for the zones' own demand column."""
    sites: Destinations
    competitors: Destinations
    places: Places | None
    with_status: Mapping[str, tuple[Hashable, ...]]
    site_costs: Floats | None
    site_groups: tuple[Hashable, ...] | None
    files: Mapping[str, Path]
    columns: Mapping[str, str]
    """The columns that were taken, by role such as `zones.demand`."""
    dialect: Dialect
    readings: Mapping[str, Reading] | None = None
    findings: tuple[Finding, ...] = ()
    running_costs: RunningCosts | None = None
    site_plots: tuple[Hashable, ...] | None = None
    zone_columns: Columns | None = None
    """The user's own columns. They are None only in a pickle from an earlier release."""
    site_columns: Columns | None = None
    competitor_columns: Columns | None = None
    left_out: frozenset[str] = frozenset()
    """The ids of the competitors that are closed, excluded or without a position."""
    with_closed_rivals: Tables | None = None
    """The same before the competitors that closed on a date were left out, for dated sales."""

    @property
    def site_names(self) -> tuple[str | None, ...] | None:
        """None where no file has names beside its ids, and for a site without one."""
        return _names(self.site_columns)

    @property
    def competitor_names(self) -> tuple[str | None, ...] | None:
        """As `site_names`."""
        return _names(self.competitor_columns)


def _names(columns: Columns | None) -> tuple[str | None, ...] | None:
    texts = None if columns is None else columns.role_text("name")
    return None if texts is None else tuple(text or None for text in texts)


def load_tables(
    sources: Mapping[str, Sources | None],
    *,
    columns: object,
    demand_columns: Sequence[str | None],
    statuses: object,
    largest: object,
    missing_costs: str,
    dialect: Dialect,
    crs: object = None,
    fading: float = math.inf,
    roads: Roads | None = None,
    attributes: Collection[str] = (),
) -> Tables:
    """`sources` has the zones, the sites or the stores or both, and perhaps competitors and costs.

    `fading` is the distance beyond which a place draws next to nothing. Without costs, trips
    follow the `roads` if there are any. `attributes` are the columns of sites and competitors that
    the caller has a use for, so that they are not reported as unused.
    """
    if missing_costs not in ("error", "unreachable"):
        raise InputError(f'missing_costs must be "error" or "unreachable", not {missing_costs!r}.')
    schemas = Schema.all(columns)
    schemas["zones"] = replace(schemas["zones"], number_columns=[*filter(None, demand_columns)])
    measured = sources.get("costs") is None
    # On roads it is in minutes, which say nothing of straight lines.
    fading = fading if roads is None else math.inf
    if isinstance(largest, tuple | list):
        attributes = [*attributes, *map(str, largest[1:])]
    read = gather(
        sources, schemas, demand_columns, dialect, crs, measured=measured, attributes=attributes
    )
    zones, sites, rivals, pairs = read.zones, read.sites, read.competitors, read.pairs
    demands = {column: read_demand(zones, column) for column in demand_columns}
    demand = np.sum(list(demands.values()), axis=0)

    status = read_statuses(sites)
    kept = None if largest is None else site_columns.largest_rows(sites, status, largest)
    zone_keys, site_keys = ends(pairs)
    zone_ids = joined_choice(zones, zone_keys).checked()
    check_totals(zones, zone_ids, demand)
    site_choice = joined_choice(sites, site_keys, kept)
    site_ids = site_choice.checked(kept)
    rival_choice = None if rivals is None else joined_choice(rivals, site_keys)
    rival_ids: tuple[str, ...] = ()
    if rival_choice is not None:
        rival_ids = numbered_ids(rival_choice) if measured else rival_choice.checked()
    if kept is not None:
        sites, status = sites.take(kept), status[kept]
    override_statuses(status, site_ids, statuses)
    if schemas["sites"].chosen.get("status") != ():
        check_other_statuses(sites, status, site_ids)

    # Our sites and the competitors are picked from the rows of both tables, end to end.
    stacked = [sites] if rivals is None else [sites, rivals]
    is_ours = status != "competitor"
    ours = np.flatnonzero(is_ours)
    theirs = np.flatnonzero(np.append(~is_ours, np.ones(len(rival_ids), bool)))
    all_ids = site_ids + rival_ids
    ids = [tuple(all_ids[row] for row in rows) for rows in (ours, theirs)]
    _check_ids(sites, ids[0], ids[1])
    if pairs is not None:
        check_shared_ids(*ids)
    attractiveness = np.concatenate([site_columns.read_attractiveness(t) for t in stacked])

    places = read_places(zones, stacked, needed=measured)
    if places is not None:
        points = places.sites
        placed = theirs[theirs < len(points)]
        places = replace(
            places,
            sites=points[ours],
            competitors=points[placed],
            competitor_ids=ids[1][: placed.size],
        )
        located = [Located(sites, points[: len(sites)], site_ids)]
        if rival_choice is not None and len(points) > len(sites):
            located.append(Located(rival_choice.table, points[len(sites) :], rival_ids))
        region = Located(zones, places.zones, zone_ids)
        check_places(region, located, places, demand, status, fading if measured else None)
        check_repeated_zones(zones, places.zones, zone_ids, demand)
        # Candidates may share a place, as the sizes of one plot do.
        rows = np.flatnonzero(np.isin(status, ("existing", "competitor")))
        open_sites = IdChoice(sites.take(rows), site_choice.columns)
        check_repeated_places(open_sites, points[rows], [site_ids[row] for row in rows])
        if rival_choice is not None and located[1:]:
            check_repeated_places(rival_choice, located[1].points, rival_ids)
    travels: Sequence[ListedTravel | MeasuredTravel] = []
    if pairs is not None:
        matrices = cost_matrices(
            pairs,
            read.parts["costs"],
            zone_ids,
            demand,
            ids,
            site_choice.labels,
            missing_is_unreachable=missing_costs == "unreachable",
        )
        travels = [ListedTravel(matrix) for matrix in matrices]
    elif places is not None and roads is not None:
        travels = road_travels(roads, places, [zone_ids, *ids], demand)
    elif places is not None:
        targets = (places.sites, places.competitors)
        travels = [MeasuredTravel(places.zones, end, places.geographic) for end in targets]

    priced = site_columns.rows_with_cost_column(read.parts["sites"])
    priced = priced if kept is None else priced[kept]
    costs = site_columns.read_costs(sites, priced & np.isin(status, ("candidate", "required")))
    groups, plots = (site_columns.read_groups(sites, role) for role in ("group", "plot"))
    running_costs = read_running_costs(read.parts["sites"], ours if kept is None else kept[ours])
    place_parts = [*read.parts["sites"], *read.parts["competitors"]]
    check_codes([*read.parts["zones"], *place_parts])
    check_attractiveness(place_parts)
    check_units([*read.parts["zones"], *place_parts])
    check_units(read.parts.get("costs", ()))
    take_names(place_parts)
    # Each row's place in the files, which still have the candidates that `largest` left out.
    file_rows = np.arange(sum(map(len, place_parts)))
    if kept is not None:
        file_rows = np.append(kept, file_rows[len(read.sites) :])
    keeper = ColumnKeeper()
    return Tables(
        zones=Ids("zone", zone_ids, len(zone_ids)),
        demands=demands,
        sites=Destinations(Ids("site", ids[0], ours.size), attractiveness[ours], travels[0]),
        competitors=Destinations(
            Ids("competitor", ids[1], theirs.size), attractiveness[theirs], travels[1]
        ),
        places=places,
        with_status={
            name: tuple(site_ids[row] for row in np.flatnonzero(status == name))
            for name in ("existing", "required", "excluded")
        },
        site_costs=None if costs is None else costs[ours],
        site_groups=None if groups is None else tuple(groups[row] for row in ours),
        left_out=read.left_out,
        files=read.files() | ({"roads": roads.path} if roads else {}),
        columns=read.columns(),
        running_costs=running_costs,
        site_plots=None if plots is None else tuple(plots[row] for row in ours),
        dialect=dialect,
        readings=read.readings(),
        zone_columns=keeper.columns("zones", read.zone_rows),
        site_columns=keeper.columns("sites", [(place_parts, file_rows[ours])]),
        competitor_columns=keeper.columns("competitors", [(place_parts, file_rows[theirs])]),
    )


def _check_ids(sites: Table, ours: Sequence[str], theirs: Sequence[str]) -> None:
    if not ours:
        raise InputError(f"Every row of {sites.source} is a competitor. Add sites of your own.")
    seen: set[str] = set()
    for label in theirs:
        if label in seen:
            raise InputError(
                f"Competitor {label!r} is in both {sites.source} and the competitors table. "
                "List it once, or give the two different ids."
            )
        seen.add(label)
