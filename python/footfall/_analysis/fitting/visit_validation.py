"""How a fit to visits does on zones and on places that it has not seen."""

from contextlib import suppress

import numpy as np

from ..._base.checks import Floats
from ..._base.errors import InputError
from ..._model.validation import Score, Validation
from .places import FitPlaces
from .scores import LEAST_HELD_OUT, Baseline, random_folds, score
from .visit_model import VisitFit, VisitModel

_FOLDS = 5
_WITHIN = 1.0
"""Of a χ², before a refit's last step."""


def validate_visits(
    model: VisitModel,
    places: FitPlaces,
    fit: VisitFit,
    distance_only: Floats,
) -> tuple[Validation, Floats | None]:
    """Also gives each place's held-out forecast."""
    # A few visits may determine a parameter that some part of them does not.
    common_parts: tuple[float | None, float | None] = None, None
    by_store = forecast = None
    with suppress(InputError):
        common_parts = _by_zone(model, fit, distance_only)
    if len(places) >= LEAST_HELD_OUT:
        with suppress(InputError):
            by_store, forecast = _by_place(model, places, fit)
    return Validation(by_store, None, *common_parts), forecast


def _by_place(model: VisitModel, places: FitPlaces, fit: VisitFit) -> tuple[Score | None, Floats]:
    every, forecast = np.arange(len(places)), np.empty(len(places))
    folds = random_folds(len(places), len(places) if len(places) <= 2 * _FOLDS else _FOLDS)
    for number, fold in enumerate(folds, 1):
        model.steps(f"holding out places, {number} of {len(folds)}")
        sample = model.sample(~np.isin(model.places, fold), without=fold)
        # Anchors leave a new place's share as it is without them: see `with_anchor_shifts`.
        held = fit.effects is not None
        refit = model.maximise(fit.values, sample, within=_WITHIN, hold_paired=held)[0]
        forecast[fold] = model.flows(refit, model.all).captured()[fold]
    forecast, logs = forecast.clip(1e-300), np.log(model.all.of_places)
    baseline = Baseline(places, model.design, model.shoppers.sets, model.all.of_zones)
    by_store = score(np.log(forecast) - logs, baseline.held_out(every, logs, folds) - logs)
    return by_store, forecast


def _by_zone(
    model: VisitModel, fit: VisitFit, distance_only: Floats
) -> tuple[float | None, float | None]:
    """The common part of flows, Σ min(forecast, actual) / Σ actual: the model's and distance's."""
    zones = np.flatnonzero(model.all.of_zones)
    if zones.size < _FOLDS:
        return None, None
    common = 0.0
    for number, fold in enumerate(random_folds(zones.size, _FOLDS), 1):
        model.steps(f"holding out zones, {number} of {_FOLDS}")
        held = np.isin(model.zones, zones[fold])
        sample = model.sample(~held)
        part = sample.of_zones.sum() / model.counts.sum()
        refit = model.maximise(fit.point, sample, part * fit.information, within=_WITHIN)[0]
        common += np.minimum(model.expected(refit, held), model.counts[held]).sum()
    # The baseline keeps the beta of all zones, which can only flatter it.
    plain = model.expected(distance_only, np.ones(model.counts.size, bool))
    total = model.counts.sum()
    return float(common / total), float(np.minimum(plain, model.counts).sum() / total)
