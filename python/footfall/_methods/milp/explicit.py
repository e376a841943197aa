"""The paper's models IA-MILP, MILP-2 and MILP-3, which write out every segment of every zone.

Each zone's total is scaled so that its steepest segment has a slope of 1. That puts a zone's rows
in the objective's units, where the back end's tolerances can be accounted for.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from .program import SOLVER_ERROR, UNIT, Matrix, Program, matrix
from .search import Search
from .worker import INTEGER_TOLERANCE

FORMULATIONS = ("ia-milp", "milp-2", "milp-3")

_MOST_SEGMENTS = 200_000
_MOST_ATTRACTIONS = 1_000_000
_MOST_BINARIES = 50_000
# The most that the sites' coefficients may add up to, in multiples of the largest gain.
_MOST_SPREAD = 1e5
_DEFAULT = "Leave formulation out: the default, generated rows, has no such limit."


@dataclass(frozen=True)
class _Segments:
    """All zones' segments, one zone after another."""

    zone: Positions
    length: Floats
    rise: Floats
    attractions: Matrix
    """Zones by sites, in the unit of the lengths."""

    @property
    def followed(self) -> Positions:
        """The segments that are not the last of their zone."""
        return np.flatnonzero(self.zone[1:] == self.zone[:-1])

    @property
    def steeper_next(self) -> NDArray[np.bool_]:
        """For each of `followed`, whether the next segment is steeper by more than rounding."""
        this, after = self.followed, self.followed + 1
        level = self.rise[this] * self.length[after]
        return np.asarray(self.rise[after] * self.length[this] > level * (1 + 1e-12))


@dataclass(frozen=True)
class Explicit:
    """A program whose objective, times `unit`, is the approximate gain less `start`."""

    program: Program
    unit: float
    start: float
    error: float
    """What a bound adds for the lines' shortfall and the back end's tolerances."""

    @classmethod
    def build(
        cls, search: Search, formulation: str, tangents: bool, tolerance: float
    ) -> "Explicit":
        """The formulation, unless its answer could not be trusted."""
        name = f'formulation="{formulation}"'
        most = (_MOST_SEGMENTS, _MOST_ATTRACTIONS)
        found = search.scope.polylines(tangents, tolerance, most, search.watch)
        if found is None:
            raise InputError(
                f"{name} needs more than {most[0]:,} segments or {most[1]:,} attractions at a "
                f"tolerance of {tolerance:.3g}. {_DEFAULT} Or raise tolerance."
            )
        (rows, counts), (starts, shortfalls, pairs), (offsets, columns, values) = found
        zone = np.repeat(np.arange(rows.size), counts)
        length, rise = pairs[0::2], pairs[1::2]
        attractions = matrix((offsets, search.free[columns], values), search.sites)

        def zone_name(position: int) -> str:
            zones = search.problem.market.zones
            return zones.name(rows[position] % len(zones))

        scale = max(search.scope.potential, 1e-290)
        steepest = np.zeros(rows.size)
        with np.errstate(over="ignore"):
            np.maximum.at(steepest, zone, rise / scale / np.maximum(length, 1e-300))
            spreads = steepest * attractions.sum(axis=1)
            spread = float(spreads.sum())
        if spread > _MOST_SPREAD:
            raise InputError(
                f"{name} cannot be trusted here: the attractions of "
                f"{zone_name(int(spreads.argmax()))} span too many orders of magnitude for a "
                f"MILP solver. {_DEFAULT}"
            )
        stretch = steepest * UNIT
        attractions = sparse.csr_array(sparse.diags_array(stretch) @ attractions)
        segments = _Segments(zone, length * stretch[zone], rise / scale * UNIT, attractions)

        steeper = segments.steeper_next
        if formulation == "ia-milp":
            if steeper.any():
                convex = zone_name(zone[segments.followed[steeper.argmax()]])
                raise InputError(
                    f"{name} holds only for concave zones, and {convex} is not one. "
                    f'Use formulation="milp-3". Or: {_DEFAULT}'
                )
            program = _lowest_line(search.rules, segments)
        else:
            binary = steeper | (formulation == "milp-2")
            if binary.sum() > _MOST_BINARIES:
                raise InputError(
                    f"{name} needs {binary.sum():,} binary variables, and the limit is "
                    f"{_MOST_BINARIES:,}. {_DEFAULT} Or raise tolerance."
                )
            program = _filled_in_order(search.rules, segments, binary)
        error = (SOLVER_ERROR + 2 * INTEGER_TOLERANCE * spread) * scale + shortfalls.sum()
        return cls(program, scale / UNIT, float(starts.sum()), float(error))

    def solve(self, search: Search) -> None:
        """Offer the program's best plans to the search, and lower its ceiling."""
        program = self.program
        if search.run.remaining < math.inf:
            # An unfinished MILP's bound is not relied on, so have one in hand.
            self._lower(search, search.optimise(program.relaxed()).bound)
        while not search.proved:
            answer = search.optimise(program, search.room / 8 / self.unit)
            plans = [search.plan_of(solution) for solution in answer.solutions]
            allowed = [search.offer(plan) for plan in plans]
            self._lower(search, answer.bound)
            if answer.status == "open":
                raise TimeoutError
            if answer.status == "failed" and search.plan is None:
                raise search.failure()
            if not plans or allowed[0]:
                return
            # The back end's tolerance let it through.
            program = program.without_plan(plans[0], search.sites)

    def _lower(self, search: Search, bound: float) -> None:
        ceiling = bound * self.unit + self.start + self.error
        # A bound below a known plan shows that the back end went wrong.
        if search.scope.objective + ceiling >= search.objective:
            search.ceiling = min(search.ceiling, ceiling)


