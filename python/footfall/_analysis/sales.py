"""Fit the model of choice to each store's sales."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .._api.base_market import data_of
from .._api.market import Market
from .._base.checks import Floats, Positions, number
from .._base.errors import InputError, InputWarning
from .._base.wording import counted, label
from .._input.build import TableOrigin
from .._input.findings import some
from .._input.sales import Sales, load_sales
from .._model.choice import Term
from .._model.market import MarketData
from .._model.validation import Estimate, FitDetails, Validation
from .fitting.anchoring import anchor as anchor_to_sales
from .fitting.design import Design, FitOptions
from .fitting.history import History, Window
from .fitting.outcome import anchors, choice_model, estimates, with_details
from .fitting.places import FitPlaces, Shoppers
from .fitting.plain_sales import PlainFit, advice, fit_plain
from .fitting.sales_model import SalesModel
from .fitting.sales_validation import SalesFit, back_test
from .fitting.scores import Baseline, Steps, accuracy, area_folds, fold_count, random_folds, score
from .sales_calibration import SalesCalibration, StoreFit

_ANCHORED_WITHIN = 0.01
_MOST_ROUNDS = 3
_AREAS = 5
_LEAST_FOR_AREAS = 20


def calibrate_sales(
    market: Market,
    sales: Any,
    *,
    attributes: Iterable[str] = (),
    same: Iterable[str] = (),
    decay_by: str | None = None,
    anchor: bool = False,
    until: str | date | None = None,
    attractiveness_exponent: float | None = None,
    sales_per_demand: float | None = None,
    columns: Mapping[str, Any] | None = None,
) -> SalesCalibration:
    """Fit a model to the sales of our stores, and of any competitors whose sales are known.

    A store's sales are taken as its captured demand, times a rate that all stores share, times a
    lognormal error of its own. The existing sites are open, and so is any other site with sales.
    Sales by period are fitted over their last year, with any `opened` and `closed` dates of the
    sites and competitors.

    Args:
        market: From `Market.from_tables`. Its own beta, exponent and model play no part, and all
            its other settings do.
        sales: A file or DataFrame with the columns `site` and `sales`, and perhaps a month, a week
            or a date.
        attributes: Columns of the sites and competitors. One of numbers counts as it is, or as its
            logarithm if written `log(area)`. One of text, or `category(code)`, has categories.
        same: Columns of districts that zones and places both have. Sharing one has an effect.
        decay_by: A column of categories, each of which has its own beta.
        anchor: Give each store, and each area's demand, the effect that matches the sales.
        until: A month, such as "2024-12". Fit to the sales up to it, and score the later ones.
        attractiveness_exponent: Hold the exponent at this value. It is held at 1 where all stores
            and competitors are equally attractive.
        sales_per_demand: Hold the rate at this value: 1 where demand is in the units of sales.
        columns: Column names, as for `Market.from_tables`: `sales.id`, `sales.sales` and
            `sales.period`.

    Raises:
        InputError: The input cannot be used, or the sales do not determine a parameter.
    """
    data = data_of(market)
    options = FitOptions.checked(attributes, same, decay_by, anchor, attractiveness_exponent)
    return fit_sales(data, read_sales(data, sales, columns), options, sales_per_demand, until)


def read_sales(market: MarketData, sales: Any, columns: object) -> Sales:
    """The sales of some of the market's sites and competitors."""
    tables = _origin(market).tables
    if tables.with_closed_rivals is not None:
        dated = load_sales(tables.with_closed_rivals, sales, columns)
        if dated.periods is not None:
            return dated
    return load_sales(tables, sales, columns)


def fit_sales(
    market: MarketData, sales: Sales, options: FitOptions, rate: float | None, until: object
) -> SalesCalibration:
    """`calibrate_sales`, once the sales are read. `rate` is held, if given."""
    origin = _origin(market)
    if sales.periods is not None:
        origin = replace(origin, tables=origin.tables.with_closed_rivals or origin.tables)
    rivals = len(market.sites) + np.arange(len(origin.tables.competitors.ids))
    places = FitPlaces(origin, np.union1d(np.r_[market.existing, rivals], sales.places))
    window, is_open, is_new = None, np.ones(len(places), bool), None
    if sales.periods is not None:
        window = History(places, sales, sales.periods).fitted_window(until)
        window.warn_if_unfinished()
        is_open, is_new = window.is_open, window.history.opened >= window.start
        known, logs = window.observed()
    elif until is not None:
        raise InputError("until (--until) needs sales by period. Add a column of months or weeks.")
    else:
        known, logs = np.searchsorted(places.chosen, sales.places), np.log(sales.amounts[:, 0])
    if not known.size:
        raise InputError(
            "No store that is open has sales enough to fit. Give three months or more."
        )
    held = 0.0 if rate is None else math.log(number("sales_per_demand", rate, least=0, above=True))
    rate_term = Term("rate", value=held, standard_error=float(rate is None))
    design = Design(places, options, is_open, is_new=is_new, rate=rate_term, known=known)
    model = SalesModel(places, design, Shoppers.of_sales(market, places, design.same), is_open)
    _check_stores(model, known)
    with Steps() as steps:
        fit, plain = _fit(model, known, logs, window, steps, anchored=options.anchor)
        calibration = _outcome(fit, plain, window, steps, is_tested=until is not None)
    _warn(calibration, market, fit)
    return calibration


