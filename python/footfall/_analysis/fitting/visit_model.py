"""Maximum likelihood for visits, by Newton's method. The log-likelihood is concave."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ..._base import limits
from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._core import ChoiceSets, Flows
from ..._input.reading.table import Mask
from ..._input.visit_counts import VisitCounts
from ..._model.utility import for_core
from .design import Design
from .places import FitPlaces, Shoppers, side_by_side, values_at
from .scores import Steps

_HOLD = "hold the exponent at a value with attractiveness_exponent (--attractiveness-exponent)"
_MOST_STEPS = 60
_FLAT = 1e-9
_ROUNDING = 1e-12
_FEW_PAIRS = 200_000
_LEAST_SHARE = 1e-9
_LEAST_OVERLAP = 5e-4
_LEAST_SPREAD = 0.05
"""Of the places' own effects, so that an anchored fit never quite ignores what was observed."""


@dataclass(frozen=True)
class Sample:
    """The visits that a fit sees, as the sums that its likelihood needs."""

    of_zones: Floats
    of_places: Floats
    paired: Floats
    """Over all visits, the sum of what each beta and each district's gain multiplies."""
    offsets: Floats
    """-inf for a place that is not among the choices."""


@dataclass(frozen=True, eq=False)
class VisitFit:
    """The best point with the information there, and what a model keeps of it."""

    point: Floats
    information: Floats
    values: Floats
    covariance: Floats
    effects: Floats | None
    """Each place's own, in an anchored fit."""


