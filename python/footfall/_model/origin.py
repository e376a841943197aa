"""Where a market's data came from: the tables, how they were read, and the settings."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from .._base.checks import Floats
from .finding import Finding, Reading
from .shapes import Polygons


@dataclass(frozen=True)
class Places:
    """Coordinates, one (x, y) row a place, in the market's order."""

    zones: Floats
    sites: Floats
    competitors: Floats
    competitor_ids: tuple[Hashable, ...]
    geographic: bool
    """Whether x and y are longitude and latitude in degrees."""
    zone_polygons: Polygons | None = None
    """Where the zones were given as polygons."""


@dataclass(frozen=True)
class RunningCosts:
    """The sites' `running_cost` column, with what only a profit needs to hear about it."""

    values: Floats
    fault: str | None = None
    """Why it cannot be read."""
    doubts: tuple[str, ...] = ()


class Origin(Protocol):
    """The tables and settings behind a market. It pickles."""

    @property
    def places(self) -> Places | None:
        """None where the tables have no coordinates."""

    @property
    def settings(self) -> Mapping[str, Any]:
        """The model's settings (beta, decay, cutoff, ...) as JSON values."""

    @property
    def files(self) -> Mapping[str, Path]:
        """The file that each table came from, where it came from one."""

    @property
    def readings(self) -> Mapping[str, Reading]:
        """How each table was understood, under the names of `files`."""

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What is suspect in the tables."""
