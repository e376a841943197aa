"""A plan as lines for a terminal."""

from collections.abc import Hashable, Iterator, Sequence

from .._base.wording import amount, counted, label, percent
from .._model.figures import ranked_sites
from .._model.runners_up import RunnersUp
from .._output.certainty import proof_words
from .._output.choices import (
    alternative_cells,
    alternatives_note,
    closure_cells,
    receivers,
    replacement_cells,
)
from .._output.extras import Section
from .._output.folding import MOST_SHOWN, shown_rows
from .._output.pack import Pack
from .._output.rival_opening import rival_sentence
from .._output.story import folded_sites
from .._output.words import labelled
from .console import aligned, printable

# Past this, the sites that gain from a closure each get a line.
_WIDEST = 140


def plan_lines(pack: Pack) -> Iterator[str]:
    """Every decision, what changes most, the totals, and how far to trust them."""
    plan, proof, extras = pack.plan, pack.proof, pack.extras
    reason = (proof and proof.why_no_site) or ""
    if rivals := rival_sentence(plan, pack.words):
        yield from (printable(rivals), *[""] * bool(plan.sites))
    if plan.sites:
        yield from _new_sites(pack)
    elif proof or not rivals:
        yield f"No new site. {reason}".rstrip()
    if pack.before.site_demand:
        yield from ("", *_existing_sites(pack))
    if plan.closures:
        yield from ("", *_closures(pack))
    for section in extras.sections:
        yield from section_lines(section)
    yield from ("", *aligned(_totals(pack)))
    if extras.caveats:
        yield from ("", *map(printable, extras.caveats))
    if proof is not None:
        gap = "unknown" if proof.gap is None else f"{proof.gap:.4%}"
        if proof.site_gap:
            gap = counted(proof.site_gap, "site")
        run = f"method {proof.method}, {proof.seconds:.2f} s"
        yield from ("", f"status {proof.status}, gap {gap}, {run}")
        yield extras.certainty or proof_words(labelled(plan, extras), proof)
        if proof.runners_up is not None:
            yield from _runners_up(pack, proof.runners_up)


def section_lines(section: Section) -> Iterator[str]:
    """An empty line, then the section. One that has only markup is the report's alone."""
    if section.sentences or section.rows:
        yield from ("", printable(section.title), *map(printable, section.sentences))
    if rows := section.rows:
        shown = shown_rows(len(rows), section.shown)
        yield from aligned([section.header, *rows[:shown]])
        if shown < len(rows):
            yield f"and {len(rows) - shown:,} more"


def _new_sites(pack: Pack) -> list[str]:
    plan, words, parts = pack.traced, pack.words, {"captured": "captured"}
    if pack.before.site_demand:
        parts |= {
            "from_competitors": "from competitors",
            "new_to_market": "new to market",
            "from_own_sites": "from own sites",
        }
    sites = ranked_sites(plan)
    rows = [
        [words.site(site), *(words.cell(getattr(plan.site_demand[site], p)) for p in parts)]
        for site in sites
    ]
    return _site_lines(pack, sites, ["new site", *parts.values()], rows)


def _existing_sites(pack: Pack) -> list[str]:
    """A short list keeps the order of the user's table. A long one leads with what changes most."""
    today, planned, words = pack.before.site_demand, pack.plan.site_demand, pack.words
    shown = shown_rows(len(today), len(pack.plan.closed) + MOST_SHOWN)
    sites = list(today) if shown == len(today) else pack.most_changed[:shown]
    rows = [
        [
            words.site(site),
            words.cell(today[site].captured),
            words.cell(planned[site].captured) if site in planned else "closed",
        ]
        for site in sites
    ]
    lines = _site_lines(pack, sites, ["existing site", "before", "after"], rows)
    if rest := pack.most_changed[shown:]:
        lines.append(f"and {len(rest):,} more: {folded_sites(pack, rest)}; --out lists all")
    return lines


def _site_lines(
    pack: Pack, sites: Sequence[Hashable], header: list[str], rows: list[list[str]]
) -> list[str]:
    """The table with the running costs and the extras' cells."""
    columns = dict(pack.site_cells)
    if (accounts := pack.plan.accounts) is not None:
        costs = {site: pack.words.cost(accounts.site_costs[site]) for site in sites}
        columns = {"running cost": costs, **columns}
    for heading, cells in columns.items():
        if any(site in cells for site in sites):
            header.append(heading)
            for site, row in zip(sites, rows, strict=True):
                row.append(cells.get(site, ""))
    return aligned([header, *rows])


def _closures(pack: Pack) -> list[str]:
    words = pack.words
    header = ["closed site", "captured", "to own sites", "to competitors", "out of market"]
    closures = pack.traced.closures
    rows = [[words.site(one.site), *closure_cells(one, words)] for one in closures]
    gains = [receivers(one, words) for one in closures]
    remarks = ["own sites that gain", *map("; ".join, gains)]
    lines = _with_remarks([[*row, end] for row, end in zip([header, *rows], remarks, strict=True)])
    if max(map(len, lines)) <= _WIDEST:
        return lines
    first, *others = aligned([header, *rows])
    lines = [first]
    for line, own in zip(others, gains, strict=True):
        lines += [line, *(f"  {printable(text)}" for text in own)]
    return lines


def _runners_up(pack: Pack, found: RunnersUp) -> Iterator[str]:
    plan, words = pack.plan, pack.words
    yield ""
    if found.alternatives:
        header = ["rank", "objective" if plan.accounts is None else "profit", "loss", "change"]
        yield from _with_remarks([header, *alternative_cells(plan, found, words)])
    yield alternatives_note(found)
    if found.replacements:
        header = ["choice", "loss", "best replacement"]
        yield from (
            "",
            *_with_remarks([header, *replacement_cells(plan, found.replacements, words)]),
        )


def _with_remarks(rows: list[list[str]]) -> list[str]:
    """A table whose last column is free text."""
    lines = aligned([row[:-1] for row in rows])
    return [f"{line}  {printable(row[-1])}".rstrip() for line, row in zip(lines, rows, strict=True)]


def _totals(pack: Pack) -> list[list[str]]:
    plan, words = pack.plan, pack.words
    both = (pack.before, plan)
    rows = [
        ["", "before", "after"],
        ["captured demand", *(words.demand(side.captured_demand) for side in both)],
        ["market size", *(words.demand(side.market_size) for side in both)],
        ["market share", *(percent(side.market_share) for side in both)],
    ]
    for name in plan.segments:
        shares = (percent(side.segments[name].market_share) for side in both)
        rows.append([f"  {label(name)}", *shares])
    if amount(plan.market_size) != amount(plan.total_demand) and plan.total_demand:
        shares = (percent(side.captured_demand / side.total_demand) for side in both)
        rows.append(["share of total demand", *shares])
    if books := [side.accounts for side in both if side.accounts is not None]:
        rows.append(["margin earned", *(words.money(side.contribution) for side in books)])
        if any(side.weighted_surplus for side in books):
            rows.append(
                ["weighted surplus", *(words.money(side.weighted_surplus) for side in books)]
            )
        rows.append(["running costs", *(words.cost(side.running_costs) for side in books)])
        rows.append(["profit", *(words.money(side.objective) for side in both)])
    elif amount(plan.objective) != amount(plan.captured_demand):
        rows.append(["objective, with surplus", *(words.cell(side.objective) for side in both)])
    return rows
