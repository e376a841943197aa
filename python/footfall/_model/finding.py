"""What is suspect in a market's tables, and how each was understood."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One doubt, which was also raised as a warning."""

    kind: str
    """A short name for programs, such as `far_place`."""
    message: str
    ids: tuple[str, ...] = ()
    """The first of the zones or places concerned."""
    demand_share: float | None = None
    """The share of all demand that it affects; None where the doubt is about a file's form."""


@dataclass(frozen=True)
class Reading:
    """How one file or frame was understood."""

    source: str
    rows: int
    unused_columns: tuple[str, ...]
    notes: tuple[str, ...]
    """What was done to it that gives no cause for doubt, such as skipping a second header."""
