"""The report of a fit: how far to trust it, where it misses, and what it found."""

import math
from dataclasses import replace

import numpy as np

from ..._base.wording import amount, counted
from ..._model.basemap import Basemap
from ..._model.market import MarketData
from ..._model.validation import BackTest, FitDetails
from ..extras import Section, Spots
from ..fit_text import (
    FitFigures,
    back_test_sentences,
    errors_section,
    estimates_section,
    miss,
    misses_section,
    period_sentences,
    rounded,
    times,
    verdict,
)
from ..targets import report_path
from ..writing import Location, write_files
from .decision import cards
from .findings import findings_section
from .fit_charts import decay_chart, forecast_chart
from .given_map import Colouring, given_map
from .markup import Html, section, tag
from .page import page_bytes

_MOST_LISTED = 200
_LABELLED = 6
_WORST = 40


def write_fit_report(
    path: Location,
    market: MarketData,
    title: str,
    fit: FitFigures,
    details: FitDetails,
    basemap: Basemap | None,
) -> None:
    """Write the report, whole or not at all."""
    target, basemap = report_path(path, market), basemap or Basemap()
    misses, drawn_map = misses_section(details), _map(market, details, basemap)
    page = page_bytes(
        title,
        tag(
            "header",
            tag("h1", title),
            tag("p", " ".join([*verdict(fit, details), *period_sentences(details)]), class_="lead"),
            cards(_figures(fit, details)),
        ),
        tag("section", tag("h2", "Forecast against actual, and the decay"), _charts(details)),
        "" if fit.back_test is None else _back_test(fit.back_test, details),
        section(errors_section(fit, details)) if details.held_out is not None else "",
        drawn_map,
        section(replace(misses, rows=misses.rows[:_MOST_LISTED], shown=10)) if misses.rows else "",
        section(estimates_section(fit)),
        section(Section("Notes", details.notes)) if details.notes else "",
        findings_section(market),
        mapped=bool(drawn_map),
        tiles=basemap.tiles,
    )
    write_files({target: page})


def _figures(fit: FitFigures, details: FitDetails) -> list[tuple[str, str, str]]:
    model, figures = details.model, []
    if (accuracy := model.accuracy) is not None:
        baseline = f"regression: {miss(accuracy.regression_error)}"
        figures.append(("Typical miss of an unseen place", miss(accuracy.error), baseline))
    if fit.validation and (common := fit.validation.common_part) is not None:
        baseline = f"distance alone: {fit.validation.baseline_common_part:.0%}"
        figures.append(("Unseen zones' visits placed right", f"{common:.0%}", baseline))
    if fit.back_test and (own := fit.back_test.openings):
        baseline = f"regression: {miss(own.baseline_error)}"
        figures.append(
            (f"Typical miss of {counted(own.count, 'later opening')}", miss(own.error), baseline)
        )
    if model.beta > 0 and model.settings["decay"] == "power":
        figures.append(("Pull at twice the distance", f"{2**-model.beta:.0%}", ""))
    elif model.beta > 0:
        halving = rounded(math.log(2) / model.beta, 2)
        figures.append(("Pull halves every", halving, model.travel.unit or "units of travel"))
    return figures


def _side_by_side(*figures: Html) -> Html:
    return tag("div", *figures, style="display:flex;flex-wrap:wrap;gap:16px 48px")


def _charts(details: FitDetails) -> Html:
    model, scatter = details.model, Html()
    if details.held_out is not None and model.accuracy is not None:
        title = f"Each place's {model.source}, forecast by a fit without them"
        band = model.accuracy.overall_range
        scatter = forecast_chart(title, details.labels, details.held_out, details.actual, band)
    return _side_by_side(scatter, decay_chart(model))


def _back_test(test: BackTest, details: FitDetails) -> Html:
    accuracy, charts = details.model.accuracy, []
    labelled = list(zip(details.tested_labels, test.stores, strict=True))
    for title, is_opening in (("Later openings", True), ("Steady stores", False)):
        own = [pair for pair in labelled if (pair[1].kind == "opening") == is_opening]
        if own and accuracy is not None:
            forecast, actual = np.array([(store.forecast, store.actual) for _, store in own]).T
            is_known = not is_opening and details.model.anchors is not None
            band = accuracy.anchored_range(0) if is_known else accuracy.overall_range
            charts.append(
                forecast_chart(title, [label for label, _ in own], forecast, actual, band)
            )
    rows = [
        (
            label,
            amount(s.actual),
            rounded(s.forecast),
            times(s.forecast / s.actual),
            rounded(s.baseline),
        )
        for label, s in sorted(labelled, key=lambda pair: -pair[1].actual)
        if s.kind == "opening"
    ]
    header = ("opening", "actual", "forecast", "error", "regression")
    sentences = back_test_sentences(test)
    return section(Section("Back-test", sentences, header, rows, markup=_side_by_side(*charts)))


def _map(market: MarketData, details: FitDetails, basemap: Basemap) -> Html:
    """The worst misses are large and lie on top."""
    places, forecast = market.places, details.held_out
    if places is None or details.points is None or forecast is None:
        return Html()
    errors = np.log(forecast / details.actual)
    order = np.argsort(np.abs(errors), kind="stable")
    is_worst = np.arange(order.size) >= order.size - min(_WORST, math.ceil(order.size / 4))
    sizes = np.abs(errors[order]) / (np.abs(errors).max() or 1)
    spots = Spots(
        details.points[order],
        [details.labels[at] for at in order],
        [
            f"{details.model.source} {amount(details.actual[at])}, forecast {rounded(forecast[at])}"
            for at in order
        ],
        np.where(is_worst, 1 + (errors[order] > 0), 0).tolist(),
        [
            ("#8794a1", "a smaller miss"),
            ("#1f5f9e", "forecast far too low"),
            ("#d9730d", "forecast far too high"),
        ],
        np.where(is_worst, 4 + 7 * sizes, 2.5).tolist(),
        min(_LABELLED, int(is_worst.sum())),
    )
    # Competitors with sales are among the spots, and the others would only hide them.
    alone = replace(places, competitors=places.competitors[:0], competitor_ids=())
    colouring = Colouring("Misses", "The worst misses when held out")
    demand = market.segments[0].demand
    return given_map(alone, market.zone_ids, demand, [colouring], spots=spots, basemap=basemap)
