"""The answer of a solve."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from ._evaluation import Evaluation
from ._run import Status


@dataclass(frozen=True)
class Result:
    """The chosen sites, and how good they are proved to be."""

    sites: tuple[Hashable, ...]
    """The new sites' ids, in the market's order. Existing sites are not listed."""
    objective: float
    """The true objective of these sites."""
    bound: float | None
    """No feasible plan does better. None for a method that has no bound."""
    gap: float | None
    """(bound − objective) / |objective|."""
    status: Status
    seconds: float
    method: str
    nodes: int
    evaluation: Evaluation = field(repr=False, compare=False)
