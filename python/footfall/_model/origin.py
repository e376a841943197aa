"""What a market made from tables remembers of them, for maps, constraints and sweeps."""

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

    @property
    def required(self) -> tuple[Hashable, ...]:
        """Sites whose status is `required`."""

    @property
    def excluded(self) -> tuple[Hashable, ...]:
        """Sites whose status is `excluded`."""

    @property
    def site_costs(self) -> Floats | None:
        """The sites' `cost` column."""

    @property
    def running_costs(self) -> RunningCosts | None:
        """None where the sites have no such column."""

    @property
    def site_plots(self) -> tuple[Hashable, ...] | None:
        """The column that the user named as the sites' `plot`."""

    @property
    def site_groups(self) -> tuple[Hashable, ...] | None:
        """The sites' `group` column, None for a site in no group."""
