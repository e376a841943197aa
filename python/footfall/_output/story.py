"""A plan's decision and its effect, in sentences and headline figures."""

import math
from collections.abc import Callable, Hashable, Sequence

from .._base.wording import counted, percent
from .choices import changes
from .pack import Pack
from .rival_opening import rival_sentence
from .words import in_a_list


def headline(pack: Pack) -> str:
    """The decision in one line."""
    plan = pack.plan
    if pack.extras.headline is not None:
        return pack.extras.headline
    if pack.proof is not None:
        return changes(plan).capitalize() or "Open no new site"
    if plan.closed:
        return f"A plan to {changes(plan)}"
    return (
        f"A plan with {counted(len(plan.sites), 'new site')}" if plan.sites else "The market today"
    )


def lead(pack: Pack) -> str:
    """What the plan brings, and where that comes from."""
    rivals = rival_sentence(pack.plan, pack.words)
    return f"{_profit(pack)}{_effect(pack)}{_lost(pack)} {rivals}".rstrip()


def headline_figures(pack: Pack) -> list[tuple[str, str, str]]:
    """A name, the figure with the plan, and that of today."""
    after, before, words = pack.plan, pack.before, pack.words
    cards = [
        ("Captured demand", *_both(words.cell, after.captured_demand, before.captured_demand)),
        ("Market share", percent(after.market_share), percent(before.market_share)),
        ("Market size", words.cell(after.market_size), words.cell(before.market_size)),
    ]
    if after.accounts is not None and before.accounts is not None:
        costs = (words.cost(side.running_costs) for side in (after.accounts, before.accounts))
        cards[:0] = [("Profit", *_both(words.money, after.objective, before.objective))]
        cards.append(("Running costs", next(costs), next(costs)))
    return cards


def _both(write: Callable[[float], str], after: float, before: float) -> tuple[str, str]:
    return write(after), write(before) + _hidden_change(write, after, before)


def _hidden_change(write: Callable[[float], str], after: float, before: float) -> str:
    """The change, where rounding would make the two figures look the same."""
    if write(after) != write(before) or math.isclose(after, before):
        return ""
    return f" (a change of {'+' * (after > before)}{write(after - before)})"


def folded_sites(pack: Pack, sites: Sequence[Hashable]) -> str:
    """What happens to the existing sites that a table leaves out, such as `none changes`."""
    today = pack.before.site_demand
    parts = [abs(pack.change(s)) / today[s].captured for s in sites if today[s].captured]
    if (largest := max(parts, default=0.0)) < 1e-9:
        return "none changes"
    together = pack.words.change(sum(map(pack.change, sites)))
    return f"together {together}, and none by more than {math.ceil(1000 * largest) / 10:g}%"


def _is_today(pack: Pack) -> bool:
    return not (pack.plan.sites or pack.plan.closed or pack.plan.new_rivals)


def _profit(pack: Pack) -> str:
    after, before, words = pack.plan, pack.before, pack.words
    if after.accounts is None:
        return ""
    name = (
        "The profit, with customers' benefit," if after.accounts.weighted_surplus else "The profit"
    )
    if _is_today(pack):
        return f"{name} is {words.money(after.objective)}. "
    end = words.money(after.objective) + _hidden_change(
        words.money, after.objective, before.objective
    )
    return f"{name} goes from {words.money(before.objective)} to {end}. "


def _lost(pack: Pack) -> str:
    """Where the closed sites' own customers go."""
    plan, words = pack.traced, pack.words
    whole = sum(closure.captured for closure in plan.closures)
    places = {
        "moves to our other sites": sum(sum(c.to_own_sites.values()) for c in plan.closures),
        "goes to competitors": sum(closure.to_competitors for closure in plan.closures),
        "leaves the market": sum(closure.out_of_market for closure in plan.closures),
    }
    parts = [
        f"{words.cell(value)} {verb}" for verb, value in places.items() if value > 1e-9 * whole
    ]
    return f" Of what the closed sites capture today, {in_a_list(parts)}." if parts else ""


def _effect(pack: Pack) -> str:
    after, before, words = pack.traced, pack.before, pack.words
    market = f"{percent(after.market_share)} of the market"
    captured = words.demand(after.captured_demand)
    if _is_today(pack):
        return f"We capture a demand of {captured}, which is {market}."
    if before.site_demand:
        captured += _hidden_change(words.cell, after.captured_demand, before.captured_demand)
        text = (
            f"Our captured demand goes from {words.demand(before.captured_demand)} to "
            f"{captured}, which is {market}."
        )
    else:
        text = f"We would capture a demand of {captured}, which is {market}."
    new = [after.site_demand[site] for site in after.sites]
    sources = {
        "comes from competitors": sum(site.from_competitors for site in new),
        "is new to the market": sum(site.new_to_market for site in new),
        "moves from our existing sites": sum(site.from_own_sites for site in new),
    }
    least = 1e-9 * after.captured_demand
    parts = [f"{words.cell(value)} {verb}" for verb, value in sources.items() if abs(value) > least]
    if len(parts) > 1:
        text += f" Of what the plan's sites capture, {in_a_list(parts)}."
    # Existing sites share in a market that grows, which no new site's figures show.
    brought = sum(site.captured - site.from_own_sites for site in new)
    regained = after.captured_demand - before.captured_demand - brought
    if regained > 1e-6 * after.captured_demand and not (after.closed or after.new_rivals):
        text += f" Our existing sites win back {words.demand(regained)} as the market grows."
    return text
