"""How good a plan is proved to be."""

import math
from dataclasses import dataclass
from enum import StrEnum

from .runners_up import RunnersUp


class Status(StrEnum):
    """How a solve ended."""

    OPTIMAL = "optimal"
    """The sites are proved best, within the gap."""
    FEASIBLE = "feasible"
    """The method finished without that proof."""
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    """By Ctrl-C or by the callback."""


@dataclass(frozen=True)
class Proof:
    """What a search adds to a plan's figures. The fields are those of `Result`."""

    bound: float | None
    gap: float | None
    status: Status
    seconds: float
    method: str
    nodes: int
    runners_up: RunnersUp | None = None
    """None unless alternatives were asked for."""
    site_gap: int | None = None
    why_no_site: str | None = None


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """(bound − objective) / |objective|."""
    if objective is None or bound is None:
        return None
    if bound <= objective:
        return 0.0
    return (bound - objective) / abs(objective) if objective else math.inf
