"""Arrays as short text, which `data.js` unpacks."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.checks import Floats
from ..._model.shapes import Paths


def packed(values: NDArray[Any]) -> dict[str, str]:
    """Single-precision numbers or 32-bit integers, deflated."""
    is_float = values.dtype.kind == "f"
    largest = np.finfo(np.float32).max
    numbers = values.clip(-largest, largest).astype("<f4") if is_float else values.astype("<i4")
    # All first bytes, then all second ones, and so on: the high bytes then shrink to nothing.
    planes = numbers.reshape(-1).view(np.uint8).reshape(-1, 4).T.tobytes()
    return {"floats" if is_float else "integers": base64.b64encode(zlib.compress(planes)).decode()}


def packed_paths(paths: Paths, middle: Floats, span: float) -> dict[str, Any]:
    """Paths as whole steps from point to point, with steps too small to see."""
    low, high = paths.boxes()
    typical = float(np.median(np.hypot(*(high - low).T)))
    reach = float(np.abs(paths.points - middle).max())
    step = max(min(span / 2**15, typical / 200), reach / 2**28, span / 2**24)
    moves = np.rint((paths.points - middle) / step).astype(np.int64)
    moves[1:] -= moves[:-1].copy()
    # The sign goes into the lowest bit, so that a small negative move has high bytes of zero too.
    x, y = ((moves << 1) ^ (moves >> 63)).T
    return {"step": step, "lengths": packed(paths.lengths), "x": packed(x), "y": packed(y)}
