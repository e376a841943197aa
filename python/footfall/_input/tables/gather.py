"""Read every file of a market, and make one table for each of its parts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..._base.errors import InputError
from ..._model.finding import Reading
from ..findings import report
from ..reading import Dialect, Schema, Sources, Table, read_tables
from ..reading.sources import read_groups
from . import coordinates
from .adding import added_places, added_zones
from .competitors import open_competitors, without_unplaced
from .grid import grid_table, split_grid
from .joins import possible_ids
from .own_columns import Stacked
from .pairs import Pairs, cost_pairs, ends, joined_pairs
from .parts import combine_zones, share_choices, stack
from .places import check_multipoints
from .sizes import check_sizes, with_weights
from .statuses import as_stores, competitor_rows, with_status_column


@dataclass(frozen=True)
class Gathered:
    """The tables of a market, before they are checked against each other."""

    zones: Table
    sites: Table
    competitors: Table | None
    pairs: Pairs | None
    parts: Mapping[str, Sequence[Table]]
    """The files and frames behind each table."""
    zone_rows: Sequence[Stacked]
    """Where in those each zone is."""
    left_out: frozenset[str]
    """The ids of the competitors that are closed, excluded or without a position."""

    def _named_parts(self) -> dict[str, Table]:
        """By such as `competitors`, and then `competitors 2`."""
        return {
            f"{name} {number}" if number > 1 else name: part
            for name, parts in self.parts.items()
            for number, part in enumerate(parts, 1)
        }

    def files(self) -> dict[str, Path]:
        """The file of each part that has one."""
        return {name: part.path for name, part in self._named_parts().items() if part.path}

    def columns(self) -> dict[str, str]:
        """The columns that have been taken, by part and role."""
        return {
            f"{name}.{role}": part.taken[role]
            for name, part in self._named_parts().items()
            for role in sorted(part.taken, key=lambda role: role != "id")
        }

    def readings(self) -> dict[str, Reading]:
        """What has become of each part."""
        wholes = {"zones": self.zones, "sites": self.sites, "competitors": self.competitors}
        readings = {}
        for name, part in self._named_parts().items():
            whole = wholes.get(part.schema.table) or part
            used = {*part.taken.values(), *part.also_used, *whole.taken.values(), *whole.also_used}
            used |= {piece for text in used for piece in text.split("+")}
            unused = tuple(column for column in part.header if column and column not in used)
            source = (
                part.source.replace(str(part.path), part.path.name) if part.path else part.source
            )
            readings[name] = Reading(source, len(part), unused, tuple(dict.fromkeys(part.notes)))
        return readings


def gather(
    sources: Mapping[str, Sources | None],
    schemas: Mapping[str, Schema],
    demand_columns: Sequence[str | None],
    dialect: Dialect,
    crs: object,
    *,
    measured: bool,
    attributes: Collection[str] = (),
) -> Gathered:
    """Trips are `measured` where they come from the coordinates, and not from a costs table.

    `attributes` are the columns of sites and competitors that the caller has a use for.
    """
    systems = coordinates.systems(crs)
    grid, listed_sites = split_grid(sources.get("sites"))
    if grid is None and listed_sites is None and sources.get("stores") is None:
        raise InputError(
            "There are no sites. Give candidates (--sites or --grid), or the stores that are open "
            "(--stores)."
        )

    def read(name: str, schema: Schema) -> list[Table]:
        source = sources.get(name)
        return [] if source is None else read_tables(source, schema, dialect)

    parts = {"zones": read("zones", schemas["zones"])}
    sites, stores = read_groups([listed_sites, sources.get("stores")], schemas["sites"], dialect)
    parts |= {"sites": sites + stores, "competitors": read("competitors", schemas["competitors"])}
    for name, tables in parts.items():
        if (name == "zones" or (name == "sites" and grid is None)) and not any(map(len, tables)):
            where = tables[0].source if tables else f"The {name} table"
            raise InputError(f"{where} has no rows. Give it a header and at least one row.")
        parts[name] = [
            coordinates.located(table, systems.get(name), needed=measured)
            for table in share_choices(tables)
        ]
    parts = coordinates.with_pair_cells(parts, systems, needed=measured)
    parts["sites"] = list(map(with_status_column, parts["sites"]))
    parts["sites"][len(sites) :] = map(as_stores, parts["sites"][len(sites) :])
    listed = parts["sites"] + parts["competitors"]
    places = [without_unplaced(t, competitor_rows(t) & measured) for t in parts["sites"]]
    places += [open_competitors(table, measured=measured) for table in parts["competitors"]]
    left_out: set[str] = set()
    if any(before is not after for before, after in zip(listed, places, strict=True)):
        left_out = possible_ids(listed) - possible_ids(places)
    places = places if grid else with_weights(places, parts["zones"], attributes)
    check_sizes(places, parts["zones"], attributes)
    ours = len(parts["sites"])
    parts["sites"], parts["competitors"] = places[:ours], places[ours:]
    for name in parts.keys() & dialect.add_up:
        parts[name] = [
            added_zones(table, demand_columns) if name == "zones" else added_places(table)
            for table in parts[name]
        ]
    for table in parts["zones"] + parts["sites"] if measured else ():
        check_multipoints(table)
    if systems and all(table.crs is None for tables in parts.values() for table in tables):
        report(
            "unused_crs",
            "crs (--crs) was not used: it serves only x and y, and layers that name no system.",
            "Drop it, or name the x and y columns with --column.",
        )

    pairs = None
    if sources.get("costs") is not None:
        zone_ids = possible_ids(parts["zones"])
        site_ids = possible_ids(parts["sites"] + parts["competitors"])
        schema = replace(schemas["costs"], number_columns=site_ids, ids=site_ids | zone_ids)
        parts["costs"] = share_choices(read("costs", schema))
        pairs = joined_pairs([cost_pairs(t, zone_ids, site_ids) for t in parts["costs"]])
    zone_keys, site_keys = ends(pairs)
    zones, zone_rows = combine_zones(parts["zones"], demand_columns, zone_keys)
    if grid is not None:
        others = [table for table in parts["sites"] + parts["competitors"] if len(table)]
        parts["sites"].append(grid_table(grid, zones, others, measured=measured))
    return Gathered(
        zones,
        stack(parts["sites"], site_keys),
        stack(parts["competitors"], site_keys) if parts["competitors"] else None,
        pairs,
        parts,
        zone_rows,
        frozenset(left_out),
    )
