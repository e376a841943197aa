"""The top of the report: what to do, what it brings and how sure that is."""

from ..._base.wording import amount, counted, label, percent
from ..._model.figures import Figures, ranked_sites
from ..._model.proof import Proof, Status
from ..certainty import certainty
from ..choices import changes, names
from .markup import Html, join, tag

_MOST_NAMED = 10


def headline(plan: Figures, proof: Proof | None) -> str:
    """The decision in one line."""
    sites = counted(len(plan.sites), "new site")
    if proof is None and plan.closed:
        return f"A plan to {changes(plan)}"
    if proof is None:
        return f"A plan with {sites}" if plan.sites else "The market today"
    return changes(plan).capitalize() or "Open no new site"


def decision(after: Figures, before: Figures, proof: Proof | None) -> Html:
    """The sites by name, the figures before and after, and the proof or its lack."""
    proved = proof is not None and proof.status is Status.OPTIMAL
    sentence = (
        "This plan was given, not searched for. A better one may exist."
        if proof is None
        else certainty(after, proof)
    )
    return join(
        _names(after),
        tag("p", tag("strong", "Close: "), tag("bdi", names(after.closed))) if after.closed else "",
        tag("p", _profit(after, before), _effect(after, before), _lost(after), class_="lead"),
        _figures(after, before),
        tag("p", sentence, id="proof", class_="proved" if proved else "unproved"),
    )


def _names(plan: Figures) -> Html:
    sites = ranked_sites(plan)
    items = [
        tag("li", tag("span", str(rank), class_="rank"), tag("bdi", label(site)))
        for rank, site in enumerate(sites[:_MOST_NAMED], 1)
    ]
    if len(sites) > _MOST_NAMED:
        items.append(tag("li", tag("a", f"and {len(sites) - _MOST_NAMED:,} more", href="#sites")))
    return tag("ul", *items, class_="chosen") if items else Html()


def _profit(after: Figures, before: Figures) -> str:
    if after.accounts is None:
        return ""
    name = (
        "The profit, with customers' benefit," if after.accounts.weighted_surplus else "The profit"
    )
    if not (after.sites or after.closed):
        return f"{name} is {amount(after.objective)}. "
    return f"{name} goes from {amount(before.objective)} to {amount(after.objective)}. "


def _lost(plan: Figures) -> str:
    """Where the closed sites' demand goes."""
    whole = sum(closure.captured for closure in plan.closures)
    places = {
        "moves to our other sites": sum(sum(c.to_own_sites.values()) for c in plan.closures),
        "goes to competitors": sum(closure.to_competitors for closure in plan.closures),
        "leaves the market": sum(closure.out_of_market for closure in plan.closures),
    }
    parts = [f"{amount(value)} {words}" for words, value in places.items() if value > 1e-9 * whole]
    if not parts:
        return ""
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]
    return f" Of what the closed sites capture today, {listed}."


def _effect(after: Figures, before: Figures) -> str:
    market = f"{percent(after.market_share)} of the market"
    if not (after.sites or after.closed):
        return f"We capture a demand of {amount(after.captured_demand)}, which is {market}."
    if before.site_demand:
        text = (
            f"Our captured demand goes from {amount(before.captured_demand)} to "
            f"{amount(after.captured_demand)}, which is {market}."
        )
    else:
        text = f"We would capture a demand of {amount(after.captured_demand)}, which is {market}."
    new = [after.site_demand[site] for site in after.sites]
    sources = {
        "comes from competitors": sum(site.from_competitors for site in new),
        "is new to the market": sum(site.new_to_market for site in new),
        "moves from our existing sites": sum(site.from_own_sites for site in new),
    }
    least = 1e-9 * after.captured_demand
    parts = [f"{amount(value)} {words}" for words, value in sources.items() if abs(value) > least]
    if len(parts) > 1:
        text += f" Of what the plan's sites capture, {', '.join(parts[:-1])} and {parts[-1]}."
    # Existing sites share in a market that grows, which no new site's figures show.
    brought = sum(site.captured - site.from_own_sites for site in new)
    regained = after.captured_demand - before.captured_demand - brought
    if regained > 1e-6 * after.captured_demand and not after.closed:
        text += f" Our existing sites win back {amount(regained)} as the market grows."
    return text


def _figures(after: Figures, before: Figures) -> Html:
    cards = [
        ("Captured demand", amount(after.captured_demand), amount(before.captured_demand)),
        ("Market share", percent(after.market_share), percent(before.market_share)),
        ("Market size", amount(after.market_size), amount(before.market_size)),
    ]
    if after.accounts is not None and before.accounts is not None:
        costs = (amount(side.running_costs) for side in (after.accounts, before.accounts))
        cards[:0] = [("Profit", amount(after.objective), amount(before.objective))]
        cards.append(("Running costs", next(costs), next(costs)))
    return tag(
        "dl",
        *(
            tag(
                "div",
                tag("dt", name),
                tag("dd", value, tag("small", "as today" if value == today else f"today {today}")),
            )
            for name, value, today in cards
        ),
        class_="figures",
    )
