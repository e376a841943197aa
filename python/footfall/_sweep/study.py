"""What every scenario shares, and how a worker answers one."""

import math
import threading
from typing import Any

from .._errors import InfeasibleError
from .._market import Market
from .._run import Status
from .._solve import solve
from .scenario import Answer, Scenario, Variant

INFEASIBLE = "infeasible"


class Study:
    """A market and the arguments of `solve`. Several threads may answer scenarios at once."""

    def __init__(self, market: Market, options: dict[str, Any]) -> None:
        self.market = market
        self.options = options
        self.stop = threading.Event()
        """Ends the solves that run in this process."""
        self._lock = threading.Lock()
        self._latest = Variant(), market

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, (self.market, self.options)

    def answer(self, scenario: Scenario) -> Answer:
        """Solve one scenario. Having no plan is an answer, since the others may have one."""
        market = self._market_for(scenario.variant)
        try:
            result = solve(
                market, scenario.max_sites, callback=lambda _: self.stop.is_set(), **self.options
            )
        except InfeasibleError as error:
            return Answer(INFEASIBLE, reason=str(error))
        except TimeoutError as error:
            return Answer(Status.TIME_LIMIT.value, reason=str(error))
        return Answer(
            status=result.status.value,
            positions=tuple(market._sites.positions("sites", result.sites).tolist()),
            objective=result.objective,
            captured_demand=result.evaluation.captured_demand,
            market_share=result.evaluation.market_share,
            bound=math.nan if result.bound is None else result.bound,
            gap=math.nan if result.gap is None else result.gap,
            seconds=result.seconds,
        )

    def _market_for(self, variant: Variant) -> Market:
        with self._lock:
            if self._latest[0] != variant:
                self._latest = variant, variant.of(self.market)
            return self._latest[1]
