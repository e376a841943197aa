"""The answer of a sweep."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from ..._api.base_market import data_of
from ..._api.market import Market
from ..._base.wording import amount, counted, label, percent
from ..._methods.problem import Problem
from ..._model.expansion import curve_text
from .scenario import Answer, Scenario

if TYPE_CHECKING:
    import pandas as pd

SETTINGS = ("beta", "expansion", "surplus_weight", "margin", "max_sites")
_FIGURES = ("objective", "captured_demand", "market_share", "bound", "gap", "status", "seconds")
_MOST_SITES_SHOWN = 25


class Sweep:
    """The plan for each scenario. `footfall.sweep` makes it.

    Attributes:
        reused: How many scenarios were read from the checkpoint and not solved again.
    """

    _closable: tuple[Hashable, ...] = ()
    _shows_profit = False

    def __init__(
        self,
        market: Market,
        answers: Mapping[Scenario, Answer],
        reused: int,
        problem: Problem | None = None,
    ) -> None:
        self.reused = reused
        existing = set(market.existing)
        self._candidates = [site for site in market.site_ids if site not in existing]
        if problem is not None:
            self._closable = problem.market.sites.take(problem.closable)
            self._shows_profit = problem.profit is not None
        ranked = any(answer.alternatives is not None for answer in answers.values())
        self._rows = [_row(market, *pair, bool(self._closable), ranked) for pair in answers.items()]

    def __len__(self) -> int:
        return len(self._rows)

    def table(self) -> "pd.DataFrame":
        """One row for each scenario: its settings, its sites and its figures."""
        import pandas as pd

        return pd.DataFrame(self._rows)

    def site_table(self) -> "pd.DataFrame":
        """One row for each candidate: how many of the plans choose it, most often first."""
        import pandas as pd

        from ..._output.frames import id_column

        chosen = self._times_chosen()
        times = pd.Series(list(chosen.values()), dtype="int64")
        return pd.DataFrame(
            {"id": id_column(chosen), "times_chosen": times, "frequency": times / len(self._plans)}
        )

    def closure_table(self) -> "pd.DataFrame":
        """One row for each closable site: how many of the plans close it, most often first."""
        import pandas as pd

        from ..._output.frames import id_column

        closed = self._times_closed()
        times = pd.Series(list(closed.values()), dtype="int64")
        return pd.DataFrame(
            {"id": id_column(closed), "times_closed": times, "frequency": times / len(self._plans)}
        )

    @property
    def _plans(self) -> list[tuple[Hashable, ...]]:
        return [row["sites"] for row in self._rows if row["sites"] is not None]

    def _times_chosen(self) -> dict[Hashable, int]:
        times = Counter(site for plan in self._plans for site in plan)
        return {site: times[site] for site in sorted(self._candidates, key=lambda s: -times[s])}

    def _times_closed(self) -> dict[Hashable, int]:
        times = Counter(site for row in self._rows for site in row.get("closed") or ())
        return {site: times[site] for site in sorted(self._closable, key=lambda s: -times[s])}

    def __repr__(self) -> str:
        return f"<Sweep: {counted(len(self), 'scenario')}>"

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> list[str]:
        settings = [name for name in SETTINGS if name in self._rows[0]]
        extras = ["profit"] * self._shows_profit + ["lead"] * ("lead" in self._rows[0])
        header = [*settings, *extras, "captured", "share", "status", "gap", "sites"]
        lines = _aligned([header, *(_cells(row, settings, extras) for row in self._rows)])
        for verb, counts in (("chosen", self._times_chosen()), ("closed", self._times_closed())):
            rows = [[f"{n} of {len(self._plans)}", label(site)] for site, n in counts.items() if n]
            if rows:
                lines += ["", *_aligned([[verb, "site"], *rows[:_MOST_SITES_SHOWN]])]
            if len(rows) > _MOST_SITES_SHOWN:
                lines.append(f"and {len(rows) - _MOST_SITES_SHOWN:,} more")
        return lines

    def _repr_html_(self) -> str:
        return self.table().to_html(index=False, max_rows=60)


def scenario_rows(sweep: Sweep) -> list[dict[str, Any]]:
    """The rows of `table()` as plain values."""
    return sweep._rows  # noqa: SLF001


def text_lines(sweep: Sweep) -> list[str]:
    """The lines of `str(sweep)`, which cannot be split again where an id holds a line break."""
    return sweep._lines()  # noqa: SLF001


def _row(
    market: Market, scenario: Scenario, answer: Answer, closes: bool, ranked: bool
) -> dict[str, Any]:
    variant, ids = scenario.variant, data_of(market).sites
    curve = None if variant.expansion is None else curve_text(variant.expansion)
    settings = variant.beta, curve, variant.surplus_weight, scenario.margin, scenario.max_sites

    def described(plan: Answer) -> dict[str, Any]:
        sites = {"sites": plan.positions, **({"closed": plan.closed} if closes else {})}
        return {
            **{
                key: None if plan.positions is None else ids.take(at or ())
                for key, at in sites.items()
            },
            **{name: getattr(plan, name) for name in _FIGURES},
        }

    row: dict[str, Any] = {
        key: value for key, value in zip(SETTINGS, settings, strict=True) if value is not None
    }
    row |= described(answer)
    if ranked:
        others = answer.alternatives or ()
        row["lead"] = answer.objective - others[0].objective if others else math.nan
        row["alternatives"] = list(map(described, others))
    return row


def _cells(row: Mapping[str, Any], settings: list[str], extras: list[str]) -> list[str]:
    cells = [
        f"{row[name]:g}" if isinstance(row[name], float) else str(row[name]) for name in settings
    ]
    values = (row["objective" if name == "profit" else name] for name in extras)
    cells += ["-" if math.isnan(value) else amount(value) for value in values]
    if row["sites"] is None:
        return [*cells, "-", "-", row["status"], "-", "-"]
    names = [*map(label, row["sites"]), *(f"close {label(site)}" for site in row.get("closed", ()))]
    if len(names) > _MOST_SITES_SHOWN:
        names[_MOST_SITES_SHOWN:] = [f"and {len(names) - _MOST_SITES_SHOWN:,} more"]
    gap = f"{row['gap']:.2%}" if row["gap"] >= 0 else "-"
    figures = amount(row["captured_demand"]), percent(row["market_share"])
    return [*cells, *figures, row["status"], gap, "; ".join(names)]


def _aligned(rows: list[list[str]]) -> list[str]:
    """Columns set to the right, but for the last, which is free text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return [
        "  ".join([*map(str.rjust, row, widths, strict=False), row[-1]]).rstrip() for row in rows
    ]
