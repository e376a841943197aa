"""Sales by period: when each place traded, and its sales at the rate of a whole period."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError, InputWarning
from ..._input.dates import day_text, event_days, span_of
from ..._input.reading.table import Mask
from ..._input.sales import Sales
from .places import FitPlaces

_YEAR = 366
_STOCKING_DAYS = 28
"""A period that starts sooner than this after an opening is mostly the first stocking."""
_PAUSE_DAYS = 62
"""No sales for longer than this, at either end of the table, is an opening or a closure."""
_LEAST_DAYS = 84
"""A store needs the sales of so many days, or else of a whole window."""
_LEAST_FOR_DRIFT = 10


class History:
    """A row for each place of a fit, and a column for each period."""

    def __init__(self, places: FitPlaces, sales: Sales, periods: Positions) -> None:
        self.starts, self.ends = periods.T
        rows, shape = np.searchsorted(places.chosen, sales.places), (len(places), len(periods))
        amounts, listed = np.full(shape, np.nan), np.zeros(shape, bool)
        amounts[rows], listed[rows] = sales.amounts, sales.listed
        selling = amounts > 0
        first = np.where(selling, self.starts, np.inf).min(axis=1)
        last = np.where(selling, self.ends, -np.inf).max(axis=1)
        is_late = first > self.starts[0] + _PAUSE_DAYS
        is_early = last < self.ends[-1] - _PAUSE_DAYS
        opened, closed = (
            np.concatenate(
                [
                    event_days(columns, event, len(group.ids))
                    for columns, group in zip(places.columns, places.groups, strict=True)
                ]
            )
            for event in ("opened", "closed")
        )
        if (wrong := closed <= opened).any():
            raise InputError(
                f"{places.ids[int(wrong.argmax())]!r} closed before it opened. Mend its dates. If "
                "it reopened, leave the date of closing empty."
            )
        # A competitor's sales may simply be known for a part of the time.
        ours = places.is_ours & selling.any(axis=1)
        self.inferred_opening = ours & is_late & np.isnan(opened)
        self.inferred_closure = ours & is_early & np.isnan(closed)
        self.opened = np.where(self.inferred_opening, first, np.nan_to_num(opened, nan=-np.inf))
        self.closed = np.where(self.inferred_closure, last, np.nan_to_num(closed, nan=np.inf))
        self.trading = (self.opened[:, None] < self.ends) & (self.closed[:, None] > self.starts)
        # A period without a row had no sales, if the store has sales on both sides of it or soon.
        within = (~is_late[:, None] | (self.starts >= first[:, None])) & (
            ~is_early[:, None] | (self.ends <= last[:, None])
        )
        self.settled = (
            within
            & ~(listed & np.isnan(amounts))
            & selling.any(axis=1, keepdims=True)
            & (self.starts >= self.opened[:, None] + _STOCKING_DAYS)
            & (self.ends <= self.closed[:, None])
        )
        self.amounts: Floats = np.nan_to_num(amounts) * self.settled
        self.gaps: Mask = self.settled & ~listed

    def fitted_window(self, until: object) -> Window:
        """The last year that ends with `until`, or with the table."""
        count = self.ends.size
        if until is not None:
            text = until.isoformat()[:10] if isinstance(until, date) else str(until)
            if (span := span_of(text)) is None or "/" in text:
                raise InputError(
                    f"until (--until) must be a month, such as 2025-03, not {until!r}."
                )
            count = int((self.ends <= span[1]).sum())
            if not 0 < count < self.ends.size:
                raise InputError(
                    f"until (--until) is {text}, and the sales run from {day_text(self.starts[0])} "
                    f"to {day_text(self.ends[-1] - 1)}. Choose a month with sales before and after."
                )
        return self.window(
            min(int((self.starts < self.ends[count - 1] - _YEAR).sum()), count - 1), count
        )

    def next_window(self, before: Window) -> Window:
        """Up to a year that follows."""
        first = before.periods.stop
        return self.window(
            first, max(int((self.ends <= self.starts[first] + _YEAR).sum()), first + 1)
        )

    def window(self, first: int, stop: int) -> Window:
        """The periods from `first` to before `stop`."""
        periods = slice(first, stop)
        lengths = (self.ends - self.starts)[periods]
        throughout = self.settled[:, periods].all(axis=1)
        totals = self.amounts[throughout, periods].sum(axis=0).clip(0)
        seasons = totals / totals.sum() if totals.any() else lengths / lengths.sum()
        return Window(self, periods, seasons, throughout)

    def drift(self, window: Window) -> float | None:
        """How far a steady store's sales move against the others': by years, or else by halves."""
        first, stop = window.periods.start, window.periods.stop
        size = stop - first
        if first < size:
            size //= 2
            if window.end - window.start < 2 * _LEAST_DAYS:
                return None
        before, after = slice(stop - 2 * size, stop - size), slice(stop - size, stop)
        totals = np.array([self.amounts[:, part].sum(axis=1) for part in (before, after)])
        steady = self.settled[:, before.start : stop].all(axis=1) & (totals > 0).all(axis=0)
        if steady.sum() < _LEAST_FOR_DRIFT:
            return None
        changes = np.log(totals[1, steady] / totals[0, steady])
        # The middle 80% of a normal distribution is 2.563 standard deviations wide.
        return float(np.ptp(np.quantile(changes, [0.1, 0.9], method="weibull")) / 2.563)


@dataclass(frozen=True, eq=False)
class Window:
    """Up to a year of a history."""

    history: History
    periods: slice
    seasons: Floats
    """Each period's part of the sales of the stores that traded throughout."""
    throughout: Mask

    @property
    def start(self) -> int:
        return int(self.history.starts[self.periods][0])

    @property
    def end(self) -> int:
        """The day after the last."""
        return int(self.history.ends[self.periods][-1])

    @property
    def days(self) -> tuple[str, str]:
        """The first and the last, as text."""
        return day_text(self.start), day_text(self.end - 1)

    @property
    def is_open(self) -> Mask:
        """At its end."""
        return (self.history.opened < self.end) & (self.history.closed >= self.end)

    def observed(self) -> tuple[Positions, Floats]:
        """The open places that have sales enough, and the logarithms of a whole window's."""
        history, settled = self.history, self.history.settled[:, self.periods]
        totals, parts = history.amounts[:, self.periods].sum(axis=1), settled @ self.seasons
        days = settled @ (history.ends - history.starts)[self.periods]
        enough = (days >= _LEAST_DAYS) | self.throughout
        known = np.flatnonzero(self.is_open & enough & (totals > 0) & (parts > 0))
        return known, np.log(totals[known] / parts[known])

    def averaged(
        self, logs: Callable[[Floats], Floats], known: Positions, among: Mask | None = None
    ) -> Floats:
        """The `logs` of sales, averaged as `observed` is, with the places open in each period.

        `logs` takes offsets of -inf for the closed places. Places not `among` never open.
        """
        trading = self.history.trading[:, self.periods]
        trading = trading if among is None else trading & among[:, None]
        states, state = np.unique(trading, axis=1, return_inverse=True)
        sales = np.exp([logs(np.where(is_open, 0.0, -np.inf))[known] for is_open in states.T]).T
        weights = self.history.settled[known, self.periods] * self.seasons
        return np.asarray(np.log((weights * sales[:, state]).sum(axis=1) / weights.sum(axis=1)))

    def warn_if_unfinished(self) -> None:
        """An export in the middle of a month would make every store's year too small."""
        daily = self.seasons / (self.history.ends - self.history.starts)[self.periods]
        if daily.size > 2 and daily[-1] < 0.6 * daily[:-1].min():
            warnings.warn(
                f"The last period, to {self.days[1]}, has far lower sales than any other, so it "
                "may be unfinished. If so, leave it out with --drop-rows.",
                InputWarning,
                stacklevel=5,
            )
