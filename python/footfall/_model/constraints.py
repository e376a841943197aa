"""The linear rules that a plan must meet."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .._base.by_id import by_id, one_each
from .._base.checks import Floats, Positions, count, floats, is_sparse, number
from .._base.errors import InputError
from .._base.wording import counted
from .._core import spacing_rows
from .rows import Rows
from .sites import SiteTable


class Watch(Protocol):
    """The clock of a run, for work that may take long."""

    @property
    def remaining(self) -> float:
        """The seconds left."""

    @property
    def report(self) -> Callable[[float | None, float | None, int], bool]:
        """Takes progress, and returns True to stop the work."""

    def interrupt(self) -> None:
        """Note that the user asked to stop."""


class Rule:
    """What `constraints=` takes. A question holds each rule in its checked form."""

    def _checked(self, sites: SiteTable) -> "Rule":
        """A copy that nobody else can change, with per-site values in the market's order."""
        raise NotImplementedError

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        """The checked rule as rows. The question keeps the `excluded` sites closed."""
        raise NotImplementedError

    def _words(self) -> str:
        """The checked rule as a sentence for a report."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class LinearConstraint(Rule):
    """lb ≤ A x ≤ ub, as in SciPy. x has an entry for every site, and is 1 for every open one."""

    A: Any
    lb: ArrayLike = -math.inf
    ub: ArrayLike = math.inf
    _: KW_ONLY
    name: str | None = None
    """What error messages call it."""

    def _checked(self, sites: SiteTable) -> Rule:
        matrix, name = self.A, self.name
        if is_sparse(matrix):
            matrix = matrix.tocsr(copy=True)
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
        else:
            axis = getattr(matrix, "ndim", 1) - 1
            matrix = by_id(f"A of {name}", matrix, sites.ids, 0.0, axis=axis)
            matrix = np.atleast_2d(floats(f"A of {name}", matrix))
        if len(matrix.shape) != 2 or matrix.shape[1] != len(sites):
            raise InputError(
                f"A of {name} has shape {matrix.shape}. Give it {len(sites)} columns, one a site."
            )
        limits = {side: floats(f"{side} of {name}", getattr(self, side)) for side in ("lb", "ub")}
        for side, limit in limits.items():
            if limit.shape not in ((), (1,), (matrix.shape[0],)) or np.isnan(limit).any():
                raise InputError(
                    f"{side} of {name} must be one number, or one for each of its "
                    f"{matrix.shape[0]} rows. Use infinity, not NaN, for no limit."
                )
        lower, upper = (np.broadcast_to(side, matrix.shape[:1]).copy() for side in limits.values())
        return LinearConstraint(matrix, lower, upper, name=name)

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        return [linear_rows(self)]

    def _words(self) -> str:
        return f"The plan had to keep {self.name} ({counted(self.A.shape[0], 'linear rule')})."


def linear_rows(rule: LinearConstraint) -> Rows:
    """The rows of a checked `LinearConstraint`."""
    matrix, name = rule.A, str(rule.name)
    if is_sparse(matrix):
        starts, columns, values = matrix.indptr, matrix.indices, floats(f"A of {name}", matrix.data)
    else:
        row, columns = np.nonzero(matrix)
        starts, values = np.searchsorted(row, np.arange(len(matrix) + 1)), matrix[row, columns]
    if not np.isfinite(values).all():
        bad = np.searchsorted(starts, np.isfinite(values).argmin(), side="right") - 1
        raise InputError(f"A of {name} has NaN or infinity in row {bad}. Give finite numbers.")
    limits = np.asarray(rule.lb, float), np.asarray(rule.ub, float)
    return Rows(name, starts.astype(np.int64), columns.astype(np.int64), values, *limits)


@dataclass(frozen=True, eq=False)
class Budget(Rule):
    """The new sites' opening costs add up to at most `limit`.

    `costs` has one number for each site, or maps ids to numbers. By default it is the `cost`
    column of the sites table. Existing and excluded sites need none.
    """

    limit: float
    costs: ArrayLike | Mapping[Any, float] | None = None

    def _checked(self, sites: SiteTable) -> Rule:
        limit = number("Budget's limit", self.limit, least=0)
        given = self.costs
        return Budget(
            limit, None if given is None else site_amounts("Budget's costs", given, sites)
        )

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        given = sites.agreed("costs") if self.costs is None else self.costs
        if given is None:
            raise InputError("Budget needs costs. Pass costs=, or give the sites a cost column.")
        costs = np.array(given)
        costs[sites.existing] = costs[sites.excluded] = 0
        bad = np.flatnonzero(~(np.isfinite(costs) & (costs >= 0)))
        if (needed := np.setdiff1d(bad, excluded) if bad.size else bad).size:
            fault = "missing" if math.isnan(costs[needed[0]]) else costs[needed[0]]
            raise InputError(
                f"Budget's cost for {sites.ids.name(int(needed[0]))} is {fault}. "
                "Give every candidate a cost of at least 0."
            )
        costs[bad] = 0
        return [Rows.single(f"the budget of {self.limit:,.10g}", costs, -math.inf, self.limit)]

    def _words(self) -> str:
        return f"The new sites' opening costs had to fit a budget of {self.limit:,.10g}."


def site_amounts(name: str, given: Any, sites: SiteTable) -> Floats:
    """One number for each site, and NaN for a site that a dict or a Series leaves out."""
    amounts = floats(name, one_each(name, given, sites.ids, math.nan))
    if amounts.ndim != 1:
        raise InputError(f"{name} must be one number for each site.")
    return amounts


@dataclass(frozen=True, eq=False)
class MinSpacing(Rule):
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

    def _checked(self, sites: SiteTable) -> Rule:
        distance = number("MinSpacing's distance", self.distance, least=0)
        points, geographic, name = None, sites.geographic, "MinSpacing's coordinates"
        if self.coordinates is not None:
            points, geographic = (
                floats(name, by_id(name, self.coordinates, sites.ids)),
                self.geographic,
            )
            if points.shape != (len(sites), 2):
                raise InputError(
                    f"{name} have shape {points.shape}. "
                    f"Give an (x, y) row for each of the {len(sites)} sites."
                )
        from_existing = bool(self.from_existing)
        return MinSpacing(
            distance, points, geographic=bool(geographic), from_existing=from_existing
        )

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        points: Any = sites.agreed("coordinates") if self.coordinates is None else self.coordinates
        if points is None:
            raise InputError(
                "MinSpacing needs the sites' coordinates. Pass coordinates=, or give the "
                "sites table coordinate columns."
            )
        is_new = np.ones(len(points), bool)
        is_new[sites.existing] = False
        spaced = np.flatnonzero(is_new | self.from_existing)
        usable = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
        if self.geographic:
            usable &= (np.abs(points) <= (360, 90)).all(axis=1)
        if not usable[spaced].all():
            site = spaced[usable[spaced].argmin()]
            wanted = "(longitude, latitude) in degrees" if self.geographic else "finite numbers"
            raise InputError(
                f"MinSpacing's coordinates for {sites.ids.name(site)} are {points[site]}. "
                f"Give {wanted}."
            )
        spacing = self.distance, self.geographic
        (starts, members, weights, upper), interrupted = spacing_rows(
            points[spaced], is_new[spaced], spacing, watch.remaining, watch.report
        )
        if interrupted:
            watch.interrupt()
        name = f"the minimum spacing of {self.distance:,.10g}"
        return [Rows(name, starts, spaced[members], weights, np.full(upper.size, -math.inf), upper)]

    def _words(self) -> str:
        others = " and from our existing sites" * self.from_existing
        distance = f"{self.distance:,.10g}{' km' * self.geographic}"
        return f"New sites had to keep a spacing of {distance} from each other{others}."


@dataclass(frozen=True, eq=False)
class GroupLimits(Rule):
    """Each group of sites gets at `least` and at `most` so many new ones.

    `groups` has a label for each site (None for no group), or maps ids to labels. By default it
    is the `group` column of the sites table. A limit is one number for every group, or maps
    labels to numbers.
    """

    groups: Sequence[Hashable] | Mapping[Any, Hashable] | None = None
    _: KW_ONLY
    least: int | Mapping[Any, int] | None = None
    most: int | Mapping[Any, int] | None = None

    def _checked(self, sites: SiteTable) -> Rule:
        def checked(side: str, limits: Any) -> Any:
            name = f"GroupLimits' {side}"
            if hasattr(limits, "items"):
                return {label: count(name, limit) for label, limit in limits.items()}
            return None if limits is None else count(name, limits)

        groups = _labels("GroupLimits' groups", self.groups, sites)
        return replace(self, groups=groups, **{side: checked(side, n) for side, n in self._sides})

    @property
    def _sides(self) -> list[tuple[str, Any]]:
        both = ("least", self.least), ("most", self.most)
        return [(side, limits) for side, limits in both if limits is not None]

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        given = sites.agreed("groups") if self.groups is None else self.groups
        if given is None:
            raise InputError(
                "GroupLimits needs groups. Pass groups=, or give the sites a group column."
            )
        members, rows = _members(given), []
        for side, limits in self._sides:
            by_group = limits if isinstance(limits, Mapping) else dict.fromkeys(members, limits)
            for label, limit in by_group.items():
                if label not in members:
                    raise InputError(
                        f"GroupLimits names group {label!r}, which no site is in. "
                        f"The groups include {', '.join(map(repr, list(members)[:5]))}."
                    )
                weights = np.zeros(len(sites))
                weights[members[label]] = 1
                weights[sites.existing] = 0
                bounds = (limit, math.inf) if side == "least" else (-math.inf, limit)
                rows.append(Rows.single(f"at {side} {limit} in group {label!r}", weights, *bounds))
        return rows

    def _words(self) -> str:
        parts = [
            f"at {side} {limit:,} in {group}"
            for side, limits in self._sides
            for group, limit in (
                limits.items() if isinstance(limits, Mapping) else [("each group", limits)]
            )
        ]
        return f"Of the new sites there had to be {', '.join(parts) or 'any number in each group'}."


@dataclass(frozen=True, eq=False)
class OnePer(Rule):
    """At most one site on each plot is open, so its sizes or formats exclude each other.

    `plots` has a label for each site (None for a plot of its own), or maps ids to labels. By
    default it is the column that `from_tables` was given as "sites.plot". An existing site takes up
    its plot unless it closes.
    """

    plots: Sequence[Hashable] | Mapping[Any, Hashable] | None = None

    def _checked(self, sites: SiteTable) -> Rule:
        return OnePer(_labels("OnePer's plots", self.plots, sites))

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        given = sites.agreed("plots") if self.plots is None else self.plots
        if given is None:
            raise InputError(
                "OnePer needs plots. Pass plots=, or name their column in from_tables with "
                'columns={"sites.plot": NAME}.'
            )
        shared = [plot for label, plot in _members(given).items() if len(plot) > 1 and label != ""]
        return [Rows.at_most_one("one site per plot", shared)]

    def _words(self) -> str:
        return "At most one site could be open on each plot."


def _labels(name: str, given: Any, sites: SiteTable) -> tuple[Hashable, ...] | None:
    """A label for each site, with None for no label. None where nothing is `given`."""
    if given is None:
        return None
    labels = []
    for site, label in enumerate(one_each(name, given, sites.ids, None)):
        if not isinstance(label, Hashable):
            raise InputError(f"{name} has {label!r} for {sites.ids.name(site)}. Give one label.")
        # pandas' NA must be known without importing pandas.
        blank = (isinstance(label, float) and math.isnan(label)) or type(label).__name__ == "NAType"
        labels.append(None if blank else label)
    return tuple(labels)


def _members(labels: Any) -> dict[Hashable, list[int]]:
    """The positions of the sites that have each label."""
    members: dict[Hashable, list[int]] = {}
    for site, label in enumerate(labels):
        if label is not None:
            members.setdefault(label, []).append(site)
    return members
