"""The answer of a sweep."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from ..._api.base_market import data_of
from ..._api.market import Market
from ..._api.result import Result
from ..._base.wording import amount, counted, percent
from ..._methods.problem import Problem
from ..._output.words import Words
from .scenario import SETTINGS, Answer, Scenario, scenario_name, scenario_settings
from .scores import Plan, Scores

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("objective", "captured_demand", "market_share", "bound", "gap", "status", "seconds")
_MOST_SITES_SHOWN = 25
_MOST_PLANS_SHOWN = 10
_MOST_SCENARIO_COLUMNS = 5


class Sweep:
    """The plan for each scenario. `footfall.sweep` makes it.

    Attributes:
        reused: How many scenarios were read from the checkpoint and not solved again.
        least_regret: The plan of least regret over the scenarios, where that was asked for.
    """

    _closable: tuple[Hashable, ...] = ()
    _shows_profit = False
    _scores: Sequence[dict[str, Any]] = ()
    _names: Sequence[str] = ()
    _words = Words()
    least_regret: Result | None = None

    def __init__(
        self,
        market: Market,
        answers: Mapping[Scenario, Answer],
        reused: int,
        problem: Problem | None = None,
        scores: Scores | None = None,
        least_regret: Result | None = None,
    ) -> None:
        self.reused, self.least_regret = reused, least_regret
        self._words = Words(data_of(market).site_names)
        existing = set(market.existing)
        self._candidates = [site for site in market.site_ids if site not in existing]
        if problem is not None:
            self._closable = problem.market.sites.take(problem.closable)
            self._shows_profit = problem.profit is not None
        ranked = any(answer.alternatives is not None for answer in answers.values())
        self._rows = [_row(market, *pair, bool(self._closable), ranked) for pair in answers.items()]
        self._scores = _score_rows(market, scores or {}, bool(self._closable))
        self._names = list(dict.fromkeys(map(scenario_name, answers)))

    def __len__(self) -> int:
        return len(self._rows)

    def table(self) -> "pd.DataFrame":
        """One row for each scenario: its settings, its sites and its figures."""
        import pandas as pd

        return pd.DataFrame(self._rows)

    def score_table(self) -> "pd.DataFrame":
        """One row for each plan that was found and each scenario with the same site count.

        `shortfall` is from the best of those plans that keep the scenario's rules. It is NaN where
        the plan itself breaks a rule on each store there. After Ctrl-C the table is empty.
        """
        import pandas as pd

        return pd.DataFrame(self._scores)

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
        words = self._words
        shown = self._rows[: _MOST_PLANS_SHOWN if "draw" in settings else None]
        lines = _aligned([header, *(_cells(row, settings, extras, words) for row in shown)])
        if len(shown) < len(self):
            lines.append(f"and {len(self) - len(shown):,} more")
        for verb, counts in (("chosen", self._times_chosen()), ("closed", self._times_closed())):
            rows = [
                [f"{n} of {len(self._plans)}", words.site(site)] for site, n in counts.items() if n
            ]
            if rows:
                lines += ["", *_aligned([[verb, "site"], *rows[:_MOST_SITES_SHOWN]])]
            if len(rows) > _MOST_SITES_SHOWN:
                lines.append(f"and {len(rows) - _MOST_SITES_SHOWN:,} more")
        if len(self._names) > 1 and self._scores:
            lines += ["", "Each plan's shortfall from a scenario's best:", *self._score_lines()]
        if (found := self.least_regret) is not None:
            gap = "" if found.status == "optimal" else f", at least {amount(found.bound or 0)}"
            lines += [
                "",
                f"Least regret: {amount(found.objective)} ({found.status}{gap}), with "
                f"{_site_names(found.sites, found.closed, words) or 'no new site'}",
            ]
        return lines

    def _score_lines(self) -> list[str]:
        """For each site count, the plans from the one whose largest shortfall is least."""
        plans: dict[int, list[dict[str, Any]]] = {}
        for row in self._scores:
            plans.setdefault(row["plan"], []).append(row)

        def largest(rows: list[dict[str, Any]]) -> float:
            return max(math.inf if math.isnan(x := row["shortfall"]) else x for row in rows)

        names = self._names if len(self._names) <= _MOST_SCENARIO_COLUMNS else []
        counts = ["max_sites"] * (len({row.get("max_sites") for row in self._scores}) > 1)
        ranked = sorted(plans.values(), key=lambda rows: (rows[0].get("max_sites"), largest(rows)))
        table = [[*counts, *names, "largest", "sites"]]
        for rows in ranked[: None if counts else _MOST_PLANS_SHOWN]:
            values = [*(row["shortfall"] for row in rows[: len(names)]), largest(rows)]
            cells = [amount(value) if math.isfinite(value) else "breach" for value in values]
            sites = _site_names(rows[0]["sites"], rows[0].get("closed", ()), self._words)
            table.append([*(str(rows[0][key]) for key in counts), *cells, sites])
        more = len(ranked) + 1 - len(table)
        return _aligned(table) + [f"and {more:,} more"] * bool(more)

    def _repr_html_(self) -> str:
        return self.table().to_html(index=False, max_rows=60)


def scenario_rows(sweep: Sweep) -> list[dict[str, Any]]:
    """The rows of `table()` as plain values."""
    return sweep._rows  # noqa: SLF001


def score_rows(sweep: Sweep) -> Sequence[dict[str, Any]]:
    """The rows of `score_table()` as plain values."""
    return sweep._scores  # noqa: SLF001


def text_lines(sweep: Sweep) -> list[str]:
    """The lines of `str(sweep)`, which cannot be split again where an id holds a line break."""
    return sweep._lines()  # noqa: SLF001


def _row(
    market: Market, scenario: Scenario, answer: Answer, closes: bool, ranked: bool
) -> dict[str, Any]:
    ids = data_of(market).sites

    def described(plan: Answer) -> dict[str, Any]:
        sites = {"sites": plan.positions, **({"closed": plan.closed} if closes else {})}
        return {
            **{
                key: None if plan.positions is None else ids.take(at or ())
                for key, at in sites.items()
            },
            **{name: getattr(plan, name) for name in _FIGURES},
        }

    row = scenario_settings(scenario) | described(answer)
    if ranked:
        others = answer.alternatives or ()
        row["lead"] = answer.objective - others[0].objective if others else math.nan
        row["alternatives"] = list(map(described, others))
    return row


def _score_rows(market: Market, scores: Scores, closes: bool) -> list[dict[str, Any]]:
    ids, rows = data_of(market).sites, []
    numbers: dict[tuple[int | None, Plan], int] = {}
    for scenario, plans in scores.items():
        best = max((objective for objective, valid in plans.values() if valid), default=math.nan)
        for plan, (objective, valid) in plans.items():
            rows.append(
                {
                    "plan": numbers.setdefault((scenario.max_sites, plan), len(numbers) + 1),
                    "sites": ids.take(plan[0]),
                    **({"closed": ids.take(plan[1])} if closes else {}),
                    **scenario_settings(scenario),
                    "objective": objective,
                    "shortfall": best - objective if valid else math.nan,
                }
            )
    return sorted(rows, key=itemgetter("plan"))


def _site_names(sites: Sequence[Hashable], closed: Sequence[Hashable], words: Words) -> str:
    names = [*map(words.site, sites), *(f"close {words.site(site)}" for site in closed)]
    if len(names) > _MOST_SITES_SHOWN:
        names[_MOST_SITES_SHOWN:] = [f"and {len(names) - _MOST_SITES_SHOWN:,} more"]
    return "; ".join(names)


def _cells(
    row: Mapping[str, Any], settings: list[str], extras: list[str], words: Words
) -> list[str]:
    cells = [
        f"{row[name]:g}" if isinstance(row[name], float) else str(row[name]) for name in settings
    ]
    values = (row["objective" if name == "profit" else name] for name in extras)
    cells += ["-" if math.isnan(value) else amount(value) for value in values]
    if row["sites"] is None:
        return [*cells, "-", "-", row["status"], "-", "-"]
    gap = f"{row['gap']:.2%}" if row["gap"] >= 0 else "-"
    figures = amount(row["captured_demand"]), percent(row["market_share"])
    sites = _site_names(row["sites"], row.get("closed", ()), words)
    return [*cells, *figures, row["status"], gap, sites]


def _aligned(rows: list[list[str]]) -> list[str]:
    """Columns set to the right, but for the last, which is free text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return [
        "  ".join([*map(str.rjust, row, widths, strict=False), row[-1]]).rstrip() for row in rows
    ]
