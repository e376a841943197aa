"""What both kinds of fit give back: a model to save, estimates, and a report."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..._api.base_market import BaseMarket, data_of
from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._input.basemap import Layers, read_basemap
from ..._input.saved_model import check_usable
from ..._model.choice import Accuracy, Anchors, ChoiceModel
from ..._model.choice_json import SETTINGS, model_text
from ..._model.validation import BackTest, Estimate, FitDetails, Validation
from ..._output.fit_text import fit_lines
from ..._output.writing import as_path, check_file, write_files
from ..._stored import Stored
from .design import Design
from .places import FitPlaces

if TYPE_CHECKING:
    from pathlib import Path

    from ..._model.market import MarketData

# A fit to visits is of the choice between places, which the market's other settings leave alone.
_VISIT_SETTINGS = ("decay", "cutoff", "min_distance")


@dataclass(frozen=True, kw_only=True)
class FittedModel(Stored):
    """The part that fits to visits and to sales share. `Market.from_tables` takes it as `model`."""

    coefficients: Mapping[str, Estimate] = field(default_factory=dict, repr=False, hash=False)
    """By a name such as `beta`, `log(area)` or `format=kiosk`."""
    validation: Validation | None = field(default=None, repr=False)
    """The errors on what was held out."""
    back_test: BackTest | None = field(default=None, repr=False)
    """For a fit to sales with `until`."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON, for `from_tables(model=path)` and `--model`."""
        check_usable(self._model)
        write_files({model_path(path): model_text(self._model).encode(errors="replace")})

    def write_report(
        self,
        path: str | PathLike[str],
        market: BaseMarket,
        *,
        basemap: Layers = None,
        tiles: str | None = None,
        credit: str | None = None,
    ) -> None:
        """Write forecasts against what was observed, a map of the misses, and the decay.

        `market` is the one fitted. The other arguments are as for a plan's report.
        """
        from ..._output.report.fit_page import write_fit_report

        data = data_of(market)
        background = read_basemap(data, basemap, tiles, credit)
        write_fit_report(path, data, self._title(), self, self._details, background)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A fit that an earlier release pickled has none.
        vars(self).update({"coefficients": {}} | state)

    @property
    def _details(self) -> FitDetails:
        details: FitDetails | None = vars(self).get("details")
        if details is None:
            raise InputError("This fit holds no model: it is a copy, or an old pickle. Fit again.")
        return details

    @property
    def _model(self) -> ChoiceModel:
        return self._details.model

    def _title(self) -> str:
        raise NotImplementedError

    def _further_lines(self) -> list[str]:
        return fit_lines(self, self._details) if "details" in vars(self) else []


def with_details[Fit: FittedModel](fit: Fit, details: FitDetails) -> Fit:
    """As no field, the details stay out of `asdict` and of comparisons."""
    vars(fit)["details"] = details
    return fit


def model_path(path: str | PathLike[str], market: MarketData | None = None) -> Path:
    """The path of a model that can be written. Only an earlier model is replaced."""
    target = as_path("The model's file", path)
    check_file(target, market)
    if target.exists() and target.stat().st_size:
        with target.open("rb") as file:
            if b"footfall-model" not in file.read(200):
                raise InputError(f"{target} exists and is not a saved model. Choose another name.")
    return target


def choice_model(
    source: Literal["sales", "visits"],
    places: FitPlaces,
    design: Design,
    estimate: tuple[Floats, Floats],
    accuracy: Accuracy | None,
    **others: Any,
) -> ChoiceModel:
    """`estimate` has the terms' values and their covariance."""
    values, covariance = estimate
    errors = np.sqrt(covariance.diagonal().clip(0))
    scales = np.where(errors > 0, errors, np.inf)
    correlations = (covariance / np.outer(scales, scales)).clip(-1, 1).round(4) + 0.0
    settings = places.origin.customers.model.as_json()
    return ChoiceModel(
        source,
        {name: settings[name] for name in (SETTINGS if source == "sales" else _VISIT_SETTINGS)},
        places.travel,
        tuple(
            replace(term, value=float(value), standard_error=float(f"{error:.4g}"))
            for term, value, error in zip(design.terms, values, errors, strict=True)
        ),
        tuple(tuple(row[:at].tolist()) for at, row in enumerate(correlations)),
        accuracy,
        has_competitors=bool(len(places.tables.competitors.ids)),
        **others,
    )


def estimates(
    design: Design, estimate: tuple[Floats, Floats], quantile: float
) -> dict[str, Estimate]:
    """Intervals are `quantile` standard errors each way, in logarithms for a beta of sales."""
    found, of_sales = {}, design.terms[-1].kind == "rate"
    errors = np.sqrt(estimate[1].diagonal().clip(0)).tolist()
    for term, value, error, is_free in zip(
        design.terms, estimate[0].tolist(), errors, design.free, strict=True
    ):
        interval = value - quantile * error, value + quantile * error
        if term.kind == "beta" and of_sales:
            factor = math.exp(min(quantile * error / value, 50))
            interval = value / factor, value * factor
        if term.kind != "rate":
            found[term.name] = Estimate(value, *((error, interval) if is_free else (None, None)))
    return found


def anchors(
    places: FitPlaces, rows: Positions, effects: Floats, zone_logs: Floats | None = None
) -> Anchors:
    """The `effects` are those of the places at `rows`."""
    sides: tuple[dict[str, tuple[float, ...]], ...] = {}, {}
    for row, effect in zip(rows.tolist(), effects.tolist(), strict=True):
        point = () if places.points is None else places.points[row].round(5).tolist()
        sides[not places.is_ours[row]][str(places.ids[row])] = (round(effect, 5) + 0.0, *point)
    zones = {}
    if zone_logs is not None:
        factors = (float(f"{factor:.5g}") for factor in np.exp(zone_logs).tolist())
        zones = dict(zip(map(str, places.tables.zones.labels), factors, strict=True))
    with_status = places.tables.with_status
    marked = set(map(str, with_status["existing"] + with_status["excluded"]))
    return Anchors(sides[0], sides[1], zones, any_status=not marked.issuperset(sides[0]))
