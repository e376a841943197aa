from typing import final

import numpy as np
from numpy.typing import NDArray

__all__ = ["Trips"]

@final
class Trips:
    def __new__(
        cls,
        zones: NDArray[np.float64],
        places: NDArray[np.float64],
        log_attractiveness: NDArray[np.float64],
        geographic: bool,
        decay: tuple[float, bool, float, float],
    ) -> Trips: ...
    def fill_dense(self, values: NDArray[np.float64]) -> None: ...
    def row_starts(self) -> NDArray[np.uintp]: ...
    def fill_sparse(
        self, starts: NDArray[np.uintp], columns: NDArray[np.uint32], values: NDArray[np.float64]
    ) -> None: ...
    def log_totals(self) -> NDArray[np.float64]: ...
