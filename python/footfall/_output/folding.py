"""How much of a long table people are shown."""

from collections.abc import Sequence

# Folding fewer rows than this would save no room.
_LEAST_FOLDED = 3
_LEAST_PART = 0.005
MOST_SHOWN = 10


def shown_rows(count: int, most: int | None) -> int:
    """How many of `count` rows stay in sight."""
    return count if most is None or count < most + _LEAST_FOLDED else most


def named_places(flows: Sequence[float], whole: float, most: int) -> int:
    """How many of a site's falling `flows` have their place named. `whole` is its demand.

    Under a slow decay every store gets a trickle, and one far away would be named for lack of a
    nearer one.
    """
    return sum(flow >= min(_LEAST_PART * whole, flows[0] / 3) for flow in flows[:most])
