"""Rules on each store's load: the demand that it captures under a plan."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, Positions, number
from .._base.errors import InputError
from .._base.ids import NO_POSITIONS
from .._base.wording import amount, label
from .._core import Market as CoreMarket
from .constraints import Rule, Watch, site_amounts
from .market import MarketData
from .rows import Rows
from .sites import SiteTable

# A load may miss its limit by this part, so that a limit which equals a reported load is kept.
_ROUNDING = 1e-10


class StoreRule(Rule):
    """A least or a most load for some of the open stores. It has no linear form."""

    _is_ceiling: ClassVar[bool] = False

    def _limits(self, market: MarketData) -> Floats:
        """Each site's limit while it is open, or NaN for none."""
        raise NotImplementedError

    def _name(self) -> str:
        """What messages and tables call the checked rule."""
        raise NotImplementedError

    def _rows(self, sites: SiteTable, excluded: Positions, watch: Watch) -> list[Rows]:
        raise InputError(
            f"{type(self).__name__} holds only in solve, sweep and fewest_sites, and not with the "
            "MILP methods, scenarios, a roll-out or a rival. Drop it, or ask one of those three."
        )


@dataclass(frozen=True, eq=False)
class MaxLoss(StoreRule):
    """No existing site that stays open loses more than this `share` of its demand today."""

    share: float

    def _checked(self, sites: SiteTable) -> Rule:
        share = number("MaxLoss's share", self.share, least=0)
        if share > 1:
            raise InputError(f"MaxLoss's share is {share:g}. Give a fraction, such as 0.1 for 10%.")
        return MaxLoss(share)

    def _limits(self, market: MarketData) -> Floats:
        limits = np.full(len(market.sites), math.nan)
        if market.existing.size:
            *_, opened, figures = market.core.evaluate(market.existing, NO_POSITIONS)
            limits[opened] = [(1 - self.share) * captured for captured, *_ in figures]
        return limits

    def _name(self) -> str:
        return f"the maximum loss of {100 * self.share:.6g}%"

    def _words(self) -> str:
        return f"No existing site could lose more than {100 * self.share:.6g}% of its demand."


@dataclass(frozen=True, eq=False)
class MinDemand(StoreRule):
    """Each new site captures at least `amount`.

    That is one number for all, has one for each site, or maps ids to numbers. A site that is left
    out, or has NaN, has no limit.
    """

    amount: ArrayLike | Mapping[Any, float]

    def _checked(self, sites: SiteTable) -> Rule:
        return MinDemand(_amounts("MinDemand's amount", self.amount, sites, finite=True))

    def _limits(self, market: MarketData) -> Floats:
        limits = np.full(len(market.sites), self.amount, float)
        limits[market.existing] = math.nan
        return limits

    def _name(self) -> str:
        return f"the minimum demand of {_stated(self.amount, 'each site')}"

    def _words(self) -> str:
        return f"Each new site had to capture at least {_stated(self.amount, 'its own minimum')}."


@dataclass(frozen=True, eq=False)
class Capacity(StoreRule):
    """No open site, new or existing, captures more than `amount`, given as for `MinDemand`.

    A plan that would overload a site is ruled out: no customer is turned away.
    """

    amount: ArrayLike | Mapping[Any, float]
    _is_ceiling: ClassVar[bool] = True

    def _checked(self, sites: SiteTable) -> Rule:
        return Capacity(_amounts("Capacity's amount", self.amount, sites, finite=False))

    def _limits(self, market: MarketData) -> Floats:
        limits = np.full(len(market.sites), self.amount, float)
        return np.where(np.isinf(limits), math.nan, limits)

    def _name(self) -> str:
        return f"the capacity of {_stated(self.amount, 'each site')}"

    def _words(self) -> str:
        return f"No open site could capture more than {_stated(self.amount, 'its own capacity')}."


