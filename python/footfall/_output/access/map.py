"""The map of a plan's access. Those who are far from a site, or have none, stand out in red."""

from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.wording import label
from ..._model.basemap import Basemap
from ..._model.origin import Places
from ..._model.service import Service
from ..colours import AREA_COLOURS, GROUND_COLOURS
from ..extras import Outlines, Spots
from ..report.given_map import Colouring, MapSite, ZoneNote, given_map
from ..report.markup import Html
from .bands import band_names, short_unit
from .story import Story

# Each ramp runs from its first colour to its second.
_NEAR = (0x2F, 0x7F, 0xB8), (0xC2, 0xDF, 0xF0)
_FAR = (0xF7, 0xB0, 0x7E), (0xD7, 0x30, 0x27)
_UNSERVED = "#4a0430"
_MOST_SPOTS = 100
_EMPTY = GROUND_COLOURS["zone"], "no demand"


def band_colours(story: Story) -> list[str]:
    """Blues within reach, then reds, and the darkest for no trip. See `band_demand`."""
    bands, within = story.bands, story.plan.within
    near = (len(bands) + 2) // 2 if within is None else bands.index(within) + 1
    far = len(bands) + 1 - near
    ramps = np.linspace(*_NEAR, near), np.linspace(_FAR[1], _FAR[0], far)[::-1]
    return [*(f"#{own.astype(np.uint8).tobytes().hex()}" for own in np.vstack(ramps)), _UNSERVED]


def access_map(
    story: Story, places: Places, outlines: Sequence[Outlines], basemap: Basemap
) -> Html:
    """The map with its controls, its legend and its data."""
    plan, sites = story.plan, story.sites
    notes = _notes(story, plan.after, "")
    if story.compares:
        notes += _notes(story, plan.before, " today")
    legend = zip(band_colours(story), band_names(story.bands, plan.unit), strict=True)
    by_trip = Colouring(
        "Trips",
        "Each zone's trip",
        [_EMPTY, *legend],
        _trip_classes(story, plan.after),
        _trip_classes(story, plan.before) if story.compares else None,
        notes,
        "" if plan.capacities is None else "A zone that is split shows where most of it goes.",
    )
    ids = plan.all_sites.ids.take(sites.positions)
    markers = [
        MapSite(site, point, status, name, f"Load: {story.words.demand(load)}")  # type: ignore[arg-type]
        for site, point, status, name, load in zip(
            ids,
            places.sites[sites.positions].tolist(),
            sites.statuses,
            story.site_names,
            sites.after.served,
            strict=True,
        )
    ]
    return given_map(
        places,
        plan.zones.labels,
        plan.after.demand,
        [by_trip, _by_site(story, places.sites[sites.positions], notes)],
        sites=markers,
        spots=_unserved_spots(story, places),
        outlines=outlines,
        basemap=basemap,
    )


def _rows(story: Story, service: Service) -> Positions:
    """Each zone's site as a row of the story's sites, or −1 if most of it is unserved."""
    rows = np.full(len(story.plan.all_sites) + 1, -1)
    rows[story.sites.positions] = np.arange(story.sites.positions.size)
    own: Positions = rows[service.main_trips[0]]
    return np.where(2 * service.unserved > service.demand, -1, own)


def _trip_classes(story: Story, service: Service) -> Positions:
    classes = 1 + np.searchsorted(story.bands, service.main_trips[1])
    classes[_rows(story, service) < 0] = len(story.bands) + 2
    return np.where(service.demand > 0, classes, 0)


def _unserved_spots(story: Story, places: Places) -> Spots | None:
    """A few small unserved zones would be overlooked, so they get discs of a fixed size."""
    after = story.plan.after
    is_placed = np.isfinite(places.zones).all(axis=1)
    zones = np.flatnonzero((2 * after.unserved > after.demand) & is_placed)
    if not 0 < zones.size <= _MOST_SPOTS:
        return None
    return Spots(
        places.zones[zones],
        list(map(label, story.plan.zones.take(zones))),
        [f"Unserved: {story.words.demand(own)}" for own in after.unserved[zones]],
        [0] * zones.size,
        [(_UNSERVED, "Left unserved, however small")],
        after_only=True,
    )


def _hues(points: Floats) -> Positions:
    """A colour for each site: the one whose nearest earlier use is farthest away."""
    hues: Positions = np.zeros(len(points), np.int64)
    for site, point in enumerate(points):
        nearest = np.full(len(AREA_COLOURS), np.inf)
        np.fmin.at(nearest, hues[:site], np.hypot(*(points[:site] - point).T))
        hues[site] = nearest.argmax()
    return hues


def _by_site(story: Story, points: Floats, notes: list[ZoneNote]) -> Colouring:
    """Where there are more sites than colours, several share one."""
    hues, names, labels = _hues(points), story.site_names, []
    for hue in range(hues.max(initial=-1) + 1):
        first, *others = np.flatnonzero(hues == hue)
        labels.append(names[first] + f" and {len(others):,} more" * bool(others))
    # The row −1 then stands for the unserved.
    hues = np.append(hues, len(labels))

    def classes(service: Service) -> Positions:
        return np.where(service.demand > 0, 1 + hues[_rows(story, service)], 0)

    return Colouring(
        "Service areas",
        "The site that serves each zone",
        [_EMPTY, *zip(AREA_COLOURS, labels, strict=False), (_UNSERVED, "unserved")],
        classes(story.plan.after),
        classes(story.plan.before) if story.compares else None,
        notes,
    )


def _notes(story: Story, service: Service, when: str) -> list[ZoneNote]:
    rows = _rows(story, service)
    trips = np.where(rows < 0, np.nan, service.main_trips[1])
    notes = [
        ZoneNote(f"Site{when}", rows, texts=story.site_names),
        ZoneNote(f"Trip{when}", trips, short_unit(story.plan.unit)),
    ]
    return notes + [ZoneNote(f"Unserved{when}", service.unserved)] * bool(service.unserved.any())
