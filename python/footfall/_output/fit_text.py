"""A fit's estimates, errors and back-test in words, for the terminal and the report."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from .._base.wording import amount, counted
from .._model.choice import Term
from .._model.validation import BackTest, Estimate, FitDetails, Score, Validation
from .extras import Section

_WIDTH = 100
_ROWS_SHOWN = 20
_COMPARISONS = {"better": "better than", "same": "no better than", "worse": "worse than"}
REGRESSION = "a plain regression on the attributes and nearby demand"


class FitFigures(Protocol):
    """The public fields of a fit."""

    @property
    def coefficients(self) -> Mapping[str, Estimate]: ...
    @property
    def validation(self) -> Validation | None: ...
    @property
    def back_test(self) -> BackTest | None: ...


def miss(error: float) -> str:
    """A log error as people read it: `12%`, or `a factor of 2.1`."""
    if error < math.log(1.5):
        return f"{100 * math.expm1(error):.2g}%" if error > 1e-4 else "under 0.01%"
    return f"a factor of {math.exp(min(error, 50)):.{2 if error < math.log(99) else 1}g}"


def against(own: Score, baseline: str) -> str:
    """Such as `no better than a regression`."""
    if own.comparison == "same" and own.error < 0.95 * own.baseline_error:
        return f"not clearly better than {baseline}"
    return f"{_COMPARISONS[own.comparison]} {baseline}"


def rounded(value: float, digits: int = 3) -> str:
    """An amount, to so many significant digits."""
    return amount(float(f"{value:.{digits}g}"))


def verdict(fit: FitFigures, details: FitDetails) -> list[str]:
    """How far to trust the model, from what was held out."""
    checked, model = fit.validation, details.model
    noun = "store" if model.source == "sales" else "place"
    sentences = []
    if checked is None or checked.by_store is None or model.accuracy is None:
        sentences.append(
            "There are too few places to hold any out, so a new one's error is unknown."
        )
    else:
        own, (low, high) = checked.by_store, model.accuracy.overall_range
        sentences.append(
            f"A {noun} that the fit has not seen is typically missed by {miss(own.error)}, and 8 "
            f"in 10 come to {low:.2f} to {high:.2f} times their forecast. That is "
            f"{against(own, REGRESSION)}, which misses by {miss(own.baseline_error)}."
        )
    if checked is not None and checked.common_part is not None:
        sentences.append(
            f"In zones that the fit has not seen, it sends {checked.common_part:.0%} of the visits "
            f"to the right place; distance alone sends {checked.baseline_common_part:.0%}."
        )
    if model.anchors is not None:
        sentences.append(f"The open {noun}s are anchored to their own {model.source}.")
    return sentences


def back_test_sentences(test: BackTest) -> list[str]:
    """The verdict on the time after the fit."""
    sentences = [
        f"From {test.period[0]} to {test.period[1]} the market changed by "
        f"{test.growth:+.1%}, which is taken out."
    ]
    if (own := test.openings) is None or test.opening_bias is None:
        sentences.append("No store opened and traded long enough to be scored.")
    else:
        sentences.append(
            f"{counted(own.count, 'opening')}: typically missed by {miss(own.error)}, which is "
            f"{against(own, 'the regression')} ({miss(own.baseline_error)}). On average "
            f"the forecasts were {abs(test.opening_bias):.0%} too "
            f"{'high' if test.opening_bias > 0 else 'low'}."
        )
        if test.coverage is not None:
            sentences.append(f"The 80% ranges held {test.coverage:.0%} of them.")
        if own.count < 10:
            sentences.append("So few openings say little.")
    if (own := test.neighbours) is not None and test.neighbour_changes is not None:
        forecast, actual = test.neighbour_changes
        sentences.append(
            f"{counted(own.count, 'neighbour')} of openings: forecast to change by {forecast:+.0%} "
            f"on average, and changed by {actual:+.0%}. Store by store that is "
            f"{against(own, 'assuming no change')}."
        )
    if (own := test.steady) is not None:
        sentences.append(
            f"{counted(own.count, 'steady store')}: typically missed by {miss(own.error)}, which "
            f"is {against(own, 'assuming no change')} ({miss(own.baseline_error)})."
        )
    return sentences


def _score_rows(scores: Mapping[str, Score | None]) -> list[tuple[str, ...]]:
    return [
        (name, f"{own.count:,}", f"{own.error:.3f}", f"{own.baseline_error:.3f}")
        for name, own in scores.items()
        if own is not None
    ]


def errors_section(fit: FitFigures, details: FitDetails) -> Section:
    """All the log errors beside their baselines'."""
    scores: dict[str, Score | None] = {}
    if (checked := fit.validation) is not None:
        noun = "stores" if details.model.source == "sales" else "places"
        scores[f"held-out {noun}, against the regression"] = checked.by_store
        scores["held-out areas, against the regression"] = checked.by_area
    if (test := fit.back_test) is not None:
        scores["later openings, against the regression"] = test.openings
        scores["their neighbours, against no change"] = test.neighbours
        scores["steady stores, against no change"] = test.steady
    return Section(
        "Errors",
        ["Each is the root mean square of log(forecast / actual): 0.69 is a factor of two."],
        ("log error", "count", "model", "baseline"),
        _score_rows(scores),
        shown=None,
    )


