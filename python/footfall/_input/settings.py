"""The settings that turn tables into a market."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .._base.checks import number
from .._base.errors import InputError
from .._model.expansion import Expansion, curve_spec
from .._travel.decay import Decay

_SEGMENT_SETTINGS = (
    "beta",
    "decay",
    "expansion",
    "outside_utility",
    "surplus_weight",
    "nest_scale",
)


@dataclass(frozen=True)
class Model:
    """The keywords of `Market.from_tables` that say how customers choose."""

    beta: float | None
    decay: str
    cutoff: float | None
    min_distance: float | None
    attractiveness_exponent: float
    outside_utility: Any
    expansion: Expansion
    surplus_weight: Any
    reference: Any
    nest_scale: float

    def __post_init__(self) -> None:
        # A rebuilt market must not see what the caller did to an array in between.
        for name in ("outside_utility", "surplus_weight", "reference"):
            if hasattr(value := getattr(self, name), "copy"):
                object.__setattr__(self, name, value.copy())

    def checked_decay(self) -> Decay:
        """The rule for distances, once every setting that needs no table is found sound."""
        if self.beta is None:
            raise InputError(
                "beta (--beta) is missing: how fast utility falls with distance. "
                "footfall calibrate fits it to visits or sales, and saves a model for --model."
            )
        beta = number("beta", self.beta)
        if beta < 0:
            raise InputError(
                f"beta (--beta) is {beta:g}, which would make far sites the attractive ones. The "
                "minus sign that other Huff tools need is already in the model: "
                f"give {-beta:g} instead."
            )
        if self.decay not in ("exponential", "power"):
            raise InputError(f'decay must be "exponential" or "power", not {self.decay!r}.')
        least, cutoff = 0.0, math.inf
        if self.min_distance is not None:
            least = number("min_distance (--min-distance)", self.min_distance, least=0)
        if self.cutoff is not None and self.cutoff != math.inf:
            cutoff = number("cutoff (--cutoff)", self.cutoff, least=0, above=True)
        if least > cutoff:
            raise InputError(
                f"min_distance {least:g} is beyond the cutoff of {cutoff:g}. Lower it."
            )
        if abs(number("attractiveness_exponent", self.attractiveness_exponent)) > 1000:
            raise InputError("attractiveness_exponent must be within ±1000. It is usually near 1.")
        curve_spec(self.expansion)
        # With beta 0 the two decays agree, and only this one is defined at distance 0.
        return Decay(beta, self.decay == "power" and beta > 0, least, cutoff)

    def changed(self, changes: Mapping[str, Any]) -> "Model":
        """The same with some settings changed."""
        known = [setting.name for setting in fields(self)]
        for name in changes.keys() - known:
            raise InputError(f"{name} cannot be changed. These can: {', '.join(known)}.")
        return replace(self, **changes)

    def as_json(self) -> dict[str, Any]:
        """The settings as JSON values."""
        name, parameters = curve_spec(self.expansion)
        curve = f"{name}:{','.join(f'{value:.15g}' for value in parameters)}".rstrip(":")
        settings = {setting.name: getattr(self, setting.name) for setting in fields(self)}
        return {key: _json(value) for key, value in {**settings, "expansion": curve}.items()}


def _json(value: Any) -> object:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping) or np.ndim(value):
        return "per zone"
    return float(value) if math.isfinite(value) else None


@dataclass(frozen=True)
class Customers:
    """One segment, or everyone: their model and their demand."""

    model: Model
    demand_column: str | None = None
    share: float = 1.0


def checked_segments(segments: object, model: Model) -> dict[Hashable, Customers]:
    """The `segments` argument, with `model` for what a segment leaves unsaid."""
    if not isinstance(segments, Mapping) or not segments:
        raise InputError(
            'segments must be a dict, such as {"walk": {"share": 0.3, "beta": 2}, '
            '"drive": {"share": 0.7, "beta": 0.2}}.'
        )
    result = {}
    for name, given in segments.items():
        if not isinstance(given, Mapping) or ("demand" in given) == ("share" in given):
            raise InputError(
                f"Segment {name!r} needs either demand, a column of the zones, or share, a "
                "fraction of their demand."
            )
        settings = dict(given)
        column, share = settings.pop("demand", None), settings.pop("share", 1.0)
        if "demand" in given and not isinstance(column, str):
            raise InputError(f"The demand of segment {name!r} must be a column's name.")
        for unknown in settings.keys() - _SEGMENT_SETTINGS:
            raise InputError(
                f"Segment {name!r} has the unknown setting {unknown!r}. "
                f"Use demand, share, {', '.join(_SEGMENT_SETTINGS)}."
            )
        share = number(f"The share of segment {name!r}", share, least=0)
        result[name] = Customers(model.changed(settings), column, share)
    shares = [part.share for part in result.values() if part.demand_column is None]
    if shares and abs(sum(shares) - 1) > 0.002:
        raise InputError(f"The segments' shares add up to {sum(shares):g}. Make them add up to 1.")
    return result
