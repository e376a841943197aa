"""Read the tables of a market and check them against each other."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError, InputWarning
from ..._base.ids import Ids
from ..._model.origin import Places
from ..._travel.destinations import Destinations
from ..._travel.listed import ListedTravel
from ..._travel.measured import MeasuredTravel
from ..reading import Dialect, Schema, Source, Table, read_table
from ..reading.amounts import amounts
from ..reading.polygons import zone_polygons
from ..reading.roles import named, required_column
from . import coordinates
from . import sites as site_columns
from .costs import cost_matrices
from .ids import IdChoice, id_choices, overlap
from .pairs import read_pairs


@dataclass(frozen=True)
class Tables:
    """All that a market needs from its tables. It pickles, and holds no cell of them."""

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


def load_tables(
    sources: Mapping[str, Source | None],
    *,
    columns: object,
    demand_columns: Sequence[str | None],
    statuses: object,
    largest: object,
    missing_costs: str,
    dialect: Dialect,
) -> Tables:
    """`sources` has the zones, sites, competitors and costs, the last two perhaps None."""
    if missing_costs not in ("error", "unreachable"):
        raise InputError(f'missing_costs must be "error" or "unreachable", not {missing_costs!r}.')
    schemas = Schema.all(columns)
    schemas["zones"] = replace(schemas["zones"], number_columns=[*filter(None, demand_columns)])
    read = {}
    for name in ("zones", "sites", "competitors"):
        if (source := sources[name]) is not None:
            read[name] = read_table(source, schemas[name], dialect)
        if name != "competitors" and not len(read.get(name, ())):
            where = read[name].source if name in read else f"The {name} table"
            raise InputError(f"{where} has no rows. Give it a header and at least one row.")
    zones, sites, rivals = read["zones"], read["sites"], read.get("competitors")
    demands = {column: _read_demand(zones, column) for column in demand_columns}

    status = site_columns.read_statuses(sites)
    kept = None if largest is None else site_columns.largest_rows(sites, status, largest)
    choices = {name: id_choices(t, kept if t is sites else None) for name, t in read.items()}
    pairs = None
    if (source := sources["costs"]) is not None:
        zone_pool = _pool(choices["zones"])
        site_pool = _pool(choices["sites"] + choices.get("competitors", []))
        schema = replace(schemas["costs"], number_columns=site_pool, ids=site_pool | zone_pool)
        read["costs"] = read_table(source, schema, dialect)
        pairs = read_pairs(read["costs"], "cost", zone_pool, site_pool)
        # Of several id columns, the one that the costs table uses is meant.
        for name, options in choices.items():
            used = (pairs.zones if name == "zones" else pairs.sites).labels
            choices[name] = [max(options, key=lambda option: overlap(option.labels, used))]
    zone_ids = choices["zones"][0].checked()
    site_ids = choices["sites"][0].checked(kept)
    rival_ids = () if rivals is None else choices["competitors"][0].checked()
    if kept is not None:
        sites, status = sites.take(kept), status[kept]
    site_columns.override_statuses(status, site_ids, statuses)

    # Our sites and the competitors are picked from the rows of both tables, end to end.
    stacked = [sites] if rivals is None else [sites, rivals]
    is_ours = status != "competitor"
    ours = np.flatnonzero(is_ours)
    theirs = np.flatnonzero(np.append(~is_ours, np.ones(len(rival_ids), bool)))
    all_ids = site_ids + rival_ids
    ids = [tuple(all_ids[row] for row in rows) for rows in (ours, theirs)]
    _check_ids(sites, ids[0], ids[1], share_costs=pairs is not None)
    attractiveness = np.concatenate([site_columns.read_attractiveness(t) for t in stacked])
    _check_attractiveness(stacked, attractiveness)

    places = _read_places(zones, stacked, needed=pairs is None)
    if places is not None:
        points = places.sites
        placed = theirs[theirs < len(points)]
        places = replace(
            places,
            sites=points[ours],
            competitors=points[placed],
            competitor_ids=ids[1][: placed.size],
        )
    travels: list[ListedTravel] | list[MeasuredTravel] = []
    if pairs is not None:
        matrices = cost_matrices(
            pairs,
            read["costs"].source,
            zone_ids,
            ids,
            choices["sites"][0].labels,
            missing_is_unreachable=missing_costs == "unreachable",
        )
        travels = [ListedTravel(matrix) for matrix in matrices]
    elif places is not None:
        ends = (places.sites, places.competitors)
        travels = [MeasuredTravel(places.zones, end, places.geographic) for end in ends]

    costs = site_columns.read_costs(sites, np.isin(status, ("candidate", "required")))
    groups = site_columns.read_groups(sites)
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
        files={name: table.path for name, table in read.items() if table.path is not None},
        columns={
            f"{name}.{role}": table.taken[role]
            for name, table in read.items()
            for role in sorted(table.taken, key=lambda role: role != "id")
        },
        dialect=dialect,
    )


def _pool(choices: Sequence[IdChoice]) -> set[str]:
    return {label for choice in choices for label in choice.labels} - {""}


def _read_demand(zones: Table, name: str | None) -> Floats:
    column = required_column(zones, "demand") if name is None else named(zones, name)
    demand = amounts(zones, column)
    fault = "is not a demand. Give a number of at least 0, or delete the row."
    zones.require(np.isfinite(demand) & (demand >= 0), column, fault)
    return demand


def _check_ids(sites: Table, ours: Sequence[str], theirs: Sequence[str], share_costs: bool) -> None:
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
    if share_costs and (both := next((label for label in ours if label in seen), None)):
        warnings.warn(
            f"{both!r} is both one of our sites and a competitor, so the two have the same costs. "
            "If it is only a competitor, give it that status in the sites table "
            "(--competitor-sites) and drop it from the competitors table.",
            InputWarning,
            stacklevel=2,
        )


def _check_attractiveness(tables: Sequence[Table], values: Floats) -> None:
    """Floor areas on one side and ones on the other would decide the market by accident."""
    with_column = [table for table in tables if "attractiveness" in table.taken]
    if len(with_column) != 1 or len(tables) != 2 or not len(tables[1]):
        return
    first = with_column[0] is tables[0]
    typical = np.median(np.split(values, [len(tables[0])])[not first])
    if not 0.1 <= typical <= 10:
        warnings.warn(
            f"{with_column[0].source} has an attractiveness of about {typical:,.4g}, but "
            f"{tables[first].source} has no such column, so each of its rows counts as 1. "
            "Give both the column, in one unit.",
            InputWarning,
            stacklevel=2,
        )


def _read_places(zones: Table, stacked: Sequence[Table], *, needed: bool) -> Places | None:
    """The coordinates, with every stacked row among the `sites`. With costs, only maps use them."""
    geographic = coordinates.shared_kind([zones, *stacked])
    if geographic is None:
        if needed:
            raise coordinates.no_shared_kind([zones, *stacked])
        return _read_places(zones, stacked[:1], needed=False) if stacked[1:] else None
    region = coordinates.read_points(zones, geographic)
    points = [coordinates.read_points(table, geographic) for table in stacked]
    if geographic:
        for table, rows in zip([*stacked, zones], [*points, region], strict=True):
            coordinates.check_region(zones, region, table, rows)
    elif needed:
        coordinates.check_plane(zones, region)
    polygons = zone_polygons(zones.geometry and zones.geometry.shapes, region, geographic)
    return Places(region, np.concatenate(points), np.empty((0, 2)), (), geographic, polygons)
