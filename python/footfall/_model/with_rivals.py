"""Score a plan in a market that new rivals have entered."""

from dataclasses import replace
from typing import Any

from .._base.checks import Positions
from .figures import Closure, Figures, evaluate, today
from .market import MarketData
from .new_rivals import NewRivals
from .profit import ProfitTerms


def evaluate_with_rivals[Kind: Figures](
    market: MarketData,
    rivals: NewRivals,
    opened: Positions,
    kind: type[Kind],
    closed: Positions,
    profit: ProfitTerms | None = None,
) -> Kind:
    """As `evaluate`. The rivals open first, so a new site's sources count from then."""
    unopposed = evaluate(market, opened, Figures, closed, profit)
    plan = evaluate(rivals.applied_to(market), opened, kind, closed, profit)
    losses = {
        site: demand.captured - plan.site_demand[site].captured
        for site, demand in unopposed.site_demand.items()
    }
    rivals = replace(rivals, losses=losses, objective_loss=unopposed.objective - plan.objective)
    if not plan.closures:
        return replace(plan, new_rivals=rivals)

    def from_today(part: Any, before: Figures) -> Any:
        return replace(part, closures=tuple(since_today(one, before) for one in part.closures))

    before = today(market)
    segments = {name: from_today(own, before.segments[name]) for name, own in plan.segments.items()}
    whole: Kind = from_today(plan, before)
    return replace(whole, segments=segments, new_rivals=rivals)


def since_today(closure: Closure, before: Figures) -> Closure:
    """The closure of a site that new rivals have already cost demand, which goes to competitors.

    Where they grow the market so much that the site gains, every part shrinks alike.
    """
    captured = before.site_demand[closure.site].captured
    if (lost := captured - closure.captured) >= 0:
        return replace(closure, captured=captured, to_competitors=closure.to_competitors + lost)
    scale = captured / closure.captured
    own = {site: scale * demand for site, demand in closure.to_own_sites.items()}
    rest = scale * closure.to_competitors, scale * closure.out_of_market
    return Closure(closure.site, captured, *rest, own)
