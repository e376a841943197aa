"""The selected site or rival: what it is worth, why, and what can be done with it."""

from collections.abc import Hashable

from .._base.errors import InputError
from .._model.figures import Figures, ranked_sites
from .._output.additions import extras_of
from .._output.extras import Extras
from .._output.report.map_data import site_numbers
from .._output.report.markup import Html, join, tag
from .._output.words import relative_change
from .added_places import cell_text
from .choices import AddedPlace
from .place_fields import Field
from .plan import Plan
from .wording import button, change_of, objective_name, signed, site_link

type Facts = list[tuple[str, str]]

_MOST_STORES = 3
_MOST_EXCHANGES = 100


def card(plan: Plan, selected: Hashable | None) -> Html:
    """Empty where nothing is selected."""
    if selected is None:
        return Html()
    added = plan.choices.added(selected)
    if added is not None and added in plan.choices.rivals:
        kind, facts, controls = "New rival", _rival_facts(plan, added), Html()
    else:
        kind, controls = _kind(plan, selected), _controls(plan, selected)
        try:
            facts = (_open_facts if plan.is_open(selected) else _shut_facts)(plan, selected)
        except InputError as error:
            facts = [("No figures", str(error))]
    return join(
        tag(
            "header",
            tag("h2", tag("bdi", plan.name(selected)), tabindex="-1"),
            button("×", "select", "Close this card", site=None),
        ),
        tag("p", kind, class_="note"),
        controls,
        tag("dl", *(tag("div", tag("dt", name), tag("dd", text)) for name, text in facts)),
        "" if added is None else _place_form(plan, added),
    )


def _kind(plan: Plan, site: Hashable) -> str:
    if plan.is_existing(site):
        kind = "Our store" if plan.is_open(site) else "Our store, closed by this plan"
    else:
        kind = "New site in this plan" if plan.is_open(site) else "Candidate"
    if status := plan.fixed_status(site):
        return f"{kind}, {status} by the sites table"
    choices = plan.choices
    return kind + ", required" * (site in choices.required) + ", banned" * (site in choices.banned)


def _controls(plan: Plan, site: Hashable) -> Html:
    choices, buttons, is_open = plan.choices, [], plan.is_open(site)
    if is_free := plan.fixed_status(site) is None:
        buttons = [
            button("Close", "close", site=site) if is_open else button("Open", "open", site=site),
            button("Stop requiring", "free", site=site)
            if site in choices.required
            else button("Require", "require", site=site),
            button("Lift the ban", "free", site=site)
            if site in choices.banned
            else button("Ban", "ban", site=site),
        ]
    number = site_numbers(plan.pack).get(site)
    if number is not None and plan.today.places is not None:
        buttons.append(tag("button", "Trade area", type="button", data_site=str(number)))
    others = [*ranked_sites(plan.figures)][:_MOST_EXCHANGES] if is_free and not is_open else []
    options = [
        tag("option", plan.name(other), value=str(other))
        for other in others
        if plan.fixed_status(other) is None
    ]
    exchange = tag(
        "form",
        tag("button", "Open instead of"),
        tag("select", *options, name_="instead_of", aria_label="The site to leave out"),
        data_action="swap",
        data_id=str(site),
        class_="buttons",
    )
    return join(tag("div", *buttons, class_="buttons"), exchange if options else "")


def _open_facts(plan: Plan, site: Hashable) -> Facts:
    figures, words, is_existing = plan.figures, plan.words, plan.is_existing(site)
    without = plan.evaluate(plan.choices.with_closed(site, existing=is_existing))
    captured = figures.site_demand[site].captured
    facts = [("Captures", words.demand(captured))]
    if is_existing:
        today = plan.pack.before.site_demand[site].captured
        facts.append(("Today", f"{words.cell(today)} ({relative_change(today, captured)} since)"))
    facts += _more_facts(plan.pack.extras, site)
    facts += _takes_from(plan, site, without, figures)
    loss = without.objective - figures.objective
    facts.append((f"{objective_name(plan)} without it", change_of(words, loss)))
    room = plan.room_in(without)
    others = room.sites != plan.position(site)
    if others.any() and plan.fixed_status(site) is None:
        best = plan.today.site_ids[room.sites[others][0]]
        # The gain of a candidate may leave out a running cost that it lacks.
        if room.unit != "profit before its running cost":
            change = change_of(words, loss + float(room.gains[others][0]))
            exchange = button("Exchange", "swap", site=best, instead_of=site)
            facts.append(("Best other site", join(site_link(plan, best), f": {change} ", exchange)))
    return facts


