"""Questions about more than one future, and what their answers add to a plan's figures."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._base.checks import Positions, count
from .._base.errors import InputError
from .sites import SiteTable

type Criterion = Literal["mean", "worst", "regret"]
CRITERIA = ("mean", "worst", "regret")


@dataclass(frozen=True)
class Rival:
    """A competitor who sees our plan, and then opens the `max_sites` sites that hurt us most.

    It chooses among those `sites` that we leave: by default all candidates, also the ones that are
    excluded for us. A site attracts as much in its hands as in ours.
    """

    max_sites: int
    sites: Iterable[Hashable] | None = None


def checked_rival(rival: object, sites: SiteTable) -> Rival:
    """A copy with its sites as a tuple, in the market's order."""
    if not isinstance(rival, Rival):
        raise InputError(f"rival must be a Rival(max_sites, sites), not {rival!r}.")
    most = count("Rival's max_sites", rival.max_sites)
    if rival.sites is None:
        return Rival(most)
    positions = np.unique(sites.ids.positions("Rival's sites", rival.sites))
    if (ours := np.intersect1d(positions, sites.existing)).size:
        raise InputError(
            f"Rival's sites name {sites.ids.name(int(ours[0]))}, which is one of our existing "
            "sites. Name only candidates."
        )
    return Rival(most, sites.ids.take(positions))


def rival_positions(rival: Rival, sites: SiteTable) -> Positions:
    """The sites that a checked rival may open."""
    if rival.sites is None:
        return np.setdiff1d(np.arange(len(sites)), sites.existing)
    return sites.ids.positions("Rival's sites", rival.sites)


@dataclass(frozen=True)
class ScenarioScore:
    """A plan in one scenario."""

    name: Hashable
    objective: float
    weight: float | None = None
    """Under the mean."""
    own_sites: tuple[Hashable, ...] | None = None
    """The new sites of the scenario's own best plan, which the mean has no need of."""
    own_objective: float | None = None


@dataclass(frozen=True)
class ScenarioScores:
    """A plan in every scenario. Its figures are those of the first."""

    criterion: Criterion
    objective: float
    scores: tuple[ScenarioScore, ...]


@dataclass(frozen=True)
class Schedule:
    """A roll-out. Its figures are those of the last period."""

    objective: float
    periods: tuple[tuple[Hashable, ...], ...]
    """The new sites of each period."""
    objectives: tuple[float, ...]
    """Of each period, with all sites that are open by then."""
    weights: tuple[float, ...]
    myopic_objective: float | None
    """Of solving period by period; None where that breaks a rule."""


@dataclass(frozen=True)
class Reply:
    """A plan, and the rival's most harmful openings against it."""

    sites: tuple[Hashable, ...]
    closed: tuple[Hashable, ...]
    reply: tuple[Hashable, ...]
    before: float
    after: float
    """Our objective once the rival has opened them."""
    guaranteed: float
    """No reply leaves us less. It is `after` once the reply is proved."""


@dataclass(frozen=True)
class Replies:
    """A plan against a rival. Its figures are those after the reply."""

    own: Reply
    ignoring: Reply | None
    """The best plan where there is no rival; None where the plan was given."""


type Future = ScenarioScores | Schedule | Replies
