"""A plan's figures, before and after, as JSON values."""

import math
from dataclasses import asdict
from typing import Any

from ..._errors import InputError
from ..._evaluation import Evaluation
from ..._market import Market
from ..._result import Result
from .formats import plain


def summary(market: Market, evaluation: Evaluation, result: Result | None = None) -> dict[str, Any]:
    """What `--json` prints. A number that is not finite becomes None."""
    before = market.evaluate(())
    document: dict[str, Any] = {"sites": evaluation.sites, "objective": evaluation.objective}
    if result is not None:
        for name in ("bound", "gap", "status", "seconds", "method", "nodes"):
            document[name] = getattr(result, name)
    document |= _figures(evaluation, before)
    document["existing"] = market.existing
    document["segments"] = [
        {"name": name, **_figures(part, before.segments[name])}
        for name, part in evaluation.segments.items()
    ]
    return dict(plain(document))


def check_plan(market: Market, plan: Result | Evaluation) -> Evaluation:
    """The plan's evaluation, if it is of this market. Another's would draw a false map."""
    if not isinstance(market, Market):
        raise InputError(f"market must be a footfall.Market, not {type(market).__name__}.")
    evaluation = plan.evaluation if isinstance(plan, Result) else plan
    if not isinstance(evaluation, Evaluation):
        raise InputError(f"plan must be a Result or an Evaluation, not {type(plan).__name__}.")
    if not (
        evaluation.zone_ids == market.zone_ids
        and set(evaluation.site_demand) <= set(market.site_ids)
        and evaluation.segments.keys() == set(market._segment_names or ())
        and math.isclose(
            market.evaluate(evaluation.sites).captured_demand, evaluation.captured_demand
        )
    ):
        raise InputError(
            "This plan was worked out on another market. Pass that market, or score the plan "
            "on this one with market.evaluate(plan.sites)."
        )
    return evaluation


def _figures(after: Evaluation, before: Evaluation) -> dict[str, Any]:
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


def captured_before(site: Any, before: Evaluation) -> float:
    """What a site captures today: nothing, if it is new."""
    return before.site_demand[site].captured if site in before.site_demand else 0.0


def _totals(evaluation: Evaluation) -> dict[str, float]:
    names = "objective", "captured_demand", "market_share", "market_size", "total_demand", "surplus"
    return {name: getattr(evaluation, name) for name in names}