def _shut_facts(plan: Plan, site: Hashable) -> Facts:
    words, is_existing = plan.words, plan.is_existing(site)
    if plan.is_partial:
        return []
    opened = plan.evaluate(plan.choices.with_open(site, existing=is_existing))
    return [
        ("Would capture", words.demand(opened.site_demand[site].captured)),
        *_more_facts(extras_of(plan.today, opened, None), site),
        *_takes_from(plan, site, plan.figures, opened),
        (
            f"{objective_name(plan)} with it",
            change_of(words, opened.objective - plan.figures.objective),
        ),
    ]


def _more_facts(extras: Extras, site: Hashable) -> Facts:
    """Such as the forecast's range."""
    return [(name, own[site]) for name, own in extras.site_cells.items() if site in own]


def _takes_from(plan: Plan, site: Hashable, without: Figures, having: Figures) -> Facts:
    """What our other sites capture with it, against without it."""
    if not without.site_demand:
        return []
    changes = _changes(without, having)
    whole, least = sum(changes.values()), 1e-3 * having.site_demand[site].captured
    effect = "Its effect on our other sites", signed(plan.words.cell(abs(whole)), whole)
    return [effect, *_largest(plan, changes, least)]


def _rival_facts(plan: Plan, rival: AddedPlace) -> Facts:
    without = plan.without_rival(rival)
    changes = _changes(without, plan.figures)
    change = change_of(plan.words, plan.figures.objective - without.objective)
    least = 1e-3 * abs(sum(changes.values()))
    return [(f"{objective_name(plan)} with it", change), *_largest(plan, changes, least)]


def _changes(before: Figures, after: Figures) -> dict[Hashable, float]:
    now = after.site_demand
    return {site: now[site].captured - was.captured for site, was in before.site_demand.items()}


def _largest(plan: Plan, changes: dict[Hashable, float], least: float) -> Facts:
    sites = sorted(changes, key=lambda site: -abs(changes[site]))[:_MOST_STORES]
    return [
        (site_link(plan, s), signed(plan.words.cell(abs(changes[s])), changes[s]))
        for s in sites
        if abs(changes[s]) > least
    ]


def _place_form(plan: Plan, place: AddedPlace) -> Html:
    rows = plan.markets.rows("sites" if place in plan.choices.sites else "competitors", (place,))
    axes = zip(rows.header[1:3], place.point, strict=True)
    inputs = [tag("label", name, _number(value, data_axis=name)) for name, value in axes]
    inputs += [
        tag("label", field.column, _input(field, value))
        for field, (_, value) in zip(rows.fields, place.values, strict=True)
    ]
    values = ", ".join(f"{name} {cell_text(value)}" for name, value in place.values if value != "")
    return tag(
        "form",
        tag(
            "details",
            tag("summary", f"Change: {values or 'its position'}"),
            tag("div", *inputs, class_="fields"),
            tag("div", tag("button", "Apply"), class_="buttons"),
        ),
        tag(
            "div",
            tag("button", "Move on the map", type="button", data_move=place.id),
            button("Remove", "remove_place", place=place.id),
            class_="buttons",
        ),
        data_action="change_place",
        data_id=place.id,
    )


def _input(field: Field, value: float | str) -> Html:
    if field.options is None:
        return _number(value, data_column=field.column)
    options = [
        tag("option", text or "none", value=text, **({"selected": ""} if text == value else {}))
        for text in field.options
    ]
    return tag("select", *options, data_column=field.column)


def _number(value: float | str, **data: str) -> Html:
    return tag("input", type="number", step="any", required="", value=cell_text(value), **data)
