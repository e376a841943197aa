"""Which of the question's rules a plan breaks. A plan that is made by hand may break any."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.checks import Positions
from .._base.ids import NO_POSITIONS
from .._base.wording import counted
from .._core import Rules
from .._methods.problem import Problem
from .._model.market import MarketData
from .._model.store_rules import Load, LoadLimits
from .choices import Choices


class RuleCheck:
    """The rules that the flags state, in the core's form, one by one."""

    def __init__(self, market: MarketData, keywords: Mapping[str, Any]) -> None:
        problem, size = Problem.checked(market, keywords), len(market.sites)
        self._question = problem.question
        self._rules = [
            (
                rows.name,
                Rules(
                    size,
                    size,
                    NO_POSITIONS,
                    NO_POSITIONS,
                    [(rows.starts, rows.columns, rows.values, rows.lower, rows.upper)],
                ),
            )
            for rows in problem.rows
            if rows.kind == "rule"
        ]

    def loads(self, market: MarketData, open_sites: Positions) -> tuple[Load, ...] | None:
        """Under the rules on each store. As in a search, any new rivals are in `market` already."""
        limits = LoadLimits.of(market, self._question.constraints)
        return None if limits is None else limits.loads(open_sites)

    def broken(self, choices: Choices, open_sites: Positions) -> list[str]:
        """Of the linear rules, by name. `open_sites` has the existing sites that stay open too."""
        names, most = [], choices.max_sites
        if most is not None and len(choices.opened) > most:
            names.append(f"at most {counted(most, 'new site')}")
        least, most = self._question.min_closures, self._question.max_closures
        if len(choices.closed) < least:
            names.append(f"at least {counted(least, 'closure')}")
        if most is not None and len(choices.closed) > most:
            names.append(f"at most {counted(most, 'closure')}")
        positions = np.sort(open_sites)
        return names + [name for name, rules in self._rules if not rules.allows(positions)]
