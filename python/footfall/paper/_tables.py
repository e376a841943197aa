"""The study's figures, and the Markdown tables that show them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from ._cases import CURVES, METHODS, RATES, TOLERANCES, Case, Design, Setting, data_set
from ._grid import NEW_YORK
from ._journal import Record
from ._published import PUBLISHED

type Records = Mapping[Case, Record]
type Series = dict[str, list[float]]

# Objectives this close, relative to the best, count as equal.
_TIE = 1e-6
_PROVERS = tuple(method for method in METHODS if method != "local_search")


def tolerance_figures(design: Design, records: Records) -> tuple[Series, Series]:
    """For each instance and ε: the mean loss against the best plan in percent, and mean time."""
    cases = list(design.tolerance_sweep())
    best = _best(cases, records)
    losses: Series = {}
    seconds: Series = {}
    for name in dict.fromkeys(case.setting.instance for case in cases):
        own = [case for case in cases if case.setting.instance == name]
        runs = [[case for case in own if case.tolerance == tolerance] for tolerance in TOLERANCES]
        losses[name] = [
            fmean(100 * (1 - records[case].objective / best[case.setting]) for case in some)
            for some in runs
        ]
        seconds[name] = [fmean(records[case].seconds for case in some) for some in runs]
    return losses, seconds


def rate_figures(design: Design, records: Records) -> dict[str, Series]:
    """For each data set, method and rate: the mean time."""
    times = defaultdict(list)
    for case in design.rate_sweep():
        key = data_set(case.setting.instance), case.method, case.setting.rate
        times[key].append(records[case].seconds)
    return {
        name: {method: [fmean(times[name, method, rate]) for rate in RATES] for method in METHODS}
        for name in dict.fromkeys(key[0] for key in times)
    }


def markdown(design: Design, records: Records, time_limit: float) -> str:
    """Every table of the study."""
    sampled = design.sample is not None and design.sample < 81
    extent = f"A sample of the grid: {design.sample} of the" if sampled else "All"
    parts = [f"{extent} 81 settings of each instance, with {time_limit:g} s for each run."]
    tallies = {curve: _tallies(design.comparison(curve), records) for curve in CURVES}
    for curve in CURVES:
        parts += [f"### {curve.capitalize()} curve", _comparison(tallies[curve])]
    losses, seconds = tolerance_figures(design, records)
    if losses:
        rows = [
            [name, figure, *(f"{value:.3f}" for value in series[name])]
            for name in losses
            for figure, series in (("loss (%)", losses), ("time (s)", seconds))
        ]
        header = ["instance", "mean", *(f"ε = {tolerance:g}" for tolerance in TOLERANCES)]
        parts += ["### Tolerance of pia", _table(header, rows)]
    if rates := rate_figures(design, records):
        rows = [
            [name, method, *(f"{value:.3f}" for value in times)]
            for name, series in rates.items()
            for method, times in series.items()
        ]
        header = ["data set", "mean time (s)", *(f"rate {rate:g}" for rate in RATES)]
        parts += ["### Slope of the exponential curve", _table(header, rows)]
    parts += ["### Beside the paper", f"Each cell lists {' / '.join(METHODS)}."]
    for curve in CURVES:
        parts += [f"{curve.capitalize()} curve:", _beside_the_paper(curve, tallies[curve])]
    return "\n\n".join(parts) + "\n"


class _Tally(NamedTuple):
    """One data set's runs. Each figure is given by method."""

    instances: int
    solved: dict[str, int]
    best: dict[str, int]
    seconds: dict[str, float]


def _tallies(cases: Iterable[Case], records: Records) -> dict[str, _Tally]:
    """For each data set, and for "all"."""
    cases = list(cases)
    best = _best(cases, records)
    by_row = defaultdict(list)
    for case in cases:
        by_row[data_set(case.setting.instance)].append(case)

    def is_solved(case: Case) -> bool:
        # As in the paper, "pia" has solved an instance once its MILP is closed.
        ends = ("optimal", "feasible") if case.method == "pia" else ("optimal",)
        return records[case].status in ends

    def is_best(case: Case) -> bool:
        return records[case].objective >= best[case.setting] * (1 - _TIE)

    def tally(cases: list[Case]) -> _Tally:
        runs = {method: [case for case in cases if case.method == method] for method in METHODS}
        return _Tally(
            len(runs["pia"]),
            {method: sum(map(is_solved, runs[method])) for method in _PROVERS},
            {method: sum(map(is_best, some)) for method, some in runs.items()},
            {method: fmean(records[c].seconds for c in some) for method, some in runs.items()},
        )

    return {name: tally(some) for name, some in {**by_row, "all": cases}.items()}


def _comparison(tallies: Mapping[str, _Tally]) -> str:
    header = ["data set", "instances", *(f"solved: {method}" for method in _PROVERS)]
    header += [f"{figure}: {method}" for figure in ("best", "mean s") for method in METHODS]
    rows = []
    for name, (instances, solved, best, seconds) in tallies.items():
        counts = map(str, (instances, *solved.values(), *best.values()))
        rows.append([name, *counts, *(f"{mean:.3f}" for mean in seconds.values())])
    return _table(header, rows)


def _beside_the_paper(curve: str, tallies: Mapping[str, _Tally]) -> str:
    rows = []
    for name, (instances, *cells) in PUBLISHED[curve].items():
        ours = [own for own in (name, *["national"] * (name == NEW_YORK)) if own in tallies]
        if ours:
            rows.append([f"{name}, the paper", f"{instances:,}", *map(str, cells)])
        for own in ours:
            tally = tallies[own]
            figures = (
                [str(tally.solved.get(method, "-")) for method in METHODS],
                [str(count) for count in tally.best.values()],
                [f"{mean:.3f}" for mean in tally.seconds.values()],
            )
            rows.append([f"{own}, footfall", f"{tally.instances:,}", *map(" / ".join, figures)])
    return _table(["data set", "instances", "solved", "best objective", "mean time (s)"], rows)


def _best(cases: Iterable[Case], records: Records) -> dict[Setting, float]:
    best: dict[Setting, float] = {}
    for case in cases:
        objective = records[case].objective
        best[case.setting] = max(objective, best.get(case.setting, objective))
    return best


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *rows))
