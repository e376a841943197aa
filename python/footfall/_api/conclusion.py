"""From what a method returns to a result: the true figures, and the status they have earned."""

from dataclasses import replace

import numpy as np

from .._base.checks import Positions
from .._base.ids import NO_POSITIONS
from .._base.records import filled
from .._methods.problem import Problem
from .._methods.run import Outcome, Run
from .._model.figures import Figures, evaluate
from .._model.precision import least_bound
from .._model.proof import Status, relative_gap
from .evaluation import Evaluation
from .no_site import why_no_site
from .result import Result

# A bound carries an allowance for rounding, so a smaller gap than this cannot be proved.
SMALLEST_GAP = 1e-10
# A profit is a difference, and is known only to this part of the amounts that cancel in it.
_PROFIT_ROUNDING = 1e-12
# A bound may fall this part of the objective's terms short of the plan, and only by rounding.
_BOUND_ROUNDING = 1e-9


def conclude(problem: Problem, run: Run, method: str, outcome: Outcome) -> Result:
    """The result for a method's outcome, with the true objective and the status it has earned."""
    evaluation = evaluated(problem, found_plan(problem, run, outcome))
    result = judged(problem, run, method, outcome, evaluation)
    run.report(result.objective, result.bound, outcome.nodes)
    return result


def plan_or_error(problem: Problem, run: Run, outcome: Outcome) -> Positions:
    """The outcome's open sites, if it has any."""
    if outcome.sites is not None:
        return outcome.sites
    if outcome.stopped is Status.INTERRUPTED:
        raise KeyboardInterrupt
    if outcome.stopped is Status.TIME_LIMIT:
        raise TimeoutError(
            "Time ran out before any plan that meets the constraints was found. "
            "Raise time_limit, or relax the constraints."
        )
    raise problem.infeasible(run)


def found_plan(problem: Problem, run: Run, outcome: Outcome) -> Positions:
    """The outcome's open sites, less the changes that bring nothing."""
    plan = plan_or_error(problem, run, outcome)
    if (problem.rows or problem.limits) and not problem.allows(plan):
        raise RuntimeError("The search returned a plan that breaks a rule. Please report this.")
    if problem.closable.size:
        # A heuristic or a stopped search can fall short of changing nothing.
        unchanged = np.union1d(problem.required, problem.closable)
        if problem.allows(unchanged) and problem.net(unchanged) >= problem.net(plan):
            plan = unchanged
        # An open site never lowers the objective but by its cost.
        for site in np.setdiff1d(problem.closable, plan):
            reopened = np.union1d(plan, site)
            free = problem.costs is None or problem.costs[site] == 0
            if free and problem.allows(reopened):
                plan = reopened
    return without_idle(problem, plan)


def without_idle(problem: Problem, plan: Positions) -> Positions:
    """`plan` without the new sites that add nothing and that no rule needs."""
    if problem.closable.size:
        kept = np.intersect1d(plan, problem.closable)
        problem = replace(problem, required=np.union1d(problem.required, kept))
    lean = problem.market.core.without_idle(problem.rules, plan)
    if problem.limits is None or problem.allows(lean):
        return lean
    # A site that adds nothing may still relieve one that is over its capacity.
    for site in np.setdiff1d(plan, lean):
        plan = rest if problem.allows(rest := plan[plan != site]) else plan
    return plan


def evaluated(problem: Problem, plan: Positions) -> Evaluation:
    """The figures with exactly the sites of `plan` open."""
    market, terms = problem.profit or (problem.market, None)
    closed = np.setdiff1d(problem.closable, plan) if problem.closable.size else NO_POSITIONS
    figures = evaluate(market, plan, Evaluation, closed, terms, problem.question)
    return figures if problem.limits is None else replace(figures, loads=problem.limits.loads(plan))


def judged(
    problem: Problem, run: Run, method: str, outcome: Outcome, evaluation: Evaluation
) -> Result:
    """The result for a plan and for the outcome's bound."""
    objective, bound, accounts = evaluation.objective, outcome.bound, evaluation.accounts
    wanted = max(run.gap, SMALLEST_GAP)
    if bound is not None and bound < objective:
        _check_rounding(problem, evaluation, bound)
    if bound is None:
        gap = None
    elif accounts is None:
        bound = max(bound, least_bound(problem.market, objective))
        gap = relative_gap(objective, bound)
    else:
        gross = (accounts.contribution + accounts.weighted_surplus) / problem.unit
        hidden = problem.unit * (least_bound(problem.market, gross) - gross)
        bound = max(bound, objective + hidden)
        gap = relative_gap(objective, bound)
        if gap is not None and gap > wanted:
            size = accounts.contribution + abs(accounts.weighted_surplus) + accounts.running_costs
            narrower = relative_gap(objective, bound - _PROFIT_ROUNDING * size)
            gap = narrower if narrower is not None and narrower <= wanted else gap
    proved = gap is not None and gap <= wanted
    return filled(
        Result,
        sites=evaluation.sites,
        objective=objective,
        bound=bound,
        gap=gap,
        status=Status.OPTIMAL if proved else outcome.stopped or Status.FEASIBLE,
        seconds=run.seconds,
        method=method,
        nodes=outcome.nodes,
        evaluation=evaluation,
        why_no_site=None if evaluation.sites else why_no_site(problem, evaluation, outcome.stopped),
    )


def _check_rounding(problem: Problem, plan: Figures, bound: float) -> None:
    """Refuse a bound that is below the plan's own objective by more than rounding explains."""
    size, accounts = abs(plan.objective) + plan.captured_demand, plan.accounts
    if accounts is not None:
        size = accounts.contribution + abs(accounts.weighted_surplus) + accounts.running_costs
    hidden = problem.unit * problem.market.core.resolution(size / problem.unit)
    if bound < plan.objective - hidden - _BOUND_ROUNDING * size:
        raise RuntimeError(
            f"Internal error: the search's bound of {bound:.12g} is below the objective of its own "
            f"plan, {plan.objective:.12g}, so nothing is proved. Please report this."
        )
