"""What a given plan achieves: in total, per zone, per site and per segment."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import starmap
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._base.checks import Floats, Positions
from .._base.ids import NO_POSITIONS
from .._base.records import filled
from .._core import flows
from .choice import ForecastBasis
from .futures import Future
from .market import MarketData
from .precision import evaluate_segment
from .profit import ProfitTerms
from .question import Question
from .store_rules import Load, RuleCost

if TYPE_CHECKING:
    from .new_rivals import NewRivals


@dataclass(frozen=True)
class SiteDemand:
    """The demand that one open site captures.

    For a new site the three sources add up to `captured`. For an existing site they are zero.
    """

    captured: float
    from_competitors: float
    new_to_market: float
    from_own_sites: float

    def __init__(
        self, captured: float, from_competitors: float, new_to_market: float, from_own_sites: float
    ) -> None:
        # A frozen class's own way to set fields would be a tenth of a small solve.
        fields = self.__dict__
        fields["captured"] = captured
        fields["from_competitors"] = from_competitors
        fields["new_to_market"] = new_to_market
        fields["from_own_sites"] = from_own_sites


@dataclass(frozen=True)
class Closure:
    """Where the demand that a closed site captures today goes. The parts add up to `captured`."""

    site: Hashable
    captured: float
    to_competitors: float
    out_of_market: float
    to_own_sites: Mapping[Hashable, float]
    """By id, for the existing and new sites that get any, from the one that gets most."""


@dataclass(frozen=True, eq=False)
class Accounts:
    """How a profit comes about: `contribution` + `weighted_surplus` − `running_costs`."""

    margin: float
    contribution: float
    """The margin times the captured demand."""
    weighted_surplus: float
    running_costs: float
    """Of all open sites. They belong to no segment, so a segment has none."""
    site_costs: Mapping[Hashable, float] = field(repr=False)
    """By id, for the open sites and the closed ones."""
    given_costs: Floats | None = field(default=None, repr=False)
    """Of every site, in the market's order; NaN for one that has none."""


@dataclass(frozen=True, eq=False)
class Figures:
    """What a market gives with some sites open."""

    sites: tuple[Hashable, ...]
    """The new sites, in the market's order."""
    objective: float
    """Captured demand plus weighted surplus, or the profit where one was asked for."""
    captured_demand: float
    """The demand at our sites, new and existing."""
    market_size: float
    """The demand that is spent, after expansion."""
    total_demand: float
    """The zones' demand before expansion."""
    surplus: float
    """The zones' expected surplus, summed without weights."""
    site_demand: Mapping[Hashable, SiteDemand] = field(repr=False)
    """By id, for the new sites and the existing ones that stay open."""
    zone_ids: Sequence[Hashable] = field(repr=False)
    zone_demand: Floats = field(repr=False)
    zone_captured: Floats = field(repr=False)
    zone_market_size: Floats = field(repr=False)
    zone_surplus: Floats = field(repr=False)
    zone_share: Floats = field(repr=False)
    """The chance that a customer of the zone chooses us."""
    segments: Mapping[Hashable, Self] = field(repr=False)
    """The same for each segment; empty where the market has none."""
    closed: tuple[Hashable, ...] = ()
    """The existing sites that close, in the market's order."""
    closures: tuple[Closure, ...] = field(default=(), repr=False)
    """Where the demand of each of them goes."""
    accounts: Accounts | None = field(default=None, repr=False)
    """The parts of the objective under a profit, and otherwise None."""
    question: Question | None = field(default=None, repr=False)
    """What the plan was found for; None for a plan that was given."""
    site_names: Mapping[Hashable, str] | None = field(default=None, repr=False)
    """By id, for the market's sites that have a name."""
    new_rivals: "NewRivals | None" = field(default=None, repr=False)
    """Competitors that these figures count, and today's do not."""
    loads: tuple[Load, ...] | None = field(default=None, repr=False)
    """Each open site under each rule on its load; None where there is no such rule."""
    rule_costs: tuple[RuleCost, ...] = field(default=(), repr=False)
    """What each of those rules cost the search."""
    future: Future | None = field(default=None, repr=False)
    """How the plan does in each scenario or period, or against a rival."""
    basis: ForecastBasis | None = field(default=None, repr=False)
    """What the ranges are made from, where the market has a fitted model."""

    @property
    def market_share(self) -> float:
        """Captured demand over market size."""
        return self.captured_demand / self.market_size if self.market_size else 0.0


def ranked_sites(plan: Figures) -> list[Hashable]:
    """The new sites, from the one that captures most."""
    return sorted(plan.sites, key=lambda site: -plan.site_demand[site].captured)


def today(market: MarketData, plan: Figures | None = None) -> Figures:
    """The figures with no site opened or closed, scored in the same way as `plan`."""
    terms = None
    if plan is not None and plan.accounts is not None:
        costs = np.array([plan.accounts.site_costs.get(site, 0.0) for site in market.site_ids])
        terms = ProfitTerms(plan.accounts.margin, costs)
    question = None if plan is None else plan.question
    return evaluate(market, NO_POSITIONS, Figures, profit=terms, question=question)


