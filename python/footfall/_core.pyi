from collections.abc import Callable
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._geo_stubs import *  # noqa: F403
from ._piecewise_stubs import *  # noqa: F403

_Floats: TypeAlias = NDArray[np.float64]
_Positions: TypeAlias = NDArray[np.int64]
_Utility: TypeAlias = _Floats | tuple[_Positions, NDArray[np.int32], _Floats, int]

class BadUtility(ValueError): ...

@final
class Market:
    def __new__(
        cls,
        utility: _Utility,
        zones: tuple[_Floats, _Floats, _Floats, _Floats],
        curve: tuple[str, list[float]],
        nest_scale: float,
    ) -> Market: ...
    @staticmethod
    def joined(parts: list[Market]) -> Market: ...
    def evaluate(self, existing: _Positions, new: _Positions) -> tuple[float, _Floats, _Floats]: ...
    def objective(self, sites: _Positions) -> float: ...
    def nonconcave_rows(self, existing: _Positions, limit: int) -> _Positions: ...
    def without_idle(self, rules: Rules, sites: _Positions) -> _Positions: ...

@final
class Rules:
    def __new__(
        cls,
        sites: int,
        limit: int,
        required: _Positions,
        excluded: _Positions,
        blocks: list[tuple[_Positions, _Positions, _Floats, _Floats, _Floats]],
    ) -> Rules: ...
    def allows(self, sites: _Positions) -> bool: ...
    def is_infeasible(self, seconds: float) -> bool: ...

def log_totals(utility: _Utility) -> _Floats: ...
def crowded_groups(
    points: _Floats, distance: float, geographic: bool
) -> tuple[_Positions, _Positions]: ...
def solve(
    market: Market,
    rules: Rules,
    method: str,
    goal: tuple[float, float],
    seconds: float,
    threads: int,
    report: Callable[[float | None, float | None, int], bool],
) -> tuple[_Positions | None, float | None, str | None, int]: ...
