"""How much of a long table people are shown."""

# Folding fewer rows than this would save no room.
_LEAST_FOLDED = 3
MOST_SHOWN = 10


def shown_rows(count: int, most: int | None) -> int:
    """How many of `count` rows stay in sight."""
    return count if most is None or count < most + _LEAST_FOLDED else most
