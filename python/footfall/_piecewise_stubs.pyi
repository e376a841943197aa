from collections.abc import Callable, Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from ._core import Market

_Floats: TypeAlias = NDArray[np.float64]
_Positions: TypeAlias = NDArray[np.int64]
_Compressed: TypeAlias = tuple[_Positions, _Positions, _Floats]
_Watch: TypeAlias = tuple[float, int, Callable[..., bool]]

@final
class Scope:
    def __new__(
        cls, market: Market, open: _Positions, free: _Positions, count: int, threads: int
    ) -> Scope: ...
    @property
    def objective(self) -> float: ...
    @property
    def value(self) -> float: ...
    @property
    def potential(self) -> float: ...
    @property
    def rounding(self) -> float: ...
    def approximation(
        self, tangents: bool, tolerance: float, groups: int, watch: _Watch
    ) -> Approximation: ...
    def polylines(
        self, tangents: bool, tolerance: float, most: tuple[int, int], watch: _Watch
    ) -> tuple[list[_Positions], list[_Floats], _Compressed] | None: ...
    def breakpoints(
        self, row: int, tangents: bool, tolerance: float, most: int
    ) -> tuple[list[float], list[_Floats]] | None: ...
    def values(self, row: int, log_totals: Sequence[float]) -> _Floats: ...

@final
class Approximation:
    @property
    def groups(self) -> int: ...
    @property
    def shortfall(self) -> float: ...
    def rows(self, x: _Floats, promise: _Floats, watch: _Watch) -> tuple[_Floats, _Compressed]: ...
