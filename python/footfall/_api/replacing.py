"""The best replacement for each of a plan's choices, where no search has found them."""

import numpy as np

from .._methods.options import Options
from .._methods.problem import Problem
from .._methods.replacements import best_replacements
from .._methods.run import Run
from .._model.figures import Figures
from .._model.market import MarketData
from .._model.profit import Profit
from .._model.question import Question
from .._model.runners_up import Replacement
from .._output.trade_areas import open_positions, planned_market

_HEEDED = (
    *("max_sites", "profit", "required", "excluded", "constraints"),
    *("closable", "min_closures", "max_closures"),
)
# A report goes without replacements rather than wait longer.
_MOST_SECONDS = 60.0


def replacements_of(market: MarketData, plan: Figures) -> tuple[Replacement, ...]:
    """Within the question's rules, on this one market and with any rival's reply held fixed."""
    asked = plan.question or _implied_question(market, plan)
    question = Question(**{name: getattr(asked, name) for name in _HEEDED})
    run = Run(Options(time_limit=_MOST_SECONDS), lambda _: False)
    problem = Problem.with_store_rules(planned_market(market, plan), question, run)
    problem = problem.with_profit(native=True)
    opened = open_positions(market, plan)
    if not problem.rules.allows(opened):
        return ()
    found = best_replacements(problem, opened, run, lambda *_: False)
    if run.interrupted:
        raise KeyboardInterrupt
    return found or ()


def _implied_question(market: MarketData, plan: Figures) -> Question:
    """For a plan that was given: any candidate may open instead, and any store may close."""
    closable = market.existing_ids if plan.closed else ()
    if (accounts := plan.accounts) is None or (costs := accounts.given_costs) is None:
        # Without a profit it would always be best to close nothing.
        return Question(closable=closable, min_closures=len(plan.closed))
    unpriced = market.sites.take(np.flatnonzero(~(np.isfinite(costs) & (costs >= 0))))
    return Question(profit=Profit(accounts.margin, costs), excluded=unpriced, closable=closable)
