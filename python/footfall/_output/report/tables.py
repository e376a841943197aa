"""The report's tables of sites, segments and alternatives."""

from collections.abc import Callable, Hashable, Mapping, Sequence

from ..._base.wording import label, percent
from ..._model.figures import Figures, ranked_sites
from ..choices import (
    alternative_cells,
    alternatives_note,
    closure_cells,
    receivers,
    replacement_cells,
)
from ..folding import MOST_SHOWN, shown_rows
from ..pack import Pack
from ..story import folded_sites
from ..words import capitalised, relative_change
from .map_data import site_numbers
from .markup import Html, join, table, tag

_SOURCES = {
    "from_competitors": "From competitors",
    "new_to_market": "New to the market",
    "from_own_sites": "From our own sites",
}


def decision_tables(pack: Pack, briefs: Mapping[Hashable, str] | None = None) -> Html:
    """Every site that opens or closes, with a link to its brief. No row is folded away."""
    button = site_button(pack)

    def name(site: Hashable) -> Html:
        link = tag("a", "brief", href=f"#{briefs[site]}", class_="to-brief") if briefs else ""
        return join(button(site), link)

    return join(
        _new_sites(pack, name) if pack.plan.sites else "",
        _closures(pack, name) if pack.plan.closed else "",
    )


def other_tables(pack: Pack) -> Html:
    """Existing sites and segments, each where there are any."""
    return join(
        _existing(pack) if pack.before.site_demand else "",
        _segments(pack) if pack.plan.segments else "",
    )


def site_button(pack: Pack) -> Callable[[Hashable], Html]:
    """Gives a site's name, which takes the map there if there is a map."""
    numbers = site_numbers(pack)

    def name(site: Hashable) -> Html:
        text = tag("bdi", pack.words.site(site))
        if pack.market.places is None:
            return text
        return tag("button", text, data_site=str(numbers[site]), title="Show on the map")

    return name


def _new_sites(pack: Pack, name: Callable[[Hashable], Html]) -> Html:
    plan, words = pack.traced, pack.words
    sites, least = ranked_sites(plan), 1e-9 * plan.captured_demand
    demands = [plan.site_demand[site] for site in sites]
    shown = [key for key in _SOURCES if any(abs(getattr(d, key)) > least for d in demands)]
    columns = ["captured", *shown] if len(shown) > 1 else ["captured"]
    rows = [
        [
            join(tag("span", str(rank), class_="rank"), name(site)),
            _share(demand.captured, plan),
            *(words.cell(getattr(demand, column)) for column in columns),
        ]
        for rank, (site, demand) in enumerate(zip(sites, demands, strict=True), 1)
    ]
    totals = [sum(getattr(demand, column) for demand in demands) for column in columns]
    rows.append(["Together", _share(totals[0], plan), *map(words.cell, totals)])
    header = ["Site", "Market share", "Captured demand", *map(_SOURCES.__getitem__, columns[1:])]
    _add_columns(pack, header, rows, sites)
    return tag("section", tag("h2", "New sites"), table(header, rows, class_="numbers totalled"))


def _closures(pack: Pack, name: Callable[[Hashable], Html]) -> Html:
    words = pack.words
    rows = [
        [
            join(name(one.site), *(tag("small", tag("bdi", t)) for t in receivers(one, words))),
            *closure_cells(one, words),
        ]
        for one in pack.traced.closures
    ]
    header = [
        "Site, and ours that gain",
        "Captured today",
        "To our sites",
        "To competitors",
        "Out of the market",
    ]
    if not any(one.out_of_market > 1e-9 * one.captured for one in pack.traced.closures):
        header, rows = header[:-1], [row[:-1] for row in rows]
    title = tag("h2", "Where the closed sites' customers go")
    return tag("section", title, table(header, rows, class_="numbers closures"))


def _existing(pack: Pack) -> Html:
    name, words, sites = site_button(pack), pack.words, pack.most_changed
    rows: list[list[str]] = []
    for site in sites:
        today, planned = pack.before.site_demand[site].captured, pack.plan.site_demand.get(site)
        after = ["closed", "–"]
        if planned is not None:
            after = [words.cell(planned.captured), relative_change(today, planned.captured)]
        rows.append([name(site), words.cell(today), *after])
    header = ["Site", "Captured today", "With the plan", "Change"]
    _add_columns(pack, header, rows, sites)
    shown = shown_rows(len(rows), len(pack.plan.closed) + MOST_SHOWN)
    rest = folded_sites(pack, sites[shown:])
    listed = table(header, rows, class_="numbers", shown=shown, rest=rest)
    return tag("section", tag("h2", "Our existing sites"), listed)


def _segments(pack: Pack) -> Html:
    rows = [
        [
            label(segment),
            pack.words.cell(pack.before.segments[segment].captured_demand),
            pack.words.cell(part.captured_demand),
            percent(part.market_share),
        ]
        for segment, part in pack.plan.segments.items()
    ]
    header = ["Segment", "Captured today", "With the plan", "Market share"]
    listed = table(header, rows, class_="numbers", shown=MOST_SHOWN)
    return tag("section", tag("h2", "Kinds of customer"), listed)


def runners_up_tables(pack: Pack) -> Html:
    """The alternatives and each choice's best replacement, where they were asked for."""
    plan, proof, words = pack.plan, pack.proof, pack.words
    if proof is None or (found := proof.runners_up) is None:
        return Html()
    parts = [tag("h2", "Runners-up")]
    if found.alternatives:
        header = ["How it differs", "Objective" if plan.accounts is None else "Profit", "Loss"]
        rows = [
            [join(f"{rank}. ", tag("bdi", capitalised(change))), objective, loss]
            for rank, objective, loss, change in alternative_cells(plan, found, words)
        ]
        first = ["1. This plan", words.objective(plan.objective), ""]
        parts.append(table(header, [first, *rows], class_="numbers", shown=MOST_SHOWN, wide=True))
    parts.append(tag("p", alternatives_note(found), class_="note"))
    if found.replacements:
        rows = [
            [tag("bdi", capitalised(choice)), tag("bdi", capitalised(instead)), loss]
            for choice, loss, instead in replacement_cells(plan, found.replacements, words)
        ]
        note = (
            "The loss is what the best replacement costs, with the plan's other choices kept. "
            "A large one marks a firm choice, and a small one a toss-up."
        )
        parts += [
            tag("h2", "How firm each choice is"),
            table(["Choice", "Best replacement", "Loss"], rows, class_="numbers worded", wide=True),
            tag("p", note, class_="note"),
        ]
    return tag("section", *parts, id="alternatives")


def _add_columns(
    pack: Pack, header: list[str], rows: list[list[str]], sites: Sequence[Hashable]
) -> None:
    """The running costs and the extras' cells. A row past the `sites` is their total."""
    columns: dict[str, list[str]] = {}
    if (accounts := pack.plan.accounts) is not None:
        costs = [accounts.site_costs[site] for site in sites]
        columns["Running cost"] = list(map(pack.words.cost, [*costs, sum(costs)]))
    for heading, cells in pack.site_cells.items():
        if any(site in cells for site in sites):
            columns[capitalised(heading)] = [*(cells.get(site, "") for site in sites), ""]
    header += columns
    for at, row in enumerate(rows):
        row += [column[at] for column in columns.values()]


def _share(captured: float, plan: Figures) -> str:
    return percent(captured / plan.market_size if plan.market_size else 0.0)
