"""What else is nearly as good as a plan."""

from collections.abc import Hashable
from dataclasses import dataclass


@dataclass(frozen=True)
class Replacement:
    """The best way to do without one of a plan's choices, with all its other choices kept."""

    site: Hashable
    """A site that the plan opens or closes."""
    replacement: Hashable | None
    """The site to open, or to close, in its place. None where it is best to have no other."""
    loss: float
    """How much lower the objective is then. Infinite where the rules allow no such change."""


@dataclass(frozen=True)
class Alternative:
    """One of the next-best plans, without its figures per zone."""

    sites: tuple[Hashable, ...]
    closed: tuple[Hashable, ...]
    objective: float
    captured_demand: float
    bound: float | None
    """On every plan that differs enough from those before it."""
    gap: float | None
    status: str


@dataclass(frozen=True)
class RunnersUp:
    """The answer to a request for alternatives."""

    alternatives: tuple[Alternative, ...]
    replacements: tuple[Replacement, ...]
    complete: bool
    """False where the search stopped early, so that more alternatives may exist."""
