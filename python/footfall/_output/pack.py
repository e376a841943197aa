"""A plan with all that its text, report, folder and workbook are made from."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._base.checks import Floats
from .._model.figures import Figures, today
from .._model.market import MarketData
from .._model.proof import Proof
from .._model.runners_up import Replacement
from .certainty import certainty
from .customers import traced
from .extras import NO_EXTRAS, Extras
from .words import Words, labelled

if TYPE_CHECKING:
    from .._model.columns import Columns

type People = tuple[str, Floats]
"""What a column of the zones counts, and its values."""


@dataclass(frozen=True, eq=False)
class Lookups:
    """What only the tables and the methods know, which this layer cannot ask itself."""

    zone_columns: "Columns | None" = None
    rival_ids: tuple[Hashable, ...] = ()
    rival_names: tuple[str | None, ...] | None = None
    by_competitor: Callable[[int, Floats], Floats | None] = lambda *_: None
    """Divides rows of a segment's demand by zone among today's competitors, if it can."""
    trips: Callable[[int], Floats | None] = lambda _: None
    """From each zone to the site at a position."""
    people: Callable[[], People | None] = lambda: None
    replacements: Callable[[], tuple[Replacement, ...]] = tuple
    """Of each choice, where the proof has none. It gives none where they cannot be found."""


@dataclass(frozen=True, eq=False)
class Pack:
    """`_api.pack.pack_of` makes one."""

    market: MarketData
    """As it is today."""
    plan: Figures
    proof: Proof | None = None
    settings: Mapping[str, Any] | None = None
    """A command's flags, for the record."""
    extras: Extras = NO_EXTRAS
    lookups: Lookups = field(default_factory=Lookups)

    @cached_property
    def before(self) -> Figures:
        """Today's figures."""
        return today(self.market, self.plan)

    @cached_property
    def traced(self) -> Figures:
        """The plan as people are shown it: with its sites' own customers, and not net flows."""
        return traced(self.market, self.plan, self.before)

    @cached_property
    def site_cells(self) -> dict[str, Mapping[Hashable, str]]:
        """Text by heading and site: the extras' cells, after what new rivals cost."""
        rivals, cells = self.plan.new_rivals, dict(self.extras.site_cells)
        if rivals is None or rivals.losses is None:
            return cells
        least = 1e-9 * self.plan.captured_demand
        lost = {s: self.words.cell(v * (abs(v) > least)) for s, v in rivals.losses.items()}
        return {"lost to new rivals": lost, **cells}

    @cached_property
    def words(self) -> Words:
        """How sites and amounts are written."""
        return Words.of(self.plan, self.extras)

    @property
    def certainty(self) -> str:
        """What is and is not proved."""
        if self.extras.certainty is not None:
            return self.extras.certainty
        if self.proof is None:
            return "This plan was given, not searched for. A better one may exist."
        return certainty(labelled(self.plan, self.extras), self.proof)

    def change(self, site: Hashable) -> float:
        """How much more an existing site captures than today."""
        planned = self.plan.site_demand.get(site)
        return (planned.captured if planned else 0.0) - self.before.site_demand[site].captured

    @cached_property
    def most_changed(self) -> list[Hashable]:
        """The existing sites: those that close, then the others from the one that changes most."""
        open_sites = self.plan.site_demand
        return sorted(
            self.before.site_demand, key=lambda s: (s in open_sites, -abs(self.change(s)))
        )
