"""The outcome of a fit to store sales."""

from collections.abc import Hashable
from dataclasses import dataclass

from .._base.wording import amount, counted
from .fitting.outcome import FittedModel


@dataclass(frozen=True)
class StoreFit:
    """One store's sales, and what the model makes of them."""

    site: Hashable
    sales: float
    """Sales by period count at the rate of the whole fitted time, in the market at its end."""
    fitted: float
    predicted: float
    """By a fit without this store's sales. The store itself stays open."""
    error: float
    """`predicted` over `sales`, less 1."""


@dataclass(frozen=True)
class SalesCalibration(FittedModel):
    """Least squares estimates from the logarithms of sales. Intervals are at 95%."""

    beta: float
    """Under `decay_by`, the mean over the places."""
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
    """The root mean square of log(predicted / sales): 0.1 is about 10%, and 0.69 a factor of 2."""
    null_left_out_error: float
    """The same if each store were predicted by the others' geometric mean."""
    stores: tuple[StoreFit, ...]

    def __str__(self) -> str:
        exponent = _doubt(
            self.attractiveness_exponent_standard_error, self.attractiveness_exponent_interval
        )
        return "\n".join(
            [
                self._title(),
                f"beta {self.beta:.4g} ({_doubt(self.beta_standard_error, self.beta_interval)})",
                f"attractiveness exponent {self.attractiveness_exponent:.4g} ({exponent})",
                f"sales per unit of demand {_figure(self.sales_per_demand, 4)} "
                f"({_doubt(self.sales_per_demand_standard_error)})",
                *self._further_lines(),
            ]
        )

    def _title(self) -> str:
        stores = counted(len(self.stores), "store")
        return f"{self.decay.capitalize()} decay, fitted to the sales of {stores}"


def _figure(value: float, digits: int) -> str:
    return amount(value) if abs(value) >= 10**digits else f"{value:.{digits}g}"


def _doubt(error: float | None, interval: tuple[float, float] | None = None) -> str:
    if error is None:
        return "not fitted"
    span = "" if interval is None else f"; 95% interval {interval[0]:.3g} to {interval[1]:.3g}"
    return f"standard error {_figure(error, 2)}{span}"
