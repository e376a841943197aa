"""What the questions about several futures share: markets that agree, and the earned status."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .._base.checks import Positions
from .._base.errors import InputError
from .._base.records import filled
from .._methods.problem import Problem
from .._methods.steps import Steps
from .._model.futures import Future
from .._model.market import MarketData
from .._model.precision import check_provable, least_bound
from .._model.proof import Status, relative_gap
from .._model.rows import Rows
from .conclusion import SMALLEST_GAP
from .evaluation import Evaluation
from .result import Result

# A bound and a plan may differ by this part of the amounts behind them, and only by rounding.
_ROUNDING = 1e-9


def check_alike(kind: str, markets: Mapping[Hashable, MarketData]) -> None:
    """Refuse markets whose sites differ. `kind` is what each stands for, such as "scenario"."""
    (first_name, first), *others = markets.items()
    for name, market in others:
        for what, own, theirs in (
            ("sites", market.site_ids, first.site_ids),
            ("existing sites", market.existing_ids, first.existing_ids),
        ):
            if tuple(own) != tuple(theirs):
                odd = [*(s for s in own if s not in theirs), *(s for s in theirs if s not in own)]
                detail = f"only one of them has {odd[0]!r}" if odd else "their order differs"
                raise InputError(
                    f"The markets of {kind} {first_name!r} and {kind} {name!r} have different "
                    f"{what}: {detail}. Give every market the same {what}, in the same order."
                )
    for market in markets.values():
        market.check_contested()
        check_provable(market)


def check_same_rules(kind: str, problems: Mapping[Hashable, Problem]) -> None:
    """Refuse markets whose tables state the rules differently, since one plan must serve all."""
    (first_name, first), *others = problems.items()
    for name, problem in others:
        faults = [
            f"{role} sites"
            for role in ("required", "excluded")
            if not np.array_equal(getattr(problem, role), getattr(first, role))
        ]
        faults += [
            f"figures for {ours.name}"
            for ours, theirs in zip(first.rows, problem.rows, strict=False)
            if not _same_rows(ours, theirs)
        ]
        if faults or len(first.rows) != len(problem.rows):
            raise InputError(
                f"The markets of {kind} {first_name!r} and {kind} {name!r} have different "
                f"{(faults or ['groups'])[0]}. Give every market the same sites table."
            )


def _same_rows(first: Rows, second: Rows) -> bool:
    parts = "starts", "columns", "values", "lower", "upper"
    return all(np.array_equal(getattr(first, part), getattr(second, part)) for part in parts)


def without_needless(
    plan: Positions,
    removable: Iterable[int],
    allows: Callable[[Positions], bool],
    objective: Callable[[Positions], float],
) -> Positions:
    """`plan` without those `removable` entries that no rule needs and that bring nothing."""
    value = objective(plan)
    for entry in removable:
        rest = plan[plan != entry]
        if allows(rest) and objective(rest) >= value:
            plan = rest
    return plan


def future_result(
    steps: Steps,
    problems: Sequence[Problem],
    evaluation: Evaluation,
    future: Future,
    objective: float,
    bound: float,
    doubt: float = 0.0,
) -> Result:
    """The result, whose bound lies below the objective if the run minimises.

    `doubt` is how much worse than `objective` the plan may be, where a step was left unproved.
    """
    run, sign = steps.run, -1 if steps.run.minimises else 1
    plan = problems[0].market.sites.positions("sites", evaluation.site_demand)
    size, hidden = abs(objective), 0.0
    for problem in problems:
        gross = problem.market.core.objective(plan)
        hidden += problem.unit * (least_bound(problem.market, gross) - gross)
        size = max(size, problem.unit * abs(gross), abs(problem.net(plan)))
    lead = sign * (bound - objective)
    if lead < -hidden - _ROUNDING * len(problems) * size:
        raise RuntimeError(
            f"Internal error: the search's bound of {bound:.12g} excludes its own plan, which has "
            f"{objective:.12g}, so nothing is proved. Please report this."
        )
    lead, wanted = max(lead, hidden), max(run.gap, SMALLEST_GAP)
    gap = relative_gap(sign * objective, sign * objective + lead + doubt)
    # A regret or a profit can be near zero, where no relative gap survives the rounding.
    if gap is not None and gap > wanted and lead + doubt <= _ROUNDING * size:
        gap = 0.0
    proved = gap is not None and gap <= wanted
    stopped = run.stop_reason if steps.stopped else Status.FEASIBLE
    reason = "No site helps within the rules." if proved else "None that helps was found."
    result = filled(
        Result,
        sites=evaluation.sites,
        objective=objective,
        bound=objective + sign * lead if math.isfinite(lead) else None,
        gap=gap if math.isfinite(lead) else None,
        status=Status.OPTIMAL if proved else stopped,
        seconds=run.seconds,
        method="exact",
        nodes=steps.nodes,
        evaluation=replace(evaluation, future=future),
        why_no_site=None if evaluation.sites else reason,
    )
    run.report(result.objective, result.bound, result.nodes)
    return result
