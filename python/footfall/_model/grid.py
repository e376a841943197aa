"""Candidates for a user who has no list of them."""

from dataclasses import dataclass

from .._base.checks import number


@dataclass(frozen=True)
class Grid:
    """Candidate sites on a square grid over the zones, as the `sites` of `Market.from_tables`.

    `spacing` is in km between latitudes and longitudes, and otherwise in the unit of x and y.
    `attractiveness` is that of each candidate, and is needed where other tables have one.
    """

    spacing: float
    attractiveness: float | None = None

    def __post_init__(self) -> None:
        number("The grid's spacing", self.spacing, least=0, above=True)
        if self.attractiveness is not None:
            number("The grid's attractiveness", self.attractiveness, least=0, above=True)