def _amounts(name: str, given: Any, sites: SiteTable, *, finite: bool) -> float | Floats:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return number(name, given, least=0)
    amounts = site_amounts(name, given, sites)
    if (bad := (amounts < 0) | (finite & np.isinf(amounts))).any():
        site = int(bad.argmax())
        raise InputError(
            f"{name} is {amounts[site]:g} for {sites.ids.name(site)}. "
            "Give a finite number of at least 0, or leave the site out."
        )
    return amounts


def _stated(given: Any, otherwise: str) -> str:
    return f"{given:,.10g}" if isinstance(given, float) else otherwise


@dataclass(frozen=True)
class Load:
    """One open site under one rule."""

    rule: str
    site: Hashable
    load: float
    limit: float
    room: float
    """How far the load may still move towards the limit. It is negative in a breach."""
    breached: bool

    def __str__(self) -> str:
        side = "above" if self.load > self.limit else "below"
        load, limit = amount(self.load), amount(self.limit)
        if load == limit:
            load, limit = f"{self.load:,.10g}", f"{self.limit:,.10g}"
        return f"{label(self.site)} captures {load}, {side} its limit of {limit}"


@dataclass(frozen=True)
class RuleCost:
    """What the best plan would gain if one rule were dropped, and the others kept."""

    rule: str
    cost: float
    proved: bool
    """Whether both plans are proved best. Otherwise they are the best that were found."""
    breached_at: tuple[Hashable, ...]
    """The sites at which that better plan breaks the rule."""

    @property
    def binds(self) -> bool:
        """Whether a better plan was found without the rule."""
        return bool(self.breached_at)


@dataclass(frozen=True, eq=False)
class LoadLimits:
    """Some checked rules on one market."""

    market: MarketData
    rules: tuple[StoreRule, ...]
    limits: tuple[Floats, ...]
    """For each rule, as `StoreRule._limits` gives them."""

    @classmethod
    def of(cls, market: MarketData, constraints: Iterable[Rule]) -> LoadLimits | None:
        """None where no constraint is a rule on each store."""
        rules = tuple(rule for rule in constraints if isinstance(rule, StoreRule))
        limits = tuple(rule._limits(market) for rule in rules)  # noqa: SLF001
        return cls(market, rules, limits) if rules else None

    @property
    def names(self) -> list[str]:
        """Of the rules."""
        return [rule._name() for rule in self.rules]  # noqa: SLF001

    def only(self, numbers: Iterable[int]) -> LoadLimits | None:
        """The rules at these positions; None for none."""
        kept = [(self.rules[at], self.limits[at]) for at in numbers]
        return LoadLimits(self.market, *zip(*kept, strict=True)) if kept else None

    def for_core(self) -> tuple[CoreMarket, Floats, Floats]:
        """The market, and each site's least and most load."""
        least, most = np.zeros(len(self.market.sites)), np.full(len(self.market.sites), math.inf)
        for rule, limits in zip(self.rules, self.limits, strict=True):
            if rule._is_ceiling:  # noqa: SLF001
                most = np.fmin(most, limits)
            else:
                least = np.fmax(least, limits)
        return self.market.core, least * (1 - _ROUNDING), most * (1 + _ROUNDING)

    def loads(self, plan: Positions) -> tuple[Load, ...]:
        """With exactly the sites of `plan` open: rule by rule, from the least room."""
        *_, opened, figures = self.market.core.evaluate(NO_POSITIONS, plan)
        found = []
        for rule, name, limits in zip(self.rules, self.names, self.limits, strict=True):
            own = []
            for site, (load, *_) in zip(opened, figures, strict=True):
                if not math.isnan(limit := float(limits[site])):
                    room = limit - load if rule._is_ceiling else load - limit  # noqa: SLF001
                    breached = room < -2 * _ROUNDING * limit
                    own.append(Load(name, self.market.site_ids[site], load, limit, room, breached))
            found += sorted(own, key=lambda entry: entry.room / (entry.limit or math.inf))
        return tuple(found)
