"""Rules that a plan must meet. Each becomes linear rows on the 0/1 site vector."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, Positions, count, floats, is_sparse, number
from .._base.errors import InputError
from .._base.ids import as_list
from .._core import crowded_groups
from .market import MarketData
from .per_site import members_by_label, per_site


@dataclass(frozen=True)
class Rows:
    """lower ≤ A x ≤ upper in compressed rows, under the name that messages use."""

    name: str
    starts: Positions
    columns: Positions
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def single(cls, name: str, weights: Floats, lower: float, upper: float) -> "Rows":
        """One row, from a weight for every site."""
        columns = np.flatnonzero(weights)
        starts = np.array([0, columns.size])
        return cls(name, starts, columns, weights[columns], *np.array([[lower], [upper]], float))

    @classmethod
    def at_most_one(cls, name: str, groups: Sequence[Sequence[int]]) -> "Rows":
        """One row for each group of sites."""
        starts = np.cumsum([0, *map(len, groups)], dtype=np.int64)
        columns = np.array([site for group in groups for site in group], np.int64)
        limits = np.full(len(groups), -math.inf), np.ones(len(groups))
        return cls(name, starts, columns, np.ones(columns.size), *limits)

    @property
    def only_limits(self) -> bool:
        """Whether closing a site can never break these rows."""
        row = np.repeat(np.arange(self.lower.size), np.diff(self.starts))
        rising = np.bincount(row[self.values > 0], minlength=self.lower.size) > 0
        falling = np.bincount(row[self.values < 0], minlength=self.lower.size) > 0
        upper_safe = ~falling | (self.upper == math.inf) | (~rising & (self.upper >= 0))
        lower_safe = ~rising | (self.lower == -math.inf) | (~falling & (self.lower <= 0))
        return bool((upper_safe & lower_safe).all())


@dataclass(frozen=True, eq=False)
class LinearConstraint:
    """lb ≤ A x ≤ ub, as in SciPy. x has an entry for every site, and is 1 for every open one."""

    A: Any
    lb: ArrayLike = -math.inf
    ub: ArrayLike = math.inf
    _: KW_ONLY
    name: str | None = None
    """What error messages call it."""


@dataclass(frozen=True, eq=False)
class Budget:
    """The new sites' opening costs add up to at most `limit`.

    `costs` has one number for each site, or maps ids to numbers. By default it is the `cost`
    column of the sites table.
    """

    limit: float
    costs: ArrayLike | Mapping[Any, float] | None = None

    def _rows(self, market: MarketData) -> list[Rows]:
        limit = number("Budget's limit", self.limit, least=0)
        given = self.costs
        if given is None and market.origin is not None:
            given = market.origin.site_costs
        if given is None:
            raise InputError("Budget needs costs. Pass costs=, or give the sites a cost column.")
        costs = floats("Budget's costs", per_site("Budget's costs", given, market, math.nan))
        if costs.ndim != 1:
            raise InputError("Budget's costs must be one number for each site.")
        costs[market.existing] = 0
        if market.origin is not None:
            costs[market.sites.positions("excluded", market.origin.excluded)] = 0
        bad = np.flatnonzero(~(np.isfinite(costs) & (costs >= 0)))
        if bad.size:
            fault = "missing" if math.isnan(costs[bad[0]]) else costs[bad[0]]
            raise InputError(
                f"Budget's cost for {market.sites.name(bad[0])} is {fault}. "
                "Give every candidate a cost of at least 0."
            )
        return [Rows.single(f"the budget of {limit:,.10g}", costs, -math.inf, limit)]


@dataclass(frozen=True, eq=False)
class MinSpacing:
    """No two new sites are closer than `distance`.

    `coordinates` has an (x, y) row for each site; with `geographic` a row is (longitude,
    latitude) and the distance is in km. By default both come from the sites table. With
    `from_existing`, new sites also keep that distance from the existing ones that stay open.
    """

    distance: float
    coordinates: ArrayLike | None = None
    _: KW_ONLY
    geographic: bool = False
    from_existing: bool = False

    def _rows(self, market: MarketData) -> list[Rows]:
        distance = number("MinSpacing's distance", self.distance, least=0)
        points, geographic = self._points(market)
        is_new = np.ones(len(points), bool)
        is_new[market.existing] = False
        spaced = np.flatnonzero(is_new | bool(self.from_existing))
        usable = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
        if geographic:
            usable &= (np.abs(points) <= (360, 90)).all(axis=1)
        if not usable[spaced].all():
            site = spaced[usable[spaced].argmin()]
            raise InputError(
                f"MinSpacing's coordinates for {market.sites.name(site)} are {points[site]}. "
                f"Give {'(longitude, latitude) in degrees' if geographic else 'finite numbers'}."
            )
        starts, members = crowded_groups(points[spaced], distance, geographic)
        groups = starts.size - 1
        name = f"the minimum spacing of {distance:,.10g}"
        if self.from_existing:
            # Existing sites may be close to each other, so each gets a row of its own.
            parted = []
            for group in np.split(members, starts[1:-1]):
                new, old = group[is_new[group]].tolist(), group[~is_new[group]].tolist()
                if new:
                    parted += [sorted([*new, site]) for site in old] or [new]
            return [Rows.at_most_one(name, parted)]
        limits = np.full(groups, -math.inf), np.ones(groups)
        return [Rows(name, starts, spaced[members], np.ones(members.size), *limits)]

    def _points(self, market: MarketData) -> tuple[Floats, bool]:
        if self.coordinates is None:
            places = market.places
            if places is None:
                raise InputError(
                    "MinSpacing needs the sites' coordinates. Pass coordinates=, or give the "
                    "sites table coordinate columns."
                )
            return places.sites, places.geographic
        points = floats("MinSpacing's coordinates", self.coordinates)
        if points.shape != (len(market.sites), 2):
            raise InputError(
                f"MinSpacing's coordinates have shape {points.shape}. "
                f"Give an (x, y) row for each of the {len(market.sites)} sites."
            )
        return points, self.geographic


@dataclass(frozen=True, eq=False)
class GroupLimits:
    """Each group of sites gets at `least` and at `most` so many new ones.

    `groups` has a label for each site (None for no group), or maps ids to labels. By default it
    is the `group` column of the sites table. A limit is one number for every group, or maps
    labels to numbers.
    """

    groups: Sequence[Hashable] | Mapping[Any, Hashable] | None = None
    _: KW_ONLY
    least: int | Mapping[Any, int] | None = None
    most: int | Mapping[Any, int] | None = None

    def _rows(self, market: MarketData) -> list[Rows]:
        given = self.groups
        if given is None and market.origin is not None:
            given = market.origin.site_groups
        if given is None:
            raise InputError(
                "GroupLimits needs groups. Pass groups=, or give the sites a group column."
            )
        members = members_by_label("GroupLimits' groups", given, market)
        rows = []
        for side, limits in (("least", self.least), ("most", self.most)):
            if limits is None:
                continue
            by_group = limits if isinstance(limits, Mapping) else dict.fromkeys(members, limits)
            for label, given_limit in by_group.items():
                if label not in members:
                    raise InputError(
                        f"GroupLimits names group {label!r}, which no site is in. "
                        f"The groups include {', '.join(map(repr, list(members)[:5]))}."
                    )
                limit = count(f"GroupLimits' {side}", given_limit)
                weights = np.zeros(len(market.sites))
                weights[members[label]] = 1
                weights[market.existing] = 0
                bounds = (limit, math.inf) if side == "least" else (-math.inf, limit)
                rows.append(Rows.single(f"at {side} {limit} in group {label!r}", weights, *bounds))
        return rows


@dataclass(frozen=True, eq=False)
class OnePer:
    """At most one site on each plot is open, so its sizes or formats exclude each other.

    `plots` has a label for each site (None for a plot of its own), or maps ids to labels. By
    default it is the column that `from_tables` was given as "sites.plot". An existing site takes up
    its plot unless it closes.
    """

    plots: Sequence[Hashable] | Mapping[Any, Hashable] | None = None

    def _rows(self, market: MarketData) -> list[Rows]:
        given = self.plots
        if given is None and market.origin is not None:
            given = market.origin.site_plots
        if given is None:
            raise InputError(
                "OnePer needs plots. Pass plots=, or name their column in from_tables with "
                'columns={"sites.plot": NAME}.'
            )
        members = members_by_label("OnePer's plots", given, market)
        shared = [sites for label, sites in members.items() if len(sites) > 1 and label != ""]
        return [Rows.at_most_one("one site per plot", shared)]


def constraint_rows(constraints: Any, market: MarketData) -> list[Rows]:
    """The rows of one constraint or of several."""
    helpers = (Budget, MinSpacing, GroupLimits, OnePer)
    if isinstance(constraints, helpers) or hasattr(constraints, "A"):
        constraints = [constraints]
    rows = []
    for position, constraint in enumerate(as_list("constraints", constraints)):
        name = getattr(constraint, "name", None) or f"constraints[{position}]"
        if isinstance(constraint, helpers):
            rows += constraint._rows(market)  # noqa: SLF001
        elif all(hasattr(constraint, part) for part in ("A", "lb", "ub")):
            rows.append(_linear_rows(name, constraint, len(market.sites)))
        else:
            raise InputError(
                f"constraints[{position}] is {constraint!r}. "
                "Use a LinearConstraint, Budget, MinSpacing, GroupLimits or OnePer."
            )
    return rows


def _linear_rows(name: str, constraint: Any, sites: int) -> Rows:
    matrix = constraint.A
    if not is_sparse(matrix):
        matrix = np.atleast_2d(floats(f"A of {name}", matrix))
    if len(matrix.shape) != 2 or matrix.shape[1] != sites:
        raise InputError(
            f"A of {name} has shape {matrix.shape}. Give it {sites} columns, one a site."
        )
    if is_sparse(matrix):
        matrix = matrix.tocsr(copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        starts, columns, values = matrix.indptr, matrix.indices, floats(f"A of {name}", matrix.data)
    else:
        row, columns = np.nonzero(matrix)
        starts, values = np.searchsorted(row, np.arange(len(matrix) + 1)), matrix[row, columns]
    if not np.isfinite(values).all():
        bad = np.searchsorted(starts, np.isfinite(values).argmin(), side="right") - 1
        raise InputError(f"A of {name} has NaN or infinity in row {bad}. Give finite numbers.")
    limits = []
    for side in ("lb", "ub"):
        limit = floats(f"{side} of {name}", getattr(constraint, side))
        if limit.shape not in ((), (1,), (matrix.shape[0],)) or np.isnan(limit).any():
            raise InputError(
                f"{side} of {name} must be one number, or one for each of its {matrix.shape[0]} "
                "rows. Use infinity, not NaN, for no limit."
            )
        limits.append(np.broadcast_to(limit, matrix.shape[:1]).copy())
    return Rows(name, starts.astype(np.int64), columns.astype(np.int64), values, *limits)
