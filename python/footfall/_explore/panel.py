"""The parts of the page that follow the plan: its totals, its sites and the search."""

import math
from collections.abc import Hashable
from typing import Any

from .._base.wording import counted
from .._model.figures import ranked_sites
from .._output.certainty import certainty
from .._output.forecast import report_caveats
from .._output.report.markup import Html, join, table, tag
from .._output.story import folded_sites
from .._output.words import relative_change
from .plan import Plan
from .search import site_rules
from .session import Session
from .wording import button, change_of, objective_name, range_of_change, signed, site_link

_SHOWN_STORES = 6
# The other stores can be found by name, and stand in the exports.
_MOST_STORES = 200
_NEXT_SITES = 5
_MOST_LISTED = 30


def totals(plan: Plan) -> Html:
    """The headline figures, each beside its change from today."""
    after, before, words = plan.figures, plan.pack.before, plan.words
    gain = after.captured_demand - before.captured_demand
    points = 100 * (after.market_share - before.market_share)
    cards = [
        ("Captured demand", words.cell(after.captured_demand), signed(words.cell(abs(gain)), gain)),
        ("Market share", f"{after.market_share:.2%}", signed(f"{abs(points):.2f} points", points)),
    ]
    if (name := objective_name(plan)) != cards[0][0]:
        change = change_of(words, after.objective - before.objective)
        cards.insert(0, (name, words.objective(after.objective), change))
    counts = [
        counted(len(places), noun)
        for places, noun in ((after.closed, "closure"), (plan.choices.rivals, "new rival"))
        if places
    ]
    changed = bool(after.sites or counts)
    cards = [(name, value, f"{own} on today" if changed else "today") for name, value, own in cards]
    if after.basis is not None and after.basis.accuracy is not None:
        cards.append(
            (
                "80% range",
                tag("span", range_of_change(plan) or "–"),
                "of the gain" + ", rivals aside" * bool(plan.choices.rivals),
            )
        )
    cards.append(("New sites", f"{len(after.sites):,}", ", ".join(counts)))
    return join(
        *(
            tag("div", tag("dt", name), tag("dd", tag("b", value), tag("small", note)))
            for name, value, note in cards
        )
    )


def verdict(session: Session) -> Html:
    """What is proved about the plan, and the rules that it breaks."""
    plan, search, parts = session.plan, session.search, []
    if search is not None and search.error is not None and session.search_is_news:
        parts.append(tag("p", search.error, class_="box bad", id="search-error"))
    if session.offered is not None:
        words = "The search has ended, and you have changed the plan meanwhile. "
        parts.append(tag("p", words, button("Take its plan", "accept"), class_="box"))
    if plan.broken_rules:
        words = f"This plan does not keep to: {'; '.join(plan.broken_rules)}."
        parts.append(tag("p", words, class_="box bad", id="broken"))
    if (proof := plan.draft.proof) is not None and not (search and search.running):
        style = "box good" if proof.status == "optimal" else "box"
        parts.append(tag("p", certainty(plan.figures, proof), class_=style, id="certainty"))
        others = proof.runners_up.alternatives if proof.runners_up else ()
        changes = (change_of(plan.words, o.objective - plan.figures.objective) for o in others)
        buttons = [
            button(f"Rank {rank}: {change}", "runner_up", rank=rank)
            for rank, change in enumerate(changes, 2)
        ]
        if buttons:
            parts.append(tag("p", "Runners-up:", *buttons, class_="buttons"))
    return join(*parts)


def limits(plan: Plan) -> Html:
    """What a search must keep to, of the user's own choices."""
    rules, lines = site_rules(plan), []
    for name, sites in (("Stays open", rules["required"]), ("Stays out", rules["excluded"])):
        if sites:
            links = [
                part for site in sites[:_MOST_LISTED] for part in (", ", site_link(plan, site))
            ]
            more = f" and {len(sites) - _MOST_LISTED:,} more" * (len(sites) > _MOST_LISTED)
            lines.append(tag("p", f"{name}: ", *links[1:], more))
    return join(*lines) or tag("p", "Require or ban sites, and the search will keep to that.")


