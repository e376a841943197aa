"""A node's linear program, and the bound that its dual prices prove.

The program maximises Σ θ over the groups of zones, under the rules and the node's generated rows.
Any prices of at least zero give a valid bound, which is worked out here from the unscaled rows. So
the back end's tolerances can cost tightness, never validity.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._base.checks import Floats, Positions
from .node import Node, Rows
from .program import SMALLEST_COEFFICIENT, UNIT
from .search import Search

# A row goes once it has had no price in so many LPs in a row.
_PATIENCE = 3
# Within a node rows are only added, which keeps the basis, until each group has about so many.
_MOST_ROWS_PER_GROUP = 12
_ROUNDING = 1e-13
# A plan may exceed a rule by 1e-12 of its size.
_RULE_SLACK = 4e-12
# The back end's own tolerance on a reduced cost, in units of the scaled program.
_NO_COST = 1e-7


@dataclass(frozen=True)
class Certificate:
    """A bound on a node's plans, and how it falls when a free site is decided."""

    bound: float
    if_closed: Floats
    if_open: Floats
    """Like `if_closed`, the bound for each free site."""


class Relaxation:
    """The linear program that the back end keeps for a whole tree."""

    def __init__(self, search: Search, groups: int) -> None:
        self._search, self._groups, self._rules = search, groups, search.rules
        self._width = self._rules.gains.size
        program = self._rules.with_columns(np.ones(groups), np.inf).relaxed()
        program.lower[self._width :] = -np.inf
        search.backend.load(program)
        self._lower, self._upper = self._rules.lower, self._rules.upper
        # The first rule is the site count, which the certificate meets exactly.
        self._sides = self._rules.rows[1:].T.tocsr()
        sizes: Floats = np.asarray(abs(self._rules.rows[1:]).sum(axis=1))
        self._side_sizes: Floats = sizes + np.abs(self._rules.limits[1:])
        self._sent = 0
        """How many of the node's rows the back end has; none after `start`."""
        self._unit, self._shifts = 1.0, np.zeros(groups)

    def start(self, node: Node) -> None:
        """Turn to another node, or to one whose bounds have changed."""
        self._sent = 0
        node.rows = node.rows[node.rows.idle < _PATIENCE]

    def solve(self, node: Node, free: Positions, count: int) -> tuple[Floats, Certificate] | None:
        """The solution and its certificate, or None if no point meets the rules."""
        if node.rows.idle.size > _MOST_ROWS_PER_GROUP * self._groups:
            self.start(node)
        status, solution, prices = self._resolve(node, free)
        rules, rows = self._rules.limits.size, node.rows
        if status == "infeasible" and self._has_no_point(node):
            return None
        if status != "closed" or not np.isfinite(np.r_[solution, prices]).all():
            # The tree goes on without the back end, on the latest rows.
            solution, prices = node.centre, np.zeros(rules + rows.idle.size)
        prices = np.maximum(prices, 0)
        shares = self._shares(rows, prices[rules:])
        node.rows = replace(rows, idle=np.where(shares > 0, 0, rows.idle + 1))
        certificate = self._certify(node, free, count, shares, prices[1:rules] * self._unit)
        point = np.clip(solution[: self._width], node.lower, node.upper)
        return np.where(np.abs(point) < 1e-9, 0, point), certificate

    def _resolve(self, node: Node, free: Positions) -> tuple[str, Floats, Floats]:
        """Send the new rows, in units that suit the node, and the changed bounds."""
        rows, fresh = node.rows[self._sent :], self._sent == 0
        weights = rows.weights[:, free]
        # Fixed sites move into the constants.
        limits = rows.at(node.lower)
        if fresh:
            self._shifts = rows.lowest(node.lower, self._groups)
            # By each group's latest row: an older one can hold a site's weight from far above.
            latest = np.abs(weights[_latest(rows, self._groups)]).sum(axis=0)
            self._unit = max(float(latest.max()) / UNIT, 1e-290)
        with np.errstate(over="ignore"):
            table = np.c_[-weights / self._unit, np.ones(limits.size)].clip(-1e4 * UNIT, 1e4 * UNIT)
            limits = np.minimum((limits - self._shifts[rows.group]) / self._unit, 1e5 * UNIT)
        row, place = np.nonzero(np.abs(table) >= 100 * SMALLEST_COEFFICIENT)
        own = place == free.size
        columns = np.where(own, self._width + rows.group[row], np.append(free, 0)[place])
        added = {
            "starts": [0, *(np.flatnonzero(own) + 1).tolist()],
            "columns": columns.tolist(),
            "values": table[row, place].tolist(),
            "limits": limits.tolist(),
        }
        moved = np.flatnonzero((node.lower != self._lower) | (node.upper != self._upper))
        self._lower, self._upper = node.lower.copy(), node.upper.copy()
        bounds = zip(
            moved.tolist(), node.lower[moved].tolist(), node.upper[moved].tolist(), strict=True
        )
        self._sent = node.rows.idle.size
        self._search.begin_solve()
        return self._search.backend.resolve(list(bounds), added, fresh)

    def _has_no_point(self, node: Node) -> bool:
        """Ask again from scratch and without the generated rows, whose numbers are less tame."""
        rules = replace(self._rules, lower=node.lower, upper=node.upper).relaxed()
        return self._search.optimise(rules).status == "infeasible"

    def _shares(self, rows: Rows, prices: Floats) -> Floats:
        """The generated rows' prices, made to add up to 1 in each group."""
        unpriced = np.bincount(rows.group, prices, self._groups) == 0
        prices[_latest(rows, self._groups)[unpriced]] = 1
        return np.asarray(prices / np.bincount(rows.group, prices, self._groups)[rows.group])

    def _certify(
        self, node: Node, free: Positions, count: int, shares: Floats, prices: Floats
    ) -> Certificate:
        """The most that the priced sum of the rows allows within the node's bounds and count."""
        rows, sites = node.rows, self._search.sites
        costs = -np.asarray(self._sides @ prices) if prices.any() else np.zeros(self._width)
        costs[:sites] += shares @ rows.weights
        bound = shares @ rows.constants + prices @ self._rules.limits[1:]
        bound += costs[:sites] @ node.lower[:sites] + _RULE_SLACK * (prices @ self._side_sizes)
        size = shares @ (np.abs(rows.constants) + np.abs(rows.weights) @ node.upper[:sites])
        bound += _ROUNDING * size
        if self._width > sites:
            added = costs[sites:]
            ends = np.where(added > 0, node.upper[sites:], node.lower[sites:])
            # An added variable may have no bound, and then only the back end vouches for it.
            ends[(np.abs(ends) > 1e20) & (np.abs(added) <= _NO_COST * self._unit)] = 0
            bound += added @ np.where(np.abs(ends) > 1e20, np.copysign(np.inf, ends), ends)

        gains = costs[free]
        ranked = np.append(np.maximum(np.sort(gains)[::-1], 0), 0)
        bound += ranked[:count].sum()
        last_in, first_out = ranked[count - 1], ranked[count]
        return Certificate(
            float(bound),
            bound - np.maximum(gains - first_out, 0),
            bound - np.maximum(last_in - gains, 0),
        )


def _latest(rows: Rows, groups: int) -> Positions:
    """Each group's last row."""
    latest = np.zeros(groups, np.int64)
    np.maximum.at(latest, rows.group, np.arange(rows.group.size))
    return latest