def estimates_section(fit: FitFigures) -> Section:
    """Every term but an exponent that was held."""
    rows = []
    for name, own in fit.coefficients.items():
        if own.interval is not None:
            rows.append((name, f"{own.value:.3g}", "{:.3g} to {:.3g}".format(*own.interval)))
        elif name != Term("exponent").name:
            rows.append((name, "0", "the reference"))
    sentences = [
        "An effect adds to utility: 0.7 doubles a place's pull, and −0.7 halves it. A category "
        "counts from its column's commonest, and rare ones are drawn toward the others."
    ]
    return Section("Estimates", sentences, ("term", "estimate", "95% interval"), rows, shown=30)


def misses_section(details: FitDetails) -> Section:
    """The places, from the one that is missed most when held out."""
    rows, source = [], details.model.source
    if details.held_out is not None:
        ratios = details.held_out / details.actual
        rows = [
            (
                details.labels[at],
                amount(details.actual[at]),
                rounded(details.held_out[at]),
                times(ratios[at]),
            )
            for at in np.argsort(-np.abs(np.log(ratios)), kind="stable").tolist()
        ]
    header = ("store" if source == "sales" else "place", source, "forecast if held out", "error")
    return Section("Worst misses", (), header, rows, shown=_ROWS_SHOWN)


def times(ratio: float) -> str:
    """Forecast over actual: `+12%`, `3.1 × too high`."""
    if 0.5 <= ratio <= 2:
        return f"{ratio - 1:+.0%}"
    return f"{rounded(max(ratio, 1 / ratio), 2)} × too {'high' if ratio > 1 else 'low'}"


def period_sentences(details: FitDetails) -> list[str]:
    """Which sales the amounts stand for."""
    period = details.model.period
    return [f"Amounts are sales from {period[0]} to {period[1]}."] if period else []


def fit_lines(fit: FitFigures, details: FitDetails) -> list[str]:
    """What follows a fit's first lines."""
    lines = period_sentences(details)
    if len(fit.coefficients) > 2:
        lines += _table(estimates_section(fit), None)
    lines += _paragraphs(verdict(fit, details))
    if fit.back_test is not None:
        lines += _paragraphs(["Back-test", *back_test_sentences(fit.back_test)])
    lines += _table(errors_section(fit, details), None)
    if details.model.source == "sales":
        lines += _table(misses_section(details), _ROWS_SHOWN)
    return lines + _paragraphs(details.notes)


def _paragraphs(sentences: Sequence[str]) -> list[str]:
    lines = [
        line for text in sentences for line in textwrap.wrap(text, _WIDTH, break_on_hyphens=False)
    ]
    return ["", *lines] if lines else []


def _table(section: Section, most: int | None) -> Iterator[str]:
    if not section.rows:
        return
    rows = [section.header, *section.rows[:most]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield ""
    for name, *figures in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:], strict=True)])
    if (rest := len(section.rows) + 1 - len(rows)) > 0:
        yield f"and {rest:,} more with smaller errors"
