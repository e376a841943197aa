"""A given plan under rules on each store."""

from dataclasses import replace
from typing import Any

from .._base.errors import InputError
from .._model.market import MarketData
from .._model.question import checked_question
from .._model.store_rules import LoadLimits, StoreRule
from .evaluation import Evaluation


def with_loads(market: MarketData, plan: Evaluation, constraints: Any) -> Evaluation:
    """`plan` with each store's load under the `constraints`. A loss to new rivals counts too."""
    if isinstance(constraints, tuple) and not constraints:
        return plan
    rules = checked_question(market.site_table, constraints=constraints).constraints
    for rule in rules:
        if not isinstance(rule, StoreRule):
            raise InputError(
                f"evaluate checks only MaxLoss, MinDemand and Capacity. Drop {type(rule).__name__}."
            )
    if (limits := LoadLimits.of(market, rules)) is None:
        return plan
    if plan.new_rivals is not None:
        limits = replace(limits, market=plan.new_rivals.applied_to(market))
    return replace(plan, loads=limits.loads(market.sites.positions("sites", plan.site_demand)))
