"""The tables that compare saved plans with the first of them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..._base.wording import percent
from ..extras import Section
from ..words import Words
from .differences import market_differences, question_differences
from .saved import SavedPlan

_SAME = "All plans were worked out on the same market."
_PARTLY_KNOWN = (
    "No difference between the markets was found. A folder from an earlier release does not "
    "record its candidates' sizes, so those were not compared."
)
_DIFFERENT = (
    "The markets differ, so the figures below do not compare like with like. To score a plan on "
    "another's market, give its sites to footfall evaluate."
)


def comparison_sections(plans: Sequence[SavedPlan]) -> list[Section]:
    """First whether the plans can be compared at all."""
    names = [plan.name for plan in plans]
    words = Words({site: name for plan in plans for site, name in plan.words.names.items()})
    markets, questions = (_told(plans, find) for find in (market_differences, question_differences))
    verdict = _DIFFERENT if markets else _SAME if all(p.sums for p in plans) else _PARTLY_KNOWN
    sections = [
        Section("Markets", [verdict, *markets]),
        Section("Questions", questions),
        Section("Totals", (), ["", *names], _totals(plans, alike=not markets), shown=None),
        Section("Decisions", (), ["Site", *names], _decisions(plans, words), shown=None),
        Section(
            "Existing sites, from the one that the plans treat most differently",
            header=["Site", *names],
            rows=_existing(plans, words),
        ),
    ]
    return [section for section in sections if section.sentences or section.rows]


def comparison_document(plans: Sequence[SavedPlan]) -> dict[str, Any]:
    """What `--json` prints. Differences are from the first plan."""
    entries = [
        {
            "name": plan.name,
            "sites": plan.opened,
            "closed": plan.closed,
            **plan.totals,
            "before": plan.before,
            **{key: plan.document.get(key) for key in ("bound", "gap", "status")},
            "site_demand": plan.captured,
            "market_differences": market_differences(plans[0], plan) if at else [],
            "question_differences": question_differences(plans[0], plan) if at else [],
        }
        for at, plan in enumerate(plans)
    ]
    return {"same_market": not any(e["market_differences"] for e in entries), "plans": entries}


def _told(
    plans: Sequence[SavedPlan], find: Callable[[SavedPlan, SavedPlan], list[str]]
) -> list[str]:
    first, *others = plans
    return [
        f"In {plan.name}, against {first.name}, {difference}."
        for plan in others
        for difference in find(first, plan)
    ]


def _totals(plans: Sequence[SavedPlan], *, alike: bool) -> list[list[str]]:
    def row(name: str, cell: Callable[[SavedPlan], str]) -> list[str]:
        return [name, *map(cell, plans)]

    def signed(value: float, write: Callable[[float], str]) -> str:
        return "+" * (value > 0) + write(value)

    def measure(name: str, key: str, write: Callable[[SavedPlan, float], str]) -> list[list[str]]:
        def beside(plan: SavedPlan, other: float) -> str:
            change = 0.0 if math.isclose(plan.totals[key], other) else plan.totals[key] - other
            return signed(change, lambda value: write(plan, value))

        rows = [
            row(name, lambda plan: write(plan, plan.totals[key])),
            row("  against today", lambda plan: beside(plan, plan.before[key])),
        ]
        if alike:
            rest = [beside(plan, plans[0].totals[key]) for plan in plans[1:]]
            rows.append([f"  against {plans[0].name}", "", *rest])
        return rows

    rows = [row("New sites", lambda plan: f"{len(plan.opened):,}")]
    if any(plan.closed for plan in plans):
        rows.append(row("Closed sites", lambda plan: f"{len(plan.closed):,}"))
    rows += measure("Captured demand", "captured_demand", lambda plan, v: plan.words.cell(v))
    rows.append(row("Market share", lambda plan: percent(plan.totals["market_share"])))
    if all(plan.words.is_profit and not _future(plan) for plan in plans):
        rows += measure("Profit", "objective", lambda plan, value: plan.words.money(value))
    elif not all(math.isclose(p.totals["objective"], p.totals["captured_demand"]) for p in plans):
        rows.append(row("Objective", _objective))
    return [*rows, row("Proof", _proof)]


def _objective(plan: SavedPlan) -> str:
    value = plan.words.objective(plan.totals["objective"])
    return "profit " * plan.words.is_profit + value + _future(plan)


def _future(plan: SavedPlan) -> str:
    """Words for an objective that is not that of one market."""
    return "".join(f" over {key}" for key in ("periods", "scenarios") if key in plan.document)


def _proof(plan: SavedPlan) -> str:
    status, gap = plan.document.get("status"), plan.document.get("gap")
    if status is None:
        return "given"
    text = str(status).replace("_", " ")
    return f"{text}, gap {percent(gap)}" if isinstance(gap, float) and gap > 1e-6 else text


def _decisions(plans: Sequence[SavedPlan], words: Words) -> list[list[str]]:
    """Those on which the plans disagree come first."""
    choices = [
        {
            **{site: f"opens: {plan.words.cell(plan.captured[site])}" for site in plan.opened},
            **dict.fromkeys(plan.closed, "closes"),
        }
        for plan in plans
    ]
    sites = dict.fromkeys(site for own in choices for site in own)
    ordered = sorted(sites, key=lambda site: all(site in own for own in choices))
    return [[words.site(site), *(own.get(site, "-") for own in choices)] for site in ordered]


def _existing(plans: Sequence[SavedPlan], words: Words) -> list[list[str]]:
    def spread(site: str) -> float:
        captured = [plan.captured.get(site, 0.0) for plan in plans]
        return max(captured) - min(captured)

    def cell(plan: SavedPlan, site: str) -> str:
        if site in plan.captured:
            return plan.words.cell(plan.captured[site])
        return "closed" if site in plan.closed else "-"

    sites = sorted(
        dict.fromkeys(s for plan in plans for s in plan.existing), key=spread, reverse=True
    )
    return [[words.site(site), *(cell(plan, site) for plan in plans)] for site in sites]
