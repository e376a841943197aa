"""One zone's breakpoints."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from .._base.checks import Floats, number
from .._base.errors import InputError
from .._core import Scope
from .._methods.problem import Problem
from .._model.segment import check_smooth
from .base_market import data_of
from .market import Market

_MOST = 1_000_000


@dataclass(frozen=True, eq=False)
class Breakpoints:
    """The fewest lines that stay within `tolerance` of a zone's Ψ.

    Positions are log W, where W is our sites' total attraction over the competitors', so that
    z = U · (1 + W). The lines are straight in W. With no site open, log W is −∞. Under
    a nest, W is the sum before it is raised to `nest_scale`.
    """

    zone: Hashable
    method: str
    tolerance: float
    log_attraction: Floats = field(repr=False)
    """Where the lines touch Ψ, rising: the ends of the chords, or the tangents' points."""
    value: Floats = field(repr=False)
    """Ψ there."""
    corner_log_attraction: Floats = field(repr=False)
    """Where each line starts and ends. For chords these are the breakpoints again."""
    corner_value: Floats = field(repr=False)
    """The lines' height there."""
    inflections: tuple[float, ...]
    """Where Ψ changes between concave and convex, inside the range."""
    _psi: Callable[[Floats], Floats] = field(repr=False)

    @property
    def segments(self) -> int:
        """The number of lines."""
        return self.corner_value.size - 1


def breakpoints(
    market: Market,
    zone: Hashable,
    tolerance: float,
    *,
    max_sites: int | None = None,
    method: str = "pia",
    segment: Hashable | None = None,
) -> Breakpoints:
    """The breakpoints of one zone, over the attraction that `max_sites` new sites can give it.

    Args:
        market: The market.
        zone: The zone's id.
        tolerance: The paper's ε: the most by which a line may differ from Ψ.
        max_sites: By default all sites.
        method: "pia" for chords; "tla" for tangents, and chords where Ψ is convex.
        segment: The segment's name, in a market that has segments.
    """
    data = data_of(market)
    problem = Problem.checked(data, {"max_sites": max_sites})
    tolerance = number("tolerance", tolerance, least=0, above=True)
    if method not in ("pia", "tla"):
        raise InputError(f'method {method!r} has no breakpoints. Use "pia" or "tla".')
    names = data.segment_names or (None,)
    if segment not in names:
        known = ", ".join(map(repr, names))
        raise InputError(f"segment is {segment!r}, which the market does not have. Use: {known}.")
    row = int(data.zones.positions("zone", [zone])[0])
    part = names.index(segment)
    check_smooth([data.segments[part]])

    free = np.setdiff1d(np.arange(len(data.sites)), np.union1d(problem.required, problem.excluded))
    count = max(problem.limit - problem.required.size, 0)
    scope = Scope(data.cores[part], problem.required, free, count, 0)
    found = scope.breakpoints(row, method == "tla", tolerance, _MOST)
    if found is None:
        raise InputError(
            f"A tolerance of {tolerance:g} is too fine for {data.zones.name(row)}: it takes "
            f"over {_MOST:,} breakpoints, or is lost in rounding. Raise tolerance."
        )
    stretch, (points, corners) = found
    customers = data.segments[part]
    today = customers.surplus_weight[row] * (customers.log_rivals[row] - customers.reference[row])
    return Breakpoints(
        zone,
        method,
        tolerance,
        _with_infinity(points[0::2]),
        points[1::2] + today,
        _with_infinity(corners[0::2]),
        corners[1::2] + today,
        tuple(edge for edge in stretch if points[0] < edge < points[-2]),
        lambda totals: scope.values(row, np.maximum(totals, points[0]).tolist()) + today,
    )


def curve_values(lines: Breakpoints, log_attraction: Floats) -> Floats:
    """The true Ψ of the zone that `lines` approximate."""
    return lines._psi(log_attraction)  # noqa: SLF001


def _with_infinity(log_totals: Floats) -> Floats:
    """The core has a finite stand-in for the logarithm of zero."""
    return np.where(log_totals < -1e29, -np.inf, log_totals)
