"""Fit the model of choice to observed visits."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._api.base_market import data_of
from .._api.market import Market
from .._base.checks import Floats
from .._base.errors import InputError, InputWarning
from .._base.wording import amount, counted
from .._input.build import read_visits, table_origin
from .._input.visit_counts import VisitCounts
from .._model.choice import Term
from .._model.market import MarketData
from .._model.validation import FitDetails
from .fitting.design import Design, FitOptions
from .fitting.outcome import FittedModel, anchors, choice_model, estimates, with_details
from .fitting.places import FitPlaces
from .fitting.scores import Steps, accuracy
from .fitting.visit_model import VisitModel
from .fitting.visit_validation import validate_visits


@dataclass(frozen=True)
class Calibration(FittedModel):
    """Maximum likelihood estimates. The standard errors take each visit as independent."""

    beta: float
    """Under `decay_by`, the mean over the places."""
    beta_standard_error: float
    attractiveness_exponent: float
    attractiveness_exponent_standard_error: float | None
    """None where the exponent was held and not fitted."""
    decay: str
    log_likelihood: float
    null_log_likelihood: float
    """The log-likelihood if every place in reach were equally likely."""
    visits: float
    zones: int
    """How many zones have visits."""
    places: int
    """How many sites and competitors have visits."""

    def _title(self) -> str:
        return (
            f"{self.decay.capitalize()} decay, fitted to {amount(self.visits)} visits from "
            f"{counted(self.zones, 'zone')} to {counted(self.places, 'place')}"
        )

    def __str__(self) -> str:
        error = self.attractiveness_exponent_standard_error
        note = "not fitted" if error is None else f"standard error {error:.2g}"
        return "\n".join(
            [
                self._title(),
                f"beta {self.beta:.4g} (standard error {self.beta_standard_error:.2g})",
                f"attractiveness exponent {self.attractiveness_exponent:.4g} ({note})",
                f"log-likelihood {self.log_likelihood:,.1f}, "
                f"against {self.null_log_likelihood:,.1f} for a choice at random",
                *self._further_lines(),
            ]
        )


def calibrate(
    market: Market,
    visits: Any,
    *,
    attributes: Iterable[str] = (),
    same: Iterable[str] = (),
    decay_by: str | None = None,
    anchor: bool = False,
    attractiveness_exponent: float | None = None,
    columns: Mapping[str, Any] | None = None,
) -> Calibration:
    """Fit a model to counts of visits from zones to places.

    The model is the choice among the places that have any visit. A logit gives the same odds
    between two places whatever else is open, so visits to our own sites alone will do.

    Args:
        market: From `Market.from_tables`. It gives distances, attractiveness and the form of
            decay; its own beta, exponent and model play no part.
        visits: A file or DataFrame with the columns `zone`, `site` and `visits`.
        attributes: Columns of the sites and competitors. One of numbers counts as it is, or as its
            logarithm if written `log(area)`. One of text, or `category(code)`, has categories.
        same: Columns of districts that zones and places both have. Sharing one has an effect.
        decay_by: A column of categories, each of which has its own beta.
        anchor: Give each visited place an effect of its own, as far as its visits bear one out.
        attractiveness_exponent: Hold the exponent at this value. It is held at 1 where all places
            are equally attractive, since it then has no effect.
        columns: Column names, as for `Market.from_tables`.

    Raises:
        InputError: The input cannot be used, or the visits do not determine a parameter.
    """
    data = data_of(market)
    options = FitOptions.checked(attributes, same, decay_by, anchor, attractiveness_exponent)
    return calibrate_visits(data, read_visits(data, visits, columns), options)


def calibrate_visits(market: MarketData, visits: VisitCounts, options: FitOptions) -> Calibration:
    """`calibrate`, once the visits are read."""
    if market.segment_names is not None:
        raise InputError(
            "calibrate fits one kind of customer. Drop the segments, and fit each one's visits."
        )
    if market.segments[0].nest_scale != 1:
        raise InputError("calibrate fits the plain logit. Build the market without nest_scale.")
    places = FitPlaces(table_origin(market.origin), np.unique(visits.places))
    if len(places) < 2:
        raise InputError(
            f"The visits go to {counted(len(places), 'place')}, which shows no choice. "
            "Give visits to at least two sites or competitors."
        )
    design, every = Design(places, options, np.ones(len(places), bool)), np.arange(len(places))
    with Steps() as steps:
        model = VisitModel(places, design, visits, steps)
        distance_only, flat = model.distance_only()
        fit = model.fit(distance_only, flat, anchored=options.anchor)
        validation, held_out = validate_visits(model, places, fit, distance_only)
    measured = None
    if held_out is not None and validation.by_store is not None:
        errors = np.log(model.all.of_places / held_out)
        measured = accuracy(errors, validation.by_store, design.categories(every))
    estimate = fit.values, fit.covariance
    own = None if fit.effects is None else anchors(places, every, fit.effects)
    saved = choice_model("visits", places, design, estimate, measured, anchors=own)
    coefficients = estimates(design, estimate, float(ndtri(0.975)))
    exponent = coefficients[Term("exponent").name]
    weights = np.array([term.centre for term in saved.of_kind("beta")])
    labels, notes = places.labels(every), tuple(design.notes)
    calibration = Calibration(
        beta=saved.beta,
        beta_standard_error=math.sqrt(
            weights @ fit.covariance[: weights.size, : weights.size] @ weights
        ),
        attractiveness_exponent=exponent.value,
        attractiveness_exponent_standard_error=exponent.standard_error,
        decay=saved.settings["decay"],
        log_likelihood=model.log_likelihood(fit.point, model.all),
        null_log_likelihood=model.log_likelihood(np.zeros(model.size), model.all),
        visits=float(model.counts.sum()),
        zones=int(np.count_nonzero(model.all.of_zones)),
        places=len(places),
        coefficients=coefficients,
        validation=validation,
    )
    with_details(
        calibration,
        FitDetails(saved, labels, model.all.of_places, held_out, places.points, notes=notes),
    )
    _warn(calibration, model.counts)
    return calibration


def _warn(calibration: Calibration, counts: Floats) -> None:
    doubts = []
    if calibration.beta < 0:
        doubts.append(
            f"The fitted beta is negative ({calibration.beta:.3g}): these visits favour farther "
            "places, and a market cannot use it. Check the ids, the distances and attractiveness."
        )
    if (counts != np.round(counts)).any():
        doubts.append(
            "Some visits are not whole numbers. The estimates hold, but the standard errors "
            "assume counts of visits, not shares or money."
        )
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=4)
