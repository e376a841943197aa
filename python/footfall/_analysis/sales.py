"""Fit beta and the attractiveness exponent to each store's sales."""

import math
import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._api.base_market import data_of
from .._api.market import Market
from .._base.checks import Floats, number
from .._base.errors import InputError, InputWarning
from .._base.wording import counted, label
from .._input.build import TableOrigin
from .._input.sales import Sales, load_sales
from .._model.market import MarketData
from .least_squares import Fit, Regression
from .sales_calibration import SalesCalibration, StoreFit
from .store_demand import StoreDemand

_EXPONENT_RANGE = (-5.0, 6.0)
_HOLD_EXPONENT = "hold the exponent with attractiveness_exponent (--attractiveness-exponent)"
_HOLD_RATE = "give sales_per_demand (--sales-per-demand) if you know it"


def calibrate_sales(
    market: Market,
    sales: Any,
    *,
    attractiveness_exponent: float | None = None,
    sales_per_demand: float | None = None,
    columns: Mapping[str, Any] | None = None,
) -> SalesCalibration:
    """Fit beta and the attractiveness exponent to the total sales of each of our stores.

    A store's sales are taken as its captured demand, times a rate that all stores share, times a
    lognormal error of its own. The existing sites are open, and so is any other site with sales.

    Args:
        market: From `Market.from_tables`. Its own beta and exponent play no part, and all its
            other settings do.
        sales: A file or DataFrame with the columns `site` and `sales`.
        attractiveness_exponent: Hold the exponent at this value. It is held at 1 where all stores
            and competitors are equally attractive.
        sales_per_demand: Hold the rate at this value: 1 where demand is in the units of sales.
        columns: Column names, as for `Market.from_tables`: `sales.id` and `sales.sales`.

    Raises:
        InputError: The input cannot be used, or the sales do not determine a parameter.
    """
    data = data_of(market)
    observed = read_sales(data, sales, columns)
    return fit_sales(data, observed, attractiveness_exponent, sales_per_demand)


def read_sales(market: MarketData, sales: Any, columns: object) -> Sales:
    """The sales of some of the market's sites."""
    return load_sales(_origin(market).tables, sales, columns)


def fit_sales(
    market: MarketData, sales: Sales, exponent: float | None, rate: float | None
) -> SalesCalibration:
    """`calibrate_sales`, once the sales are read. `exponent` and `rate` are held, if given."""
    if exponent is not None:
        exponent = number("attractiveness_exponent", exponent)
    if rate is not None:
        rate = number("sales_per_demand", rate, least=0, above=True)
    origin, stores = _origin(market), np.union1d(market.existing, sales.sites)
    demand, known = StoreDemand(market, origin, stores), np.searchsorted(stores, sales.sites)
    if exponent is None and not demand.sizes_differ():
        exponent = 1.0
    remedies = [_HOLD_EXPONENT] * (exponent is None) + [_HOLD_RATE] * (rate is None)
    ids = market.sites.take(sales.sites)
    _check_stores(ids, demand.reached()[known], remedies)
    logs = np.log(sales.amounts) - math.log(rate or 1.0)

    def errors(point: Floats) -> Floats:
        captured = demand.captured(math.exp(point[0]), point[1] if exponent is None else exponent)
        return np.asarray(logs - np.log(np.maximum(captured[known], 1e-300)))

    size = 2 if exponent is None else 1
    limits = np.array([np.log(demand.beta_range()), _EXPONENT_RANGE][:size]).T
    fit = Fit(Regression(errors, limits, free_level=rate is None), np.ones(size))
    intervals = _intervals_or_explain(fit, remedies)
    beta, fitted_rate = math.exp(fit.point[0]), rate or math.exp(fit.level)
    standard_errors, left_out = fit.standard_errors().tolist(), fit.left_out()
    fitted, predicted = (sales.amounts * np.exp(-each) for each in (fit.residuals, left_out))
    figures = np.column_stack([sales.amounts, fitted, predicted, np.expm1(-left_out)]).tolist()
    calibration = SalesCalibration(
        beta=beta,
        beta_standard_error=beta * standard_errors[0],
        beta_interval=(math.exp(intervals[0][0]), math.exp(intervals[0][1])),
        attractiveness_exponent=float(fit.point[1]) if exponent is None else exponent,
        attractiveness_exponent_standard_error=standard_errors[1] if exponent is None else None,
        attractiveness_exponent_interval=intervals[1] if exponent is None else None,
        sales_per_demand=fitted_rate,
        sales_per_demand_standard_error=fitted_rate * standard_errors[-1] if rate is None else None,
        decay=origin.customers.model.decay,
        left_out_error=math.sqrt(np.mean(left_out**2)),
        null_left_out_error=float(logs.std()) * logs.size / (logs.size - 1),
        stores=tuple(StoreFit(site, *row) for site, row in zip(ids, figures, strict=True)),
    )
    _warn(calibration, market.sites.take(np.setdiff1d(sales.sites, market.existing)))
    return calibration