def _one_per_row(values: Floats, columns: Positions, width: int) -> Matrix:
    return matrix((np.arange(values.size + 1), columns, values), width)


def _lowest_line(rules: Program, segments: _Segments) -> Program:
    """IA-MILP: each zone has a total z ≤ Σ V x, and a value θ below each of its lines at z."""
    zone, length, rise = segments.zone, segments.length, segments.rise
    zones, sites = segments.attractions.shape
    width = sites + 2 * zones
    # Summed zone by zone: a running sum over all would lose a small zone after a large one.
    cuts = np.flatnonzero(np.diff(zone)) + 1
    right, top = (
        np.concatenate([part.cumsum() for part in np.split(steps, cuts)])
        for steps in (length, rise)
    )
    slope = rise / np.maximum(length, 1e-300)
    program = rules.with_columns(np.zeros(zones), np.bincount(zone, length, zones))
    program = program.with_columns(np.ones(zones), np.bincount(zone, rise, zones))
    totals = sparse.hstack([-segments.attractions, sparse.eye_array(zones)])
    lines = _one_per_row(np.ones(zone.size), sites + zones + zone, width)
    lines = lines - _one_per_row(slope, sites + zone, width)
    return program.with_rows(totals, np.zeros(zones)).with_rows(lines, top - slope * right)


def _filled_in_order(rules: Program, segments: _Segments, binary: NDArray[np.bool_]) -> Program:
    """MILP-2 and MILP-3: r is the part of a segment that is used, and r[k] ≥ y[k] ≥ r[k + 1]."""
    zone, followed = segments.zone, segments.followed
    zones, sites = segments.attractions.shape
    program = rules.with_columns(segments.rise, 1.0)
    program = program.with_columns(np.zeros(followed.size), 1.0, binary)
    width, ones = program.gains.size, np.ones(followed.size)
    used = _one_per_row(segments.length, zone, zones).T
    program = program.with_rows(sparse.hstack([-segments.attractions, used]), np.zeros(zones))
    order = _one_per_row(ones, sites + zone.size + np.arange(followed.size), width)
    this, after = (_one_per_row(ones, sites + followed + step, width) for step in (0, 1))
    return program.with_rows(order - this, 0 * ones).with_rows(after - order, 0 * ones)
