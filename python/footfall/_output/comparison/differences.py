"""Where the markets and the questions of two saved plans differ, in sentences."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._base.wording import amount, counted, listed
from ..assumptions import setting_text
from .saved import SavedPlan

# The settings of a market, for the folders that do not say which of theirs those are.
_MODEL = (
    *("beta", "decay", "cutoff", "min_distance", "attractiveness_exponent", "outside_utility"),
    *("expansion", "surplus_weight", "reference", "nest_scale", "segments", "distance_unit"),
    *("travel", "speeds", "max_snap"),
)
_NO_LIMITS = ("profit", "alternatives", "min_difference")
_AXES = ("lon", "lat", "x", "y")
_MOST_NAMED = 4
_LONGEST_VALUE = 80
_ROUNDING = 1e-10


def market_differences(first: SavedPlan, other: SavedPlan) -> list[str]:
    """What `other` has that `first` has not. A cause is named, and not all that follows from it."""
    keys = [*_MODEL, *_market(first).get("settings", ()), *_market(other).get("settings", ())]
    settings = [plan.document.get("settings", {}) for plan in (first, other)]
    # Columns of other names may hold the same numbers, and those are compared.
    keys = [key for key in dict.fromkeys(keys) if key != "columns"]
    found = [*_changed(keys, *settings), *_zones(first, other)]
    found += _only_in("competitor", *(_market(plan).get("competitors") for plan in (first, other)))
    if not found and _differs(first, other, "competitors"):
        found.append("the competitors' sizes, places or trips differ")
    found += _sites(first, other)
    if not found and _differs(first, other, "sites"):
        found.append("our sites' sizes or trips differ")
    if _differs(first, other, "running_costs") and not _differs(first, other, "site_ids"):
        found.append("the running costs differ")
    found += _only_in("existing site", first.existing, other.existing)
    was, now = (plan.before["captured_demand"] for plan in (first, other))
    if not found and not math.isclose(was, now, rel_tol=1e-8):
        found.append(f"we capture {amount(now)} today, not {amount(was)}")
    # A rival's reply follows from the plan, and is no part of the market.
    documents = first.document, other.document
    rivals = ["replies" not in document and document.get("new_rivals") for document in documents]
    if bool(rivals[0]) != bool(rivals[1]):
        found.append("new rivals open" if rivals[1] else "no new rivals open")
    elif rivals[0] and _differs(first, other, "new_rivals"):
        found.append("other new rivals open")
    units = [{"the unit": plan.words.unit} for plan in (first, other)]
    return [*found, *_changed(["the unit"], *units)] if all(u["the unit"] for u in units) else found


def question_differences(first: SavedPlan, other: SavedPlan) -> list[str]:
    """The limits and the objective. A plan that was given has only an objective."""
    plans = first, other
    margins = [{"margin": plan.document.get("accounts", {}).get("margin")} for plan in plans]
    found = list(_changed(["margin"], *margins))
    questions = [plan.document.get("question") or {} for plan in plans]
    if all(questions):
        # An earlier release lacks the later keys, which then have their empty defaults.
        keys = [key for question in questions for key, value in question.items() if value]
        keys = [key for key in dict.fromkeys(keys) if key not in _NO_LIMITS]
        found += _changed(keys, *questions)
    return found


def _market(plan: SavedPlan) -> Mapping[str, Any]:
    return plan.document.get("market") or {}


def _differs(first: SavedPlan, other: SavedPlan, name: str) -> bool:
    if name not in first.sums or name not in other.sums:
        return False
    return not math.isclose(first.sums[name], other.sums[name], rel_tol=_ROUNDING)


def _changed(
    keys: Iterable[str], first: Mapping[str, Any], other: Mapping[str, Any]
) -> Iterator[str]:
    for key in keys:
        values = [None if (v := side.get(key)) in ([], {}) else v for side in (first, other)]
        if values[0] != values[1]:
            was, now = ("none" if value is None else setting_text(value) for value in values)
            is_short = max(len(was), len(now)) <= _LONGEST_VALUE and was != now
            name = key.replace("_", " ")
            yield f"{name} is {now}, not {was}" if is_short else f"the {name} setting differs"


def _only_in(noun: str, first: Iterable[Any] | None, other: Iterable[Any] | None) -> list[str]:
    if first is None or other is None:
        return []
    was, now = dict.fromkeys(map(str, first)), dict.fromkeys(map(str, other))
    sides = ("has", [one for one in now if one not in was]), ("lacks", [*was.keys() - now.keys()])
    return [
        f"it {verb} {counted(len(ids), 'more ' * (verb == 'has') + noun)}: "
        f"{listed(sorted(ids), _MOST_NAMED)}"
        for verb, ids in sides
        if ids
    ]


def _zones(first: SavedPlan, other: SavedPlan) -> list[str]:
    was, now = (plan.table("zones", ["demand", *_AXES]) for plan in (first, other))
    totals = [plan.totals["total_demand"] for plan in (first, other)]
    in_all = f"{amount(totals[1])} in all, not {amount(totals[0])}"
    if amount(totals[0]) == amount(totals[1]):
        in_all = f"{amount(totals[0])} in all in both"
    found = []
    if was is not None and now is not None:
        found = _only_in("zone", was.index, now.index)
        if changed := _changed_rows(was, now, ["demand"]):
            zones = counted(len(changed), "zone")
            found.append(f"demand differs in {zones} ({in_all}): {listed(changed, _MOST_NAMED)}")
        found += _moved("zone", was, now)
    if not found and (_differs(first, other, "demand") or not math.isclose(*totals)):
        found.append(f"the zones or their demand differ ({in_all})")
    return found


def _sites(first: SavedPlan, other: SavedPlan) -> list[str]:
    """The folders list every site but the excluded ones, so the sums say whether any is missing."""
    was, now = map(_site_places, (first, other))
    found = [] if was is None or now is None else _moved("site", was, now)
    if _differs(first, other, "site_ids"):
        counts = [_market(plan).get("sites") for plan in (first, other)]
        named = [] if was is None or now is None else _only_in("site", was.index, now.index)
        found += named or [f"the sites differ: there are {counts[1]:,}, against {counts[0]:,}"]
    return found


def _site_places(plan: SavedPlan) -> pd.DataFrame | None:
    tables = [plan.table(name, _AXES) for name in ("sites", "white_space")]
    known = [table for table in tables if table is not None]
    if len(known) < len(tables):
        return None
    places = pd.concat(known)
    places = places[~places.index.duplicated()]
    return places.reindex(list(dict.fromkeys([*places.index, *plan.closed])))


def _moved(noun: str, was: pd.DataFrame, now: pd.DataFrame) -> list[str]:
    moved = _changed_rows(was, now, _AXES)
    verb = "lies" if len(moved) == 1 else "lie"
    text = f"{counted(len(moved), noun)} {verb} elsewhere: {listed(moved, _MOST_NAMED)}"
    return [text] if moved else []


def _changed_rows(was: pd.DataFrame, now: pd.DataFrame, columns: Iterable[str]) -> list[str]:
    """The ids whose numbers differ, from the one that differs most."""
    shared = [column for column in columns if column in was and column in now]
    ids = was.index.intersection(now.index)
    first, second = (table.loc[ids, shared].to_numpy(float) for table in (was, now))
    apart = np.nan_to_num(np.abs(first - second))
    sizes = np.where(apart > _ROUNDING * np.abs(first), apart, 0).sum(axis=1)
    return list(ids[np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]])
