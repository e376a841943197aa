"""The table of observed visits, lined up with a market."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._base import limits
from .._base.checks import Floats
from .._model.finding import Reading
from .._travel.decay import Decay
from .reading import Sources
from .tables import Tables
from .visit_counts import read_visit_counts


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
    reading: Reading


def load_visits(tables: Tables, decay: Decay, source: Sources, columns: object) -> Visits:
    """The visits as a matrix, beside the distances."""
    groups = (tables.sites, tables.competitors)
    pairs = len(tables.zones) * sum(len(group.ids) for group in groups)
    remedy = "Calibrate on a smaller region, or only on the sites that are open."
    limits.check_pairs(pairs, 2 * limits.DENSE_PAIR_BYTES, remedy)

    visits = read_visit_counts(tables, source, columns)
    everywhere = slice(None)
    distance = np.hstack(
        [g.distances(everywhere, decay.min_distance, decay.cutoff) for g in groups]
    )
    visits.refuse(
        np.isinf(distance[visits.zones, visits.places]),
        "are to a place that is out of reach. Raise cutoff (--cutoff), or give the pair a cost.",
    )
    counts = np.zeros(distance.shape)
    np.add.at(counts, (visits.zones, visits.places), visits.counts)
    return Visits(
        counts,
        distance,
        np.concatenate([group.attractiveness for group in groups]),
        visits.site_count,
        visits.ids,
        visits.path,
        visits.columns,
        visits.reading,
    )
