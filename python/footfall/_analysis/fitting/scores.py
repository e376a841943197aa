"""Folds, the regression that a model must beat, and errors on what was held out."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from scipy.stats import t as student

from ..._base.checks import Floats, Positions
from ..._base.progress import ProgressLine
from ..._core import ChoiceSets
from ..._model.choice import PROBABILITIES, Accuracy
from ..._model.validation import Score
from .design import Design
from .places import FitPlaces

LEAST_HELD_OUT = 4
"""With fewer places than this, no error is stated."""
ASSUMED_DRIFT = 0.15
"""A store's change from one period to the next, where the data cannot show it."""
_QUIET_SECONDS = 0.5
_LEAST_DIFFERENCE = 0.02
_FEW_PLACES = 25
_MANY_PAIRS = 2_000_000
_RADII = (3.0, 10.0)
"""In typical trips."""
_LEAST_FOR_QUANTILES = 50


class Steps(ProgressLine):
    """Says which step of a fit is running. Use it in a `with` block."""

    def __enter__(self) -> Steps:
        self._start, self._step = time.monotonic(), "fitting"
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def __call__(self, step: str | None = None) -> None:
        """Begin a step, or go on with the last. Most fits end before anyone could read it."""
        self._step = step or self._step
        if (seconds := time.monotonic() - self._start) > _QUIET_SECONDS:
            self.show(f"{self._step}, {seconds:.0f} s", seconds)


def fold_count(size: int, pairs: int) -> int:
    """One at a time while that is quick."""
    return min(size, 5 if pairs > _MANY_PAIRS else 10 if size > _FEW_PLACES else size)


def random_folds(size: int, count: int) -> list[Positions]:
    """The same for every fit."""
    return np.array_split(np.random.default_rng(0).permutation(size), count)


def area_folds(points: Floats, count: int) -> list[Positions]:
    """Compact areas with equally many places, from cuts across the longer side."""

    def split(rows: Positions, parts: int) -> list[Positions]:
        if parts == 1:
            return [rows]
        rows = rows[np.argsort(points[rows, points[rows].std(axis=0).argmax()], kind="stable")]
        cut = rows.size * (parts // 2) // parts
        return split(rows[:cut], parts // 2) + split(rows[cut:], parts - parts // 2)

    return split(np.arange(len(points)), count)


class Baseline:
    """A regression of log sales or visits on the places' attributes and the demand near them."""

    def __init__(self, places: FitPlaces, design: Design, sets: ChoiceSets, demand: Floats) -> None:
        trip = max(places.travel.typical_trip, places.decay.min_distance) or 1.0
        least = [-math.log(r * trip) if places.decay.power else -r * trip for r in _RADII]
        # Some of a zone is added, so that a place with nobody near has a logarithm.
        near = [np.log(sets.demand_near(demand, end) + demand.mean() / 3) for end in least]
        columns = np.column_stack([design.features, *near])
        self._columns = columns[:, np.ptp(columns, axis=0) > 0]

    def forecast(self, known: Positions, logs: Floats, asked: Positions) -> Floats:
        """For the `asked` places, from the `logs` of the `known` ones."""
        columns = self._columns[known]
        centre, spread = columns.mean(axis=0), self._columns.std(axis=0)
        scaled = (columns - centre) / spread
        # A slight ridge keeps a regression on a handful of stores from running wild.
        gram = scaled.T @ scaled + 0.5 * np.eye(spread.size)
        slopes = np.linalg.solve(gram, scaled.T @ (logs - logs.mean()))
        return np.asarray(logs.mean() + (self._columns[asked] - centre) / spread @ slopes)

    def held_out(self, known: Positions, logs: Floats, folds: list[Positions]) -> Floats:
        """Each known place's forecast from the other folds."""
        found = np.empty(logs.size)
        for fold in folds:
            found[fold] = self.forecast(np.delete(known, fold), np.delete(logs, fold), known[fold])
        return found


def score(errors: Floats, baseline_errors: Floats) -> Score | None:
    """Both are log errors of the same places. None if there are no places."""
    if not errors.size:
        return None
    gains, ratio = (
        np.abs(baseline_errors) - np.abs(errors),
        _rms(errors) / (_rms(baseline_errors) or 1e-300),
    )
    comparison: Literal["better", "same", "worse"] = "same"
    if gains.size > 2:
        # Absolute errors make a steadier test than squares, which a few misses decide.
        margin = student.ppf(0.975, gains.size - 1) * gains.std(ddof=1) / math.sqrt(gains.size)
        if gains.mean() > margin and ratio < 1 - _LEAST_DIFFERENCE:
            comparison = "better"
        elif gains.mean() < -margin and ratio > 1 + _LEAST_DIFFERENCE:
            comparison = "worse"
    return Score(errors.size, _rms(errors), _rms(baseline_errors), comparison)


def accuracy(
    errors: Floats,
    scored: Score,
    categories: Mapping[str, Sequence[str]],
    drift: float | None = None,
    new_error: float = 0.0,
) -> Accuracy:
    """`errors` are log(actual / forecast). `new_error` is that of the effect of being new."""
    widths, scaled = {}, errors
    for column, keys in categories.items() if errors.size >= _LEAST_FOR_QUANTILES else ():
        widths[column], own = _widths(scaled, keys)
        scaled = scaled / own
    low, high = np.exp(np.interp([0.1, 0.9], PROBABILITIES, _quantiles(errors))).tolist()
    return Accuracy(
        errors.size,
        round(scored.error, 4),
        round(scored.baseline_error, 4),
        scored.comparison,
        (float(f"{low:.4g}"), float(f"{high:.4g}")),
        tuple(_quantiles(scaled).round(4).tolist()),
        widths,
        round(math.hypot(scored.error / math.sqrt(errors.size), new_error), 4),
        ASSUMED_DRIFT if drift is None else round(drift, 4),
        drift is not None,
    )


def _quantiles(errors: Floats) -> Floats:
    if errors.size < _LEAST_FOR_QUANTILES:
        return np.asarray(_rms(errors) * student.ppf(PROBABILITIES, errors.size - 1)).clip(-50, 50)
    # With this rule a further error falls below the quantile at p with the chance p.
    return np.quantile(errors, PROBABILITIES, method="weibull").clip(-50, 50)


def _widths(errors: Floats, keys: Sequence[str]) -> tuple[dict[str, float], Floats]:
    """Each category's mean absolute error over that of all, drawn toward 1 as far as it is chance.

    Also gives each place's, without its own error.
    """
    names, codes = np.unique(keys, return_inverse=True)
    sizes = np.abs(errors) / (np.abs(errors).mean() or 1)
    counts, totals = np.bincount(codes), np.bincount(codes, sizes)
    noise = ((sizes - (totals / counts)[codes]) ** 2).sum() / max(errors.size - names.size, 1)
    excess = counts @ (totals / counts - 1) ** 2 - noise * (names.size - 1)
    if excess <= 0 or not noise:
        return {}, np.ones(errors.size)
    # All places together then count as so many of the category's own.
    weight = max(noise * (errors.size - counts @ counts / errors.size) / excess, 1)
    widths = ((totals + weight) / (counts + weight)).round(3).clip(0.001)
    own = (totals[codes] - sizes + weight) / (counts[codes] - 1 + weight)
    return dict(zip(names.tolist(), widths.tolist(), strict=True)), own


def _rms(errors: Floats) -> float:
    return math.sqrt(np.mean(errors**2))
