"""A plan's figures, before and after, as JSON values."""

import math
from dataclasses import asdict
from typing import Any

from .._base.errors import InputError
from .._model.figures import Closure, Figures, evaluate
from .._model.market import MarketData
from .choices import alternative_rows, replacement_rows
from .formats import plain
from .pack import Pack
from .trade_areas import planned_market


def summary(pack: Pack) -> dict[str, Any]:
    """What `--json` prints. A number that is not finite becomes None."""
    market, plan, proof, before = pack.market, pack.plan, pack.proof, pack.before
    document: dict[str, Any] = {"sites": plan.sites, "objective": plan.objective}
    if proof is not None:
        document |= {key: value for key, value in vars(proof).items() if key != "runners_up"}
        document["question"] = plan.question and plan.question.to_json()
    document |= _figures(plan, before)
    for entry in document["site_demand"]:
        entry |= {name: own.get(entry["id"]) for name, own in pack.extras.site_columns.items()}
    for entry, own in zip(document["closures"], pack.traced.closures, strict=True):
        entry["own_customers"] = _destinations(own)
    document["existing"] = market.existing_ids
    document["closed"] = plan.closed
    if proof is not None:
        found = proof.runners_up
        document["alternatives"] = alternative_rows(plan, proof)[1:]
        document["replacements"] = replacement_rows(plan, found.replacements if found else ())
        document["alternatives_complete"] = found.complete if found else None
    document["segments"] = [
        {"name": name, **_figures(part, before.segments[name])}
        for name, part in plan.segments.items()
    ]
    units = {name: getattr(pack.words, name) for name in ("unit", "currency", "digits")}
    document |= {name: unit for name, unit in units.items() if unit is not None}
    return dict(plain({**document, **pack.extras.document}))


def check_plan(market: MarketData, plan: Figures) -> None:
    """Refuse a plan of another market, which would draw a false map."""
    if not (
        plan.zone_ids == market.zone_ids
        and set(plan.site_demand) <= set(market.site_ids)
        and set(plan.closed) <= set(market.existing_ids)
        and plan.segments.keys() == set(market.segment_names or ())
        and math.isclose(_captured(market, plan), plan.captured_demand)
    ):
        raise InputError(
            "This plan was worked out on another market. Pass that market, or score the plan "
            "on this one with market.evaluate(plan.sites, plan.closed)."
        )


def _captured(market: MarketData, plan: Figures) -> float:
    opened, closed = (market.sites.positions("sites", ids) for ids in (plan.sites, plan.closed))
    return evaluate(planned_market(market, plan), opened, Figures, closed).captured_demand


def _figures(after: Figures, before: Figures) -> dict[str, Any]:
    sites = [
        {
            "id": site,
            **({"name": after.site_names.get(site)} if after.site_names else {}),
            "status": "existing" if site in before.site_demand else "new",
            **asdict(demand),
            "captured_before": captured_before(site, before),
        }
        for site, demand in after.site_demand.items()
    ]
    if after.accounts is not None and after.accounts.site_costs:
        for entry, site in zip(sites, after.site_demand, strict=True):
            entry["running_cost"] = after.accounts.site_costs[site]
    closures = [
        {
            "site": closure.site,
            **({"name": after.site_names.get(closure.site)} if after.site_names else {}),
            "captured": closure.captured,
            **_destinations(closure),
        }
        for closure in after.closures
    ]
    return {**_totals(after), "site_demand": sites, "closures": closures, "before": _totals(before)}


def _destinations(closure: Closure) -> dict[str, Any]:
    return {
        "to_competitors": closure.to_competitors,
        "out_of_market": closure.out_of_market,
        "to_own_sites": [{"id": s, "demand": d} for s, d in closure.to_own_sites.items()],
    }


def captured_before(site: Any, before: Figures) -> float:
    """What a site captures today: nothing, if it is new."""
    return before.site_demand[site].captured if site in before.site_demand else 0.0


def _totals(plan: Figures) -> dict[str, Any]:
    names = "objective", "captured_demand", "market_share", "market_size", "total_demand", "surplus"
    totals = {name: getattr(plan, name) for name in names}
    if plan.accounts is not None:
        parts = "margin", "contribution", "weighted_surplus", "running_costs"
        totals["accounts"] = {name: getattr(plan.accounts, name) for name in parts}
    return totals
