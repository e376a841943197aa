"""Fit beta and the attractiveness exponent to observed visits."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._api.base_market import data_of
from .._api.market import Market
from .._base.checks import Floats, number
from .._base.errors import InputError, InputWarning
from .._base.wording import amount, counted
from .._input.build import Visits, read_visits
from .._model.market import MarketData
from .likelihood import Choices, collinear, fit, separated

_HOLD = "hold the exponent at a value with attractiveness_exponent (--attractiveness-exponent)"


@dataclass(frozen=True)
class Calibration:
    """Maximum likelihood estimates. The standard errors take each visit as independent."""

    beta: float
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

    def __str__(self) -> str:
        error = self.attractiveness_exponent_standard_error
        note = "not fitted" if error is None else f"standard error {error:.2g}"
        return (
            f"{self.decay.capitalize()} decay, fitted to {amount(self.visits)} visits from "
            f"{counted(self.zones, 'zone')} to {counted(self.places, 'place')}\n"
            f"beta {self.beta:.4g} (standard error {self.beta_standard_error:.2g})\n"
            f"attractiveness exponent {self.attractiveness_exponent:.4g} ({note})\n"
            f"log-likelihood {self.log_likelihood:,.1f}, "
            f"against {self.null_log_likelihood:,.1f} for a choice at random"
        )


def calibrate(
    market: Market,
    visits: Any,
    *,
    attractiveness_exponent: float | None = None,
    columns: Mapping[str, Any] | None = None,
) -> Calibration:
    """Fit beta and the attractiveness exponent to counts of visits from zones to places.

    The model is the choice among the places that have any visit. A logit gives the same odds
    between two places whatever else is open, so visits to our own sites alone will do.

    Args:
        market: From `Market.from_tables`. It gives distances, attractiveness and the form of
            decay; its own beta and exponent play no part.
        visits: A file or DataFrame with the columns `zone`, `site` and `visits`.
        attractiveness_exponent: Hold the exponent at this value and fit beta alone. It is held
            at 1 where all places are equally attractive, since it then has no effect.
        columns: Column names, as for `Market.from_tables`.

    Raises:
        InputError: The input cannot be used, or the visits do not determine a parameter.
    """
    data = data_of(market)
    return calibrate_visits(data, read_visits(data, visits, columns), attractiveness_exponent)


def calibrate_visits(market: MarketData, observed: Visits, held: float | None) -> Calibration:
    """`calibrate`, once the visits are read. `held` is the exponent, where it is given."""
    decay = _decay(market)
    if held is not None:
        held = number("attractiveness_exponent", held)
    elif np.ptp(observed.attractiveness) == 0:
        held = 1.0
    zones, places = (np.flatnonzero(observed.counts.any(axis=axis)) for axis in (1, 0))
    if places.size < 2:
        raise InputError(
            f"The visits go to {counted(places.size, 'place')}, which shows no choice. "
            "Give visits to at least two sites or competitors."
        )
    counts = np.asarray(observed.counts[np.ix_(zones, places)], dtype=float)
    distance = observed.distance[np.ix_(zones, places)]
    if decay == "power" and not distance.all():
        zone, place = np.argwhere(distance == 0)[0]
        raise InputError(
            f"The distance from {market.zones.name(zones[zone])} to "
            f"{observed.ids[places[place]]!r} is zero, where power decay is infinite. "
            "Set min_distance (--min-distance)."
        )
    choices = _choices(counts, distance, observed.attractiveness[places], decay, held)
    estimate, covariance = _fit_or_explain(choices)
    errors = np.sqrt(np.diag(covariance)).tolist()
    reachable = np.isfinite(distance).sum(axis=1)
    calibration = Calibration(
        beta=float(estimate[0]),
        beta_standard_error=errors[0],
        attractiveness_exponent=float(estimate[1]) if held is None else held,
        attractiveness_exponent_standard_error=errors[1] if held is None else None,
        decay=decay,
        log_likelihood=choices.log_likelihood(estimate),
        null_log_likelihood=-float(counts.sum(axis=1) @ np.log(reachable)),
        visits=float(counts.sum()),
        zones=zones.size,
        places=places.size,
    )
    _warn(calibration, counts)
    return calibration


def _decay(market: MarketData) -> str:
    if market.origin is None or market.segment_names is not None:
        raise InputError(
            "calibrate fits one kind of customer. Drop the segments, and fit each one's visits."
        )
    if market.segments[0].nest_scale != 1:
        raise InputError("calibrate fits the plain logit. Build the market without nest_scale.")
    return str(market.origin.settings["decay"])


def _choices(
    counts: Floats, distance: Floats, attractiveness: Floats, decay: str, held: float | None
) -> Choices:
    reachable = np.isfinite(distance)
    distance = np.where(reachable, distance, 1.0)
    nearness = -np.log(distance) if decay == "power" else -distance
    size = np.broadcast_to(np.log(attractiveness), counts.shape)
    features = np.stack([nearness, size] if held is None else [nearness])
    return Choices(counts, features, np.where(reachable, (held or 0.0) * size, -np.inf))


def _fit_or_explain(choices: Choices) -> tuple[Floats, Floats]:
    constant = choices.constant_features()
    if constant[0]:
        raise InputError(
            "Beta cannot be fitted: no zone has a choice between visited places at different "
            "distances. Give visits from zones that reach several places."
        )
    if constant.any():
        raise InputError(
            "The attractiveness exponent cannot be fitted: the visited places that a zone chooses "
            f"between are equally attractive. Give visits to places that differ, or {_HOLD}."
        )
    advantages = choices.advantages()
    if collinear(advantages):
        raise InputError(
            "Beta and the attractiveness exponent cannot be told apart: in these visits distance "
            f"and attractiveness change in step. Give visits from more zones, or {_HOLD}."
        )
    fitted = None if separated(advantages) else fit(choices)
    if fitted is None:
        raise InputError(
            "The visits have no best fit: a rule such as 'always the nearest' explains every one, "
            "so the parameters grow without limit. Give more visits, with zones that use several "
            "places."
        )
    return fitted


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
