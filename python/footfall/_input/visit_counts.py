"""The table of observed visits, as counts from a market's zones to its places."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._model.finding import Reading
from .reading import Schema, Sources, read_tables
from .reading.table import Mask
from .tables import Tables
from .tables.pairs import joined_pairs
from .tables.parts import share_choices
from .visit_tables.layouts import visit_pairs
from .visit_tables.strangers import matched_entries


@dataclass(frozen=True)
class VisitCounts:
    """An entry for each count above 0. A pair of zone and place may have several, which add up."""

    zones: Positions
    places: Positions
    """Positions in `ids`."""
    counts: Floats
    zone_ids: tuple[str, ...]
    ids: tuple[str, ...]
    """The market's sites, then its competitors."""
    site_count: int
    path: Path | None
    columns: Mapping[str, str]
    """The table's columns that were taken, by role."""
    reading: Reading
    place: Callable[[int], str]
    """Where an entry stands in the table."""

    def refuse(self, bad: Mask, fault: str) -> None:
        """Refuse the first `bad` entry. `fault` goes on from "the visits from zone A to B"."""
        if bad.any():
            entry = int(bad.argmax())
            zone, place = self.zone_ids[self.zones[entry]], self.ids[self.places[entry]]
            raise InputError(
                f"{self.place(entry)}: the visits from zone {zone!r} to {place!r} {fault}"
            )


def read_visit_counts(tables: Tables, source: Sources, columns: object) -> VisitCounts:
    """A pair that the table leaves out had no visits, as had an empty cell of a matrix."""
    zone_ids = tuple(map(str, tables.zones.labels))
    ours, theirs = (tuple(map(str, each.ids.labels)) for each in (tables.sites, tables.competitors))
    ids = ours + theirs
    schema = replace(Schema.all(columns)["visits"], ids={*zone_ids, *ids})
    read = share_choices(read_tables(source, schema, tables.dialect))
    table = read[0]
    add_up = "visits" in tables.dialect.add_up
    parts = [visit_pairs(part, zone_ids, ids, tables.places, add_up=add_up) for part in read]
    pairs = joined_pairs(parts)
    zones, places, kept = matched_entries(pairs, zone_ids, ids, tables.left_out, table.notes)
    if not pairs.adds_up:
        remedy = "Keep one for each pair, or add them up with --add-up visits."
        replace(pairs, remedy=lambda: remedy).order(zones, places, kept)
    values = pairs.values
    kept = kept[values[kept] != 0]
    used = {*table.taken.values(), *table.also_used}
    unused = tuple(name for name in table.header if name and name not in used)
    visits = VisitCounts(
        zones[kept],
        places[kept],
        values[kept],
        zone_ids,
        ids,
        len(ours),
        table.path,
        {f"visits.{role}": name for role, name in table.taken.items()},
        Reading(
            table.source, len(table), unused, tuple(note for part in read for note in part.notes)
        ),
        lambda entry: pairs.place(int(kept[entry])),
    )
    counts = visits.counts
    visits.refuse(~(np.isfinite(counts) & (counts > 0)), "must be a number of at least 0.")
    shared = set(ours).intersection(theirs)
    visits.refuse(
        np.array([label in shared for label in ids])[visits.places],
        "could be to our site or to the competitor of that id. Give the two different ids.",
    )
    return visits
