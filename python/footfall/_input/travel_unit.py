"""How a market's trips are measured, and whether a fitted model can take them."""

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._model.choice import TravelUnit
from .._travel.measured import MeasuredTravel
from .._travel.roads import RoadTravel
from .findings import report
from .reading.names import unit_of
from .tables import Tables

_SAMPLED_ZONES = 200
# Seconds are 60 times minutes. A town and a countryside differ by less than this.
_OTHER_UNIT = 30.0


def sampled_trips(tables: Tables, sites: Positions) -> Floats:
    """From a few zones to these sites and to all competitors."""
    zones = slice(None, None, len(tables.zones) // _SAMPLED_ZONES + 1)
    return np.hstack([g.distances(zones) for g in (tables.sites.take(sites), tables.competitors)])


def travel_unit(tables: Tables, open_sites: Positions) -> TravelUnit:
    """The typical trip is 0 where none can be measured."""
    travel = tables.sites.travel
    unit: str | None
    if isinstance(travel, RoadTravel):
        kind, unit = f"roads by {travel.roads.travel}", "minutes"
    elif isinstance(travel, MeasuredTravel):
        kind, unit = "straight lines", "km" if travel.geographic else None
    else:
        kind, unit = "a table of costs", unit_of(tables.columns.get("costs.cost", ""))
        unit = "km" if unit == "kilometres" else unit
    trips = sampled_trips(tables, open_sites)
    nearest = np.where(trips > 0, trips, np.inf).min(axis=1, initial=np.inf)
    nearest = nearest[np.isfinite(nearest)]
    return TravelUnit(kind, unit, float(f"{np.median(nearest):.4g}") if nearest.size else 0.0)


def check_travel(fitted: TravelUnit, here: TravelUnit) -> None:
    """Refuse another unit, and warn of another way to measure in what may be the same."""
    remedy = "Give the trips as the fit had them, or fit again."
    told = f"The model was fitted to {_words(fitted)}, and this market has {_words(here)}."
    are_named = fitted.unit is not None and here.unit is not None
    on_roads = [each.kind.startswith("roads") for each in (fitted, here)]
    is_other_travel = fitted.kind != here.kind and (
        all(on_roads) or (any(on_roads) and "straight lines" in (fitted.kind, here.kind))
    )
    if is_other_travel or (are_named and fitted.unit != here.unit):
        raise InputError(f"{told} Its beta holds only for the first. {remedy}")
    trips = fitted.typical_trip, here.typical_trip
    if not are_named and 0 < _OTHER_UNIT * min(trips) < max(trips):
        raise InputError(
            f"The model was fitted where a typical zone is {trips[0]:,g} from its nearest place, "
            f"and here it is {trips[1]:,g}, so the unit of travel seems to be another. {remedy}"
        )
    if fitted.kind != here.kind:
        report("model_travel", told, f"Its beta may not suit those. {remedy}")


def _words(travel: TravelUnit) -> str:
    return travel.kind + (f", in {travel.unit}" if travel.unit else "")