def evaluate[Kind: Figures](
    market: MarketData,
    positions: Positions,
    kind: type[Kind],
    closed: Positions = NO_POSITIONS,
    profit: ProfitTerms | None = None,
    question: Question | None = None,
) -> Kind:
    """Evaluate the sites at `positions`, together with the existing ones but for the `closed`.

    The figures are made as a `kind`, so that the public `Evaluation` costs no copy.
    """
    kept = np.setdiff1d(market.existing, closed) if closed.size else market.existing
    plan = _demand_figures(market, kept, positions, kind)
    vars(plan)["question"] = question
    if market.origin is not None:
        vars(plan)["basis"] = market.basis
    if market.site_table.names:
        vars(plan)["site_names"] = market.site_names
    if closed.size:
        plan = _with_closures(plan, market, closed, kept, np.setdiff1d(positions, kept))
    return plan if profit is None else _with_profit(plan, market, profit)


def _with_closures[Kind: Figures](
    plan: Kind, market: MarketData, closed: Positions, kept: Positions, new: Positions
) -> Kind:
    """Adds the closures. The new sites' sources then count from today, with those still open."""
    ids, receivers = market.sites.take(closed), market.sites.take([*kept, *new])

    def traced(part: Any, sources: Floats, destinations: Floats) -> Any:
        demands = dict(part.site_demand)
        for site, own in zip(market.sites.take(new), sources.reshape(-1, 3), strict=True):
            demands[site] = SiteDemand(demands[site].captured, *own.tolist())
        closures = []
        for site, row in zip(ids, destinations.reshape(len(ids), -1), strict=True):
            own = row[2:]
            order = np.argsort(-own, kind="stable")[: np.count_nonzero(own)].tolist()
            to_own_sites = {receivers[at]: float(own[at]) for at in order}
            closures.append(
                Closure(site, float(row.sum()), float(row[0]), float(row[1]), to_own_sites)
            )
        return replace(part, site_demand=demands, closed=ids, closures=tuple(closures))

    moves = [flows(core, closed, kept, new) for core in market.cores]
    segments = {
        name: traced(part, *move)
        for (name, part), move in zip(plan.segments.items(), moves, strict=False)
    }
    sources, destinations = (np.sum(parts, axis=0) for parts in zip(*moves, strict=True))
    whole: Kind = traced(replace(plan, segments=segments), sources, destinations)
    return whole


def _with_profit[Kind: Figures](plan: Kind, market: MarketData, profit: ProfitTerms) -> Kind:
    def priced(part: Kind, surplus: float, costs: Mapping[Hashable, float]) -> Kind:
        contribution = profit.margin * part.captured_demand
        paid = math.fsum(costs.get(site, 0.0) for site in part.site_demand)
        accounts = Accounts(profit.margin, contribution, surplus, paid, costs, profit.given_costs)
        return replace(part, objective=contribution + surplus - paid, accounts=accounts)

    named: Mapping[Hashable, Any] = plan.segments
    parts = list(named.values()) or [plan]
    surpluses = [
        float(segment.surplus_weight @ part.zone_surplus)
        for segment, part in zip(market.segments, parts, strict=True)
    ]
    segments = {
        name: priced(part, surplus, {})
        for (name, part), surplus in zip(named.items(), surpluses, strict=False)
    }
    listed = market.sites.positions("sites", [*plan.site_demand, *plan.closed])
    costs = dict(zip(market.sites.take(listed), profit.costs[listed].tolist(), strict=True))
    return priced(replace(plan, segments=segments), sum(surpluses), costs)


def _demand_figures[Kind: Figures](
    market: MarketData, kept: Positions, positions: Positions, kind: type[Kind]
) -> Kind:
    parts = [evaluate_segment(market, at, kept, positions) for at in range(len(market.cores))]
    if market.segment_names is None:
        return _summary(kind, market, market.segments[0].demand, *parts[0], {})
    demands = [segment.demand for segment in market.segments]
    segments = {
        name: _summary(kind, market, demand, *part, {})
        for name, demand, part in zip(market.segment_names, demands, parts, strict=True)
    }
    objectives, totals, zones, opened, figures = zip(*parts, strict=True)
    captured, size, surplus, shares = np.sum(zones, axis=0)
    # Where nothing is spent, the segments count alike.
    share = np.divide(captured, size, out=shares / len(parts), where=size > 0)
    return _summary(
        kind,
        market,
        np.sum(demands, axis=0),
        sum(objectives),
        np.sum(totals, axis=0).tolist(),
        np.array([captured, size, surplus, share]),
        opened[0],
        np.sum(figures, axis=0).tolist(),
        segments,
    )


def _summary[Kind: Figures](
    kind: type[Kind],
    market: MarketData,
    demand: Floats,
    objective: float,
    totals: Sequence[float],
    zones: Floats,
    opened: list[int],
    figures: Iterable[Sequence[float]],
    segments: Mapping[Hashable, Kind],
) -> Kind:
    captured, size, surplus, total_demand = totals
    labels = market.sites.take(opened)
    existing = set(market.existing_ids) if market.existing.size else ()
    return filled(
        kind,
        sites=tuple(label for label in labels if label not in existing) if existing else labels,
        objective=objective,
        captured_demand=captured,
        market_size=size,
        total_demand=total_demand,
        surplus=surplus,
        site_demand=dict(zip(labels, starmap(SiteDemand, figures), strict=True)),
        zone_ids=market.zone_ids,
        zone_demand=demand.copy(),
        zone_captured=zones[0],
        zone_market_size=zones[1],
        zone_surplus=zones[2],
        zone_share=zones[3],
        segments=segments,
    )
