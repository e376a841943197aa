"""How utility falls with distance."""

import math
from typing import NamedTuple

from .._base.checks import Floats, Positions

ADD_CUTOFF = "Set cutoff (--cutoff) to drop far pairs, or use fewer sites."


class Decay(NamedTuple):
    """How utility falls with distance. The defaults make it minus the distance."""

    beta: float = 1.0
    power: bool = False
    min_distance: float = 0.0
    cutoff: float = math.inf


class PairTerms(NamedTuple):
    """What a fitted model adds to the plain decay."""

    decay_factors: Floats
    """Each place's beta over the common one."""
    districts: tuple[tuple[Positions, Positions, float], ...]
    """The zones' and the places' districts, -1 for none, and the utility of sharing one."""
