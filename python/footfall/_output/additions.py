"""The extras that follow from a plan itself, whichever way it is shown."""

from collections.abc import Callable

from .._model.figures import Figures
from .._model.market import MarketData
from .._model.proof import Proof
from .extras import NO_EXTRAS, Extras
from .forecast import forecast_extras
from .futures import future_extras
from .rival_opening import rival_extras
from .store_rules import store_rule_extras

# The market is None where a plan shows itself alone: in `print(plan)` and `plan.site_table()`.
_SOURCES: list[Callable[[MarketData | None, Figures, Proof | None], Extras]] = [
    lambda _, plan, __: rival_extras(plan),
    lambda market, plan, _: store_rule_extras(market, plan),
    future_extras,
    forecast_extras,
]


def extras_of(market: MarketData | None, plan: Figures, proof: Proof | None) -> Extras:
    """What all sources add. Each gives `NO_EXTRAS` for a plan that is none of its business."""
    return sum((source(market, plan, proof) for source in _SOURCES), NO_EXTRAS)
