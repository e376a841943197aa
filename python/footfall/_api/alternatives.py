"""The next-best plans: each is the best that differs enough from those before it."""

from collections.abc import Callable
from dataclasses import replace

from .._base.checks import Positions
from .._base.errors import InfeasibleError, InputError
from .._methods.distinct import differs_from, padding_rows
from .._methods.problem import Problem
from .._methods.replacements import best_replacements
from .._methods.run import Outcome, Run
from .._model.proof import Status
from .._model.runners_up import Replacement
from .conclusion import judged, without_idle
from .result import Result

# Of a time limit, the best plan may take this part. The others share what it leaves.
_FIRST_PLANS_TIME = 0.5


def with_alternatives(problem: Problem, run: Run, best_of: Callable[[Problem], Result]) -> Result:
    """The best plan with its alternatives. `best_of` solves a problem within `run`."""
    wanted, difference = problem.question.alternatives, problem.question.min_difference
    if (method := run.options.chosen_method) in ("greedy", "local_search"):
        raise InputError(
            f'method="{method}" cannot take alternatives, since it proves no order among plans. '
            'Use method="auto".'
        )

    def replacements_of(plan: Result) -> tuple[Replacement, ...] | None:
        def report(*_: object) -> bool:
            return run.report(plan.objective, plan.bound, plan.nodes)

        return best_replacements(problem, _plan(problem, plan), run, report)

    with run.rationed(_FIRST_PLANS_TIME):
        found = [best_of(problem)]
    if found[0].status is Status.INTERRUPTED:
        run.interrupt()
    # These come first, since the alternatives may take all the time that is left.
    replacements = replacements_of(found[0])
    rows = [*problem.rows, differs_from(problem, _plan(problem, found[0]), difference)]
    complete = True
    while len(found) <= wanted:
        if run.remaining <= 0:
            complete = False
            break
        try:
            with run.rationed(1 / (wanted + 1 - len(found))):
                latest = best_of(replace(problem, rows=tuple(rows), explains=False))
        except InfeasibleError:
            break
        except TimeoutError, KeyboardInterrupt:
            complete = False
            break
        if latest.status is Status.INTERRUPTED:
            run.interrupt()
        plan = _plan(problem, latest)
        if padding := padding_rows(problem, plan, without_idle(problem, plan)):
            rows += padding
        else:
            found.append(latest)
            rows.append(differs_from(problem, plan, difference))
    best, *others = _ranked(problem, run, found)
    if best.evaluation is not found[0].evaluation:
        replacements = replacements_of(best)
    run.report(best.objective, best.bound, best.nodes)
    return replace(
        best,
        seconds=run.seconds,
        alternatives=tuple(others),
        replacements=replacements or (),
        alternatives_complete=complete and replacements is not None,
    )


def _plan(problem: Problem, result: Result) -> Positions:
    return problem.market.sites.positions("sites", result.evaluation.site_demand)


def _ranked(problem: Problem, run: Run, found: list[Result]) -> list[Result]:
    """Best first. A later search can beat an earlier one by that one's gap.

    A search's bound holds for a rank if every plan that it kept away from ranks higher.
    """
    ranked, waiting = [], list(range(len(found)))
    for at in sorted(waiting, key=lambda at: -found[at].objective):
        own, earliest = found[at], found[waiting[0]]
        bounds = [other.bound for other in found[: waiting[0] + 1] if other.bound is not None]
        stopped = None if earliest.status is Status.OPTIMAL else earliest.status
        outcome = Outcome(None, min(bounds, default=None), stopped, own.nodes)
        if own is not earliest or outcome.bound != own.bound:
            again = judged(problem, run, own.method, outcome, own.evaluation)
            own = replace(again, seconds=own.seconds)
        ranked.append(own)
        waiting.remove(at)
    return ranked
