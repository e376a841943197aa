"""Numbers, ids and statuses as people read them."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING

from ._run import Status

if TYPE_CHECKING:
    from ._result import Result


def label(identifier: Hashable) -> str:
    """An id as text. The parts of a compound id are joined by commas."""
    if isinstance(identifier, tuple):
        return ", ".join(map(label, identifier))
    return str(identifier)


def amount(value: float) -> str:
    """A quantity of demand, to whole units or three digits."""
    # Adding zero turns −0 into 0.
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def percent(fraction: float) -> str:
    """A share. A small one keeps two digits, so that it never reads as zero."""
    return f"{fraction:.1%}" if abs(fraction) >= 0.01 else f"{100 * fraction + 0.0:.2g}%"


def counted(number: int, noun: str) -> str:
    """Such as `1 site` or `1,200 sites`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def certainty(result: "Result") -> str:
    """What is and is not proved about a result, in a sentence or two."""
    opening = {
        Status.OPTIMAL: "Proved best.",
        Status.FEASIBLE: "Not proved best.",
        Status.TIME_LIMIT: "Not proved best: time ran out.",
        Status.INTERRUPTED: "Not proved best: the search was interrupted.",
    }[result.status]
    if result.gap is None or not math.isfinite(result.gap):
        return f"{opening} A better plan may exist, and this run does not say by how much."
    if result.gap <= 1e-6:
        if result.status is Status.OPTIMAL:
            return f"{opening} No other plan within the same limits does better in this model."
        return opening
    # Rounded up, since it is a promise.
    digits = max(0, 1 - math.floor(math.log10(100 * result.gap)))
    most = math.ceil(100 * result.gap * 10**digits - 1e-9) / 10**digits
    if result.status is Status.OPTIMAL:
        opening = "Proved close to the best."
    return f"{opening} No plan within the same limits beats it by more than {most:.{digits}f}%."
