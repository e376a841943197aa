"""A market with the rules of one question, in positions, as the methods take it."""

import math
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InfeasibleError, InputError, InputWarning
from .._base.ids import NO_POSITIONS, rising
from .._core import Rules, objectives_within_limits
from .._model.market import MarketData
from .._model.profit import ProfitTerms, profit_terms
from .._model.question import Question, checked_question, question_rows
from .._model.rows import Rows
from .._model.store_rules import LoadLimits, StoreRule
from .options import Options
from .run import Run

# Within these margins, costs can be divided by the margin with no risk of overflow.
_MODERATE_MARGINS = 1e-9, 1e9
# Naming the rules in conflict may go this far past the time limit, and a trial may take this long.
_CONFLICT_GRACE_SECONDS = 0.25
_CONFLICT_TRIAL_SECONDS = 5.0
_MOST_NAMED_RULES = 12


@dataclass
class Problem:
    """Maximise the market's objective less the open sites' `costs`, within these rules."""

    market: MarketData
    question: Question
    limit: int
    """The most open sites, existing ones included."""
    required: Positions
    """Existing sites included, but for those that may close."""
    excluded: Positions
    rows: tuple[Rows, ...]
    closable: Positions = field(default_factory=lambda: NO_POSITIONS)
    """Existing sites that a method treats as any other. Rows hold their counts."""
    costs: Floats | None = None
    unit: float = 1.0
    """What the user's objective is, as a multiple of this one. It is 1 but for native methods."""
    profit: tuple[MarketData, ProfitTerms] | None = None
    """The user's own market and terms, from which the three above come."""
    start: Positions | None = None
    """Every open site of a plan to begin from."""
    explains: bool = True
    """Whether it is worth finding out why there is no plan."""
    limits: LoadLimits | None = None
    """The rules on each store's load."""
    ceiling: float = math.inf
    """A bound on the user's objective that is known already, for the search under `limits`."""
    rules: Rules = field(init=False)
    """All of that but the `limits`, in the core's form."""

    def __post_init__(self) -> None:
        blocks = [(r.starts, r.columns, r.values, r.lower, r.upper) for r in self.rows]
        sites = len(self.market.site_ids)
        try:
            self.rules = Rules(sites, self.limit, self.required, self.excluded, blocks, self.costs)
        except FloatingPointError as error:
            raise InputError(
                f"{self.rows[error.args[0]].name} has a row whose numbers span about 15 digits "
                "or more, so rounding would hide its small ones. Use a smaller big M, or split "
                "the row."
            ) from None

    @classmethod
    def of(cls, market: MarketData, question: Question, run: Run) -> "Problem":
        """The rules that the question and the sites' statuses state. See also `with_profit`."""
        table, ids, staying = market.site_table, market.sites, market.existing
        limit = table.limit(question.max_sites)
        asked = question.required or question.excluded or question.constraints or question.closable
        if not (asked or table.required.size or table.excluded.size):
            return cls(market, question, limit, staying, NO_POSITIONS, ())
        closable = ids.positions("closable", question.closable)
        if closable.size:
            staying = np.setdiff1d(staying, closable)
        opened = ids.find("required", question.required)
        opened.update(staying.tolist(), table.required.tolist())
        closed = ids.find("excluded", question.excluded).union(table.excluded.tolist())
        for site in sorted(opened & closed):
            role = "existing" if site in staying else "required"
            raise InfeasibleError(
                f"No plan is possible: {ids.name(site)} is both {role} and excluded. "
                f"Drop one of the two{', or make it closable' if site in staying else ''}."
            )
        excluded = rising(closed)
        rows = tuple(question_rows(question, table, excluded, run))
        limit -= question.min_closures
        return cls(market, question, limit, rising(opened), excluded, rows, closable)

    @classmethod
    def with_store_rules(cls, market: MarketData, question: Question, run: Run) -> Problem:
        """The same for a caller that keeps the rules on each store, which `of` refuses."""
        if not question.constraints or not (limits := LoadLimits.of(market, question.constraints)):
            return cls.of(market, question, run)
        linear = tuple(rule for rule in question.constraints if not isinstance(rule, StoreRule))
        problem = cls.of(market, replace(question, constraints=linear), run)
        return replace(problem, question=question, limits=limits)

    @classmethod
    def checked(cls, market: MarketData, arguments: Mapping[str, Any]) -> "Problem":
        """The problem that keywords of `solve` state, to find its faults without a search."""
        asked = {f.name: arguments[f.name] for f in fields(Question) if f.name in arguments}
        run = Run(Options(), lambda _: False)
        problem = cls.with_store_rules(market, checked_question(market.site_table, **asked), run)
        if run.interrupted:
            raise KeyboardInterrupt
        terms = problem.terms()
        return problem if terms is None else replace(problem, profit=(market, terms))

    def check_limited(self) -> None:
        """Refuse a question whose answer would be to open every site."""
        question = self.question
        limited = question.max_sites is not None or question.profit is not None or self.limits
        if not (limited or any(rows.kind == "rule" for rows in self.rows)):
            raise InputError(
                "Nothing limits the choice. Give max_sites, a profit, or a constraint such as "
                "Budget."
            )

    def allows(self, plan: Positions) -> bool:
        """Whether the plan of exactly these open sites keeps every rule."""
        if not self.rules.allows(plan):
            return False
        if self.limits is None:
            return True
        limits = self.limits.for_core()
        return objectives_within_limits(limits[0], limits, plan, NO_POSITIONS)[0] > -math.inf

    def net(self, plan: Positions) -> float:
        """The user's objective with exactly these sites open."""
        costs = 0.0 if self.costs is None else float(self.costs[plan].sum())
        return self.unit * (self.market.core.objective(plan) - costs)

    def terms(self) -> ProfitTerms | None:
        """The terms of the question's profit. An excluded candidate needs no running cost."""
        if self.question.profit is None:
            return None
        may_open = np.ones(len(self.market.sites), bool)
        may_open[self.excluded] = False
        may_open[self.market.existing] = True
        return profit_terms(self.question.profit, self.market, np.flatnonzero(may_open))

    def starting_from(self, start: Any) -> "Problem":
        """The same with a plan to begin from: the ids of its new sites, or an earlier result."""
        ids = self.market.sites
        opened = ids.positions("start", getattr(start, "sites", start))
        closed = np.union1d(ids.positions("start", getattr(start, "closed", ())), self.excluded)
        plan = np.union1d(np.union1d(opened, self.required), np.setdiff1d(self.closable, closed))
        if self.allows(plan):
            return replace(self, start=plan)
        warnings.warn(
            "The plan in start (--start) breaks the rules of this question, so the search begins "
            "without it.",
            InputWarning,
            stacklevel=3,
        )
        return self

    def with_profit(self, *, native: bool = False) -> "Problem":
        """The same rules, to maximise the question's profit if it has one.

        A `native` method can search in another unit, which saves building the market again.
        """
        market, terms = self.market, self.terms()
        if terms is None:
            return self
        stated, margin = (market, terms), terms.margin
        moderate = _MODERATE_MARGINS[0] <= margin <= _MODERATE_MARGINS[1]
        if native and moderate and not market.weighs_surplus:
            market, unit = self.market, margin
        else:
            market, unit = terms.applied_to(market), 1.0
        # Without costs, the quicker searches for a rising objective apply.
        costs = terms.costs / unit if terms.costs.any() else None
        return replace(self, market=market, costs=costs, unit=unit, profit=stated)

    def infeasible(self, run: Run) -> InfeasibleError:
        """The error for a problem with no plan. It names rules that cannot hold together."""
        if not self.explains:
            return InfeasibleError("No further plan meets the rules.")
        market = self.market
        sites, existing = market.sites, np.setdiff1d(market.existing, self.closable)

        def listed(role: str, positions: Positions) -> str:
            more = f" and {positions.size - 5} more" if positions.size > 5 else ""
            return f"the {role} sites {', '.join(map(repr, sites.take(positions[:5])))}{more}"

        # Drop each rule in turn, and keep only those without which a plan might exist.
        conflict, names = replace(self, costs=None), list[str]()
        deadline = time.perf_counter() + run.remaining + _CONFLICT_GRACE_SECONDS

        def stays_infeasible(**changes: Any) -> bool:
            nonlocal conflict
            if (seconds := deadline - time.perf_counter()) <= 0 or (run.interrupted and names):
                return False
            relaxed = replace(conflict, **changes)
            if relaxed.rules.is_infeasible(min(seconds, _CONFLICT_TRIAL_SECONDS)):
                conflict = relaxed
            return conflict is relaxed

        def drop(name: str, **changes: Any) -> None:
            if not stays_infeasible(**changes):
                names.append(name)

        def drop_rows(blocks: tuple[Rows, ...]) -> None:
            """Many at once where that works, since there may be thousands of groups."""
            dropped = set(map(id, blocks))
            if stays_infeasible(rows=tuple(r for r in conflict.rows if id(r) not in dropped)):
                return
            if len(blocks) == 1 or time.perf_counter() >= deadline or run.report(None, None, 0):
                names.extend(block.name for block in blocks)
            else:
                drop_rows(blocks[: len(blocks) // 2])
                drop_rows(blocks[len(blocks) // 2 :])

        if self.closable.size:
            # The rows of the counts imply the limit.
            conflict = replace(conflict, limit=len(sites))
        elif self.limit < len(sites):
            drop(f"max_sites={self.limit - existing.size}", limit=len(sites))
        if self.required.size > existing.size:
            drop(listed("required", np.setdiff1d(self.required, existing)), required=existing)
        if self.excluded.size:
            drop(listed("excluded", self.excluded), excluded=self.excluded[:0])
        if self.rows:
            drop_rows(self.rows)
        if more := len(names[_MOST_NAMED_RULES:]):
            names[_MOST_NAMED_RULES:] = [f"and {more:,} more rules"]
        if len(names) == 1:
            return InfeasibleError(f"No plan meets {names[0]}. Relax it.")
        return InfeasibleError(f"No plan meets all of: {'; '.join(names)}. Relax one of them.")
