"""The report's tables of sites, segments and alternatives."""

from collections.abc import Hashable

from ..._base.wording import amount, label, percent
from ..._model.figures import Figures, SiteDemand, ranked_sites
from ..._model.proof import Proof
from ..choices import (
    alternative_cells,
    alternatives_note,
    closure_cells,
    receivers,
    replacement_cells,
)
from .markup import Html, join, table, tag

_SOURCES = {
    "from_competitors": "From competitors",
    "new_to_market": "New to the market",
    "from_own_sites": "From our own sites",
}


def site_tables(after: Figures, before: Figures, *, mapped: bool) -> Html:
    """New sites, existing sites and segments, each where there are any."""
    order = {site: position for position, site in enumerate([*after.site_demand, *after.closed])}

    def name(site: Hashable) -> Html:
        text = tag("bdi", label(site))
        if not mapped:
            return text
        return tag("button", text, data_site=str(order[site]), title="Show on the map")

    sections = []
    if after.sites:
        least = 1e-9 * after.captured_demand
        demands = [after.site_demand[site] for site in ranked_sites(after)]
        shown = [key for key in _SOURCES if any(abs(getattr(d, key)) > least for d in demands)]
        columns = ["captured", *shown] if len(shown) > 1 else ["captured"]
        rows = [
            [
                join(tag("span", str(rank), class_="rank"), name(site)),
                _share(demand.captured, after),
                *(amount(getattr(demand, column)) for column in columns),
            ]
            for rank, (site, demand) in enumerate(zip(ranked_sites(after), demands, strict=True), 1)
        ]
        totals = [sum(getattr(demand, column) for demand in demands) for column in columns]
        rows.append(["Together", _share(totals[0], after), *map(amount, totals)])
        header = [
            "Site",
            "Market share",
            "Captured demand",
            *map(_SOURCES.__getitem__, columns[1:]),
        ]
        if after.accounts is not None:
            costs = [after.accounts.site_costs[site] for site in ranked_sites(after)]
            _add_column(header, rows, "Running cost", [*costs, sum(costs)])
        sections += [tag("h2", "New sites"), table(header, rows, class_="numbers totalled")]
    if before.site_demand:
        rows = [
            [name(site), *_change(today.captured, after.site_demand.get(site))]
            for site, today in before.site_demand.items()
        ]
        header = ["Site", "Captured today", "With the plan", "Change"]
        if after.accounts is not None:
            costs = [after.accounts.site_costs[site] for site in before.site_demand]
            _add_column(header, rows, "Running cost", costs)
        sections += [tag("h2", "Our existing sites"), table(header, rows, class_="numbers")]
    if after.closures:
        rows = [
            [join(name(one.site), Html("<br>"), tag("small", receivers(one))), *closure_cells(one)]
            for one in after.closures
        ]
        header = [
            "Site, and ours that gain",
            "Captured today",
            "To our sites",
            "To competitors",
            "Out of the market",
        ]
        title = tag("h2", "Where the closed sites' demand goes")
        sections += [title, table(header, rows, class_="numbers")]
    if after.segments:
        rows = [
            [
                label(segment),
                amount(before.segments[segment].captured_demand),
                amount(part.captured_demand),
                percent(part.market_share),
            ]
            for segment, part in after.segments.items()
        ]
        header = ["Segment", "Captured today", "With the plan", "Market share"]
        sections += [tag("h2", "Kinds of customer"), table(header, rows, class_="numbers")]
    return tag("section", *sections, id="sites")


def runners_up_tables(plan: Figures, proof: Proof | None) -> Html:
    """The alternatives and each choice's best replacement, where they were asked for."""
    if proof is None or (found := proof.runners_up) is None:
        return Html()
    parts = [tag("h2", "Runners-up")]
    if found.alternatives:
        header = ["How it differs", "Objective" if plan.accounts is None else "Profit", "Loss"]
        rows = [
            [join(f"{rank}. ", tag("bdi", _sentence(words))), objective, loss]
            for rank, objective, loss, words in alternative_cells(plan, found)
        ]
        parts.append(
            table(header, [["1. This plan", amount(plan.objective), ""], *rows], class_="numbers")
        )
    parts.append(tag("p", alternatives_note(found), class_="note"))
    if found.replacements:
        rows = [
            [tag("bdi", _sentence(choice)), tag("bdi", _sentence(instead)), loss]
            for choice, loss, instead in replacement_cells(plan, found)
        ]
        note = (
            "The loss is what the best replacement costs, with the plan's other choices kept. "
            "A large one marks a firm choice, and a small one a toss-up."
        )
        parts += [
            tag("h2", "How firm each choice is"),
            table(["Choice", "Best replacement", "Loss"], rows, class_="numbers"),
            tag("p", note, class_="note"),
        ]
    return tag("section", *parts, id="alternatives")


def _sentence(words: str) -> str:
    return words[:1].upper() + words[1:]


def _add_column(header: list[str], rows: list[list[str]], name: str, values: list[float]) -> None:
    header.append(name)
    for row, value in zip(rows, values, strict=True):
        row.append(amount(value))


def _share(captured: float, plan: Figures) -> str:
    return percent(captured / plan.market_size if plan.market_size else 0.0)


def _change(today: float, demand: SiteDemand | None) -> list[str]:
    if demand is None:
        return [amount(today), "closed", "–"]
    planned = demand.captured
    change = f"{planned / today - 1:+.1%}".replace("-", "−") if today else "–"
    return [amount(today), amount(planned), change]
