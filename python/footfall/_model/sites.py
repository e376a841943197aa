"""The sites' table: all that is known of our sites but their utilities."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError, InputWarning
from .._base.ids import NO_POSITIONS, Ids

# A market from arrays has none of these, and starts sooner without their modules.
if TYPE_CHECKING:
    from .columns import Columns
    from .origin import RunningCosts

# The columns that segments must agree on, with the words that messages use.
_SHARED_COLUMNS = {
    "costs": "opening costs",
    "running_costs": "running costs",
    "groups": "groups",
    "plots": "plots",
    "coordinates": "coordinates",
}


@dataclass(eq=False)
class SiteTable:
    """A row for each site, in the market's order. A column is None where none was given."""

    ids: Ids
    existing: Positions
    """The sites that are open already."""
    required: Positions = field(default_factory=lambda: NO_POSITIONS)
    excluded: Positions = field(default_factory=lambda: NO_POSITIONS)
    costs: Floats | None = None
    """What each site costs to open."""
    running_costs: "RunningCosts | None" = None
    groups: tuple[Hashable, ...] | None = None
    """None for a site in no group."""
    plots: tuple[Hashable, ...] | None = None
    coordinates: Floats | None = None
    """An (x, y) row for each site."""
    geographic: bool = False
    """Whether x and y are longitude and latitude in degrees."""
    names: tuple[str | None, ...] | None = None
    """None for a site without a name."""
    columns: "Columns | None" = None
    """All of the user's own."""
    disputes: Mapping[str, str] | None = None
    """By column: how the market's segments disagree on it."""

    def __len__(self) -> int:
        return len(self.ids)

    def agreed(self, column: str) -> Any:
        """A column that decides the answer, unless the market's segments disagree on it."""
        if self.disputes and column in self.disputes:
            raise InputError(self.disputes[column])
        return getattr(self, column)

    def limit(self, max_sites: int | None) -> int:
        """The most sites that may be open, existing ones included."""
        size = len(self.ids.labels)
        return size if max_sites is None else min(max_sites + self.existing.size, size)

    @classmethod
    def joined(cls, parts: Mapping[Any, "SiteTable"]) -> "SiteTable":
        """The one table of a market whose segments, by name, have the same ids.

        A column or a status holds if any segment gives it. Each disagreement is warned of.
        """
        first = next(iter(parts.values()))
        columns, disputes = {}, {}
        for column, words in _SHARED_COLUMNS.items():
            given = {n: v for n, part in parts.items() if (v := getattr(part, column)) is not None}
            columns[column] = next(iter(given.values()), None)
            if dispute := _dispute(words, given, first.ids):
                disputes[column] = f"{dispute} Give every segment the same."
        statuses = {
            name: np.isin(range(len(part)), part.required)
            + 2 * np.isin(range(len(part)), part.excluded)
            for name, part in parts.items()
            if part.required.size or part.excluded.size
        }
        doubts = list(disputes.values())
        if dispute := _dispute("statuses", statuses, first.ids):
            doubts.append(f"{dispute} A site is required, or excluded, if any segment says so.")
        for doubt in doubts:
            warnings.warn(doubt, InputWarning, stacklevel=4)
        return cls(
            first.ids,
            first.existing,
            np.unique(np.concatenate([part.required for part in parts.values()])),
            np.unique(np.concatenate([part.excluded for part in parts.values()])),
            geographic=next(
                (p.geographic for p in parts.values() if p.coordinates is not None), False
            ),
            names=next((p.names for p in parts.values() if p.names), None),
            columns=next((p.columns for p in parts.values() if p.columns is not None), None),
            disputes=disputes,
            **columns,
        )


def _dispute(words: str, given: Mapping[Any, Any], ids: Ids) -> str | None:
    """A sentence on the first two segments whose columns differ, if any do."""
    cells = {
        name: np.asarray(getattr(column, "values", column), object).reshape(len(ids), -1)
        for name, column in given.items()
    }
    first = next(iter(cells), None)
    for name, own in cells.items():
        other = cells[first]
        # NaN differs from itself, and two empty cells agree.
        differs = ((own != other) & ((own == own) | (other == other))).any(axis=1)
        if differs.any():
            site = ids.name(int(differs.argmax()))
            return f"Segments {first!r} and {name!r} have different {words}, as for {site}."
    return None


def existing_positions(name: str, labels: Any, sites: SiteTable) -> Positions:
    """The positions of `labels`, which must be existing sites."""
    positions = sites.ids.positions(name, labels)
    if positions.size and (others := np.setdiff1d(positions, sites.existing)).size:
        examples = ", ".join(map(repr, sites.ids.take(sites.existing[:3])))
        remedy = f"Name sites such as {examples}." if examples else "Mark your stores as existing."
        raise InputError(
            f"{name} names {sites.ids.name(int(others[0]))}, which is not an existing site, so it "
            f"cannot close. {remedy}"
        )
    return positions