def progress(session: Session) -> dict[str, Any]:
    """The search so far. It takes no lock, and so answers whatever else is going on."""
    search = session.search
    if search is None or not search.running:
        return {"running": False, "text": "", "gap": None, "revision": session.revision}
    objective, gap, text = search.objective, search.gap, f"Searching, {search.seconds:.0f} s."
    if gap == math.inf:
        gap = None
    if objective is not None:
        text += f" Best so far {search.words.objective(objective)}."
    if gap is not None:
        # A gap is a promise, so it is rounded up.
        text += f" Gap {math.ceil(1e6 * gap) / 1e4:.4f}%."
    return {"running": True, "text": text, "gap": gap, "revision": session.revision}


def site_table(plan: Plan) -> Html:
    """The decisions, then the stores from the one that changes most."""
    pack, figures, words = plan.pack, plan.figures, plan.words
    rows = [
        [
            _name(plan, site, tag("span", str(rank), class_="rank")),
            _captured(plan, site),
            "new",
        ]
        for rank, site in enumerate(ranked_sites(figures), 1)
    ]
    shown, stores = len(rows) + len(figures.closed) + _SHOWN_STORES, pack.most_changed
    for site in stores[: len(figures.closed) + _MOST_STORES]:
        change, today = pack.change(site), pack.before.site_demand[site].captured
        if abs(change) <= 1e-9 * today:
            change = 0.0
        mark = "" if plan.is_open(site) else tag("span", "×", class_="rank shut")
        part = tag("small", relative_change(today, today + change)) if change else ""
        cell = join(signed(words.cell(abs(change)), change), part)
        rows.append([_name(plan, site, mark), _captured(plan, site), cell])
    if not rows:
        return tag("p", "No site of ours is open yet.", class_="note")
    rest = folded_sites(pack, stores[shown - len(figures.sites) : len(rows) - len(figures.sites)])
    left_out = len(figures.sites) + len(stores) - len(rows)
    return join(
        table(["Site", "Captures", "On today"], rows, class_="numbers", shown=shown, rest=rest),
        tag("p", f"{counted(left_out, 'store')} with smaller changes: find them by name.")
        if left_out
        else "",
    )


def _name(plan: Plan, site: Hashable, mark: str) -> Html:
    required = tag("small", "required") if site in plan.choices.required else ""
    return tag("div", mark, tag("div", site_link(plan, site), required), class_="site")


def _captured(plan: Plan, site: Hashable) -> Html:
    if not plan.is_open(site):
        return join("closed")
    return join(plan.words.cell(plan.figures.site_demand[site].captured))


def next_sites(plan: Plan) -> Html:
    """The candidates that would add most, and the rivals that were added."""
    room, rivals = plan.room, plan.choices.rivals
    sites = plan.today.sites.take(room.sites[:_NEXT_SITES])
    rows = [
        [
            site_link(plan, site),
            change_of(plan.words, gain),
            button("Open", "open", f"Open {plan.name(site)}", site=site),
        ]
        for site, gain in zip(sites, room.gains.tolist(), strict=False)
    ]
    parts = []
    if rivals:
        links = [part for rival in rivals for part in (", ", site_link(plan, rival.id))]
        parts += [tag("h2", "New rivals"), tag("p", *links[1:])]
    if rows:
        note = tag("p", f"What each alone would add in {room.unit}.", class_="note")
        parts += [
            tag("h2", "Best next sites"),
            note,
            table(["Candidate", "Adds", ""], rows, class_="numbers"),
        ]
    return join(*parts)


def caveats(plan: Plan) -> Html:
    """Such as the forecast's error."""
    sentences = report_caveats(plan.today, plan.pack.extras.caveats)
    return tag("p", " ".join(sentences), class_="box") if sentences else Html()
