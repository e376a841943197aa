"""Notice a beta that does not suit the unit of distance."""

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputWarning
from .._travel.decay import Decay
from .findings import report
from .tables import Tables

_SAMPLED_ZONES = 100
_SAMPLED_PAIRS = 500_000
# Differences in utility: odds of 500 million to one, and of 51 to 49.
_DECISIVE = 20.0
_IMMATERIAL = 0.04


class ScaleWarning(InputWarning):
    """Distance decides everything, or nothing."""


def sampled_distances(tables: Tables, min_distance: float) -> Floats:
    """From a few zones to all sites and competitors."""
    groups = (tables.sites, tables.competitors)
    wanted = min(_SAMPLED_ZONES, _SAMPLED_PAIRS // sum(len(group.ids) for group in groups) + 1)
    zones = slice(None, None, len(tables.zones) // wanted + 1)
    return np.hstack([group.distances(zones, min_distance) for group in groups])


def check_scale(tables: Tables, decay: Decay) -> None:
    """Warn by what distance does to the choice of a typical zone."""
    distances = sampled_distances(tables, decay.min_distance)
    nearest = distances.min(axis=1, keepdims=True)
    second = np.where(distances > nearest, distances, np.inf).min(axis=1)
    farthest = np.where(np.isfinite(distances), distances, 0).max(axis=1)
    has_choice = np.isfinite(second)
    if not has_choice.any():
        return
    ranked = np.array([nearest[:, 0], second, farthest])[:, has_choice]
    terms = np.log(ranked) if decay.power else ranked
    lead, spread = np.median(terms[1:] - terms[0], axis=1).tolist()
    if decay.beta * lead > _DECISIVE:
        effect = "makes choices all-or-nothing: a typical zone goes only to its nearest place"
    elif decay.beta * spread < _IMMATERIAL and decay.cutoff == np.inf:
        effect = "makes distance irrelevant: a typical zone likes near and far places alike"
    else:
        return
    hint = "Under power decay it is usually from 1 to 3."
    if not decay.power:
        hint = (
            f"It counts per unit of distance, and a typical zone is {np.median(ranked[0]):,.4g} "
            f"units from its nearest place and {np.median(ranked[1]):,.4g} from the next. "
            "Check the unit."
        )
    report("beta_scale", f"beta {decay.beta:g} {effect}.", hint, category=ScaleWarning)
