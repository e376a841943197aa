"""Closures, alternatives and replacements, as plain rows and in words."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from .._base.wording import counted, percent
from .._model.figures import Closure, Figures
from .._model.proof import Proof, Status
from .._model.runners_up import Alternative, Replacement, RunnersUp
from .folding import named_places
from .words import Words

_MOST_RECEIVERS = 4


def alternative_rows(plan: Figures, proof: Proof) -> list[dict[str, Any]]:
    """The plan at rank 1, then its alternatives."""
    figures = plan.objective, plan.captured_demand
    best = Alternative(plan.sites, plan.closed, *figures, proof.bound, proof.gap, proof.status)
    others = proof.runners_up.alternatives if proof.runners_up else ()
    return [
        {
            "rank": rank,
            **vars(other),
            "status": str(other.status),
            "loss": plan.objective - other.objective,
        }
        for rank, other in enumerate((best, *others), 1)
    ]


def replacement_rows(plan: Figures, replacements: Sequence[Replacement]) -> list[dict[str, Any]]:
    """Each replacement, with whether the plan opens or closes its site."""
    closed = set(plan.closed)
    return [
        {"site": one.site, "choice": "close" if one.site in closed else "open"} | asdict(one)
        for one in replacements
    ]


def changes(plan: Figures) -> str:
    """Such as `close 2 sites and open 3`; empty for no change."""
    if not plan.closed:
        return f"open {counted(len(plan.sites), 'new site')}" if plan.sites else ""
    opening = f" and open {len(plan.sites):,}" if plan.sites else ""
    return f"close {counted(len(plan.closed), 'site')}{opening}"


def closure_cells(closure: Closure, words: Words) -> list[str]:
    """Its demand today; what our sites get; what competitors get; what leaves the market."""
    kept = sum(closure.to_own_sites.values())
    parts = closure.captured, kept, closure.to_competitors, closure.out_of_market
    return [words.cell(_significant(part, closure.captured)) for part in parts]


def receivers(closure: Closure, words: Words) -> list[str]:
    """Our sites that get most of a closed site's demand, and what the others get together."""
    gains = {s: v for s, v in closure.to_own_sites.items() if _significant(v, closure.captured)}
    named = list(gains)[: named_places([*gains.values()], closure.captured, _MOST_RECEIVERS)]
    rest = list(gains.values())[len(named) :]
    texts = [f"{words.site(site)} {words.change(gains[site])}" for site in named]
    if rest:
        texts.append(f"{counted(len(rest), 'other')} {words.change(sum(rest))}")
    return texts


def alternative_cells(plan: Figures, runners_up: RunnersUp, words: Words) -> list[list[str]]:
    """For each alternative: its rank, its objective, its loss, and how it differs from `plan`."""
    return [
        [
            str(rank),
            words.objective(other.objective),
            _loss(plan.objective - other.objective, plan, words),
            _difference(plan, other, words),
        ]
        for rank, other in enumerate(runners_up.alternatives, 2)
    ]


def alternatives_note(runners_up: RunnersUp) -> str:
    """What is proved about the order of the alternatives."""
    plans = runners_up.alternatives
    if not plans:
        if runners_up.complete:
            return "The rules allow no other plan that differs enough."
        return "The search stopped before it found an alternative."
    unproved = [str(rank) for rank, other in enumerate(plans, 2) if other.status != Status.OPTIMAL]
    if unproved:
        note = f"Not proved to be next best: rank {', '.join(unproved)}. Plans may lie between."
    else:
        note = "Each is proved, within the gap, the best that differs enough from those above it."
    return note if runners_up.complete else f"{note} The search stopped before it found more."


def replacement_cells(
    plan: Figures, replacements: Sequence[Replacement], words: Words
) -> list[list[str]]:
    """For each choice, from the firmest: the choice, its loss, and what to do instead."""
    closed, rows = set(plan.closed), []
    for one in sorted(replacements, key=lambda one: -one.loss):
        verb = "close" if one.site in closed else "open"
        if one.loss == math.inf:
            loss, instead = "-", "none within the rules"
        elif one.replacement is None:
            loss, instead = _loss(one.loss, plan, words), f"{verb} no other"
        else:
            loss, instead = _loss(one.loss, plan, words), f"{verb} {words.site(one.replacement)}"
        rows.append([f"{verb} {words.site(one.site)}", loss, instead])
    return rows


def _difference(plan: Figures, other: Alternative, words: Words) -> str:
    parts = []
    for verb, undone, ours, theirs in (
        ("open", "do not open", plan.sites, other.sites),
        ("close", "keep", plan.closed, other.closed),
    ):
        shared = set(ours) & set(theirs)
        added, dropped = (
            words.sites(s for s in sites if s not in shared) for sites in (theirs, ours)
        )
        if added and dropped:
            parts.append(f"{verb} {added} instead of {dropped}")
        elif added or dropped:
            parts.append(f"also {verb} {added}" if added else f"{undone} {dropped}")
    return "; ".join(parts)


def _loss(loss: float, plan: Figures, words: Words) -> str:
    loss = _significant(loss, plan.objective)
    return (
        f"{words.objective(loss)} ({percent(loss / abs(plan.objective))})"
        if plan.objective
        else words.objective(loss)
    )


def _significant(value: float, whole: float) -> float:
    """`value`, or zero where it is rounding beside `whole`."""
    return value if abs(value) > 1e-9 * abs(whole) else 0.0