def _fit(
    model: SalesModel,
    known: Positions,
    logs: Floats,
    window: Window | None,
    steps: Steps,
    *,
    anchored: bool,
) -> tuple[SalesFit, PlainFit | None]:
    steps("fitting the attributes and the decay")
    design, point, targets = model.design, None, logs
    changes = (
        window is not None and (window.is_open != window.history.trading[:, window.periods].T).any()
    )
    if design.is_plain and len(design.terms) == 3 and not changes:
        plain = fit_plain(model, known, logs)
        return SalesFit(model, plain.point, known, logs, None), plain
    # The fit is of the market at the window's end, so a store's sales from before a neighbour
    # opened or closed are first brought to that market, by the fit itself.
    for _ in range(_MOST_ROUNDS):
        point, anchoring = model.fit(known, targets, point), None
        if anchored:
            steps("anchoring")
            anchoring = anchor_to_sales(model, point, known, targets, _ANCHORED_WITHIN)
        fit = SalesFit(model, point, known, targets, anchoring)
        if window is None or not changes:
            break
        targets = logs + fit.forecast(model.offsets)[known] - window.averaged(fit.forecast, known)
        if np.abs(targets - fit.logs).max() < _ANCHORED_WITHIN:
            break
    return fit, None


def _estimates(
    fit: SalesFit, plain: PlainFit | None
) -> tuple[tuple[Floats, Floats], dict[str, Estimate], Estimate]:
    """The terms' values with their covariance, each one's estimate, and that of the mean beta."""
    model, design, values = fit.model, fit.model.design, fit.model.values(fit.point)
    slopes = model.slopes(fit.point)[fit.known]
    quantile = float(stdtrit(model.freedom(slopes), 0.975))
    covariance = model.covariance(slopes) if plain is None else plain.covariance
    intervals = [] if plain is None else plain.intervals
    if plain is None:
        design.warn_of_aliases(slopes.T @ slopes)
    if plain is None and design.beta_count == 1:
        down, up = model.beta_reach(fit.point, fit.known, fit.logs, covariance, quantile)
        intervals = [(values[0] * math.exp(-min(down, 50)), values[0] * math.exp(min(up, 50)))]
        # What beta's own interval adds to the slopes' also goes to the terms that follow it.
        more = max(((down + up) / 2 / quantile) ** 2 - covariance[0, 0], 0)
        covariance = covariance + more * np.outer(*[covariance[0] / covariance[0, 0]] * 2)
    betas = slice(design.beta_count)
    scales = np.where(np.arange(values.size) < design.beta_count, values, 1.0)
    estimate = values, covariance * np.outer(scales, scales)
    found = estimates(design, estimate, quantile)
    for name, (low, high) in zip(found, intervals, strict=False):
        found[name] = replace(found[name], interval=(float(low), float(high)))
    if design.beta_count == 1:
        return estimate, found, found["beta"]
    weights = np.array([term.centre for term in design.terms[betas]])
    mean, error = design.mean_beta(values), math.sqrt(weights @ estimate[1][betas, betas] @ weights)
    width = math.exp(min(quantile * error / mean, 50))
    return estimate, found, Estimate(mean, error, (mean / width, mean * width))


def _outcome(
    fit: SalesFit, plain: PlainFit | None, window: Window | None, steps: Steps, *, is_tested: bool
) -> SalesCalibration:
    model, known, logs = fit.model, fit.known, fit.logs
    places, design = model.places, model.design
    estimate, coefficients, beta = _estimates(fit, plain)
    baseline = Baseline(places, design, model.shoppers.sets, model.shoppers.demand)
    count = known.size if plain else fold_count(known.size, model.shoppers.sets.pairs)
    folds = random_folds(known.size, count)
    held_out = fit.held_out(folds, steps, "stores") if plain is None else logs - plain.left_out
    by_store, by_area = score(held_out - logs, baseline.held_out(known, logs, folds) - logs), None
    assert by_store is not None
    if places.points is not None and known.size >= _LEAST_FOR_AREAS:
        folds = area_folds(places.points[known], _AREAS)
        errors = fit.held_out(folds, steps, "areas") - logs
        by_area = score(errors, baseline.held_out(known, logs, folds) - logs)
    new = coefficients.get(Term("new").name)
    drift = None if window is None else window.history.drift(window)
    measured = accuracy(
        logs - held_out,
        by_store,
        design.categories(known),
        drift,
        (new and new.standard_error) or 0.0,
    )
    test, tested = None, known[:0]
    if window is not None and is_tested:
        steps("back-testing")
        test, tested = back_test(fit, window, baseline, measured)

    others = {} if window is None else _dated(window, places)
    if (anchoring := fit.anchoring) is not None:
        others["anchors"] = anchors(places, known, anchoring.places[known], anchoring.zones)
    saved = choice_model("sales", places, design, estimate, measured, **others)
    exponent = coefficients[Term("exponent").name]
    amounts = np.exp([logs, fit.forecast(model.offsets)[known], held_out])
    figures = np.c_[amounts.T, np.expm1(held_out - logs)].tolist()
    details = FitDetails(
        saved,
        places.labels(known),
        amounts[0],
        amounts[2],
        None if places.points is None else places.points[known],
        places.labels(tested),
        (*_notes(fit, window), *design.notes),
    )
    calibration = SalesCalibration(
        beta=saved.beta,
        beta_standard_error=beta.standard_error or 0.0,
        beta_interval=beta.interval or (beta.value, beta.value),
        attractiveness_exponent=exponent.value,
        attractiveness_exponent_standard_error=exponent.standard_error,
        attractiveness_exponent_interval=exponent.interval,
        sales_per_demand=saved.rate,
        sales_per_demand_standard_error=(
            saved.rate * math.sqrt(estimate[1][-1, -1]) if design.free[-1] else None
        ),
        decay=saved.settings["decay"],
        left_out_error=by_store.error,
        null_left_out_error=float(logs.std()) * logs.size / (logs.size - 1),
        stores=tuple(
            StoreFit(places.ids[row], *own) for row, own in zip(known, figures, strict=True)
        ),
        coefficients=coefficients,
        validation=Validation(by_store, by_area),
        back_test=test,
    )
    return with_details(calibration, details)


