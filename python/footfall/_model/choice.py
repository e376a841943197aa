"""A fitted model of choice: calibration makes it, and `from_tables` builds a market from it.

A place's utility for a zone is its level, less its beta times the distance, plus a gain for each
district that the two share. The level is Σ value · (feature − centre) over the place's terms, plus
its own effect where the model is anchored.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from .._base.checks import Floats

type TermKind = Literal[
    "beta", "same", "exponent", "number", "log", "category", "new", "competitor", "place", "rate"
]

PROBABILITIES = np.array([0.01, *np.arange(1, 20) / 20, 0.99])
"""Those at which the quantiles of a model's errors are kept."""
_NORMAL_80 = 1.2816
_FIXED_NAMES = {
    "exponent": "attractiveness exponent",
    "new": "being new",
    "competitor": "being a competitor",
    "place": "buying anywhere",
    "rate": "log sales per unit of demand",
}


@dataclass(frozen=True)
class Term:
    """One parameter, and what it multiplies."""

    kind: TermKind
    column: str = ""
    category: str = ""
    centre: float = 0.0
    """The feature's mean over the fitted places, which a blank cell counts as. For a beta, its
    category's share of the places."""
    value: float = 0.0
    standard_error: float = 0.0
    """Zero for a value that was held, as that of a column's commonest category is."""

    @property
    def name(self) -> str:
        """Such as `log(area)`, `format=kiosk` or `beta, format=kiosk`."""
        category = f"{self.column}={self.category or '(blank)'}"
        match self.kind:
            case "beta":
                return f"beta, {category}" if self.column else "beta"
            case "category":
                return category
            case "log":
                return f"log({self.column})"
            case "same":
                return f"same {self.column}"
        return _FIXED_NAMES.get(self.kind, self.column)


@dataclass(frozen=True)
class TravelUnit:
    """How the trips of a fit were measured."""

    kind: str
    """`straight lines`, `a table of costs`, or such as `roads by car`."""
    unit: str | None
    typical_trip: float
    """From the median zone to its nearest open place. It betrays a unit that has no name."""


@dataclass(frozen=True)
class Anchors:
    """What ties a model to the places and zones that it was fitted to."""

    sites: Mapping[str, tuple[float, ...]]
    """By id: the place's own effect on its utility, then its x and y where it has any."""
    competitors: Mapping[str, tuple[float, ...]]
    zones: Mapping[str, float]
    """By id: a factor on the zone's demand. Empty for a fit to visits."""
    any_status: bool = False
    """Whether the fit took sites as open that were not marked as existing."""


@dataclass(frozen=True)
class Accuracy:
    """How far a model missed what was held out of its fit. Errors are log(actual / forecast)."""

    places: int
    error: float
    """The root mean square, for a place that the fit has not seen."""
    regression_error: float
    comparison: Literal["better", "same", "worse"]
    """The model against that regression."""
    overall_range: tuple[float, float]
    """What 8 in 10 of the places came to, as factors on their forecast."""
    quantiles: tuple[float, ...]
    """Of the errors over their widths, at `PROBABILITIES`."""
    widths: Mapping[str, Mapping[str, float]]
    """By column and category key: how large its errors are, as a factor. Chains vary less than
    independents do."""
    shared_error: float
    """The standard deviation of the part that all new places have in common."""
    drift: float
    """The standard deviation of an anchored place's change from one period to the next."""
    drift_measured: bool

    def widths_of(self, keys: Callable[[str], Sequence[str]], count: int) -> Floats:
        """For so many places, whose category `keys` in a column are given."""
        widths = np.ones(count)
        for column, known in self.widths.items():
            widths *= [known.get(key, 1.0) for key in keys(column)]
        return widths

    def new_range(self, width: float) -> tuple[float, float]:
        """What a new place's forecast is multiplied by for the ends of its 80% range."""
        low, high = np.exp(width * np.interp([0.1, 0.9], PROBABILITIES, self.quantiles))
        return float(low), float(high)

    def anchored_range(self, change: float) -> tuple[float, float]:
        """The same for an anchored place. `change` is the log of its forecast over today's figure.

        That change is as uncertain as the new places that cause it.
        """
        spread = math.hypot(self.drift, min(abs(change), 1) * self.error)
        return math.exp(-_NORMAL_80 * spread), math.exp(_NORMAL_80 * spread)


