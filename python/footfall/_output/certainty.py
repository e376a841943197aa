"""What is proved about a plan, in words."""

import math

from .._model.proof import Proof, Status


def certainty(proof: Proof) -> str:
    """What is and is not proved about a plan, in a sentence or two."""
    opening = {
        Status.OPTIMAL: "Proved best.",
        Status.FEASIBLE: "Not proved best.",
        Status.TIME_LIMIT: "Not proved best: time ran out.",
        Status.INTERRUPTED: "Not proved best: the search was interrupted.",
    }[proof.status]
    if proof.gap is None or not math.isfinite(proof.gap):
        return f"{opening} A better plan may exist, and this run does not say by how much."
    if proof.gap <= 1e-6:
        if proof.status is Status.OPTIMAL:
            return f"{opening} No other plan within the same limits does better in this model."
        return opening
    # Rounded up, since it is a promise.
    digits = max(0, 1 - math.floor(math.log10(100 * proof.gap)))
    most = math.ceil(100 * proof.gap * 10**digits - 1e-9) / 10**digits
    if proof.status is Status.OPTIMAL:
        opening = "Proved close to the best."
    return f"{opening} No plan within the same limits beats it by more than {most:.{digits}f}%."