def _dated(window: Window, places: FitPlaces) -> dict[str, Any]:
    """What a model keeps of a history. Dates that the tables give are read from them again."""
    history, ids = window.history, np.array(list(map(str, places.ids)), object)
    new = history.inferred_opening & (history.opened >= window.start) & window.is_open
    closed = history.inferred_closure & (history.closed < window.end)
    return {"period": window.days, "new": tuple(ids[new]), "closed": tuple(ids[closed])}


def _notes(fit: SalesFit, window: Window | None) -> list[str]:
    """What was taken for granted."""
    places, design = fit.model.places, fit.model.design
    ids, notes = np.array(list(map(label, places.ids)), object), []
    unknown = np.isfinite(fit.model.offsets) & places.is_ours
    unknown[fit.known] = False
    groups = {"Open, with too few sales to fit": unknown}
    if window is not None:
        history = window.history
        groups["Taken as opened when their sales begin"] = history.inferred_opening
        groups["Taken as closed when their sales end"] = history.inferred_closure
        if gaps := int(history.gaps[fit.known, window.periods].sum()):
            notes.append(
                f"A store's period without a row counts as no sales ({gaps:,} of those). For one "
                "that is not known, give a row with an empty cell."
            )
    for words, chosen in groups.items():
        if chosen.any():
            notes.append(
                f"{words}: {counted(int(chosen.sum()), 'store')} ({some(ids[chosen].tolist())})."
            )
    if not any(term.kind == "new" or term.column.casefold() == "new" for term in design.terms):
        notes.append(
            "No store is known to be new, so a new site is forecast as an established one."
        )
    return notes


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


def _check_stores(model: SalesModel, known: Positions) -> None:
    design = model.design
    # A column's categories are shrunk together, so they take about one parameter between them.
    fitted = {(t.kind, t.column) for t, free in zip(design.terms, design.free, strict=True) if free}
    # Two stores beyond the parameters leave an error to measure when one is left out.
    if known.size < len(fitted) + 2:
        raise InputError(
            f"The sales are of {counted(known.size, 'store')}, and fitting "
            f"{counted(len(fitted), 'parameter')} takes at least {len(fitted) + 2}. {advice(model)}"
        )
    reached = model.shoppers.sets.demand_near(model.shoppers.demand, -np.inf)[known]
    if not reached.all():
        raise InputError(
            f"The store {label(model.places.ids[known[reached.argmin()]])!r} has sales, but no "
            "demand is within its reach. Check its place, raise cutoff (--cutoff), or leave its "
            "sales out."
        )


def _warn(calibration: SalesCalibration, market: MarketData, fit: SalesFit) -> None:
    places, doubts = fit.model.places, []
    ours = places.chosen[fit.known][places.is_ours[fit.known]]
    not_existing = market.sites.take(np.setdiff1d(ours, market.existing))
    if 0 < len(not_existing) < ours.size:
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
    (low, high), (least, most) = calibration.beta_interval, fit.model.beta_range
    if low < least or high > most:
        doubts.append(
            "The sales do not determine beta, so the model cannot say how far people travel, or "
            f"what one store takes from another. {advice(fit.model)}"
        )
    if fit.anchoring is not None:
        worst = max(calibration.stores, key=lambda store: abs(math.log(store.fitted / store.sales)))
        if not 0.9 < worst.fitted / worst.sales < 1.1:
            doubts.append(
                f"The anchors do not match every store: {label(worst.site)!r} is fitted at "
                f"{worst.fitted / worst.sales:.2g} times its sales. Check its sales and its place."
            )
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=4)
