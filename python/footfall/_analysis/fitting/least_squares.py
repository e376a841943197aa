"""Nonlinear least squares in one or two parameters and perhaps a level, on plain arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import stdtrit

from ..._base.checks import Floats

_CONFIDENCE = 0.95
_STEP = 1e-6
"""Of the finite differences."""
_LEAST_SPREAD = 1e-6
"""Data that fit better than this are taken to have this error, which rounding stays below."""
_SCAN_STEP = math.log(2)
_LINEAR_REACH = 0.01
"""A refit that moves no prediction by more than this is taken from the slopes alone."""


@dataclass(frozen=True)
class Regression:
    """Errors that are independent and equally spread at the true parameters."""

    errors: Callable[[Floats], Floats]
    """Observed less predicted."""
    limits: Floats
    """(2, parameters): the least and the most of each."""
    free_level: bool
    """Whether a constant is added to the predictions, and fitted too."""

    def squares(
        self, start: Floats, held: int | None = None, without: int | None = None
    ) -> tuple[float, Floats]:
        """The least sum of squares near `start`, and its parameters.

        The parameter `held` keeps its value, and the observation `without` is left out.
        """
        free = np.arange(start.size) != held
        point = np.clip(start, *self.limits)

        def residuals(values: Floats) -> Floats:
            point[free] = values
            errors = self.errors(point)
            errors = errors if without is None else np.delete(errors, without)
            return errors - self.level(errors)

        if not free.any():
            return float(np.square(residuals(point[free])).sum()), point
        low, high = self.limits[:, free]
        tolerance = 1e-10 if held is None and without is None else 1e-4
        found = least_squares(  # type: ignore[operator]  # The stubs take it for a module.
            residuals, point[free], bounds=(low, high), ftol=tolerance, gtol=1e-14
        )
        point[free] = found.x
        return 2 * float(found.cost), point

    def level(self, errors: Floats) -> float:
        """The best constant for these errors."""
        return float(errors.mean()) if self.free_level else 0.0


class Fit:
    """The best parameters. The first is scanned over its range, since minima may be several."""

    def __init__(self, regression: Regression, start: Floats) -> None:
        self._regression = regression
        low, high = regression.limits[:, 0]
        grid = np.linspace(low, high, math.ceil((high - low) / _SCAN_STEP) + 1)
        self._trials = [regression.squares(np.r_[first, start[1:]], held=0) for first in grid]
        sums = np.array([math.inf, *(trial[0] for trial in self._trials), math.inf])
        dips = np.flatnonzero((sums[1:-1] <= sums[:-2]) & (sums[1:-1] <= sums[2:]))
        deepest = dips[np.argsort(sums[dips + 1])[:3]]
        self._trials += [regression.squares(self._trials[dip][1]) for dip in deepest]
        self._least, self.point = min(self._trials, key=lambda trial: trial[0])

        errors = regression.errors(self.point)
        self.level = regression.level(errors)
        self.residuals = errors - self.level
        moved = (regression.errors(self.point + step) for step in _STEP * np.eye(start.size))
        columns = [(errors - other) / _STEP for other in moved]
        self.slopes = np.column_stack(columns + [np.ones_like(errors)] * regression.free_level)
        """Of the predictions, in each parameter and then the level."""
        self._freedom = errors.size - self.slopes.shape[1]
        self.spread = math.sqrt(self._least / self._freedom)
        """The errors' standard deviation."""

    def flat_direction(self) -> Floats | None:
        """A change in the parameters and the level that moves no prediction, if there is one."""
        _, sizes, directions = np.linalg.svd(self.slopes, full_matrices=False)
        return directions[-1] if sizes[-1] < 1e-5 * max(sizes[0], 1) else None

    def standard_errors(self) -> Floats:
        """Of the parameters, then the level."""
        return np.asarray(self.spread * np.linalg.norm(np.linalg.pinv(self.slopes), axis=1))

    def interval(self, parameter: int) -> tuple[float, float]:
        """The values that an F test does not reject, whatever the other parameters are.

        Unlike a multiple of the standard error, this follows a model that bends. An end that
        reaches the parameter's limit is infinite.
        """
        quantile = float(stdtrit(self._freedom, (1 + _CONFIDENCE) / 2))
        margin = quantile * max(self.spread, _LEAST_SPREAD)
        stride = margin * float(np.linalg.norm(np.linalg.pinv(self.slopes)[parameter]))
        inside = [point for total, point in self._trials if total <= self._least + margin**2]
        inside.sort(key=lambda point: float(point[parameter]))
        return (
            self._end(inside[0], parameter, -stride, margin),
            self._end(inside[-1], parameter, stride, margin),
        )

    def _end(self, point: Floats, parameter: int, stride: float, margin: float) -> float:
        """Walk out from a `point` inside the interval, then find where it ends."""
        known = {float(point[parameter]): -margin}

        def excess(value: float) -> float:
            if value not in known:
                start = np.where(np.arange(point.size) == parameter, value, point)
                total = self._regression.squares(start, held=parameter)[0]
                known[value] = math.sqrt(max(total - self._least, 0)) - margin
            return known[value]

        inner = float(point[parameter])
        low, high = self._regression.limits[:, parameter].tolist()
        stride = math.copysign(min(abs(stride), (high - low) / 16), stride)
        while excess(outer := min(max(inner + stride, low), high)) <= 0:
            if outer in (low, high):
                return stride * math.inf
            inner, stride = outer, 1.5 * stride
        return float(brentq(excess, inner, outer, xtol=2e-3 * abs(stride)))

    def left_out(self) -> Floats:
        """Each observation's error under the fit to all the others."""
        regression, inverse = self._regression, np.linalg.pinv(self.slopes)
        leverage = np.einsum("ij,ji->i", self.slopes, inverse)
        found = self.residuals / np.maximum(1 - leverage, 1e-9)
        for row in range(found.size):
            step = -(inverse[:, row] * found[row])[: self.point.size]
            moves = self.slopes[:, : step.size] @ step
            if leverage[row] > 0.5 or np.abs(moves - regression.level(moves)).max() > _LINEAR_REACH:
                start = self.point + step * (leverage[row] <= 0.5)
                errors = regression.errors(regression.squares(start, without=row)[1])
                found[row] = errors[row] - regression.level(np.delete(errors, row))
        return np.asarray(found)
