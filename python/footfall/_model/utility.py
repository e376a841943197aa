"""Utility matrices, dense or sparse, in the form that the core reads."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base import limits
from .._base.checks import Floats, Positions, floats, is_sparse
from .._base.errors import InputError
from .._core import Market as CoreMarket

# The core stores zones in groups of 16 or more, with a cell for each site that any of them reaches.
_GROUP = 16
_CELL_BYTES = 9
_ZONE_BYTES = 100
_REMEDY = (
    "Use fewer sites, or leave out the pairs that are far apart (--cutoff, or a sparse matrix)."
)


@dataclass(frozen=True)
class SparseUtility:
    """Compressed rows. A missing entry is out of reach; a stored zero is a utility of zero."""

    starts: Positions
    columns: NDArray[np.int32]
    values: Floats
    shape: tuple[int, int]


type Utility = Floats | SparseUtility


def as_utility(name: str, value: Any) -> Utility:
    """A private copy of `value`. A `SparseUtility` is already private and is taken as it is."""
    if isinstance(value, SparseUtility):
        return value
    if not is_sparse(value):
        if isinstance(size := getattr(value, "size", None), int):
            _check_copy(name, 8 * size)
        return floats(name, value)
    if len(value.shape) != 2:
        raise InputError(f"A sparse {name} must have two axes, not shape {value.shape}.")
    if value.format in ("dia", "bsr"):
        raise InputError(
            f"{name} is in {value.format} format, which cannot tell a utility of zero from a "
            "missing entry. Build it as CSR, CSC or COO."
        )
    _check_copy(name, 20 * value.nnz)
    rows = value.tocsr(copy=True)
    rows.sum_duplicates()
    if rows.nnz < value.nnz:
        entries = value.tocoo()
        pairs, counts = np.unique([entries.row, entries.col], axis=1, return_counts=True)
        row, column = pairs[:, counts.argmax()]
        raise InputError(
            f"{name} stores row {row}, column {column} more than once, and utilities do not add "
            "up. Keep one entry for each pair."
        )
    return SparseUtility(
        rows.indptr.astype(np.int64, copy=False),
        rows.indices.astype(np.int32, copy=False),
        floats(name, rows.data, copy=False),
        (int(rows.shape[0]), int(rows.shape[1])),
    )


def _check_copy(name: str, needed: int) -> None:
    if needed > limits.NEGLIGIBLE_BYTES:
        limits.check_memory(f"A copy of {name}", needed, _REMEDY)


def check_room_in_core(utility: Utility) -> None:
    """Refuse site utilities that the core cannot store: out of memory, it would end the process."""
    zones, sites = utility.shape
    cells = (zones + _GROUP) * sites
    if isinstance(utility, SparseUtility):
        cells = _GROUP * utility.values.size
    needed = _CELL_BYTES * cells + _ZONE_BYTES * zones
    if needed <= limits.NEGLIGIBLE_BYTES:
        return
    # That was a sparse market's worst case. Counting takes a pass, so it waits until it matters.
    if isinstance(utility, SparseUtility) and needed > limits.available_memory():
        limits.check_memory("The market's zones", _ZONE_BYTES * zones, "Use fewer zones.")
        needed = _CELL_BYTES * CoreMarket.sparse_cells(for_core(utility)) + _ZONE_BYTES * zones
    limits.check_memory(f"The market of {zones:,} zones and {sites:,} sites", needed, _REMEDY)


def for_core(utility: Utility) -> Floats | tuple[Positions, NDArray[np.int32], Floats, int]:
    """The matrix as an argument of the core."""
    if isinstance(utility, SparseUtility):
        return utility.starts, utility.columns, utility.values, utility.shape[1]
    return utility
