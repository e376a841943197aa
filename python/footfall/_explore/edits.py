"""The changes that the page can make. Each gives the new choices, and says what it did."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from itertools import count

from .._base.errors import InputError
from .._base.wording import counted
from .choices import AddedPlace, Choices
from .place_fields import checked_values, usual_values
from .plan import Plan

type Edited = tuple[Choices, str, Hashable | None]
"""The choices, what was done in words, and the site or rival to select."""

_MOST_ADDED = 100


def open_site(plan: Plan, site: str) -> Edited:
    verb = "Reopened" if plan.is_existing(site) else "Opened"
    return _opened(plan, plan.choices, site), f"{verb} {plan.name(site)}.", site


def close_site(plan: Plan, site: str) -> Edited:
    verb = "Closed" if plan.is_existing(site) else "Left out"
    return _closed(plan, plan.choices, site), f"{verb} {plan.name(site)}.", site


def require(plan: Plan, site: str) -> Edited:
    choices = _opened(plan, plan.choices, site)
    return (
        replace(choices, required=choices.required | {site}),
        f"Required {plan.name(site)}.",
        site,
    )


def ban(plan: Plan, site: str) -> Edited:
    choices = _closed(plan, plan.choices, site)
    return replace(choices, banned=choices.banned | {site}), f"Banned {plan.name(site)}.", site


def free(plan: Plan, site: str) -> Edited:
    _check_unfixed(plan, site, "required", "excluded")
    return plan.choices.with_free(site), f"{plan.name(site)} is neither required nor banned.", site


def swap(plan: Plan, site: str, instead_of: str) -> Edited:
    if plan.is_open(site) or not plan.is_open(instead_of):
        raise InputError("An exchange needs one site that is not open, and one that is.")
    choices = _opened(plan, _closed(plan, plan.choices, instead_of), site)
    return choices, f"Opened {plan.name(site)} instead of {plan.name(instead_of)}.", site


def add_site(plan: Plan, point: tuple[float, float]) -> Edited:
    """Whoever adds a site wants it, so it starts as required."""
    choices, place = plan.choices, _new_place(plan, "sites", "Added site", point)
    choices = replace(
        choices, sites=(*choices.sites, place), required=choices.required | {place.id}
    )
    return choices.with_open(place.id, existing=False), f"Opened {place.id}.", place.id


def add_rival(plan: Plan, point: tuple[float, float]) -> Edited:
    place = _new_place(plan, "competitors", "New rival", point)
    choices = replace(plan.choices, rivals=(*plan.choices.rivals, place))
    return choices, f"{place.id} opens.", place.id


def change_place(
    plan: Plan, place: str, point: tuple[float, float], values: Mapping[str, object]
) -> Edited:
    old = _added(plan, place)
    fields = plan.markets.fields["sites" if old in plan.choices.sites else "competitors"]
    new = AddedPlace(place, point, checked_values(fields, {**dict(old.values), **values}))
    verb = "Moved" if new.values == old.values else "Changed"
    return plan.choices.with_place(old, new), f"{verb} {place}.", place


def remove_place(plan: Plan, place: str) -> Edited:
    return plan.choices.with_place(_added(plan, place), None), f"Removed {place}.", None


def limit(plan: Plan, max_sites: int | None) -> Edited:
    words = "any number of new sites"
    if max_sites is not None:
        words = f"at most {counted(max_sites, 'new site')}"
    return replace(plan.choices, max_sites=max_sites), f"A search may open {words}.", None


def restart(plan: Plan) -> Edited:
    return plan.markets.meeting.first, "Back at the start.", None


EDITS: dict[str, Callable[..., Edited]] = {
    "open": open_site,
    "close": close_site,
    **{
        edit.__name__: edit
        for edit in (require, ban, free, swap, add_site, add_rival, change_place, remove_place)
    },
    "limit": limit,
    "restart": restart,
}


def _opened(plan: Plan, choices: Choices, site: str) -> Choices:
    _check_unfixed(plan, site, "excluded")
    return choices.with_open(site, existing=plan.is_existing(site))


def _closed(plan: Plan, choices: Choices, site: str) -> Choices:
    _check_unfixed(plan, site, "required")
    return choices.with_closed(site, existing=plan.is_existing(site))


def _check_unfixed(plan: Plan, site: str, *statuses: str) -> None:
    """An exported settings file could not undo a status, so the page does not either."""
    if (status := plan.fixed_status(site)) in statuses:
        raise InputError(
            f"{plan.name(site)} has the status {status} in the sites table. To change that, edit "
            "the table and start footfall explore again."
        )


def _added(plan: Plan, place: str) -> AddedPlace:
    if (found := plan.choices.added(place)) is None:
        raise InputError(f"{place!r} is no site or rival that was added to this plan.")
    return found


def _new_place(plan: Plan, table: str, stem: str, point: tuple[float, float]) -> AddedPlace:
    choices, markets = plan.choices, plan.markets
    if markets.cannot_add:
        raise InputError(markets.cannot_add)
    if len(choices.sites) + len(choices.rivals) >= _MOST_ADDED:
        raise InputError(f"A plan can have {_MOST_ADDED} added places. Put more in the tables.")
    tables = markets.tables
    taken = {*tables.sites.ids.labels, *tables.competitors.ids.labels, *tables.left_out}
    names = (f"{stem} {number}" for number in count(1))
    name = next(name for name in names if name not in taken and not choices.added(name))
    return AddedPlace(name, point, usual_values(markets.fields[table], tables, point))
