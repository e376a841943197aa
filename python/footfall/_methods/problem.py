"""A market with the rules of one question, in positions, as the methods take it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InfeasibleError, InputError
from .._base.ids import NO_POSITIONS, rising
from .._core import Rules
from .._model.closures import COUNTS_OF_CLOSURES, Closures
from .._model.constraints import Rows, constraint_rows
from .._model.market import MarketData
from .._model.profit import ProfitTerms, checked_profit
from .run import Run

# Within these margins, costs can be divided by the margin with no risk of overflow.
_MODERATE_MARGINS = 1e-9, 1e9
# The default of each kind of rule. A small solve is so brief that checking nothing would show.
_NO_RULES = ()


@dataclass
class Problem:
    """Maximise the market's objective less the open sites' `costs`, within these rules."""

    market: MarketData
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
    explains: bool = True
    """Whether it is worth finding out why there is no plan."""
    rules: Rules = field(init=False)
    """All of that in the core's form."""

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
    def checked(
        cls,
        market: MarketData,
        max_sites: int | None,
        required: Iterable[Hashable] = (),
        excluded: Iterable[Hashable] = (),
        constraints: Any = (),
        closures: Closures | None = None,
    ) -> "Problem":
        """The problem that `solve`'s arguments and the sites table's statuses state."""
        sites, origin = market.sites, market.origin
        staying = market.existing
        plain = origin is None and closures is None
        if plain and required is excluded is constraints is _NO_RULES:
            return cls(market, market.site_limit(max_sites), staying, NO_POSITIONS, ())
        if closures is not None:
            staying = np.setdiff1d(staying, closures.sites)
        opened = sites.find("required", required).union(staying.tolist())
        closed = sites.find("excluded", excluded)
        if origin is not None:
            opened |= sites.find("required", origin.required)
            closed |= sites.find("excluded", origin.excluded)
        for site in sorted(opened & closed):
            role = "existing" if site in staying else "required"
            raise InfeasibleError(
                f"No plan is possible: {sites.name(site)} is both {role} and excluded. "
                f"Drop one of the two{', or make it closable' if site in staying else ''}."
            )
        rows, limit = constraint_rows(constraints, market), market.site_limit(max_sites)
        if closures is None:
            return cls(market, limit, rising(opened), rising(closed), tuple(rows))
        rows += closures.rows(market, max_sites)
        limit -= closures.least
        return cls(market, limit, rising(opened), rising(closed), tuple(rows), closures.sites)

    @property
    def limits_new_sites(self) -> bool:
        """Whether there is any row but for the counts of closures."""
        return any(not rows.name.startswith(COUNTS_OF_CLOSURES) for rows in self.rows)

    def checked_terms(self, profit: object) -> ProfitTerms:
        """The terms of a `Profit`. An excluded candidate needs no running cost."""
        may_open = np.ones(len(self.market.sites), bool)
        may_open[self.excluded] = False
        may_open[self.market.existing] = True
        return checked_profit(profit, self.market, np.flatnonzero(may_open))

    def with_profit(self, profit: object, *, native: bool = False) -> "Problem":
        """The same rules, to maximise a `Profit`.

        A `native` method can search in another unit, which saves building the market again.
        """
        market, terms = self.market, self.checked_terms(profit)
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
        conflict, names = replace(self, costs=None), []

        def drop(name: str, **changes: Any) -> None:
            nonlocal conflict
            relaxed = replace(conflict, **changes)
            if relaxed.rules.is_infeasible(min(max(run.remaining, 0.05), 5.0)):
                conflict = relaxed
            else:
                names.append(name)

        if self.closable.size:
            # The rows of the counts imply the limit.
            conflict = replace(conflict, limit=len(sites))
        elif self.limit < len(sites):
            drop(f"max_sites={self.limit - existing.size}", limit=len(sites))
        if self.required.size > existing.size:
            drop(listed("required", np.setdiff1d(self.required, existing)), required=existing)
        if self.excluded.size:
            drop(listed("excluded", self.excluded), excluded=self.excluded[:0])
        for block in self.rows:
            drop(block.name, rows=tuple(rows for rows in conflict.rows if rows is not block))
        if len(names) == 1:
            return InfeasibleError(f"No plan meets {names[0]}. Relax it.")
        return InfeasibleError(f"No plan meets all of: {'; '.join(names)}. Relax one of them.")
