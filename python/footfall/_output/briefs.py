"""What there is to say about each site that a plan opens or closes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from .._base.checks import Floats, Positions
from .._model.figures import ranked_sites
from .._travel.decay import Decay
from .._travel.measured import MeasuredTravel
from .customers import Followed, follow
from .pack import Pack
from .rival_opening import rival_words
from .trade_areas import planned_market

if TYPE_CHECKING:
    import pandas as pd

AREA_PART = 0.7
"""A trade area brings this part of a site's demand: the usual size of a "primary" one."""
# A place with less than this part of a site's demand counts among the others.
_LEAST_PART = 1e-3
_ROUNDING = 1e-9

type Kind = Literal[
    "existing site", "new site", "closed site", "competitor", "new competitors", "others"
]


@dataclass(frozen=True)
class Partner:
    """A place that a site takes demand from, or leaves it to."""

    kind: Kind
    id: Hashable | None
    name: str | None
    demand: float
    distance: float | None = None
    """In a straight line: km, or the unit of x and y."""


@dataclass(frozen=True, eq=False)
class TradeArea:
    """The zones where a site's share is highest, up to `AREA_PART` of its demand."""

    zones: Positions
    captured: Floats
    """In each of them."""
    part: float
    """Of the site's demand."""
    market_size: float
    median_trip: float | None
    """Of all the site's demand."""


@dataclass(frozen=True, eq=False)
class Brief:
    """One site. Its partners and `market` add up to `captured`."""

    site: Hashable
    is_new: bool
    captured: float
    own_sites: list[Partner]
    competitors: list[Partner]
    """Both lists go from the partner with most, and end with any `others`."""
    market: float
    """What is new to the market, or leaves it."""
    area: TradeArea | None
    """None for a site that captures nothing."""


def briefs_of(pack: Pack) -> Iterator[Brief]:
    """The new sites from the one that captures most, then the closed ones."""
    plan = pack.traced
    closures = {closure.site: closure for closure in plan.closures}
    for some in follow(pack.market, plan, [*ranked_sites(plan), *plan.closed]):
        named, to_new = _by_competitor(pack, some)
        for row, site in enumerate(some.sites):
            own, rivals, unspent = some.own_sites[row], some.competitors[row], some.market[row]
            if closure := closures.get(site):
                # New rivals open first, so they have taken some of its customers already.
                to_new[row] += max(closure.to_competitors - rivals, 0)
                own, rivals = dict(closure.to_own_sites), closure.to_competitors
                unspent = closure.out_of_market
            side = pack.before if closure else plan
            captured = side.site_demand[site].captured
            yield Brief(
                site,
                closure is None,
                captured,
                _own_partners(pack, site, own, captured),
                _rival_partners(pack, site, named[row], float(to_new[row]), rivals, captured),
                float(unspent),
                _trade_area(pack, site, some.by_zone[row], side.zone_market_size),
            )


def flow_table(pack: Pack) -> "pd.DataFrame":
    """A row for each new or closed site and each place that it takes from or leaves demand to."""
    import pandas as pd

    from .frames import with_names

    rows = []
    for brief in briefs_of(pack):
        places: list[tuple[str, Partner]] = [
            *(("our other sites" if p.kind == "others" else p.kind, p) for p in brief.own_sites),
            *(
                ("other competitors" if p.kind == "others" else p.kind, p)
                for p in brief.competitors
            ),
        ]
        if brief.market > _ROUNDING * brief.captured:
            places.append(("outside the market", Partner("others", None, None, brief.market)))
        choice = "open" if brief.is_new else "close"
        rows += [
            (
                brief.site,
                choice,
                kind,
                p.id,
                p.name,
                p.distance,
                p.demand,
                p.demand / brief.captured,
            )
            for kind, p in places
        ]
    numbers = ["distance", "demand", "part"]
    columns = ["site", "choice", "kind", "place", "place_name", *numbers]
    table = pd.DataFrame(rows, columns=columns, dtype=object).astype(dict.fromkeys(numbers, float))
    return with_names(table, pack.plan.site_names, site="site_name")


