"""The answer of a sweep."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

from ..._api.base_market import data_of
from ..._api.market import Market
from ..._base.wording import amount, counted, label, percent
from ..._model.expansion import curve_text
from .scenario import Answer, Scenario

if TYPE_CHECKING:
    import pandas as pd

SETTINGS = ("beta", "expansion", "surplus_weight", "max_sites")
_FIGURES = ("objective", "captured_demand", "market_share", "bound", "gap", "status", "seconds")
_MOST_SITES_SHOWN = 25


class Sweep:
    """The plan for each scenario. `footfall.sweep` makes it.

    Attributes:
        reused: How many scenarios were read from the checkpoint and not solved again.
    """

    def __init__(self, market: Market, answers: Mapping[Scenario, Answer], reused: int) -> None:
        self.reused = reused
        existing = set(market.existing)
        self._candidates = [site for site in market.site_ids if site not in existing]
        self._rows = [_row(market, *pair) for pair in answers.items()]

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

    @property
    def _plans(self) -> list[tuple[Hashable, ...]]:
        return [row["sites"] for row in self._rows if row["sites"] is not None]

    def _times_chosen(self) -> dict[Hashable, int]:
        times = Counter(site for plan in self._plans for site in plan)
        return {site: times[site] for site in sorted(self._candidates, key=lambda s: -times[s])}

    def __repr__(self) -> str:
        return f"<Sweep: {counted(len(self), 'scenario')}>"

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> list[str]:
        settings = [name for name in SETTINGS if name in self._rows[0]]
        header = [*settings, "captured", "share", "status", "gap", "sites"]
        lines = _aligned([header, *(_cells(row, settings) for row in self._rows)])
        chosen = [
            [f"{times} of {len(self._plans)}", label(site)]
            for site, times in self._times_chosen().items()
            if times
        ]
        if chosen:
            lines += ["", *_aligned([["chosen", "site"], *chosen[:_MOST_SITES_SHOWN]])]
        if len(chosen) > _MOST_SITES_SHOWN:
            lines.append(f"and {len(chosen) - _MOST_SITES_SHOWN:,} more")
        return lines

    def _repr_html_(self) -> str:
        return self.table().to_html(index=False, max_rows=60)


def scenario_rows(sweep: Sweep) -> list[dict[str, Any]]:
    """The rows of `table()` as plain values."""
    return sweep._rows  # noqa: SLF001


def text_lines(sweep: Sweep) -> list[str]:
    """The lines of `str(sweep)`, which cannot be split again where an id holds a line break."""
    return sweep._lines()  # noqa: SLF001


def _row(market: Market, scenario: Scenario, answer: Answer) -> dict[str, Any]:
    variant = scenario.variant
    curve = None if variant.expansion is None else curve_text(variant.expansion)
    settings = variant.beta, curve, variant.surplus_weight, scenario.max_sites
    return {
        **{key: value for key, value in zip(SETTINGS, settings, strict=True) if value is not None},
        "sites": None if answer.positions is None else data_of(market).sites.take(answer.positions),
        **{name: getattr(answer, name) for name in _FIGURES},
    }


def _cells(row: Mapping[str, Any], settings: list[str]) -> list[str]:
    cells = [
        f"{row[name]:g}" if isinstance(row[name], float) else str(row[name]) for name in settings
    ]
    if row["sites"] is None:
        return [*cells, "-", "-", row["status"], "-", "-"]
    names = [label(site) for site in row["sites"][:_MOST_SITES_SHOWN]]
    if len(row["sites"]) > len(names):
        names.append(f"and {len(row['sites']) - len(names):,} more")
    gap = f"{row['gap']:.2%}" if row["gap"] >= 0 else "-"
    figures = amount(row["captured_demand"]), percent(row["market_share"])
    return [*cells, *figures, row["status"], gap, "; ".join(names)]


def _aligned(rows: list[list[str]]) -> list[str]:
    """Columns set to the right, but for the last, which is free text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return ["  ".join([*map(str.rjust, row, widths), row[-1]]).rstrip() for row in rows]
