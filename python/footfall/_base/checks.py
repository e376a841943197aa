"""Turn arguments into numbers and arrays, or say why that cannot be done."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

type Floats = NDArray[np.float64]
type Positions = NDArray[np.int64]

# The plain types come first, since they are far quicker to test for.
_REAL = (float, int, numbers.Real)
_WHOLE = (int, numbers.Integral)
_DOUBLE = np.dtype(np.float64)


def floats(name: str, value: Any, *, copy: bool = True) -> Floats:
    """`value` as a C-ordered array of doubles, by default one that nobody else holds."""
    if type(value) is np.ndarray and value.dtype is _DOUBLE:
        return value.copy() if copy else np.asarray(value, order="C")
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries. Fill them with the values you mean.")
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError(f"got {'None' if value is None else 'complex numbers'}")
        return np.array(value, dtype=np.float64, order="C", copy=copy or None)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers in a regular shape ({error}).") from None


def number(name: str, value: object, *, least: float = -math.inf, above: bool = False) -> float:
    """A finite number that is at least `least`, or strictly `above` it."""
    if isinstance(value, bool) or not isinstance(value, _REAL) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    result = float(value)
    if result < least or (above and result == least):
        raise InputError(f"{name} must be {'above' if above else 'at least'} {least:g}: {value}.")
    return result


def count(name: str, value: object, *, least: int = 0) -> int:
    """A whole number that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, _WHOLE) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def is_sparse(value: object) -> bool:
    """Whether `value` is a SciPy sparse matrix, found without importing SciPy."""
    return hasattr(value, "tocsr") and hasattr(value, "nnz")
