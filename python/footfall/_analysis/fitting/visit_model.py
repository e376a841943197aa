"""Maximum likelihood for visits, by Newton's method. The log-likelihood is concave."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, eigh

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
_LEAST_OVERLAP = 1e-4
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
        design, paired = self.design, self.design.paired
        slopes = flows.slopes(*design.core_classes, design.features.ravel()).reshape(-1, self.size)
        matrix = np.empty((self.size, self.size))
        matrix[paired:] = design.features.T @ slopes
        matrix[:paired, paired:] = matrix[paired:, :paired].T
        pairs = flows.pair_information(*design.core_classes)
        matrix[:paired, :paired] = pairs[:-paired].reshape(paired, paired)
        matrix = (matrix + matrix.T) / 2
        if not anchored:
            return matrix
        remedy = "Fit a smaller region, or without anchor (--anchor)."
        limits.check_memory("An effect for each place", 48.0 * self._places**2, remedy)
        overlaps = np.zeros((self._places, self._places))
        flows.add_overlaps(_LEAST_OVERLAP, overlaps.reshape(-1))
        overlaps += overlaps.T
        overlaps[np.diag_indices(self._places)] /= 2
        return np.block([[matrix, slopes.T], [slopes, np.diag(flows.captured()) - overlaps]])

    def _prior(self, point: Floats) -> tuple[Floats, Floats]:
        """Its precision, and the point's distance from its mean."""
        precision = np.diag(np.full(point.size, self.spread**-2 if self.spread else 0.0))
        precision[: self.size, : self.size] = self.design.precision(self.beta_scale)
        return precision, np.r_[point[: self.size] - self.design.start, point[self.size :]]

    def _free(self, point: Floats, free: Mask | None = None) -> Positions:
        own = self.design.free if free is None else free
        return np.r_[np.flatnonzero(own), self.size : point.size]

    def maximise(
        self,
        point: Floats,
        sample: Sample,
        *,
        free: Mask | None = None,
        information: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """The best point from this one, and the data's information there.

        With an `information` that is near enough, as in a refit, that serves for every step.
        """
        design, rows, is_rough = self.design, self._free(point, free), information is not None
        precision, block = self._prior(point)[0], np.ix_(rows, rows)
        tolerance = 1e-3 if is_rough else 1e-15 * sample.of_zones.sum()
        rounding = 1e-10 * sample.of_zones.sum()

        def height(trial: Floats) -> tuple[float, Flows]:
            flows, away = self.flows(trial, sample, slopes=True), self._prior(trial)[1]
            return self.log_likelihood(trial, sample, flows) - away @ precision @ away / 2, flows

        value, flows = height(point)
        for number in range(_MOST_STEPS):
            if not is_rough:
                self.steps("fitting")
            if information is None or not is_rough or number == 8:
                information = self.information(flows, anchored=point.size > self.size)
            if not is_rough or number in (0, 8):
                try:
                    factor = cho_factor((information + precision)[block])
                except ValueError:  # Which a matrix that is not positive raises too.
                    break
            missing = sample.of_places - flows.captured()
            pairs = flows.pair_information(*design.core_classes)[-design.paired :]
            gradient = np.r_[sample.paired - pairs, design.features.T @ missing, missing]
            gradient = (gradient[: point.size] - precision @ self._prior(point)[1])[rows]
            step = np.zeros(point.size)
            step[rows] = cho_solve(factor, gradient)
            if gradient @ step[rows] <= tolerance:
                return point + step, information
            for _ in range(40):
                found, trial = height(point + step)
                if found >= value - rounding:
                    break
                step /= 2
            # Shares that are left out of the gradient limit how far it can be trusted.
            if self._least_share and found <= value:
                return point, information
            point, value, flows = point + step, found, trial
        if is_rough and information is not None:
            return point, information
        raise _no_best_fit()

    def covariance(self, point: Floats, information: Floats) -> Floats:
        """Of all the point's entries; 0 for those that are held."""
        rows, covariance = self._free(point), np.zeros((point.size, point.size))
        block = np.ix_(rows, rows)
        covariance[block] = np.linalg.inv((information + self._prior(point)[0])[block])
        return covariance

    def distance_only(self) -> tuple[Floats, Floats]:
        """The betas' fit with nothing else, for a start. And the information at beta 0."""
        zero = np.zeros(self.size)
        flat = self.information(self.flows(zero, self.all, slopes=True), anchored=False)
        self._check_determined(flat)
        betas = np.arange(self.size) < self.design.beta_count
        # So small a scale leaves the categories one beta between them.
        self.beta_scale = 1e-3 * math.sqrt(self.counts.sum() / flat[np.ix_(betas, betas)].sum())
        point = self.maximise(zero, self.all, free=betas)[0]
        return point, flat

    def fit(self, start: Floats, flat: Floats, *, anchored: bool) -> tuple[Floats, Floats, Floats]:
        """The best point, the information there, and the covariance of the terms."""
        design = self.design
        self.beta_scale = abs(start[0]) or self.beta_scale
        point = np.where(np.arange(self.size) < design.beta_count, start, design.start)
        point, information = self.maximise(point, self.all)
        rows = np.flatnonzero(design.free) if design.is_plain else np.arange(design.beta_count)
        block = np.ix_(rows, rows)
        prior = self._prior(point)[0][block]
        if eigh(information[block] + prior, flat[block] + prior, eigvals_only=True)[0] < _FLAT:
            raise _no_best_fit()
        design.warn_of_aliases(information)
        flows = self.flows(point, self.all, slopes=True)
        self.spread = unexplained = 0.0 if design.is_plain else self._unexplained(flows)
        if anchored:
            self.spread = max(unexplained, _LEAST_SPREAD)
            point, information = self.maximise(np.r_[point, np.zeros(self._places)], self.all)
        for _ in range(5):
            covariance = self.covariance(point, information)
            moved = design.learn_spreads(point, covariance, self.beta_scale)
            if anchored:
                squares = point[self.size :] ** 2 + covariance.diagonal()[self.size :]
                before, self.spread = self.spread, max(math.sqrt(squares.mean()), _LEAST_SPREAD)
                moved |= abs(self.spread / before - 1) > 0.05
            if not moved:
                break
            point, information = self.maximise(point, self.all)
        covariance = self.covariance(point, information)[: self.size, : self.size]
        if unexplained and not anchored:
            # What makes a place popular beyond its attributes moves all its visits at once.
            slopes = flows.slopes(*design.core_classes, design.features.ravel())
            pulls = unexplained * slopes.reshape(-1, self.size) @ covariance
            covariance = covariance + pulls.T @ pulls
        return point, information, covariance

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

    def _check_determined(self, flat: Floats) -> None:
        design, betas = self.design, slice(self.design.beta_count)
        if flat[betas, betas].sum() <= _ROUNDING * (self.counts @ self._nearness**2):
            raise InputError(
                "Beta cannot be fitted: no zone has a choice between visited places at different "
                "distances. Give visits from zones that reach several places."
            )
        if not design.is_plain or not design.free[1]:
            return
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


def _no_best_fit() -> InputError:
    return InputError(
        "The visits have no best fit: a rule such as 'always the nearest' explains every one, "
        "so the parameters grow without limit. Give more visits, with zones that use several "
        "places."
    )