@dataclass(frozen=True)
class ChoiceModel:
    """All that a fit leaves behind."""

    source: Literal["sales", "visits"]
    settings: Mapping[str, Any]
    """Those keywords of `from_tables` that the fit took as given, as JSON values."""
    travel: TravelUnit
    terms: tuple[Term, ...]
    correlations: tuple[tuple[float, ...], ...]
    """Of the terms' errors: the lower triangle, without the diagonal."""
    accuracy: Accuracy | None = None
    """None where there were too few places to hold any out."""
    anchors: Anchors | None = None
    period: tuple[str, str] | None = None
    """The first and last day of the sales, where they had dates."""
    new: tuple[str, ...] = ()
    """The sites that were new, by their sales alone."""
    closed: tuple[str, ...] = ()
    """Likewise those that had closed."""
    has_competitors: bool = True

    def of_kind(self, kind: TermKind) -> list[Term]:
        """The terms of one kind."""
        return [term for term in self.terms if term.kind == kind]

    @property
    def beta(self) -> float:
        """The mean over the fitted places."""
        betas = self.of_kind("beta")
        return sum(t.value * t.centre for t in betas) / sum(t.centre for t in betas)

    @property
    def exponent(self) -> float:
        """The power of attractiveness."""
        return self.of_kind("exponent")[0].value

    @property
    def rate(self) -> float:
        """The sales for each unit of demand; 1 for a fit to visits."""
        return math.exp(sum(term.value for term in self.of_kind("rate")))

    @property
    def columns(self) -> list[str]:
        """Those of the sites and competitors that it reads."""
        return list(dict.fromkeys(term.column for term in self.terms if term.column))

    def drawn(self, rng: np.random.Generator) -> Self:
        """The model with parameters from their estimated distribution. Anchors stay as they are.

        That distribution is normal, and lognormal for a beta, which must stay above zero.
        """
        matrix = np.eye(len(self.terms))
        for row, values in enumerate(self.correlations):
            matrix[row, :row] = values
        # Rounding can leave an eigenvalue just below zero.
        sizes, directions = np.linalg.eigh(matrix)
        normals: Floats = directions @ (np.sqrt(sizes.clip(0)) * rng.standard_normal(sizes.size))

        def moved(term: Term, normal: float) -> Term:
            step = term.standard_error * normal
            if term.kind == "beta" and term.value > 0:
                return replace(term, value=term.value * math.exp(min(step / term.value, 3.0)))
            return replace(term, value=term.value + step)

        return replace(self, terms=tuple(map(moved, self.terms, normals.tolist(), strict=True)))


@dataclass(frozen=True)
class ForecastBasis:
    """What a plan's figures need in order to say how far to trust them."""

    source: Literal["sales", "visits"]
    accuracy: Accuracy | None
    period: tuple[str, str] | None
    anchored: Mapping[Hashable, float]
    """What each site that has an effect of its own captures today."""
    widths: Mapping[Hashable, float]
    """By site, where it is not 1: the factor on the size of its errors."""
    today: float
    """What all the existing sites capture."""


def pivot(decay: str, travel: TravelUnit) -> float:
    """The logarithm of the trip at which places that differ only in their beta pull alike.

    Under exponential decay that is at the door, which needs no term. Under power decay it would be
    at one unit of travel, and a fit in metres would differ from one in km.
    """
    return math.log(travel.typical_trip or 1) if decay == "power" else 0.0


def category_key(text: str) -> str:
    """Categories and districts match whatever their case and spacing, and 7 matches 7.0."""
    key = " ".join(text.casefold().split())
    return key.removesuffix(".0") if key.removesuffix(".0").isdecimal() else key
