"""The table of observed visits, lined up with a market."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._base import limits
from .._base.checks import Floats
from .._base.errors import InputError
from .._travel.decay import Decay
from .reading import Schema, Source, read_table
from .reading.table import Mask
from .tables import Tables
from .tables.pairs import read_pairs


@dataclass(frozen=True)
class Visits:
    """Rows are the market's zones. Columns are its sites, then its competitors."""

    counts: Floats
    distance: Floats
    """At least the market's `min_distance`; inf out of reach."""
    attractiveness: Floats
    """One for each column, before any exponent."""
    site_count: int
    ids: tuple[Hashable, ...]
    """One for each column."""
    path: Path | None
    columns: Mapping[str, str]
    """The table's columns that were taken, by role."""


def load_visits(tables: Tables, decay: Decay, source: Source, columns: object) -> Visits:
    """A pair that the table leaves out had no visits, as had an empty cell of a matrix."""
    groups = (tables.sites, tables.competitors)
    zone_ids = list(map(str, tables.zones.labels))
    ids = [str(label) for group in groups for label in group.ids.labels]
    remedy = "Calibrate on a smaller region, or only on the sites that are open."
    limits.check_pairs(len(zone_ids) * len(ids), 2 * limits.DENSE_PAIR_BYTES, remedy)

    table = read_table(source, Schema.all(columns)["visits"], tables.dialect)
    pairs = read_pairs(table, "visits", zone_ids, ids)
    zones, places = pairs.zones.positions(zone_ids, "zone"), pairs.sites.positions(ids, "site")
    pairs.order(zones, places)
    values = pairs.values
    if len(table) < values.size:
        values = np.where(np.isnan(values), 0, values)

    def refuse(bad: Mask, fault: str) -> None:
        if bad.any():
            entry = int(bad.argmax())
            pair = f"from zone {zone_ids[zones[entry]]!r} to {ids[places[entry]]!r}"
            raise InputError(f"{pairs.place(entry)}: the visits {pair} {fault}")

    refuse(~(np.isfinite(values) & (values >= 0)), "must be a number of at least 0.")
    ours = set(ids[: len(tables.sites.ids)])
    shared = ours.intersection(ids[len(ours) :])
    refuse(
        np.array([label in shared for label in ids])[places],
        "could be to our site or to the competitor of that id. Give the two different ids.",
    )
    everywhere = slice(None)
    distance = np.hstack(
        [g.distances(everywhere, decay.min_distance, decay.cutoff) for g in groups]
    )
    refuse(
        (values > 0) & np.isinf(distance[zones, places]),
        "are to a place that is out of reach. Raise cutoff (--cutoff), or give the pair a cost.",
    )
    counts = np.zeros(distance.shape)
    counts[zones, places] = values
    return Visits(
        counts,
        distance,
        np.concatenate([group.attractiveness for group in groups]),
        len(ours),
        tuple(ids),
        table.path,
        {f"visits.{role}": name for role, name in table.taken.items()},
    )
