"""Utility matrices, dense or sparse, in the form that the core reads."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Floats, Positions, floats, is_sparse
from .._base.errors import InputError


@dataclass(frozen=True)
class SparseUtility:
    """Compressed rows. A missing entry is out of reach; a stored zero is a utility of zero."""

    starts: Positions
    columns: NDArray[np.int32]
    values: Floats
    shape: tuple[int, int]


Utility: TypeAlias = Floats | SparseUtility


def as_utility(name: str, value: Any) -> Utility:
    """A private copy of `value`. A `SparseUtility` is already private and is taken as it is."""
    if isinstance(value, SparseUtility):
        return value
    if not is_sparse(value):
        return floats(name, value)
    if len(value.shape) != 2:
        raise InputError(f"A sparse {name} must have two axes, not shape {value.shape}.")
    if value.format in ("dia", "bsr"):
        raise InputError(
            f"{name} is in {value.format} format, which cannot tell a utility of zero from a "
            "missing entry. Build it as CSR, CSC or COO."
        )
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


def for_core(utility: Utility) -> Floats | tuple[Positions, NDArray[np.int32], Floats, int]:
    """The matrix as an argument of the core."""
    if isinstance(utility, SparseUtility):
        return utility.starts, utility.columns, utility.values, utility.shape[1]
    return utility
