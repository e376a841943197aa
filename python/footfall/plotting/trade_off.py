"""The trade-off curve of a sweep."""

from typing import Any, Literal

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from .._analysis.sweep.scenario import SETTINGS
from .._analysis.sweep.tables import Sweep
from .._base.errors import InputError
from .._model.proof import Status

_FIGURES = {
    "captured_demand": "Captured demand",
    "market_share": "Market share",
    "objective": "Objective",
}
_AXES = {
    "max_sites": "New sites allowed",
    "margin": "Margin",
    "beta": "Distance decay (beta)",
    "surplus_weight": "Surplus weight",
    "expansion": "Expansion curve",
    "draw": "Draw of the parameters",
}


def plot_trade_off(
    sweep: Sweep,
    y: Literal["captured_demand", "market_share", "objective"] = "captured_demand",
    *,
    ax: Axes | None = None,
) -> Axes:
    """`y` against the number of sites, or else against the first setting that varies.

    Each combination of the other settings is a line. A plan that is not proved best is hollow.
    """
    if not isinstance(sweep, Sweep):
        raise InputError(f"sweep must be what footfall.sweep returns, not {type(sweep).__name__}.")
    if y not in _FIGURES:
        raise InputError(f"y is {y!r}. Use one of: {', '.join(_FIGURES)}.")
    if ax is None:
        ax = plt.subplots(figsize=(7, 4.5), layout="constrained")[1]
    table = sweep.table()
    given = [name for name in _AXES if name in table]
    varied = [name for name in given if table[name].nunique() > 1] or given[:1]
    x = varied[0]
    others = [name for name in SETTINGS if name in varied[1:]]
    lines: Any = table.groupby(others, sort=False) if others else [((), table)]
    for values, rows in lines:
        name = ", ".join(map(_setting, others, values, strict=False))
        if x != "expansion":
            rows = rows.sort_values(x)
        (line,) = ax.plot(rows[x], rows[y], "o" if x == "expansion" else "o-", label=name or None)
        unproved = rows[rows["status"] != Status.OPTIMAL].dropna(subset=y)
        if len(unproved):
            ax.plot(unproved[x], unproved[y], "o", color=line.get_color(), mfc="white")
    if (table.dropna(subset=y)["status"] != Status.OPTIMAL).any():
        ax.plot([], [], "o", color="grey", mfc="white", label="not proved best")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    if x == "max_sites":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(
        PercentFormatter(1) if y == "market_share" else StrMethodFormatter("{x:,.12g}")
    )
    ax.set(xlabel=_AXES[x], ylabel=_FIGURES[y])
    ax.grid(color="#e3e7ea")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _setting(name: str, value: Any) -> str:
    return str(value) if name == "expansion" else f"{name.replace('_', ' ')} {value:g}"
