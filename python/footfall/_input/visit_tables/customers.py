"""Customers who have coordinates and no zone, as in a geocoded list of loyalty cards."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._model.origin import Places
from ..._model.shapes import Polygons
from ..plausibility.positions import in_space
from ..reading import Table
from ..reading.point_cells import with_point_cells
from ..reading.repeats import group_codes
from ..reading.roles import matching, usual_columns
from ..reading.schema import COORDINATE_ROLES, TRIP_START
from ..reading.totals import refuse_totals
from ..tables import coordinates
from ..tables.ids import overlap
from ..tables.keys import Keys
from .count_column import CUSTOMER, SERIAL

# The name of the column that the zones go into, and its value for a point in none.
ZONE_OF_POINT = "by coordinates"
NO_ZONE = "(no zone)"
_NEIGHBOURS = 3


def with_zones(table: Table, places: Places | None, zone_ids: Collection[str]) -> Table:
    """The table with a column of zones, if it has coordinates in place of one."""
    is_asked = any(map(table.schema.chosen.get, COORDINATE_ROLES))
    if not len(table) or (not is_asked and _has_zones(table, zone_ids)):
        return table
    placed = coordinates.located(table, None, needed=True)
    if not coordinates.kinds(placed):
        near = np.median(places.zones, axis=0) if places and places.geographic else None
        placed = with_point_cells(placed, near, must_decide=True)
    if not coordinates.kinds(placed):
        return table
    if places is None or places.geographic not in coordinates.kinds(placed):
        theirs = "latitude and longitude" if places and places.geographic else "x and y"
        raise InputError(
            f"{table.source} has coordinates and no zones, and the market's zones have "
            f"{theirs if places else 'no coordinates'}. Give both the same kind of coordinates, or "
            "give each customer a zone."
        )
    refuse_totals(table)
    rows = np.flatnonzero(~coordinates.unplaced_rows(placed))
    points = coordinates.read_points(placed.take(rows), places.geographic)
    polygons = _usable_polygons(places)
    zones = np.full(len(table), -1)
    zones[rows] = _nearest(points, places) if polygons is None else _containing(points, polygons)
    if (zones < 0).all():
        raise InputError(
            f"No row of {table.name} lies among the zones. Check its coordinates: the two may be "
            "swapped, or in another system."
        )
    how = "the nearest zone" if polygons is None else "the zone that contains it"
    table.notes.append(f"each row was put in {how}")
    labels = np.array([*zone_ids, NO_ZONE], object)[zones]
    table = replace(placed, header=[*table.header, ZONE_OF_POINT], columns=[*table.columns, labels])
    return table.with_choice("zone", ZONE_OF_POINT)


def refuse_points_of_stores(table: Table, zones: Keys, sites: Keys) -> None:
    """A list of purchases may have the store's coordinates, and not the customer's."""
    if zones.name == ZONE_OF_POINT and zones.codes.size > len(sites.labels):
        pairs = group_codes(sites.codes, zones.codes)
        if pairs.max() < len(sites.labels):
            raise InputError(
                f"In {table.name}, all rows of a store lie in one zone, so the coordinates seem to "
                "be the store's. Give each customer's zone, or the coordinates of their home."
            )


def _has_zones(table: Table, zone_ids: Collection[str]) -> bool:
    if table.schema.chosen.get("zone") or usual_columns(table, "zone"):
        return True
    if 2 * overlap(table.header, zone_ids) >= len(table.header):
        return True
    # Counters and the stores' numbers match numbered zones by chance.
    others = {*matching(table, f"{CUSTOMER}|{SERIAL}"), *usual_columns(table, "site")}
    for column, name in enumerate(table.header):
        if name and column not in others and not table.schema.holds_numbers(name):
            labels = table.categories(column)[1]
            least = 1 if column in matching(table, TRIP_START) else len(labels) // 2 + 1
            # Beside coordinates, small numbers under an unknown header are ages or counts.
            is_code = all(label.isdecimal() and len(label) < 4 for label in labels)
            if overlap(labels, zone_ids) >= least and not (is_code and coordinates.kinds(table)):
                return True
    return False


def _usable_polygons(places: Places) -> Polygons | None:
    """The zones' polygons, if every zone has some and none crosses the date line."""
    polygons = places.zone_polygons
    if polygons is None or np.unique(polygons.rows).size < len(places.zones):
        return None
    low, high = polygons.rings.boxes()
    return None if places.geographic and (high - low)[:, 0].max() > 180 else polygons


def _containing(points: Floats, polygons: Polygons) -> Positions:
    import shapely

    ring_of_point = np.repeat(np.arange(len(polygons.rings)), polygons.rings.lengths)
    rings = shapely.linearrings(polygons.rings.points, indices=ring_of_point)
    parts = shapely.polygons(rings, indices=np.cumsum(~polygons.is_hole) - 1)
    part, point = shapely.STRtree(shapely.points(points)).query(parts, "intersects")
    zones = np.full(len(points), -1)
    zones[point] = polygons.rows[~polygons.is_hole][part]
    return zones


def _nearest(points: Floats, places: Places) -> Positions:
    """-1 for a point that is farther from its nearest zone than that zone's neighbours are."""
    from scipy.spatial import KDTree

    centres = in_space(places.zones, places.geographic)
    tree = KDTree(centres)
    gaps, zones = tree.query(in_space(points, places.geographic))
    spacing = np.asarray(tree.query(centres, k=[min(1 + _NEIGHBOURS, len(centres))])[0])[:, 0]
    reach = np.maximum(spacing, np.median(spacing) or np.inf)
    return np.where(gaps <= reach[zones], zones, -1)
