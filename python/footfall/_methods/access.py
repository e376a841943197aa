"""Search for the best access, and say why where no plan exists."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._base.checks import Floats
from .._base.errors import InfeasibleError, InputError
from .._base.wording import amount, counted, percent
from .._core import solve_access
from .._model.access import AccessData, separate_areas, trip_words
from .._model.access_question import AccessQuestion, Floor
from .._model.proof import Status
from .._model.service import ROUNDING, Flows, Service, named_zones
from .._model.utility import for_core
from .problem import Problem
from .run import Outcome, Run

type Report = Callable[[float | None, float | None, int], bool]

# A search that only explains a failure may take this long, and need not be exact.
_EXPLAINING_SECONDS = 5.0
_EXPLAINING_GAP = 0.01
_MOST_AREAS = 3


@dataclass(frozen=True, eq=False)
class AccessProblem:
    """A question about access, in positions."""

    data: AccessData
    question: AccessQuestion
    rules: Problem
    least_trips: Floats
    """Each zone's trip with every site open that may be."""

    @classmethod
    def of(cls, data: AccessData, question: AccessQuestion, run: Run) -> AccessProblem:
        """Refuses what can be seen to have no plan without a search."""
        rules = Problem.of(data.market, question.limits, run)
        is_limited = question.limits.max_sites is not None or question.goal == "fewest"
        if not (is_limited or any(rows.kind == "rule" for rows in rules.rows)):
            raise InputError(
                "Nothing limits the choice. Give max_sites (--max-sites), or a rule such as a "
                'budget, or ask for the goal "fewest".'
            )
        allowed = np.delete(np.arange(len(data.site_table)), rules.excluded)
        problem = cls(data, question, rules, Service.of(data, allowed).nearest[1])
        if not problem.reachable.any():
            raise InfeasibleError(
                f"No site that may open can be reached from {named_zones(data.zones, data.demand)}."
                " Check the travel costs and the excluded sites."
            )
        problem._check_reach()
        problem._check_capacity()
        return problem

    @property
    def reachable(self) -> Floats:
        """Each zone's demand, or 0 where it reaches no site that may open."""
        return np.where(np.isfinite(self.least_trips), self.data.demand, 0.0)

    @property
    def needed(self) -> float:
        """The demand that every plan must serve."""
        goal, share = self.question.goal, self.question.share or 0.0
        if goal == "fewest":
            return _least_of(self.data.demand, share)
        return 0.0 if goal == "cover" else _least_of(self.reachable, 1)

    def search(self, run: Run) -> tuple[Outcome, Flows]:
        """The outcome's bound is in the goal's own terms."""
        goal = self.question.goal
        scale = {"mean": -1 / float(self.reachable.sum()), "cover": 1.0}.get(goal, -1.0)

        def report(objective: float | None, bound: float | None, nodes: int) -> bool:
            objective, bound = (None if x is None else scale * x + 0.0 for x in (objective, bound))
            return run.report(objective, bound, nodes)

        if run.interrupted:
            raise KeyboardInterrupt
        limits = run.gap, run.remaining, run.threads
        outcome, flows = self.attempt(limits, report)
        if outcome.stopped is Status.INTERRUPTED:
            run.interrupt()
        if outcome.sites is None:
            if outcome.stopped is Status.INTERRUPTED:
                raise KeyboardInterrupt
            if outcome.stopped is Status.TIME_LIMIT:
                raise TimeoutError(
                    "Time ran out before any plan that meets the limits was found. Raise "
                    "time_limit (--time-limit), or relax the limits."
                )
            raise self._infeasible(run)
        assert outcome.bound is not None
        bound = scale * outcome.bound + 0.0
        bound = min(bound, float(self.reachable.sum())) if goal == "cover" else max(bound, 0.0)
        return replace(outcome, bound=bound), flows

    def attempt(self, limits: tuple[float, float, int], report: Report) -> tuple[Outcome, Flows]:
        """One call of the core. `limits` has the gap, the seconds and the threads."""
        data, question = self.data, self.question
        capacities = np.empty(0) if question.capacities is None else question.capacities
        floors = [
            (floor.zones, floor.within, _least_of(data.demand[floor.zones], floor.share))
            for floor in question.floors
        ]
        within = math.inf if question.within is None else question.within
        sites, flows, bound, stopped, nodes = solve_access(
            (self.reachable, for_core(data.costs), capacities),
            self.rules.rules,
            np.delete(np.arange(len(data.site_table)), data.site_table.existing),
            (question.goal, within, self.needed),
            floors,
            limits,
            report,
        )
        return Outcome(sites, bound, Status(stopped) if stopped else None, nodes), flows

    def _check_reach(self) -> None:
        """Refuse a share or a floor that is out of reach even with every site open."""
        data, question = self.data, self.question
        wanted = [(f"District {floor.district!r}", floor) for floor in question.floors]
        if question.share is not None and question.within is not None:
            everyone = Floor(None, np.arange(len(data.zones)), question.share, question.within)
            wanted.append(("The whole area", everyone))
        for place, floor in wanted:
            demand = data.demand[floor.zones]
            is_near = self.least_trips[floor.zones] <= floor.within
            if (most := demand[is_near].sum()) < _least_of(demand, floor.share):
                far = np.zeros(len(data.zones))
                far[floor.zones] = demand * ~is_near
                reach = trip_words(floor.within, data.unit)
                raise InfeasibleError(
                    f"{place} cannot have {percent(floor.share)} of its demand within {reach}: no "
                    f"site that may open is so near to {named_zones(data.zones, far)}. Ask for at "
                    f"most {math.floor(1e4 * most / demand.sum()) / 100:g}%, allow longer trips, "
                    "or add candidates."
                )

    def _check_capacity(self) -> None:
        if (capacities := self.question.capacities) is None:
            return
        rules = self.rules
        others = np.delete(capacities, np.union1d(rules.required, rules.excluded))
        chosen = np.sort(others)[::-1][: max(rules.limit - rules.required.size, 0)]
        most = float(capacities[rules.required].sum() + chosen.sum())
        if most < self.needed:
            count = counted(rules.required.size + chosen.size, "open site")
            raise InfeasibleError(
                f"The capacity cannot suffice: {count} can serve at most {amount(most)} of a "
                f"demand of {amount(self.needed)}, which leaves {amount(self.needed - most)}. "
                'Allow more sites, raise capacity (--capacity), or ask for the goal "cover".'
            )
        if self.question.goal in ("mean", "worst"):
            self._check_separate_areas(capacities)

    def _check_separate_areas(self, capacities: Floats) -> None:
        """Where no trip links one area with another, each needs its own whole sites."""
        rules, demand = self.rules, self.reachable
        if (areas := separate_areas(self.data.costs, demand > 0)) is None:
            return
        of_zones, of_sites = areas
        of_sites[rules.excluded], counts = -1, {}
        for area in np.unique(of_zones[demand > 0]).tolist():
            own = np.where(of_zones == area, demand, 0.0)
            sums = np.cumsum(np.sort(capacities[of_sites == area])[::-1])
            counts[area] = int(np.searchsorted(sums, _least_of(own, 1))) + 1
            if counts[area] > sums.size:
                raise InfeasibleError(
                    f"The capacity cannot suffice: all sites that can be reached from "
                    f"{named_zones(self.data.zones, own)} can serve only {amount(sums[-1])}. "
                    'Raise their capacity (--capacity), or ask for the goal "cover".'
                )
        if (needed := sum(counts.values())) > rules.limit:
            needs = [
                f"{counts[area]} for {named_zones(self.data.zones, demand * (of_zones == area), 2)}"
                for area in sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_AREAS]
            ]
            raise InfeasibleError(
                f"The capacity of {counted(rules.limit, 'open site')} cannot suffice. The zones "
                f"fall into {len(counts):,} areas with no trip between them, which need at least "
                f"{needed:,} sites, such as {', and '.join(needs)}. Allow more sites, raise "
                'capacity (--capacity), leave the small areas out, or ask for the goal "cover".'
            )

    def _infeasible(self, run: Run) -> InfeasibleError:
        """Names the rules in conflict, or the demand that even a good plan leaves out."""
        data, question = self.data, self.question
        seconds = min(run.remaining, _EXPLAINING_SECONDS)
        if self.rules.rules.is_infeasible(seconds):
            return self.rules.infeasible(run)
        within = question.within if question.goal == "fewest" else None
        most_served = replace(question, goal="cover", within=within, floors=())
        limits = _EXPLAINING_GAP, seconds, run.threads
        outcome, flows = replace(self, question=most_served).attempt(limits, lambda *_: False)
        remedy = "Allow more sites, or relax the rules" + (
            "" if question.capacities is None else " or the capacities"
        )
        if outcome.sites is not None:
            service = Service.with_flows(data, outcome.sites, flows)
            reach = math.inf if within is None else within
            if service.in_reach(reach).sum() < self.needed:
                left = service.beyond(reach) * ((self.reachable > 0) | (within is not None))
                near = "" if within is None else f" within {trip_words(within, data.unit)}"
                cause = "" if question.capacities is None else " that has room"
                return InfeasibleError(
                    f"No plan within the limits serves {percent(question.share or 1)} of the "
                    f"demand{near}. The best one found leaves {named_zones(data.zones, left)} "
                    f'without a site{near}{cause}. {remedy}, or ask for the goal "cover".'
                )
        if question.floors:
            return InfeasibleError(
                "No plan within the limits meets the floors of all districts together. Lower the "
                f"floors (--district-floor). Or: {remedy.lower()}."
            )
        return InfeasibleError(f"No plan within the limits serves enough of the demand. {remedy}.")


def _least_of(demand: Floats, share: float) -> float:
    """That share of the demand, less an allowance for rounding that is below any zone's own."""
    total, smallest = float(demand.sum()), float(demand.min(initial=math.inf, where=demand > 0))
    return max(share * total - min(ROUNDING * total, smallest / 2) / 2, 0.0)
