"""Least squares on the logarithms of sales, by Gauss-Newton steps on exact derivatives."""

import math

import numpy as np

from ..._base.checks import Floats, Positions
from ..._input.reading.table import Mask
from ..._input.travel_unit import sampled_trips
from .design import Design
from .places import FitPlaces, Shoppers

_LEAST_SHARE = 1e-6
_LEAST_SPREAD = 1e-6
_MOST_STEPS = 60
_MOST_PROFILE_STEPS = 6
_LOG_BETA_SPREAD = 5.0
"""Before the data. It only keeps a beta that they do not determine from running off."""
TINY = 1e-300


class SalesModel:
    """A point has the terms' values, with the logarithm of each beta. The last is the rate's."""

    def __init__(
        self, places: FitPlaces, design: Design, shoppers: Shoppers, is_open: Mask
    ) -> None:
        self.places, self.design, self.shoppers = places, design, shoppers
        self.offsets: Floats = np.where(is_open, 0.0, -np.inf)
        self.beta_range = _beta_range(places)
        self.spread = 1.0
        """The errors' standard deviation."""
        self._rough_share: float | None = None
        self._betas = slice(design.beta_count)
        self._mean = design.start.copy()
        self._mean[self._betas] = np.log(self.beta_range).mean()

    def values(self, point: Floats) -> Floats:
        """The terms' own values."""
        return np.r_[np.exp(point[self._betas]), point[self.design.beta_count :]]

    def logs(
        self, point: Floats, offsets: Floats | None = None, demand: Floats | None = None
    ) -> Floats:
        """The logarithm of each place's sales."""
        utility = self.design.utility(
            self.values(point), self.offsets if offsets is None else offsets
        )
        captured = self.shoppers.flows(utility, demand=demand).captured()
        return np.asarray(np.log(captured.clip(TINY)) + point[-1])

    def slopes(self, point: Floats) -> Floats:
        """Places × terms: the derivatives of `logs`."""
        design, values = self.design, self.values(point)
        flows = self.shoppers.flows(design.utility(values, self.offsets), _LEAST_SHARE)
        slopes = design.folded(design.slopes(flows))
        slopes /= flows.captured().clip(TINY)[:, None]
        slopes[:, self._betas] *= values[self._betas]
        slopes[:, -1] = 1
        return slopes

    def least_share(self, point: Floats) -> float:
        """Rough derivatives drop shares below this, which keeps most of each place's sales."""
        if self._rough_share is None:
            utility = self.design.utility(self.values(point), self.offsets)
            for share in (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, _LEAST_SHARE):
                flows = self.shoppers.flows(utility, share)
                captured = flows.captured()
                kept = flows.sums(flows.zones().reshape(-1, 7)[:, 1:3].ravel())
                if np.mean(kept < 0.8 * captured) < 0.02:
                    break
            self._rough_share = share
        return self._rough_share

    def _precision(self) -> Floats:
        precision = self.design.precision(1.0)
        precision[self._betas, self._betas] += (_LOG_BETA_SPREAD * self.design.beta_count) ** -2
        return precision

    def step(
        self,
        point: Floats,
        slopes: Floats,
        errors: Floats,
        damping: float = 0.0,
        *,
        hold_beta: bool = False,
    ) -> Floats:
        """To the best point of the model that is linear here. `errors` are actual less forecast."""
        free, precision = self.design.free.copy(), self._precision() * self.spread**2
        free[self._betas] = not hold_beta
        matrix = (slopes.T @ slopes + precision)[np.ix_(free, free)]
        gradient = (slopes.T @ errors - precision @ (point - self._mean))[free]
        scales = np.sqrt(matrix.diagonal())
        matrix = matrix / np.outer(scales, scales) + (damping + 1e-12) * np.eye(scales.size)
        moved = point.copy()
        moved[free] += np.linalg.solve(matrix, gradient / scales) / scales
        moved[self._betas] = moved[self._betas].clip(*np.log(self.beta_range))
        return moved

    def _cost(self, point: Floats, known: Positions, logs: Floats) -> tuple[float, Floats]:
        """A χ² with the prior's part, and the errors."""
        errors, away = logs - self.logs(point)[known], point - self._mean
        return float(errors @ errors / self.spread**2 + away @ self._precision() @ away), errors

    def minimise(
        self, point: Floats, known: Positions, logs: Floats, within: float = 1e-3
    ) -> Floats:
        """The best point near this one. It stops once a step gains under `within` of a χ²."""
        (least, errors), damping = self._cost(point, known, logs), 0.0
        for _ in range(_MOST_STEPS):
            slopes = self.slopes(point)[known]
            while True:
                trial = self.step(point, slopes, errors, damping)
                cost, moved = self._cost(trial, known, logs)
                if cost <= least:
                    break
                if cost < least + within or damping > 1e4:
                    return point
                damping = max(10 * damping, 1e-3)
            gain, point, least, errors, damping = least - cost, trial, cost, moved, damping / 10
            if gain < within:
                break
        return point

    def beta_reach(
        self, point: Floats, known: Positions, logs: Floats, covariance: Floats, quantile: float
    ) -> list[float]:
        """How far the one log beta can fall, and rise, until the χ² grows by `quantile` squared.

        Where errors are large, the slopes alone make real sales seem to say twice as much of beta
        as they do. The other terms follow it, so this is a profile interval.
        """
        least, ends = self._cost(point, known, logs)[0], np.log(self.beta_range) - point[0]
        reaches = []
        for sign, end in zip((-1, 1), np.abs(ends).tolist(), strict=True):
            reach, inside, outside = quantile * math.sqrt(covariance[0, 0]), 0.0, math.inf
            for _ in range(_MOST_PROFILE_STEPS):
                trial = point + sign * min(reach, end) * covariance[0] / covariance[0, 0]
                cost, errors = self._cost(trial, known, logs)
                trial = self.step(trial, self.slopes(trial)[known], errors, hold_beta=True)
                rise = min(cost, self._cost(trial, known, logs)[0]) - least
                ratio = quantile / math.sqrt(max(rise, 1e-12))
                if reach >= end and ratio > 1:
                    reach = max(reach, 1.01 * end)
                    break
                reach = min(reach, end)
                inside, outside = (reach, outside) if ratio > 1 else (inside, reach)
                reach *= min(ratio, 2.0)
                reach = reach if inside <= reach <= outside else (inside + outside) / 2
                if abs(ratio - 1) < 0.1:
                    break
            reaches.append(reach)
        return reaches

    def fit(self, known: Positions, logs: Floats, point: Floats | None = None) -> Floats:
        """The best point. The spreads of the errors and the categories are learned on the way."""
        point = self._scanned(known, logs) if point is None else point
        for _ in range(8):
            point, before = self.minimise(point, known, logs), self.spread
            slopes, errors = self.slopes(point)[known], logs - self.logs(point)[known]
            covariance = self.covariance(slopes)
            self.spread = max(math.sqrt(errors @ errors / self.freedom(slopes)), _LEAST_SPREAD)
            moved = self.design.learn_spreads(point, covariance, 1.0)
            if not moved and abs(self.spread / before - 1) < 0.05:
                break
        return point

    def covariance(self, slopes: Floats) -> Floats:
        """Of a point's entries, from the known places' `slopes`; 0 for those that are held."""
        block = np.ix_(self.design.free, self.design.free)
        matrix = (slopes.T @ slopes / self.spread**2 + self._precision())[block]
        scales = np.outer(*[np.sqrt(matrix.diagonal())] * 2)
        covariance = np.zeros((slopes.shape[1],) * 2)
        covariance[block] = np.linalg.inv(matrix / scales + 1e-14 * np.eye(len(matrix))) / scales
        return covariance

    def freedom(self, slopes: Floats) -> float:
        """The degrees of freedom that the errors keep. A shrunk term takes less than one."""
        used = np.einsum("ij,jk,ik->", slopes, self.covariance(slopes), slopes, optimize=True)
        return max(len(slopes) - float(used) / self.spread**2, 1.0)

    def _scanned(self, known: Positions, logs: Floats) -> Floats:
        """The best of a ladder of betas, since minima may be several."""
        design, (low, high) = self.design, np.log(self.beta_range)
        # Attributes are allowed for roughly here, as if a place's sales went with its attraction.
        columns = np.c_[
            design.features[known][:, design.free[design.paired :]], np.ones(known.size)
        ]
        trials = []
        for log_beta in np.linspace(low, high, math.ceil((high - low) / math.log(2)) + 1):
            point = design.start.copy()
            point[self._betas] = log_beta
            errors = logs - self.logs(point)[known]
            point[-1] += errors.mean() * design.free[-1]
            if known.size > 3 * columns.shape[1]:
                errors -= columns @ np.linalg.lstsq(columns, errors)[0]
            trials.append((float(errors.std()), point))
        spread, point = min(trials, key=lambda trial: trial[0])
        self.spread = max(spread, 0.01)
        return point


def _beta_range(places: FitPlaces) -> tuple[float, float]:
    """From a beta at which distance hardly counts to one at which nothing else does."""
    decay, stores = places.decay, max(places.sites.size, 1)
    trips = sampled_trips(places.tables, places.sites)[:, :stores]
    trips = trips[trips <= decay.cutoff].clip(decay.min_distance)
    trips = trips[np.isfinite(trips) & (trips > 0)]
    if decay.power or not trips.size:
        return 0.02, 30.0
    # About one trip for each store is shorter than the first.
    short, usual = np.quantile(trips, [min(stores / trips.size, 0.5), 0.5])
    return 0.02 / float(usual), 10 / float(min(short, places.travel.typical_trip or short))
