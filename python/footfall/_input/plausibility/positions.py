"""Places and zones that cannot be where their coordinates say."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..findings import report, some
from ..reading import Table
from ..reading.geometry import may_be_degrees
from ..reading.table import Mask

_EARTH_KM = 6371.0088
_SAMPLED_POINTS = 2000
_MOST_COMPARED_PAIRS = 2_000_000
# A list for a whole country thins out with distance, where misplaced rows lie apart.
_FEWEST_IN_WIDER_LIST = 10
_MIRRORS: dict[str, tuple[Callable[[Floats], Floats], str, str]] = {
    "swapped": (lambda p: p[:, ::-1], "look swapped", "Exchange the two"),
    "negated_longitude": (
        lambda p: p * (-1, 1),
        "look as if the longitude had the wrong sign",
        "West is negative: change the sign",
    ),
    "negated_latitude": (
        lambda p: p * (1, -1),
        "look as if the latitude had the wrong sign",
        "South is negative: change the sign",
    ),
    "negated": (lambda p: -p, "look as if both had the wrong sign", "Change the signs"),
    "swapped_and_negated": (
        lambda p: p[:, ::-1] * (-1, 1),
        "look swapped, and the longitude has the wrong sign",
        "Exchange the two, and change that sign",
    ),
}


@dataclass(frozen=True)
class Located:
    """The rows of one table, with their points."""

    table: Table
    points: Floats
    ids: Sequence[str]


def in_space(points: Floats, geographic: bool) -> Floats:
    """Points between which the straight line serves as the distance."""
    if not geographic:
        return points
    lon, lat = np.radians(points.T)
    across = np.cos(lat)
    axes = [across * np.cos(lon), across * np.sin(lon), np.sin(lat)]
    return np.asarray(_EARTH_KM * np.column_stack(axes))


class Region:
    """Where most of the zones lie. Its lengths are in km, or in the plane's unit."""

    def __init__(
        self, zones: Located, places: Floats, demand: Floats, geographic: bool, fading: float
    ) -> None:
        """`fading` is the distance beyond which a place draws next to nothing; inf if unknown."""
        self.zones, self.demand, self.geographic, self.fading = zones, demand, geographic, fading
        sample = self.in_space(_sample(zones.points))
        middle = np.median(np.vstack([sample, self.in_space(_sample(places))]), axis=0)
        self.centre = sample[np.linalg.norm(sample - middle, axis=1).argmin()]
        spread = np.sort(np.linalg.norm(sample - self.centre, axis=1))
        self.radius = 1.5 * float(spread[(spread.size - 1) // 2])
        if geographic:
            least = min(max(fading, 50.0), 500.0)
            self.margin = max(self.radius, 25.0)
        else:
            self.radius = self.radius or float(spread[-1])
            least = min(fading, 10 * self.radius or math.inf)
            self.margin = self.radius or least
        self.far = max(5 * self.radius, least)
        """A place at this distance from every zone is no part of the market."""

    def in_space(self, points: Floats) -> Floats:
        """`in_space`, for the region's kind of coordinates."""
        return in_space(points, self.geographic)

    def beyond(self, points: Floats, distance: float) -> Positions:
        """The points that lie farther than `distance` from the centre."""
        offsets = self.in_space(points) - self.centre
        return np.flatnonzero(np.einsum("ij,ij->i", offsets, offsets) > distance**2)

    def nearest(self, points: Floats, others: Floats) -> tuple[Floats, Positions]:
        """Each point's distance to the nearest of `others`, and which that is."""
        points, others = self.in_space(points), self.in_space(others)
        if len(points) * len(others) > _MOST_COMPARED_PAIRS:
            from scipy.spatial import KDTree

            distances, found = KDTree(others).query(points)
            return np.asarray(distances), np.asarray(found, np.int64)
        squares = np.zeros((len(points), len(others)))
        for own, other in zip(points.T, others.T, strict=True):
            squares += np.subtract.outer(own, other) ** 2
        return np.sqrt(squares.min(axis=1)), squares.argmin(axis=1)

    def pairs_within(self, points: Floats, others: Floats, reach: float) -> list[tuple[int, int]]:
        """Each of the points with each of `others` that is no farther from it than `reach`."""
        if not len(points):
            return []
        rows = np.flatnonzero(self.nearest(points, others)[0] <= reach)
        if not rows.size:
            return []
        from scipy.spatial import KDTree

        found = KDTree(self.in_space(points[rows])).query_ball_tree(
            KDTree(self.in_space(others)), reach
        )
        return [(int(row), other) for row, near in zip(rows, found, strict=True) for other in near]

    def share_nearest(self, points: Floats, others: Floats) -> float:
        """The share of all demand to which none of `others` is nearer than one of the points."""
        own, least = (self.nearest(self.zones.points, each)[0] for each in (points, others))
        return self.share_of(own <= least * (1 + 1e-9))

    def share_of(self, zones: Positions | Mask) -> float:
        """The share of all demand in these zones."""
        return float(self.demand[zones].sum() / (self.demand.sum() or 1))

    def share_near(self, points: Floats) -> float:
        """The share of all demand that places at these points could draw on."""
        return self.share_of(self.nearest(self.zones.points, points)[0] <= self.fading)


def _sample(points: Floats) -> Floats:
    return points[:: len(points) // _SAMPLED_POINTS + 1]


def check_positions(region: Region, tables: Sequence[Located], *, measured: bool) -> None:
    """Name the rows that lie far from the rest. Unless trips are `measured`, only maps suffer."""
    sound = [located.points[~_check(region, located, None, measured)] for located in tables]
    if len(places := np.vstack(sound)):
        _check(region, region.zones, places, measured)


def _check(region: Region, located: Located, places: Floats | None, measured: bool) -> Mask:
    """Report the misplaced rows: of places, or of zones where the `places` are given."""
    points, is_zones = located.points, places is not None
    misplaced = np.zeros(len(points), bool)
    rows = region.beyond(points, 2 * region.margin)
    if not rows.size:
        return misplaced
    others = region.zones.points if places is None else places
    gaps = region.nearest(points[rows], others)[0]
    rows, gaps = rows[gaps > region.margin], gaps[gaps > region.margin]
    far = gaps > (4 if is_zones else 1) * region.far
    is_wider_list = (
        _FEWEST_IN_WIDER_LIST <= far.sum() < len(points) and gaps[far].min() < 2 * region.far
    )

    def flag(odd: Mask, kind: str, look: str, remedy: str, true: Floats | None = None) -> None:
        odd = odd & ~misplaced[rows]
        if not odd.any():
            return
        misplaced[rows[odd]] = True
        if not measured:
            share = 0.0
        elif is_zones:
            share = region.share_of(rows[odd])
        else:
            share = 1.0 if true is None else region.share_near(true[odd])
        _report(region, located, rows[odd], gaps[odd].min(), (kind, look, remedy), share, measured)

    is_projected = not region.geographic and np.abs(region.centre).max() > 1e4
    unset = (np.abs(points[rows]).sum(axis=1) == 0) & (far | region.geographic | is_projected)
    flag(unset, "unset", "look like a failed lookup", "Look the place up again, or delete the row")
    for kind, (mirror, look, remedy) in _MIRRORS.items():
        if rows.size and (region.geographic or kind == "swapped"):
            true = mirror(points[rows])
            fits = region.nearest(true, others)[0] < np.minimum(gaps / 4, 2 * region.margin)
            if not is_wider_list or fits.mean() > 0.5:
                flag(fits & (far | region.geographic), kind, look, remedy, true)
    if is_projected:
        small = np.abs(points[rows]).max(axis=1) <= 180
        look = "look like degrees, where the other coordinates are projected"
        remedy = "Name such columns lon and lat, and give the system of x and y with --crs"
        flag(small, "mixed_coordinates", look, remedy)
    if is_zones and far.any():
        # An island of zones is suspect, but not the thin end of a wide region.
        rest = np.delete(points, rows[far], axis=0)
        far &= bool(len(rest)) and region.nearest(points[rows], rest)[0] > 2 * region.far
    if not is_wider_list:
        remedy = "Correct the coordinates, or delete the row"
        if not region.geographic:
            remedy = "If they are in another projection or unit, name each table's with --crs "
            remedy += f"{located.table.schema.table}=EPSG:CODE. Otherwise correct them"
        flag(far, "far", "", remedy)
    elif not is_zones:
        located.table.notes.append(f"{far.sum():,} rows lie far from all zones, and draw little")
    return misplaced


def _report(
    region: Region,
    located: Located,
    rows: Positions,
    gap: float,
    words: tuple[str, str, str],
    share: float,
    measured: bool,
) -> None:
    kind, look, remedy = words
    table, zones = located.table, region.zones.table
    x, y = located.points[rows[0]]
    pair = (
        f"latitude {y:g} and longitude {x:g}" if region.geographic else f"x {x:.10g} and y {y:.10g}"
    )
    is_all = rows.size == len(located.points)
    if is_all and kind == "swapped" and region.geographic and measured:
        raise InputError(
            f"{table.place(0)}: latitude and longitude look swapped, in this table or in "
            f"{zones.name}. Every row lies far from the zones, and among them once the two are "
            "exchanged. Correct the headers, or use --column."
        )
    ids = [located.ids[row] for row in rows]
    others = "all sites and competitors" if table is zones else "all zones"
    fault = (
        f"{table.place(rows[0])} ({ids[0]!r}): {pair} lie far from {others}, at least "
        f"{gap:,.0f}{' km' if region.geographic else ''} away{', and they ' * bool(look)}{look}."
    )
    if is_all:
        fault += f" So does every row, so the fault may also be in {zones.name}."
    elif rows.size > 1:
        fault += f" Likewise {table.row_word} {some(table.rows[rows[1:]].tolist())}."
    report(f"{kind}_position", fault, f"{remedy}.", ids=ids, share=share)


def check_plane(zones: Table, points: Floats) -> None:
    """Warn of an x and y that are probably degrees. `points` are those of all the tables."""
    if not (may_be_degrees(points) or may_be_degrees(points[:, ::-1])):
        return
    # A made-up plane starts near its origin, and few towns or countries lie there.
    offset, extent = np.abs(points).min(axis=0), np.ptp(points, axis=0)
    is_town = offset.max() > 5 * extent.max() > 0
    is_country = (offset > np.maximum(20, extent / 2)).any()
    if zones.geometry is not None and "coordinates" in zones.taken:
        if not (is_town or is_country or (points != points.round(3)).any()):
            return
        remedy = "give the layer its coordinate system, or pass --crs EPSG:4326"
    elif is_town or is_country:
        remedy = "name the columns lon and lat, or pass --crs EPSG:4326 if x is the longitude"
    else:
        return
    report(
        "degrees_as_plane",
        f"{zones.source} has an x and y that look like degrees, but distances are measured on a "
        "flat plane in their unit.",
        f"If they are degrees, {remedy}.",
        share=1.0,
    )
