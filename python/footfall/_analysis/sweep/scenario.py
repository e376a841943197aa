"""The scenarios of a sweep, and the answer to one."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.checks import count, number
from ..._base.errors import InputError
from ..._model.expansion import Expansion, curve_spec, curve_text
from ..._model.market import MarketData

SETTINGS = ("draw", "beta", "expansion", "surplus_weight", "margin", "max_sites")


@dataclass(frozen=True)
class Variant:
    """Changes to the market. None leaves a setting as it is."""

    beta: float | None = None
    expansion: Expansion | None = None
    surplus_weight: float | None = None
    draw: int | None = None
    """The number of a draw of the fitted model's parameters, which is also its seed."""

    def of(self, market: MarketData) -> MarketData:
        """The changed market."""
        if self.draw is not None:
            from ..._input.build import drawn_market

            market = drawn_market(market, np.random.default_rng(self.draw))
        if self.beta is not None and market.origin is not None:
            from ..._input.build import rebuild

            market = rebuild(market.origin, beta=self.beta)
        if self.expansion is None and self.surplus_weight is None:
            return market
        return market.changed(expansion=self.expansion, surplus_weight=self.surplus_weight)


@dataclass(frozen=True)
class Scenario:
    """One solve."""

    variant: Variant
    max_sites: int | None
    margin: float | None = None


@dataclass(frozen=True)
class Answer:
    """A scenario's result without its per-zone arrays, so that it is cheap to send and keep."""

    status: str
    positions: tuple[int, ...] | None = None
    """The new sites; None where there is no plan."""
    objective: float = math.nan
    captured_demand: float = math.nan
    market_share: float = math.nan
    bound: float = math.nan
    gap: float = math.nan
    seconds: float = math.nan
    reason: str = ""
    """Why there is no plan."""
    closed: tuple[int, ...] = ()
    alternatives: tuple["Answer", ...] | None = None
    """None unless they were asked for."""


def scenario_settings(scenario: Scenario) -> dict[str, Any]:
    """Those of `SETTINGS` that the scenario states."""
    variant = scenario.variant
    curve = None if variant.expansion is None else curve_text(variant.expansion)
    of_market = variant.draw, variant.beta, curve, variant.surplus_weight
    values = *of_market, scenario.margin, scenario.max_sites
    return {key: value for key, value in zip(SETTINGS, values, strict=True) if value is not None}


def scenario_name(scenario: Scenario) -> str:
    """Such as `beta=0.5 margin=2`, without the site count."""
    settings = scenario_settings(replace(scenario, max_sites=None)).items()
    words = (f"{key}={f'{x:.15g}' if isinstance(x, float) else x}" for key, x in settings)
    return " ".join(words) or "as given"


def scenario_grid(
    market: MarketData,
    max_sites: Any,
    beta: Any,
    expansion: Any,
    surplus_weight: Any,
    margin: Any,
    draws: Any,
) -> list[Scenario]:
    """Every combination. Site counts come last, so that neighbours share a market."""
    if beta is not None and market.origin is None:
        raise InputError(
            "A market made from utilities has no beta to vary. Build it with Market.from_tables."
        )
    if beta is not None and market.origin is not None and "beta" not in market.origin.settings:
        raise InputError(
            "The segments have betas of their own, which one swept beta would erase. "
            "Build a market for each set of betas, and sweep each."
        )
    if draws is not None and market.basis is None:
        raise InputError(
            "draws (--draws) needs a market with a fitted model. Give model (--model)."
        )
    if draws is not None and beta is not None:
        raise InputError("draws (--draws) takes beta from the fitted model. Drop beta (--betas).")
    variants = [
        Variant(*values)
        for values in itertools.product(
            _values("beta", beta, _at_least_zero),
            _values("expansion", expansion, _curve),
            _values("surplus_weight", surplus_weight, _at_least_zero),
            [None] if draws is None else range(1, count("draws", draws, least=1) + 1),
        )
    ]
    if variants == [Variant()] and margin is None and not isinstance(max_sites, Iterable):
        if max_sites is None:
            raise InputError(
                "Nothing varies. Give max_sites, beta, expansion, surplus_weight or margin."
            )
        max_sites = site_counts(market, 1, count("max_sites", max_sites))
    limits = _values("max_sites", max_sites, count)
    margins = _values("margin", margin, _at_least_zero)
    return [
        Scenario(variant, limit, margin)
        for variant, margin, limit in itertools.product(variants, margins, limits)
    ]


def site_counts(market: MarketData, least: int, most: int) -> range:
    """The counts from `least` to `most`. Past the number of candidates they would all be one."""
    most = min(most, len(market.site_ids) - market.existing.size)
    return range(min(least, most), most + 1)


def _values(name: str, given: Any, check: Callable[[str, Any], Any]) -> list[Any]:
    if given is None:
        return [None]
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = [check(name, value) for value in (given if several else [given])]
    if not values:
        raise InputError(f"{name} is empty. Give at least one value, or leave it out.")
    for position, value in enumerate(values):
        if value in values[:position]:
            raise InputError(f"{name} repeats {value}, which would count twice. Give it once.")
    return values


def _at_least_zero(name: str, value: Any) -> float:
    return number(name, value, least=0)


def _curve(_: str, value: Any) -> Any:
    curve_spec(value)
    return value
