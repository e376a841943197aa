"""A solve and an evaluation under rules on each store."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._methods.problem import Problem
from .._methods.run import Run
from .._methods.within_limits import LimitedSearch
from .result import Result

# Where further searches must price the rules, the plan gets this part of a time limit.
_PLANS_TIME = 0.85


def with_rule_costs(
    problem: Problem, run: Run, search: LimitedSearch, find: Callable[[], Result]
) -> Result:
    """What `find` gives, with the cost of each rule."""
    limits: Any = problem.limits
    with run.rationed(_PLANS_TIME if len(limits.rules) > 1 else 1.0):
        result = find()
    plan = problem.market.sites.positions("sites", result.evaluation.site_demand)
    costs = search.costs(problem, plan, result.bound)
    run.report(result.objective, result.bound, result.nodes)
    evaluation = replace(result.evaluation, rule_costs=costs)
    return replace(result, evaluation=evaluation, seconds=run.seconds)