class VisitModel:
    """A point has the terms' values and then, in an anchored fit, each place's own effect."""

    def __init__(
        self, places: FitPlaces, design: Design, visits: VisitCounts, steps: Steps
    ) -> None:
        self.steps = steps
        self.design, self.size, self._places = design, len(design.terms), len(places)
        zones, chosen = visits.zones, np.searchsorted(places.chosen, visits.places)
        nearness, districts = side_by_side(*places.nearness()), places.districts(design.same)
        near = values_at(nearness, zones, chosen)
        visits.refuse(
            np.isinf(near),
            "are to a place that is out of reach. Raise cutoff (--cutoff), or give the pair a "
            "cost.",
        )
        # Rows for the same pair add up.
        keys, first, entry = np.unique(
            zones * len(places) + chosen, return_index=True, return_inverse=True
        )
        self.zones, self.places = np.divmod(keys, len(places))
        self.counts, self._nearness = np.bincount(entry, visits.counts), near[first]
        self._shared = np.array(
            [(a[self.zones] == b[self.places]) & (a[self.zones] >= 0) for a, b in districts], float
        ).reshape(len(districts), keys.size)
        self._zone_count = nearness.shape[0]
        none = np.zeros(self._zone_count)
        sets = ChoiceSets(for_core(nearness), np.empty((self._zone_count, 0)), districts)
        self.shoppers = Shoppers(sets, none, none - np.inf, none)
        self._least_share = _LEAST_SHARE * (sets.pairs > _FEW_PAIRS)
        self.all = self.sample(np.ones(keys.size, bool))
        self.beta_scale, self.spread = 1.0, 0.0
        """The size of beta, and the standard deviation of the places' own effects."""

    def sample(self, kept: Mask, without: Positions | None = None) -> Sample:
        """Only the `kept` pairs, and a choice `without` some places."""
        counts, offsets = self.counts * kept, np.zeros(self._places)
        if without is not None:
            offsets[without] = -np.inf
        classes, class_count = self.design.core_classes
        betas = np.bincount(classes[self.places], counts * self._nearness, class_count)
        return Sample(
            np.bincount(self.zones, counts, self._zone_count).astype(float),
            np.bincount(self.places, counts, self._places).astype(float),
            np.r_[betas, self._shared @ counts],
            offsets,
        )

    def flows(self, point: Floats, sample: Sample, *, slopes: bool = False) -> Flows:
        """Where the sample's zones send their visits."""
        utility = self._utility(point, sample.offsets)
        return self.shoppers.flows(utility, self._least_share if slopes else 1.0, sample.of_zones)

    def _utility(self, point: Floats, offsets: Floats | float) -> tuple[Floats, Floats, Floats]:
        effects = point[self.size :] if point.size > self.size else 0.0
        return self.design.utility(point[: self.size], offsets + effects)

    def log_likelihood(self, point: Floats, sample: Sample, flows: Flows | None = None) -> float:
        """Σ visits · log probability."""
        totals, seen = (flows or self.flows(point, sample)).zones()[::7], sample.of_zones > 0
        chosen = sample.of_places @ self._utility(point, 0.0)[0]
        chosen += sample.paired @ point[: self.design.paired]
        return float(chosen - sample.of_zones[seen] @ totals[seen])

    def expected(self, point: Floats, kept: Mask) -> Floats:
        """For the `kept` pairs, their zone's visits times the chance of their place."""
        levels, betas, gains = self._utility(point, 0.0)
        zones, places = self.zones[kept], self.places[kept]
        utility = (
            levels[places] + betas[places] * self._nearness[kept] + gains @ self._shared[:, kept]
        )
        totals = self.flows(point, self.all).zones()[::7]
        return np.asarray(self.all.of_zones[zones] * np.exp(utility - totals[zones]))

    def information(self, flows: Flows, *, anchored: bool) -> Floats:
        """Minus the log-likelihood's second derivatives, with the places' effects if `anchored`."""
        design, paired, features = self.design, self.design.paired, self.design.level_features
        if anchored:
            among = self._among_places(flows)
            pairs = flows.slopes(*design.core_classes, np.empty(0)).reshape(-1, paired)
            slopes = np.hstack([pairs, among @ features])
        else:
            slopes = design.slopes(flows)
        below = features.T @ slopes
        above = flows.pair_information(*design.core_classes)[:-paired].reshape(paired, paired)
        matrix = design.folded(design.folded(np.block([[above, below[:, :paired].T], [below]])).T)
        matrix, slopes = (matrix + matrix.T) / 2, design.folded(slopes)
        return np.block([[matrix, slopes.T], [slopes, among]]) if anchored else matrix

    def _among_places(self, flows: Flows) -> Floats:
        """The information on the places' levels. Small shares are many, and are spread evenly."""
        remedy = "Fit a smaller region, or without anchor (--anchor)."
        limits.check_memory("An effect for each place", 64.0 * self._places**2, remedy)
        overlaps, captured = np.zeros((self._places, self._places)), flows.captured()
        flows.add_overlaps(_LEAST_OVERLAP * bool(self._least_share), overlaps.reshape(-1))
        overlaps += overlaps.T
        overlaps[np.diag_indices(self._places)] /= 2
        # Each row then adds up to 0, as it must: raising all levels alike changes nothing.
        rest = (captured - overlaps.sum(axis=1)).clip(0)
        return np.asarray(np.diag(captured) - overlaps - np.outer(rest, rest / (rest.sum() or 1)))

    def _prior(self, point: Floats) -> tuple[Floats, Floats]:
        """Its precision, and the point's distance from its mean."""
        precision = np.diag(np.full(point.size, self.spread**-2 if self.spread else 0.0))
        precision[: self.size, : self.size] = self.design.precision(self.beta_scale)
        return precision, np.r_[point[: self.size] - self.design.start, point[self.size :]]

    def _free(self, point: Floats, hold_paired: bool) -> Positions:
        rows = np.r_[np.flatnonzero(self.design.free), self.size : point.size].astype(np.int64)
        return rows[rows >= self.design.paired * hold_paired]

    def maximise(
        self,
        point: Floats,
        sample: Sample,
        information: Floats | None = None,
        *,
        within: float = 0.0,
        hold_paired: bool = False,
    ) -> tuple[Floats, Floats]:
        """The best point from this one, and the data's information near there.

        It stops with a step that gains under `within` of a χ². A large fit keeps an `information`
        for as long as its steps shrink quickly.
        """
        design, rows, visits = self.design, self._free(point, hold_paired), sample.of_zones.sum()
        if not rows.size:
            return point, np.zeros((point.size,) * 2)
        precision, block = self._prior(point)[0], np.ix_(rows, rows)
        is_large, last_gain = bool(self._least_share), math.inf
        within = max(within, 1e-9 * visits if is_large else 1e-15 * visits)

        def height(trial: Floats) -> tuple[float, Flows]:
            flows, away = self.flows(trial, sample, slopes=True), self._prior(trial)[1]
            return self.log_likelihood(trial, sample, flows) - away @ precision @ away / 2, flows

        value, flows = height(point)
        for _ in range(_MOST_STEPS):
            self.steps()
            missing = sample.of_places - flows.captured()
            pairs = sample.paired
            if not hold_paired:
                pairs = flows.pair_information(*design.core_classes)[-design.paired :]
            own = design.folded(np.r_[sample.paired - pairs, design.level_features.T @ missing])
            gradient = (np.r_[own, missing][: point.size] - precision @ self._prior(point)[1])[rows]
            step = np.zeros(point.size)
            if is_kept := is_large and information is not None:
                step[rows] = _solved((information + precision)[block], gradient)
            if information is None or not is_kept or gradient @ step[rows] > last_gain / 10:
                information = self.information(flows, anchored=point.size > self.size)
                step[rows] = _solved((information + precision)[block], gradient)
            if (last_gain := float(gradient @ step[rows])) <= within:
                return point + step, information
            for _ in range(40):
                found, flows = height(point + step)
                if found >= value - 1e-10 * visits:
                    break
                step /= 2
            # Shares that are left out of the gradient limit how far it can be trusted.
            if is_large and found <= value:
                return point, information
            point, value = point + step, found
        raise _no_best_fit()

    def covariance(
        self, point: Floats, information: Floats, *, hold_paired: bool = False
    ) -> Floats:
        """Of all the point's entries; 0 for those that are held."""
        rows, covariance = self._free(point, hold_paired), np.zeros((point.size, point.size))
        block = np.ix_(rows, rows)
        covariance[block] = np.linalg.inv((information + self._prior(point)[0])[block])
        return covariance

    def distance_only(self) -> tuple[Floats, float]:
        """The point with one beta and nothing else. And beta's information where it is 0."""
        count, visits = self.design.beta_count, self.counts.sum()
        one, observed = (np.arange(self.size) < count).astype(float), self.all.paired[:count].sum()

        def slopes(beta: float) -> tuple[float, float]:
            flows = self.flows(beta * one, self.all, slopes=True)
            sums = flows.pair_information(np.zeros(self._places, np.int64), 1)
            return observed - sums[-1 - len(self.design.same)], sums[0]

        slope, flat = slopes(0.0)
        if flat <= _ROUNDING * (self.counts @ self._nearness**2):
            raise InputError(
                "Beta cannot be fitted: no zone has a choice between visited places at different "
                "distances. Give visits from zones that reach several places."
            )
        if self.design.is_plain and self.design.free[1]:
            self._check_exponent()
        # The slope falls with beta, so a Newton step that leaves the bracket gives way to halving.
        beta, curvature, low, high = 0.0, flat, -math.inf, math.inf
        for _ in range(_MOST_STEPS):
            self.steps()
            if curvature < _FLAT * flat and math.isinf(high - low):
                break
            if slope**2 <= 1e-5 * visits * curvature * (1 if self._least_share else 1e-10):
                return (beta + slope / curvature) * one, flat
            low, high = (beta, high) if slope > 0 else (low, beta)
            beta += slope / max(curvature, _FLAT * flat)
            beta = beta if low < beta < high else (low + high) / 2
            slope, curvature = slopes(beta)
        raise _no_best_fit()

    def fit(self, start: Floats, flat: float, *, anchored: bool) -> VisitFit:
        """From the fit of distance alone."""
        design, betas = self.design, slice(self.design.beta_count)
        self.beta_scale = abs(start[0]) or math.sqrt(self.counts.sum() / flat)
        point, information = self._start(start, anchored=anchored), None
        if anchored or any(term.category for term in design.terms):
            point, information = self._with_spreads(*self.maximise(point, self.all, within=10))
        point = self.maximise(point, self.all, information)[0]
        flows = self.flows(point, self.all, slopes=True)
        information = self.information(flows, anchored=anchored)
        covariance = self.covariance(point, information)[: self.size, : self.size]
        if not 0 < covariance[betas, betas].mean() * flat < 1 / _FLAT:
            raise _no_best_fit()
        design.warn_of_aliases(information[: self.size, : self.size])
        values, paired = point, design.paired
        if anchored:
            # A candidate has no effect of its own, so it gets the attributes' values that fit best
            # without any. The places' effects make up the difference.
            values = self.maximise(point[: self.size], self.all, hold_paired=True)[0]
            flows = self.flows(values, self.all, slopes=True)
            own = self.covariance(values, self.information(flows, anchored=False), hold_paired=True)
        else:
            own = covariance
        if not design.is_plain:
            # What makes a place popular beyond its attributes moves all its visits at once.
            pulls = self._unexplained(flows) * design.folded(design.slopes(flows)) @ own
            own = own + pulls.T @ pulls
        effects = None
        if anchored:
            own[:paired, :paired] = covariance[:paired, :paired]
            effects = self._utility(point, 0.0)[0] - self._utility(values, 0.0)[0]
        return VisitFit(point, information, values, own, effects)

    def _start(self, distance_only: Floats, *, anchored: bool) -> Floats:
        """A regression of the places' misses on their features saves most of Newton's steps."""
        design, paired = self.design, self.design.paired
        point, free = distance_only + design.start, design.free[paired:]
        point = np.r_[point, np.zeros(self._places * anchored)]
        columns = np.c_[design.features[:, free], np.ones(self._places)]
        for _ in range(3 if self._least_share else 0):
            expected = self.flows(point, self.all).captured()
            misses = np.log((self.all.of_places + 0.5) / (expected + 0.5))
            misses += point[self.size :] if anchored else 0
            slopes = np.linalg.lstsq(columns, misses, rcond=1e-6)[0]
            point[paired + np.flatnonzero(free)] += slopes[:-1]
            point[self.size :] = (misses - columns @ slopes)[: point.size - self.size]
        self.spread = max(float(point[self.size :].std()), 0.3) if anchored else 0.0
        return point

    def _with_spreads(self, point: Floats, information: Floats) -> tuple[Floats, Floats]:
        """Learn how far categories and places differ, by EM on the likelihood's quadratic model."""
        for _ in range(30):
            covariance, (precision, away) = self.covariance(point, information), self._prior(point)
            moved = self.design.learn_spreads(point, covariance, self.beta_scale)
            if self.spread:
                squares = point[self.size :] ** 2 + covariance.diagonal()[self.size :]
                before, self.spread = self.spread, max(math.sqrt(squares.mean()), _LEAST_SPREAD)
                moved |= abs(self.spread / before - 1) > 0.03
            pull = (precision - self._prior(point)[0]) @ away
            point = point + self.covariance(point, information) @ pull
            if not moved:
                break
        return point, information

    def _unexplained(self, flows: Flows) -> float:
        """How far the places' totals miss beyond chance, as an effect on utility."""
        expected, observed = flows.captured(), self.all.of_places
        spent = flows.zones()[1::7]
        # A place's visits move less than its utility, by its own share of its zones.
        response = 1 - float(spent @ flows.concentrations()[::2] / spent.sum())
        freedom = max(self._places - int(self.design.free[self.design.paired :].sum()) - 1, 1)
        means = (expected + observed) / 2
        excess = ((observed - expected) ** 2 / means).sum() / max(response, 0.05) - freedom
        return math.sqrt(max(excess, 0) / (freedom * means.mean() * max(response, 0.05)))

    def _check_exponent(self) -> None:
        design = self.design
        flat = self.information(self.flows(np.zeros(2), self.all, slopes=True), anchored=False)
        if flat[1, 1] <= _ROUNDING * (self.all.of_places @ design.features[:, 0] ** 2):
            raise InputError(
                "The attractiveness exponent cannot be fitted: the visited places that a zone "
                f"chooses between are equally attractive. Give visits to places that differ, or "
                f"{_HOLD}."
            )
        if flat[0, 1] ** 2 > (1 - _FLAT) * flat[0, 0] * flat[1, 1]:
            raise InputError(
                "Beta and the attractiveness exponent cannot be told apart: in these visits "
                "distance and attractiveness change in step. Give visits from more zones, or "
                f"{_HOLD}."
            )


def _solved(matrix: Floats, gradient: Floats) -> Floats:
    """Far from the best point, or with rough information, the matrix may need damping."""
    for damping in (0, 1e-6, 1e-4, 1e-2, 1):
        with suppress(ValueError):  # Which a matrix that is not positive raises.
            factor = cho_factor(matrix + np.diag(damping * matrix.diagonal()))
            return np.asarray(cho_solve(factor, gradient))
    raise _no_best_fit()


def _no_best_fit() -> InputError:
    return InputError(
        "The visits have no best fit: a rule such as 'always the nearest' explains every one, "
        "so the parameters grow without limit. Give more visits, with zones that use several "
        "places."
    )
