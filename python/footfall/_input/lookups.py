"""What a plan's briefs need of the tables: each competitor's pull, trips and people."""

import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from .._model.columns import name_key
from .._model.market import MarketData
from .._model.mixed_origin import MixedOrigin
from .._model.utility import SparseUtility, Utility
from .._travel.decay import Decay
from .._travel.measured import MeasuredTravel
from .build import table_origin
from .tables import Tables

_PEOPLE = re.compile(r"(total|tot)?(pop|population|people|persons|residents|inhabitants)(\d{2,4})?")
_PAIRS_AT_ONCE = 4_000_000
# Naming the competitors takes a pass over these pairs, which past this would hold up a report.
_MOST_PAIRS = 500_000_000


def by_competitor(market: MarketData, number: int, demand: Floats) -> Floats | None:
    """Divide each row of `demand`, which has a column for each zone, among the competitors.

    It is that of the segment `number`. An outside option's part is left out. None where the
    competitors are too many, or are not those of the first segment.
    """
    origin = market.origin
    if isinstance(origin, MixedOrigin):
        origin = list(origin.parts.values())[number]
    origin = table_origin(origin)
    rivals, zones = origin.tables.competitors, market.zones
    model, count = origin.customers.model, len(rivals.ids)
    decay, log_rivals = model.checked_decay(), market.segments[number].log_rivals
    is_dense = isinstance(rivals.travel, MeasuredTravel) and decay.cutoff == math.inf
    if rivals.ids.labels != table_origin(market.origin).tables.competitors.ids.labels or (
        is_dense and count * len(zones) > _MOST_PAIRS
    ):
        return None
    found, total = np.zeros((len(demand), count)), np.zeros(len(zones))
    step = max(_PAIRS_AT_ONCE // len(zones), 1) if is_dense else max(count, 1)
    for first in range(0, count, step):
        some = np.arange(first, min(first + step, count))
        parts = _parts(origin.rival_utilities(some), log_rivals)
        found[:, some] = demand @ parts
        total += parts.sum(axis=1)
    # No competitor is named unless together they have the pull that the market was built with.
    missing = (1 - total)[demand.any(axis=0)]
    most = 1.0 if origin.has_outside else 1e-6
    return found if ((missing >= -1e-6) & (missing <= most)).all() else None


def _parts(utility: Utility, log_rivals: Floats) -> Any:
    """Each place's part of a zone's competition, as a matrix that is sparse if `utility` is."""
    if not isinstance(utility, SparseUtility):
        return np.exp(utility - log_rivals[:, None])
    from scipy.sparse import csr_array

    values = np.exp(utility.values - np.repeat(log_rivals, np.diff(utility.starts)))
    return csr_array((values, utility.columns, utility.starts), utility.shape)


def trips_to(tables: Tables, site: int) -> Floats:
    """From each zone to one of our sites, in the market's unit of distance; inf out of reach."""
    utility = tables.sites.travel.take(np.array([site])).utilities(np.zeros(1), Decay())
    if not isinstance(utility, SparseUtility):
        return np.abs(utility[:, 0])
    trips = np.full(len(tables.zones), np.inf)
    trips[np.diff(utility.starts) > 0] = np.abs(utility.values)
    return trips


def people(tables: Tables) -> tuple[str, Floats] | None:
    """The name and the values of the zones' column that counts people, or else of their demand."""
    if (columns := tables.zone_columns) is None:
        return None
    for name in columns.names:
        if _PEOPLE.fullmatch(name_key(name)):
            with suppress(InputError):
                return "people", np.nan_to_num(columns.numbers(name))
    given = [name for name, role in columns.roles.items() if role == "demand"]
    return (given[0], tables.demands[None]) if given and None in tables.demands else None
