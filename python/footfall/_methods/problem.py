"""A market with the rules of one question, in positions, as the methods take it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.checks import Positions
from .._base.errors import InfeasibleError, InputError
from .._base.ids import rising
from .._core import Rules
from .._model.constraints import Rows, constraint_rows
from .._model.market import MarketData
from .run import Run


@dataclass
class Problem:
    """Maximise the market's objective over the plans that meet these rules."""

    market: MarketData
    limit: int
    """The most open sites, existing ones included."""
    required: Positions
    """Existing sites included."""
    excluded: Positions
    rows: tuple[Rows, ...]
    rules: Rules = field(init=False)
    """All of that in the core's form."""

    def __post_init__(self) -> None:
        blocks = [(r.starts, r.columns, r.values, r.lower, r.upper) for r in self.rows]
        sites = len(self.market.site_ids)
        try:
            self.rules = Rules(sites, self.limit, self.required, self.excluded, blocks)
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
    ) -> "Problem":
        """The problem that `solve`'s arguments and the sites table's statuses state."""
        sites, origin = market.sites, market.origin
        opened = sites.find("required", required).union(market.existing.tolist())
        closed = sites.find("excluded", excluded)
        if origin is not None:
            opened |= sites.find("required", origin.required)
            closed |= sites.find("excluded", origin.excluded)
        for site in sorted(opened & closed):
            role = "existing" if site in market.existing else "required"
            raise InfeasibleError(
                f"No plan is possible: {sites.name(site)} is both {role} and excluded. "
                "Drop one of the two."
            )
        rows = tuple(constraint_rows(constraints, market))
        return cls(market, market.site_limit(max_sites), rising(opened), rising(closed), rows)

    def infeasible(self, run: Run) -> InfeasibleError:
        """The error for a problem with no plan. It names rules that cannot hold together."""
        market = self.market
        sites, existing = market.sites, market.existing

        def listed(role: str, positions: Positions) -> str:
            more = f" and {positions.size - 5} more" if positions.size > 5 else ""
            return f"the {role} sites {', '.join(map(repr, sites.take(positions[:5])))}{more}"

        # Drop each rule in turn, and keep only those without which a plan might exist.
        conflict, names = self, []

        def drop(name: str, **changes: Any) -> None:
            nonlocal conflict
            relaxed = replace(conflict, **changes)
            if relaxed.rules.is_infeasible(min(max(run.remaining, 0.05), 5.0)):
                conflict = relaxed
            else:
                names.append(name)

        if self.limit < len(sites):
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
