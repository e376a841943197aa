"""The tables that people read: by band, by site and by district."""

import math

import numpy as np

from ..._base.checks import Floats
from ..._base.wording import amount, label
from ..extras import Section
from .bands import band_demand, band_names
from .groups import DistrictFigures
from .story import Story, share_words

_UNFOLDED_ROWS = 15


def sections(story: Story) -> list[Section]:
    """The bands come first."""
    found = [_bands(story), _sites(story)]
    return found if story.plan.districts is None else [*found, _districts(story)]


def _section(title: str, columns: dict[str, list[str]], shown: int, *sentences: str) -> Section:
    return Section(title, sentences, list(columns), [*zip(*columns.values(), strict=True)], shown)


def _amounts(values: Floats) -> list[str]:
    return [amount(value) if math.isfinite(value) else "–" for value in values]


def _bands(story: Story) -> Section:
    plan = story.plan
    after, before = (band_demand(own, story.bands) for own in (plan.after, plan.before))
    rows = slice(None if after[-1] or (story.compares and before[-1]) else -1)
    columns = {"Trip": band_names(story.bands, plan.unit)[rows]}
    if story.compares:
        columns["Today"] = _amounts(before[rows])
        columns["Share today"] = list(map(story.share, before[rows]))
    columns["With the plan" if story.compares else "Demand"] = _amounts(after[rows])
    columns["Share"] = list(map(story.share, after[rows]))
    return _section("By length of trip", columns, _UNFOLDED_ROWS)


def _sites(story: Story) -> Section:
    plan, sites = story.plan, story.sites
    columns = {"Site": story.site_names, "Status": sites.statuses}
    if story.compares:
        is_new = np.array(sites.statuses) == "new"
        columns["Load today"] = _amounts(np.where(is_new, np.nan, sites.before.served))
    columns["Load"] = _amounts(sites.after.served)
    if plan.capacities is not None:
        columns["Capacity"] = _amounts(plan.capacities[sites.positions])
    if plan.within is not None:
        columns[story.reach.capitalize()] = _amounts(sites.after.covered)
    columns["Mean trip"] = list(map(story.trip, sites.after.mean))
    columns["Longest trip"] = list(map(story.trip, sites.after.longest))
    return _section("By site", columns, max(len(plan.sites), _UNFOLDED_ROWS))


def _districts(story: Story) -> Section:
    plan, districts = story.plan, DistrictFigures.of(story.plan)
    names = ["(in no district)" if own is None else label(own) for own in districts.labels]
    columns = {"District": names, "Demand": _amounts(districts.demand)}
    times = [(" today", districts.before)] * story.compares + [("", districts.after)]
    if plan.within is not None:
        for when, trips in times:
            columns[story.reach.capitalize() + when] = [*map(share_words, districts.shares(trips))]
    if not np.isnan(districts.floors).all():
        columns["Floor"] = list(map(share_words, districts.floors))
        if not np.allclose(districts.near, districts.shares(districts.after), equal_nan=True):
            columns["Counted for the floor"] = list(map(share_words, districts.near))
    for when, trips in times:
        columns[f"Mean trip{when}"] = list(map(story.trip, trips.mean))
    if districts.unserved[0].any():
        columns["Unserved"] = _amounts(districts.unserved[0])
    order = np.lexsort((-districts.after.mean, districts.shares(districts.after).round(9)))
    ordered = {name: [cells[at] for at in order] for name, cells in columns.items()}
    return _section("By district", ordered, _UNFOLDED_ROWS, "The worst served come first.")
