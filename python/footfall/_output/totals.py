"""A plan's figures, before and after, as JSON values."""

import math
from dataclasses import asdict
from typing import Any

from .._base.errors import InputError
from .._model.figures import Figures, evaluate, today
from .._model.market import MarketData
from .._model.proof import Proof
from .formats import plain


def summary(market: MarketData, plan: Figures, proof: Proof | None = None) -> dict[str, Any]:
    """What `--json` prints. A number that is not finite becomes None."""
    before = today(market)
    document: dict[str, Any] = {"sites": plan.sites, "objective": plan.objective}
    if proof is not None:
        document |= asdict(proof)
    document |= _figures(plan, before)
    document["existing"] = market.existing_ids
    document["segments"] = [
        {"name": name, **_figures(part, before.segments[name])}
        for name, part in plan.segments.items()
    ]
    return dict(plain(document))


def check_plan(market: MarketData, plan: Figures) -> None:
    """Refuse a plan of another market, which would draw a false map."""
    if not (
        plan.zone_ids == market.zone_ids
        and set(plan.site_demand) <= set(market.site_ids)
        and plan.segments.keys() == set(market.segment_names or ())
        and math.isclose(
            evaluate(market, market.sites.positions("sites", plan.sites), Figures).captured_demand,
            plan.captured_demand,
        )
    ):
        raise InputError(
            "This plan was worked out on another market. Pass that market, or score the plan "
            "on this one with market.evaluate(plan.sites)."
        )


def _figures(after: Figures, before: Figures) -> dict[str, Any]:
    sites = [
        {
            "id": site,
            "status": "existing" if site in before.site_demand else "new",
            **asdict(demand),
            "captured_before": captured_before(site, before),
        }
        for site, demand in after.site_demand.items()
    ]
    return {**_totals(after), "site_demand": sites, "before": _totals(before)}


def captured_before(site: Any, before: Figures) -> float:
    """What a site captures today: nothing, if it is new."""
    return before.site_demand[site].captured if site in before.site_demand else 0.0


def _totals(plan: Figures) -> dict[str, float]:
    names = "objective", "captured_demand", "market_share", "market_size", "total_demand", "surplus"
    return {name: getattr(plan, name) for name in names}
