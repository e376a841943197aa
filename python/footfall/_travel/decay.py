"""How utility falls with distance."""

import math
from typing import NamedTuple

ADD_CUTOFF = "Set cutoff (--cutoff) to drop far pairs, or use fewer sites."


class Decay(NamedTuple):
    """How utility falls with distance. The defaults make it minus the distance."""

    beta: float = 1.0
    power: bool = False
    min_distance: float = 0.0
    cutoff: float = math.inf
