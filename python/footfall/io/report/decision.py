"""The top of the report: what to do, what it brings and how sure that is."""

from ..._evaluation import Evaluation
from ..._result import Result
from ..._run import Status
from ..._wording import amount, certainty, counted, label, percent
from .markup import Html, join, tag

_MOST_NAMED = 10


def headline(evaluation: Evaluation, result: Result | None) -> str:
    """The decision in one line."""
    sites = counted(len(evaluation.sites), "new site")
    if result is None:
        return f"A plan with {sites}" if evaluation.sites else "The market today"
    return f"Open {sites}" if evaluation.sites else "Open no new site"


def decision(after: Evaluation, before: Evaluation, result: Result | None) -> Html:
    """The sites by name, the figures before and after, and the proof or its lack."""
    proved = result is not None and result.status is Status.OPTIMAL
    proof = (
        "This plan was given, not searched for. A better one may exist."
        if result is None
        else certainty(result)
    )
    return join(
        _names(after),
        tag("p", _effect(after, before), class_="lead"),
        _figures(after, before),
        tag("p", proof, id="proof", class_="proved" if proved else "unproved"),
    )


def _names(evaluation: Evaluation) -> Html:
    sites = evaluation._ranked_sites
    items = [
        tag("li", tag("span", str(rank), class_="rank"), tag("bdi", label(site)))
        for rank, site in enumerate(sites[:_MOST_NAMED], 1)
    ]
    if len(sites) > _MOST_NAMED:
        items.append(tag("li", tag("a", f"and {len(sites) - _MOST_NAMED:,} more", href="#sites")))
    return tag("ul", *items, class_="chosen") if items else Html()


def _effect(after: Evaluation, before: Evaluation) -> str:
    market = f"{percent(after.market_share)} of the market"
    if not after.sites:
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
    if regained > 1e-6 * after.captured_demand:
        text += f" Our existing sites win back {amount(regained)} as the market grows."
    return text


def _figures(after: Evaluation, before: Evaluation) -> Html:
    cards = [
        ("Captured demand", amount(after.captured_demand), amount(before.captured_demand)),
        ("Market share", percent(after.market_share), percent(before.market_share)),
        ("Market size", amount(after.market_size), amount(before.market_size)),
    ]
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