def _origin(market: MarketData) -> TableOrigin:
    if market.segment_names is not None:
        raise InputError("Sales are fitted with one kind of customer. Drop the segments.")
    if not isinstance(market.origin, TableOrigin):
        raise InputError("This market has no distances. Build it with Market.from_tables.")
    if market.segments[0].nest_scale == 0:
        raise InputError(
            "Sales cannot be fitted under nest_scale=0, where whole zones jump from store to store "
            "as the parameters change. Fit with a small nest_scale (--nest-scale), such as 0.1."
        )
    return market.origin


def _check_stores(ids: tuple[Hashable, ...], reached: Floats, remedies: list[str]) -> None:
    # Two stores beyond the parameters leave an error to measure when one is left out.
    needed = len(remedies) + 3
    if len(ids) < needed:
        raise InputError(
            f"The sales are of {counted(len(ids), 'store')}, and fitting "
            f"{counted(needed - 2, 'parameter')} takes at least {needed}. {_advice(remedies)}"
        )
    if not reached.all():
        raise InputError(
            f"The store {label(ids[int(reached.argmin())])!r} has sales, but no demand is within "
            "its reach. Check its place, raise cutoff (--cutoff), or leave its sales out."
        )


def _advice(remedies: list[str]) -> str:
    return ", or ".join(["Give the sales of more stores, in varied places", *remedies]) + "."


def _intervals_or_explain(fit: Fit, remedies: list[str]) -> list[tuple[float, float]]:
    names = ["beta", "the attractiveness exponent"][: fit.point.size]
    flat = fit.flat_direction()
    if flat is not None:
        every = [*names, "the sales per unit of demand"]
        involved = [every[at] for at in np.flatnonzero(np.abs(flat) > 0.01)]
        fault = "changing it" if len(involved) == 1 else "changing them in step"
        raise InputError(
            f"The sales do not determine {' or '.join(involved)}: near the best fit, {fault} "
            f"changes no store's prediction. {_advice(remedies)}"
        )
    intervals = []
    for parameter, name in enumerate(names):
        intervals.append(fit.interval(parameter))
        ways = [
            way for way, end in zip(("low", "high"), intervals[-1], strict=True) if math.isinf(end)
        ]
        if ways:
            raise InputError(
                f"The sales do not determine {name}: however {' or '.join(ways)} it is set, they "
                f"fit about as well as at best. {_advice(remedies)}"
            )
    return intervals


def _warn(calibration: SalesCalibration, not_existing: tuple[Hashable, ...]) -> None:
    doubts = []
    if 0 < len(not_existing) < len(calibration.stores):
        doubts.append(
            f"Not every site with sales has the status existing: {label(not_existing[0])!r} does "
            f"not. The fit takes {counted(len(not_existing), 'such site')} as open, but a solve "
            "will not. Set the status (--existing)."
        )
    if calibration.left_out_error >= calibration.null_left_out_error:
        doubts.append(
            "The fit predicts a store's sales no better than the other stores' average does. Check "
            "the demand, the competitors and the attractiveness before you rely on it."
        )
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=4)
