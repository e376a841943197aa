"""The table of observed visits, lined up with a market."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._base import limits
from .._base.checks import Floats
from .._base.errors import InputError
from .._travel.decay import Decay
from .reading import Schema, Sources, read_tables
from .reading.table import Mask
from .tables import Tables
from .tables.pairs import joined_pairs, read_pairs
from .tables.parts import share_choices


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


def load_visits(tables: Tables, decay: Decay, source: Sources, columns: object) -> Visits:
    """A pair that the table leaves out had no visits, as had an empty cell of a matrix."""
    groups = (tables.sites, tables.competitors)
    zone_ids = list(map(str, tables.zones.labels))
    ids = [str(label) for group in groups for label in group.ids.labels]
    remedy = "Calibrate on a smaller region, or only on the sites that are open."
    limits.check_pairs(len(zone_ids) * len(ids), 2 * limits.DENSE_PAIR_BYTES, remedy)

    schema = replace(Schema.all(columns)["visits"], ids={*zone_ids, *ids})
    read = share_choices(read_tables(source, schema, tables.dialect))
    table = read[0]
    pairs = joined_pairs([read_pairs(part, "visits", zone_ids, ids) for part in read])
    zones, places = pairs.zones.positions(zone_ids, "zone"), pairs.sites.positions(ids, "site")
    if not pairs.adds_up:
        pairs.order(zones, places, np.arange(zones.size))
    values = pairs.values
    if sum(map(len, read)) < values.size:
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
    np.add.at(counts, (zones, places), values)
    return Visits(
        counts,
        distance,
        np.concatenate([group.attractiveness for group in groups]),
        len(ours),
        tuple(ids),
        table.path,
        {f"visits.{role}": name for role, name in table.taken.items()},
    )
