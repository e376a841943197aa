"""The outcome of a fit to store sales."""

from collections.abc import Hashable
from dataclasses import dataclass

from .._base.wording import amount, counted, label

_STORES_SHOWN = 20


@dataclass(frozen=True)
class StoreFit:
    """One store's sales, and what the model makes of them."""

    site: Hashable
    sales: float
    fitted: float
    predicted: float
    """By the fit to all the other stores' sales. The store itself stays open."""
    error: float
    """`predicted` over `sales`, less 1."""


@dataclass(frozen=True)
class SalesCalibration:
    """Least squares estimates from the logarithms of sales. Intervals are at 95%."""

    beta: float
    beta_standard_error: float
    beta_interval: tuple[float, float]
    attractiveness_exponent: float
    attractiveness_exponent_standard_error: float | None
    """None where the exponent was held and not fitted, as is its interval."""
    attractiveness_exponent_interval: tuple[float, float] | None
    sales_per_demand: float
    """A store's sales for each unit of demand that it captures."""
    sales_per_demand_standard_error: float | None
    """None where it was held."""
    decay: str
    left_out_error: float
    """The root mean square of log(predicted / sales): about 0.1 for errors of 10%."""
    null_left_out_error: float
    """The same if each store were predicted by the others' geometric mean."""
    stores: tuple[StoreFit, ...]

    def __str__(self) -> str:
        exponent = _doubt(
            self.attractiveness_exponent_standard_error, self.attractiveness_exponent_interval
        )
        return "\n".join(
            [
                f"{self.decay.capitalize()} decay, fitted to the sales of "
                f"{counted(len(self.stores), 'store')}",
                f"beta {self.beta:.4g} ({_doubt(self.beta_standard_error, self.beta_interval)})",
                f"attractiveness exponent {self.attractiveness_exponent:.4g} ({exponent})",
                f"sales per unit of demand {_figure(self.sales_per_demand, 4)} "
                f"({_doubt(self.sales_per_demand_standard_error)})",
                f"A store that is left out is missed by about {self.left_out_error:.1%}; the "
                f"others' average would miss it by {self.null_left_out_error:.1%}.",
                "",
                *self._table(),
            ]
        )

    def _table(self) -> list[str]:
        """The stores that are missed most."""
        worst = sorted(self.stores, key=lambda store: -abs(store.error))[:_STORES_SHOWN]
        rows = [("store", "sales", "predicted if left out", "error")]
        rows += [
            (label(s.site), amount(s.sales), amount(s.predicted), f"{s.error:+.1%}") for s in worst
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:], strict=False)])
            for name, *figures in rows
        ]
        rest = len(self.stores) - len(worst)
        return lines + [f"and {rest:,} more with smaller errors"] * (rest > 0)


def _figure(value: float, digits: int) -> str:
    return amount(value) if abs(value) >= 10**digits else f"{value:.{digits}g}"


def _doubt(error: float | None, interval: tuple[float, float] | None = None) -> str:
    if error is None:
        return "not fitted"
    span = "" if interval is None else f"; 95% interval {interval[0]:.3g} to {interval[1]:.3g}"
    return f"standard error {_figure(error, 2)}{span}"
