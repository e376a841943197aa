"""How a fit to sales does on stores that it has not seen: held out, or opened later."""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..._model.choice import Accuracy
from ..._model.validation import BackTest, StoreForecast
from .anchoring import Anchoring, anchor
from .history import Window
from .sales_model import SalesModel
from .scores import Baseline, Steps, score

_MANY_STORES = 200
"""With so many, a refit without a fold moves so little that one linear step finds it."""
_ROUGH_ANCHOR = 0.05
_NEIGHBOUR_LOSS = 0.05


@dataclass(frozen=True, eq=False)
class SalesFit:
    """A model with its best point, and the sales that it was fitted to."""

    model: SalesModel
    point: Floats
    known: Positions
    logs: Floats
    anchoring: Anchoring | None

    def forecast(self, offsets: Floats) -> Floats:
        """The logarithm of each place's sales. An offset of -inf closes a place."""
        if self.anchoring is None:
            return self.model.logs(self.point, offsets)
        demand = self.model.shoppers.demand * np.exp(self.anchoring.zones)
        return self.model.logs(self.point, offsets + self.anchoring.places, demand)

    def held_out(self, folds: list[Positions], steps: Steps, what: str) -> Floats:
        """Each known place's log forecast from the other folds' sales. It stays open."""
        model, found = self.model, np.empty(self.known.size)
        slopes = model.slopes(self.point)[self.known]
        errors = self.logs - model.logs(self.point)[self.known]
        for number, fold in enumerate(folds, 1):
            steps(f"holding out {what}, {number} of {len(folds)}")
            kept = np.delete(np.arange(self.known.size), fold)
            known, logs = self.known[kept], self.logs[kept]
            if known.size < _MANY_STORES:
                point = model.minimise(self.point, known, logs, within=0.02)
            else:
                point = model.step(self.point, slopes[kept], errors[kept])
            anchoring = self.anchoring and anchor(model, point, known, logs, _ROUGH_ANCHOR)
            refit = SalesFit(model, point, known, logs, anchoring)
            found[fold] = refit.forecast(model.offsets)[self.known[fold]]
        return found


def back_test(
    fit: SalesFit, first: Window, baseline: Baseline, accuracy: Accuracy
) -> tuple[BackTest, Positions]:
    """Forecast our stores' next year, given only who was open when. Also gives those stores."""
    places, later = fit.model.places, first.history.next_window(first)
    rows, actual = later.observed()
    earlier = np.full(len(places), np.nan)
    own_rows, own_logs = first.observed()
    earlier[own_rows] = own_logs
    is_steady = (first.throughout & later.throughout & ~np.isnan(earlier))[rows]
    is_opening = (np.isnan(earlier) & (first.history.opened >= first.start))[rows]
    if not is_steady.any():
        raise InputError(
            "No store has sales both throughout the fit and throughout the time after it, so "
            "the market's growth cannot be told. Choose another month for until (--until)."
        )
    # The model's growth allows for what openings took from steady stores; a baseline's cannot.
    steady = rows[is_steady]
    changes = actual[is_steady] - earlier[steady]
    foreseen = later.averaged(fit.forecast, steady) - first.averaged(fit.forecast, steady)
    growth, plain_growth = float(np.median(changes - foreseen)), float(np.median(changes))
    kept = (is_steady | is_opening) & places.is_ours[rows]
    rows, actual, is_steady = rows[kept], actual[kept], is_steady[kept]
    forecast = later.averaged(fit.forecast, rows) + growth
    regression = baseline.forecast(fit.known, fit.logs, rows)
    plain = np.where(is_steady, earlier[rows], regression) + plain_growth
    without_openings = later.averaged(fit.forecast, rows[is_steady], first.is_open) + growth
    is_neighbour = np.zeros(rows.size, bool)
    is_neighbour[is_steady] = forecast[is_steady] - without_openings < math.log(1 - _NEIGHBOUR_LOSS)
    errors, plain_errors = forecast - actual, plain - actual
    bias = coverage = moves = None
    if (misses := errors[~is_steady]).size:
        bias = math.expm1(misses.mean())
        keys = fit.model.design.categories(rows[~is_steady])
        widths = accuracy.widths_of(keys.__getitem__, misses.size)
        low, high = np.log([accuracy.new_range(width) for width in widths]).T
        coverage = float(((low <= -misses) & (-misses <= high)).mean())
    if is_neighbour.any():
        expected = (forecast[is_steady] - without_openings)[is_neighbour[is_steady]]
        came = (actual - earlier[rows] - growth)[is_neighbour]
        moves = math.expm1(expected.mean()), math.expm1(came.mean())
    kinds = np.select([is_neighbour, is_steady], ["neighbour", "steady"], "opening").tolist()
    amounts = np.exp([actual, forecast, plain]).T.tolist()
    # A shorter or longer time after the fit is no growth.
    lengths = (later.end - later.start) / (first.end - first.start)
    test = BackTest(
        later.days,
        math.exp(growth) / (1 if abs(lengths - 1) < 0.02 else lengths) - 1,
        score(misses, plain_errors[~is_steady]),
        bias,
        coverage,
        score(errors[is_neighbour], plain_errors[is_neighbour]),
        moves,
        score(errors[is_steady], plain_errors[is_steady]),
        tuple(
            StoreForecast(places.ids[row], kind, *own)
            for row, kind, own in zip(rows.tolist(), kinds, amounts, strict=True)
        ),
    )
    return test, rows