def _by_competitor(pack: Pack, some: Followed) -> tuple[Floats, Floats]:
    """What each site exchanges with each of today's competitors, and with all new ones.

    Within a zone, each competitor's part is that of its attraction.
    """
    named = np.zeros((len(some.sites), len(pack.lookups.rival_ids)))
    to_new, is_known = np.zeros(len(some.sites)), True
    later = planned_market(pack.market, pack.plan).segments
    for number, (segment, flows) in enumerate(zip(later, some.competitors_by_zone, strict=True)):
        rise = segment.log_rivals - pack.market.segments[number].log_rivals
        to_new += flows @ -np.expm1(-rise)
        split = pack.lookups.by_competitor(number, flows * np.exp(-rise))
        if is_known := is_known and split is not None:
            named += split
    return named * is_known, to_new


def _own_partners(
    pack: Pack, site: Hashable, demands: dict[Hashable, float], captured: float
) -> list[Partner]:
    plan, market = pack.plan, pack.market
    listed = [other for other, demand in demands.items() if demand >= _LEAST_PART * captured]
    rows = list(map(market.sites.position_of, listed))
    points = None if market.places is None else market.places.sites[rows]
    partners = []
    for other, distance in zip(listed, _distances(pack, site, points, len(listed)), strict=True):
        kind: Kind = "existing site" if other in pack.before.site_demand else "new site"
        kind = kind if other in plan.site_demand else "closed site"
        partners.append(Partner(kind, other, pack.words.names.get(other), demands[other], distance))
    return _with_others(partners, sum(demands.values()), captured)


def _rival_partners(
    pack: Pack, site: Hashable, demands: Floats, to_new: float, total: float, captured: float
) -> list[Partner]:
    lookups, places = pack.lookups, pack.market.places
    rows = np.flatnonzero((demands >= _LEAST_PART * captured) & (demands > 0))
    # Competitors that only a costs table places have no coordinates.
    is_placed = places is not None and len(places.competitors) == len(demands)
    points = places.competitors[rows] if places and is_placed else None
    names = lookups.rival_names or [None] * len(demands)
    partners = [
        Partner("competitor", lookups.rival_ids[row], names[row], float(demands[row]), distance)
        for row, distance in zip(rows, _distances(pack, site, points, rows.size), strict=True)
    ]
    if (rivals := pack.plan.new_rivals) is not None and to_new > _LEAST_PART * captured:
        partners.append(Partner("new competitors", None, rival_words(rivals), to_new))
    return _with_others(sorted(partners, key=lambda partner: -partner.demand), total, captured)


def _with_others(partners: list[Partner], total: float, captured: float) -> list[Partner]:
    rest = float(total - sum(partner.demand for partner in partners))
    others = [Partner("others", None, None, rest)] if rest > _ROUNDING * captured else []
    return partners + others


def _distances(pack: Pack, site: Hashable, points: Floats | None, count: int) -> list[float | None]:
    """From the site to each of `count` places, where both have coordinates."""
    places = pack.market.places
    found = np.full(count, np.nan)
    if places is not None and points is not None:
        start, known = places.sites[[pack.market.sites.position_of(site)]], ~np.isnan(points[:, 0])
        if known.any() and not np.isnan(start).any():
            travel = MeasuredTravel(start, points[known], places.geographic)
            found[known] = np.abs(travel.dense(np.zeros(known.sum()), Decay(), slice(None))[0])
    return [None if np.isnan(distance) else distance for distance in found.tolist()]


def _trade_area(pack: Pack, site: Hashable, captured: Floats, sizes: Floats) -> TradeArea | None:
    zones = np.flatnonzero((captured > 0) & (sizes > 0))
    if not zones.size:
        return None
    zones = zones[np.argsort(-captured[zones] / sizes[zones], kind="stable")]
    parts = np.cumsum(captured[zones]) / captured[zones].sum()
    last, median = int(np.searchsorted(parts, AREA_PART)), None
    if (trips := pack.lookups.trips(pack.market.sites.position_of(site))) is not None:
        weights = captured[zones]
        median = float(np.quantile(trips[zones], 0.5, weights=weights, method="inverted_cdf"))
    inside = zones[: last + 1]
    return TradeArea(
        inside, captured[inside], float(parts[last]), float(sizes[inside].sum()), median
    )
