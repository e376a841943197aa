"""The kept plans side by side, with the plan on the map."""

from collections.abc import Hashable, Iterable, Sequence

from .._base.wording import counted
from .._output.report.markup import Html, join, tag
from .exports import EXPORTS
from .plan import Plan
from .session import NamedPlan, Session
from .wording import button, change_of, objective_name, signed

_SHOWN_STORES = 8


def export_buttons(plan: str, name: str) -> Html:
    """`plan` is a kept plan's number, or `current`."""
    return join(
        *(
            tag("button", words, data_export=f"{plan}/{kind}", aria_label=f"{words} of {name}")
            for kind, words in EXPORTS.items()
        )
    )


def comparison(session: Session) -> Html:
    """A column for each plan. Differences count from the first."""
    if not session.kept:
        return tag("p", "Keep a plan under a name, and it stands here beside the next one.")
    plan, plans = session.plan, list(session.kept.values())
    actions = [
        tag(
            "div",
            button("Show", "load", f"Show {kept.name}", plan=number),
            button("Delete", "delete", f"Delete {kept.name}", plan=number),
            export_buttons(str(number), kept.name),
            class_="buttons",
        )
        for number, kept in session.kept.items()
    ]
    if all(kept.draft.choices != plan.choices for kept in plans):
        plans.append(NamedPlan.of("On the map, not kept", plan))
        actions.append(Html())
    head = [tag("th", tag("bdi", other.name), scope="col") for other in plans]
    groups = [
        _rows([*_totals(plan, plans), ("", actions)]),
        _rows(_decisions(plan, plans), "Sites that open or close"),
        _rows(_stores(plan, plans), "Stores that change most, against today"),
    ]
    whole = tag("table", tag("thead", tag("tr", tag("td"), *head)), *groups)
    return tag("div", whole, class_="scroll", tabindex="0", role="region", aria_label="Comparison")


type Row = tuple[str, Sequence[str]]


def _rows(rows: Iterable[Row], title: str = "") -> Html:
    lines = [
        tag("tr", tag("th", tag("bdi", name), scope="row"), *(tag("td", cell) for cell in cells))
        for name, cells in rows
    ]
    if title and lines:
        lines.insert(0, tag("tr", tag("th", tag("span", title), colspan="99"), class_="group"))
    return tag("tbody", *lines)


def _totals(plan: Plan, plans: Sequence[NamedPlan]) -> list[Row]:
    first, others = plans[0], plans[1:]
    rows: list[Row] = [
        (name, [other.totals[at][1] for other in plans])
        for at, (name, *_) in enumerate(first.totals)
    ]
    if others:
        changes = [change_of(plan.words, other.objective - first.objective) for other in others]
        rows.insert(1, (f"{objective_name(plan)} against the first", ["", *changes]))
    choices = [other.draft.choices for other in plans]
    rows.append(("New sites", [f"{len(own.opened):,}" for own in choices]))
    optional = {
        "80% range of the gain, new rivals aside": [other.range_of_change for other in plans],
        "Closures": [f"{len(own.closed):,}" * bool(own.closed) for own in choices],
        "New rivals": [_places(plan, other, rivals=True) for other in plans],
        "Added sites": [_places(plan, other, rivals=False) for other in plans],
        "Does not keep to": ["; ".join(other.broken_rules) for other in plans],
    }
    rows += [(name, [c or "–" for c in cells]) for name, cells in optional.items() if any(cells)]
    if len({own.rivals for own in choices}) > 1:
        rows.append(("Markets", [_market(own.rivals, choices[0].rivals) for own in choices]))
    return rows


def _market(rivals: tuple[object, ...], first: tuple[object, ...]) -> str:
    return "as the first" if rivals == first else "other rivals than the first"


def _places(plan: Plan, other: NamedPlan, *, rivals: bool) -> str:
    """With their positions, since two plans may use one name for two places."""
    choices = other.draft.choices
    places = choices.rivals if rivals else [p for p in choices.sites if p.id in choices.opened]
    return "; ".join(f"{p.id} at {p.point[0]:.7g}, {p.point[1]:.7g}" for p in places)


def _decisions(plan: Plan, plans: Sequence[NamedPlan]) -> list[Row]:
    """Those in which the plans differ come first."""
    decided = [other.draft.choices.opened | other.draft.choices.closed for other in plans]
    today = plan.pack.before.site_demand

    def order(site: Hashable) -> tuple[bool, float, str]:
        most = max(other.captured.get(site, 0.0) for other in plans)
        return all(site in own for own in decided), -most, str(site)

    def cell(other: NamedPlan, site: Hashable) -> str:
        if site in other.captured:
            return plan.words.cell(other.captured[site])
        return "closed" if site in today else "–"

    sites = sorted(frozenset[Hashable]().union(*decided), key=order)
    return [(plan.name(site), [cell(other, site) for other in plans]) for site in sites]


def _stores(plan: Plan, plans: Sequence[NamedPlan]) -> list[Row]:
    changes = {
        site: [other.captured[site] - today.captured for other in plans]
        for site, today in plan.pack.before.site_demand.items()
        if all(site in other.captured for other in plans)
    }
    least = 1e-9 * plan.pack.before.captured_demand
    sizes = {site: size for site, own in changes.items() if (size := max(map(abs, own))) > least}
    sites = sorted(sizes, key=lambda site: -sizes[site])

    def cells(values: Iterable[float]) -> list[str]:
        return [signed(plan.words.cell(abs(value)), value) for value in values]

    rows: list[Row] = [(plan.name(site), cells(changes[site])) for site in sites[:_SHOWN_STORES]]
    if rest := [changes[site] for site in sites[_SHOWN_STORES:]]:
        rows.append((counted(len(rest), "other store"), cells(map(sum, zip(*rest, strict=True)))))
    return rows
