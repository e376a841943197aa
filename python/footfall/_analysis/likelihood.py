"""Maximum likelihood for a logit choice of place, on plain arrays.

A place's utility for a zone is offset + Σ_k θ_k · features_k. The log-likelihood is concave in θ.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import log_softmax

from .._base.checks import Floats

_FLAT = 1e-9


@dataclass(frozen=True)
class Choices:
    """Observed choices. Every zone has at least one."""

    counts: Floats
    """(zones, places)."""
    features: Floats
    """(parameters, zones, places), finite."""
    offset: Floats
    """(zones, places); −inf where the place is out of the zone's reach."""

    def log_likelihood(self, theta: Floats) -> float:
        """Σ counts · log probability."""
        visited = self.counts > 0
        return float(self.counts[visited] @ self._log_chances(theta)[visited])

    def slopes(self, theta: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's gradient, and the information matrix (minus its Hessian)."""
        chances = np.exp(self._log_chances(theta))
        centred = self.features - (self.features * chances).sum(axis=2, keepdims=True)
        flat = centred.reshape(len(theta), -1)
        expected = chances * self.counts.sum(axis=1, keepdims=True)
        return flat @ self.counts.ravel(), (flat * expected.ravel()) @ flat.T

    def _log_chances(self, theta: Floats) -> Floats:
        utility = self.offset + np.tensordot(theta, self.features, axes=1)
        return np.asarray(log_softmax(utility, axis=1))

    def advantages(self) -> Floats:
        """(parameters, pairs): features of a visited place minus those of another in reach.

        Each zone's places are compared with one that it visits, which implies every other pair.
        """
        anchors = self.counts.argmax(axis=1)[None, :, None]
        lead = np.take_along_axis(self.features, anchors, axis=2) - self.features
        return np.hstack([lead[:, np.isfinite(self.offset)], -lead[:, self.counts > 0]])

    def constant_features(self) -> NDArray[np.bool_]:
        """Which features never differ between the places of one zone."""
        spread = np.abs(self.advantages()).max(axis=1)
        return np.asarray(spread <= _FLAT * np.abs(self.features).max(axis=(1, 2)))


def collinear(advantages: Floats) -> bool:
    """Whether one feature is a multiple of the other, so that only their sum can be fitted."""
    return len(advantages) == 2 and bool(abs(np.prod(_unit(advantages), axis=0).sum()) > 1 - _FLAT)


def separated(advantages: Floats) -> bool:
    """Whether the likelihood rises for ever in some direction, so that it has no maximum.

    That is so when all advantages, of one or two features, lie in a half-plane.
    """
    unit = _unit(advantages)
    unit = unit[:, np.abs(unit).max(axis=0) > _FLAT * np.abs(unit).max()]
    if len(unit) == 1:
        return bool((unit > 0).all() or (unit < 0).all())
    angles = np.sort(np.arctan2(unit[1], unit[0]))
    return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() >= np.pi - _FLAT)


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def fit(choices: Choices) -> tuple[Floats, Floats] | None:
    """The estimate and its covariance; None if the search does not settle."""
    total = choices.counts.sum()
    # In these units the search is the same for metres and kilometres, and for any sample size.
    scale = np.abs(choices.advantages()).mean(axis=1)
    scaled = Choices(
        choices.counts / total, choices.features / scale[:, None, None], choices.offset
    )

    def loss(theta: Floats) -> float:
        return -scaled.log_likelihood(theta)

    def slope(theta: Floats) -> Floats:
        return -scaled.slopes(theta)[0]

    def curvature(theta: Floats) -> Floats:
        return scaled.slopes(theta)[1]

    start = np.zeros(len(scale))
    options: Any = {"gtol": 1e-11, "max_trust_radius": 1e9, "maxiter": 300}
    theta = minimize(
        loss, start, method="trust-exact", jac=slope, hess=curvature, options=options
    ).x
    gradient, information = scaled.slopes(theta)
    if not np.linalg.eigvalsh(information)[0] > 0:
        return None
    covariance = np.linalg.inv(information)
    # SciPy calls it a failure when rounding stops it at the optimum; ask what is left to gain.
    if gradient @ covariance @ gradient > 1e-10:
        return None
    return theta / scale, covariance / np.outer(scale, scale) / total
