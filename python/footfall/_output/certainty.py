"""What is proved about a plan, in words."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context

from .._base.wording import counted
from .._model.figures import Figures
from .._model.proof import Proof, Status
from .words import Words

_PROMISE = "No plan within the same limits beats it by more than"
_AS_GOOD_AS_BEST = 1e-6


def certainty(plan: Figures, proof: Proof) -> str:
    """What is and is not proved about a plan, and why it opens no site if it opens none."""
    reason = f"No new site. {proof.why_no_site} " if proof.why_no_site else ""
    return reason + proof_words(plan, proof)


def proof_opening(proof: Proof) -> str:
    """The status as a sentence."""
    return {
        Status.OPTIMAL: "Proved best.",
        Status.FEASIBLE: "Not proved best.",
        Status.TIME_LIMIT: "Not proved best: time ran out.",
        Status.INTERRUPTED: "Not proved best: the search was interrupted.",
    }[proof.status]


def proof_words(plan: Figures, proof: Proof) -> str:
    """What is and is not proved about a plan, in a sentence or two."""
    opening = proof_opening(proof)
    if proof.site_gap:
        least = counted(len(plan.sites) - proof.site_gap, "site")
        return (
            f"{opening} The target needs at least {least}, so this plan has at most "
            f"{counted(proof.site_gap, 'site')} too many."
        )
    if proof.site_gap == 0 and plan.sites:
        rest = proof_words(plan, replace(proof, site_gap=None))
        return f"No fewer sites reach the target. Among plans of this size: {rest}"
    unit = "captured demand" if _is_demand(plan) else "the objective"
    if proof.gap is None or not math.isfinite(proof.gap):
        # An objective of zero has no relative gap.
        if proof.bound is not None and plan.objective < proof.bound < math.inf:
            most = Words.of(plan).marked(rounded_up(proof.bound - plan.objective))
            return f"{opening} {_PROMISE} {most} in {unit}."
        return f"{opening} A better plan may exist, and this run does not say by how much."
    if proof.status is Status.OPTIMAL:
        if proof.gap <= _AS_GOOD_AS_BEST:
            return f"{opening} {_PROMISE} {_AS_GOOD_AS_BEST:.4%} in this model."
        opening = "Proved close to the best."
    lead = proof.gap * abs(plan.objective)
    if lead == 0:
        return opening
    most = Words.of(plan).marked(rounded_up(lead))
    return f"{opening} {_PROMISE} {rounded_up(100 * proof.gap)}%, or {most} in {unit}."


def _is_demand(plan: Figures) -> bool:
    return math.isclose(plan.objective, plan.captured_demand, rel_tol=1e-12)


def rounded_up(value: float) -> str:
    """Two digits of a positive number, never too few, since it is a promise."""
    rounded = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{value:.12g}")
    return format(rounded, ",f" if 1e-9 < value < 1e15 else "g")
