"""Bands of travel cost, and the demand in each."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ..._base.checks import Floats, number
from ..._base.errors import InputError
from ..._model.service import AccessFigures, Service

MOST_BANDS = 8
_BANDS = "bands (--bands)"


def checked_bands(given: object, plan: AccessFigures) -> tuple[float, ...]:
    """The longest trip of each band, rising. The plan's `within` is always one of them."""
    bands = listed_bands(_usual_bands(plan) if given is None else given)
    return tuple(sorted(bands if plan.within is None else bands | {plan.within}))


def listed_bands(given: object) -> set[float]:
    """The user's argument as numbers."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    bands = {number(f"Each of the {_BANDS}", band, least=0) for band in several}
    if not 0 < len(bands) <= MOST_BANDS:
        raise InputError(f"Give from 1 to {MOST_BANDS} {_BANDS}, such as 5 10 15 30.")
    return bands


def _usual_bands(plan: AccessFigures) -> list[float]:
    """Round parts and multiples of the reach, or round steps over most of the plan's trips."""
    if within := plan.within:
        parts, multiples = (3, (1, 2, 6)) if within % 3 == 0 else (2, (1, 3, 4))
        return [within * multiple / parts for multiple in multiples]
    _, _, amounts, costs = plan.after.flows
    most = np.quantile(costs, 0.9, weights=amounts, method="inverted_cdf") if costs.size else 0
    span = float(most) / 5 or 1.0
    power = 10.0 ** math.floor(math.log10(span))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= span)
    return [float(f"{step * part:.12g}") for part in (1, 2, 3, 4)]


def band_demand(service: Service, bands: tuple[float, ...]) -> Floats:
    """The demand in each band, then beyond the last, and then with no trip."""
    _, _, amounts, costs = service.flows
    served = np.bincount(np.searchsorted(bands, costs), amounts, len(bands) + 1)
    return np.append(served, service.unserved.sum())


def band_names(bands: tuple[float, ...], unit: str) -> list[str]:
    """One for each entry of `band_demand`."""
    texts, unit = [f"{band:,.6g}" for band in bands], short_unit(unit)
    between = [f"{low} to {high}" for low, high in pairwise(texts)]
    spans = [f"up to {texts[0]}", *between, f"over {texts[-1]}"]
    return [*(f"{span} {unit}".rstrip() for span in spans), "unserved"]


def short_unit(unit: str) -> str:
    """For tables and legends."""
    return "min" if unit == "minutes" else unit
