"""Catchments: check what is asked before a solve, and measure them for its open sites after it."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions, number
from .._base.errors import InputError, InputWarning
from .._base.wording import counted, listed
from .._model.catchments import CatchmentData
from .._model.columns import Columns
from .._model.market import MarketData
from .._model.mixed_origin import MixedOrigin
from .._model.origin import Places
from .._model.shapes import Paths, Polygons
from .._travel.reach import KM_PER_DEGREE, Area, CircleReach, RoadReach, sums_within
from .._travel.roads import RoadRouter, Roads, RoadTravel
from .._travel.roads.extract import checked_extract
from .access import AccessOrigin
from .build import TableOrigin

_BANDS = "bands (--catchments)"
_USUAL_BANDS = {"minutes": (5.0, 10.0, 15.0), "km": (1.0, 3.0, 5.0)}
_OWN_COLUMNS = ("site", "name", "existing", "within", "unit", "zones", "demand")


@dataclass(frozen=True, eq=False)
class CatchmentRequest:
    """Checked bands and columns, for any plan in one market."""

    market: MarketData
    places: Places
    roads: Roads | None
    """None for circles."""
    site_names: tuple[str | None, ...] | None
    bands: tuple[float, ...]
    values: Mapping[str, Floats]
    """What to sum: one number for each zone."""
    notes: tuple[str, ...]

    def measure(self, opened: Positions, threads: int = 0) -> CatchmentData:
        """The catchments of the sites at these positions. Zero `threads` means every core."""
        market, places, roads = self.market, self.places, self.roads
        is_existing = np.isin(opened, market.existing)
        opened = np.concatenate([opened[~is_existing], opened[is_existing]])
        ids, points = market.sites.take(opened), places.sites[opened]
        reach = (
            CircleReach(places.zones, places.geographic)
            if roads is None
            else RoadReach(RoadRouter(roads, places.zones, threads))
        )
        areas = reach.areas(points, self.bands)
        values = [np.ones(len(market.zones)), *self.values.values()]
        pairs = reach.pairs(points, self.bands[-1])
        counts, *sums = sums_within(pairs, len(ids), self.bands, values)
        notes = self.notes
        if lost := [site for site, own in zip(ids, areas, strict=True) if not own[-1]]:
            cause = "without coordinates" if roads is None else "too far from a road"
            notes += (_warned(f"There is no catchment for a site {cause}: {listed(lost, 5)}."),)
        return CatchmentData(
            sites=ids,
            bands=self.bands,
            unit=_unit(places, roads),
            manner="in a straight line" if roads is None else roads.manner,
            notes=notes,
            new_count=int((~is_existing).sum()),
            names=self.site_names and tuple(self.site_names[site] for site in opened),
            polygons=_polygons([area for own in areas for area in own]),
            zone_counts=counts,
            sums=dict(zip(self.values, sums, strict=True)),
        )


def catchment_request(
    market: MarketData, bands: Iterable[float] | float | None, columns: Iterable[str] | str
) -> CatchmentRequest:
    """`bands` of None are the usual ones. The first segment's roads serve for all segments."""
    origin = market.origin.first if isinstance(market.origin, MixedOrigin) else market.origin
    if not isinstance(origin, TableOrigin | AccessOrigin) or (places := origin.places) is None:
        raise InputError(
            "Catchments need coordinates. Give the zones and sites tables lat and lon, or x and y."
        )
    tables = origin.tables
    roads = tables.sites.travel.roads if isinstance(tables.sites.travel, RoadTravel) else None
    if roads is not None:
        checked_extract(roads.path)
    checked = _checked_bands(bands, places, _unit(places, roads))
    values = {"demand": np.sum([segment.demand for segment in market.segments], axis=0)}
    notes = []
    if unplaced := int((~np.isfinite(places.zones).all(axis=1)).sum()):
        notes.append(f"The catchments leave out {counted(unplaced, 'zone')} without coordinates.")
    for asked in columns if _is_several(columns) else [columns]:
        name, numbers, doubts = _column(tables.zone_columns, asked)
        if name in _OWN_COLUMNS and not (name == "demand" and (numbers == values[name]).all()):
            name = f"sum of {name}"
        values[name] = numbers
        notes += doubts
    warned = tuple(map(_warned, dict.fromkeys(notes)))
    return CatchmentRequest(market, places, roads, tables.site_names, checked, values, warned)


def _unit(places: Places, roads: Roads | None) -> str:
    return "minutes" if roads is not None else "km" if places.geographic else ""


def _is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _checked_bands(bands: object, places: Places, unit: str) -> tuple[float, ...]:
    if bands is None:
        if unit not in _USUAL_BANDS:
            raise InputError(
                f"Plain x and y have no known unit, so {_BANDS} needs the circles' radii in that "
                "unit, as in --catchments 1 3 5."
            )
        bands = _USUAL_BANDS[unit]
    given = bands if isinstance(bands, Iterable) and _is_several(bands) else [bands]
    checked = sorted({number(f"Each of the {_BANDS}", b, least=0, above=True) for b in given})
    if not checked:
        raise InputError(f"{_BANDS} is empty. Give at least one, or None for the usual ones.")
    if unit == "km" and (np.abs(places.sites[:, 1]) + checked[-1] / KM_PER_DEGREE >= 90).any():
        raise InputError(
            f"A circle of {checked[-1]:g} km would reach the pole. Give the {_BANDS} in km."
        )
    return tuple(checked)


def _column(columns: Columns | None, asked: object) -> tuple[str, Floats, list[str]]:
    """A column's name, its numbers, and doubts about its sum."""
    if not isinstance(asked, str):
        raise InputError(f"columns must be names of the zones' columns, not {asked!r}.")
    if columns is None:
        raise InputError(
            "This market was pickled by an earlier footfall, which did not keep the zones' "
            "columns. Build it again from its tables."
        )
    name = columns.find(asked)
    numbers, doubts = columns.numbers(name), []
    if blanks := int(np.isnan(numbers).sum()):
        doubts.append(
            f"The catchments' sums of {name!r} leave out {counted(blanks, 'zone')} with no value."
        )
    if (negative := np.flatnonzero(numbers < 0)).size:
        doubts.append(
            f"The catchments' sums of {name!r} include "
            f"{counted(negative.size, 'negative number')}, such as {numbers[negative[0]]:.12g}. "
            "If that stands for no data, name it with no_data (--no-data)."
        )
    return name, np.where(np.isnan(numbers), 0.0, numbers), doubts


def _warned(note: str) -> str:
    warnings.warn(note, InputWarning, stacklevel=4)
    return note


def _polygons(areas: Sequence[Area]) -> Polygons | None:
    found = [
        (ring, row, number > 0)
        for row, area in enumerate(areas)
        for polygon in area
        for number, ring in enumerate(polygon)
    ]
    if not found:
        return None
    rings, rows, is_hole = zip(*found, strict=True)
    return Polygons(Paths.of(rings), np.array(rows, np.int64), np.array(is_hole))
