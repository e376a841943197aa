"""What a fit reports: its estimates, and how it did on what it had not seen."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from .._base.checks import Floats
from .choice import ChoiceModel


@dataclass(frozen=True)
class Estimate:
    """One fitted parameter. An effect of 0.1 on utility is about 10% more attraction."""

    value: float
    standard_error: float | None
    """None where the value was held, as that of a column's commonest category is at 0."""
    interval: tuple[float, float] | None
    """At 95%."""


@dataclass(frozen=True)
class Score:
    """Root mean squares of log(forecast / actual), in which 0.69 is a factor of two."""

    count: int
    error: float
    baseline_error: float
    comparison: Literal["better", "same", "worse"]
    """The model against the baseline: `same` unless a paired t test at 5% tells them apart."""


@dataclass(frozen=True)
class Validation:
    """Errors on what was held out of the fit. A part is None where it cannot be measured."""

    by_store: Score | None
    """Each store as if it were unseen, against a regression on attributes and nearby demand."""
    by_area: Score | None = None
    """For sales: the same, with all the stores of an area held out together."""
    common_part: float | None = None
    """For visits: the part of held-out zones' visits that the model sends to the right place."""
    baseline_common_part: float | None = None
    """The same from distance alone."""


@dataclass(frozen=True)
class StoreForecast:
    """One store in a back-test. Amounts are for the whole of the later period."""

    site: Hashable
    kind: Literal["opening", "neighbour", "steady"]
    actual: float
    forecast: float
    baseline: float


@dataclass(frozen=True)
class BackTest:
    """Forecasts for the sales after a fit's last month, with the market's growth taken out."""

    period: tuple[str, str]
    """The first and the last day."""
    growth: float
    """Of the median steady store, beside what openings and closures did to it: 0.03 is 3%."""
    openings: Score | None
    """Against the regression."""
    opening_bias: float | None
    """The geometric mean of forecast over actual, less 1."""
    coverage: float | None
    """The part of the openings that lie within their 80% ranges."""
    neighbours: Score | None
    """The steady stores that were forecast to lose 5% or more to openings, against no change."""
    neighbour_changes: tuple[float, float] | None
    """Their mean change as forecast, and as it came."""
    steady: Score | None
    """All stores that traded throughout, against no change."""
    stores: tuple[StoreForecast, ...]


@dataclass(frozen=True, eq=False)
class FitDetails:
    """What the text and the report of a fit show beside its public fields."""

    model: ChoiceModel
    labels: tuple[str, ...]
    """Of the places with sales or visits, with their names."""
    actual: Floats
    held_out: Floats | None
    points: Floats | None
    tested_labels: tuple[str, ...] = ()
    """For the stores of a back-test."""
    notes: tuple[str, ...] = ()
