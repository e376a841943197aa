"""What every scenario shares, and how a worker answers one."""

import math
import threading
from dataclasses import replace
from typing import Any

from ..._api.base_market import data_of, wrap
from ..._api.market import Market
from ..._api.result import Result
from ..._api.solve import solve
from ..._base.errors import InfeasibleError
from ..._model.market import MarketData
from ..._model.proof import Status
from .scenario import Answer, Scenario, Variant

INFEASIBLE = "infeasible"


class Study:
    """A market and the arguments of `solve`. Several threads may answer scenarios at once."""

    def __init__(self, market: Market, options: dict[str, Any]) -> None:
        self.market = data_of(market)
        self.options = options
        self.stop = threading.Event()
        """Ends the solves that run in this process."""
        self._lock = threading.Lock()
        self._latest = Variant(), self.market

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (wrap(self.market, Market), self.options)

    def answer(self, scenario: Scenario) -> Answer:
        """Solve one scenario. Having no plan is an answer, since the others may have one."""
        market = self.market_for(scenario.variant)
        options = self.options
        if scenario.margin is not None:
            options = options | {"profit": replace(options["profit"], margin=scenario.margin)}
        try:
            result = solve(
                wrap(market, Market),
                scenario.max_sites,
                callback=lambda _: self.stop.is_set(),
                **options,
            )
        except InfeasibleError as error:
            return Answer(INFEASIBLE, reason=str(error))
        except TimeoutError as error:
            return Answer(Status.TIME_LIMIT.value, reason=str(error))
        if result.alternatives_complete is False and self._was_interrupted(result):
            return Answer(Status.INTERRUPTED.value)
        return _answer(market, result)

    def _was_interrupted(self, result: Result) -> bool:
        """Whether it was not the time limit that cut the alternatives short."""
        limit = self.options["time_limit"]
        plans = (result, *result.alternatives)
        stopped = any(plan.status is Status.INTERRUPTED for plan in plans)
        return stopped or self.stop.is_set() or limit in (None, math.inf)

    def market_for(self, variant: Variant) -> MarketData:
        """The latest one is kept, since neighbouring scenarios share it."""
        with self._lock:
            if self._latest[0] != variant:
                self._latest = variant, variant.of(self.market)
            return self._latest[1]


def _answer(market: MarketData, result: Result) -> Answer:
    alternatives = None
    if result.alternatives_complete is not None:
        alternatives = tuple(_answer(market, plan) for plan in result.alternatives)
    return Answer(
        status=result.status.value,
        positions=tuple(market.sites.positions("sites", result.sites).tolist()),
        objective=result.objective,
        captured_demand=result.evaluation.captured_demand,
        market_share=result.evaluation.market_share,
        bound=math.nan if result.bound is None else result.bound,
        gap=math.nan if result.gap is None else result.gap,
        seconds=result.seconds,
        closed=tuple(market.sites.positions("closed", result.closed).tolist()),
        alternatives=alternatives,
    )
