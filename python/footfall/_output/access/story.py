"""A plan's access in words, for the terminal and the report alike."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._base.wording import amount, counted, percent
from ..._model.access import trip_words
from ..._model.access_question import access_sentences
from ..._model.proof import Proof, Status
from ..._model.service import AccessFigures, Service, named_zones
from ..words import Words, checked_unit
from .bands import checked_bands, short_unit
from .groups import SiteFigures

_NEGLIGIBLE_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Story:
    """A plan, with how its sites, demand and trips are written."""

    plan: AccessFigures
    proof: Proof | None
    bands: tuple[float, ...]
    words: Words

    @classmethod
    def of(
        cls, plan: AccessFigures, proof: Proof | None, bands: object = None, unit: object = None
    ) -> Story:
        """`bands` and the demand's `unit` are the user's arguments."""
        sites = plan.all_sites
        pairs = zip(sites.ids.labels, sites.names or (), strict=False)
        words = Words({site: name for site, name in pairs if name}, checked_unit("unit", unit))
        return cls(plan, proof, checked_bands(bands, plan), words)

    @cached_property
    def sites(self) -> SiteFigures:
        """In the order of the map's numbers."""
        return SiteFigures.of(self.plan)

    @property
    def site_names(self) -> list[str]:
        """Of those sites."""
        return list(map(self.words.site, self.plan.all_sites.ids.take(self.sites.positions)))

    @property
    def compares(self) -> bool:
        """Whether there is a service today, from which the plan differs."""
        return bool(self.plan.before.sites.size and (self.plan.sites or self.plan.closed))

    @property
    def reach(self) -> str:
        """Such as `within 15 minutes`."""
        return f"within {trip_words(self.plan.within or 0, self.plan.unit)}"

    def trip(self, cost: float) -> str:
        """Such as `12.3 min`."""
        if not math.isfinite(cost):
            return "–"
        return f"{amount(cost)} {short_unit(self.plan.unit)}".rstrip()

    def share(self, demand: float) -> str:
        """Of all demand."""
        return share_words(demand / (self.plan.total_demand or 1))

    @property
    def headline(self) -> str:
        """What to do."""
        new, closed = counted(len(self.plan.sites), "new site"), len(self.plan.closed)
        if self.plan.sites:
            return f"Open {new}" + (f" and close {closed:,}" if closed else "")
        if closed:
            return f"Close {counted(closed, 'site')}"
        return "Access today" if self.proof is None else "Open no new site"

    def figures(self, service: Service) -> dict[str, str]:
        """The main figures by name, the goal's first."""
        plan, goal = self.plan, self.plan.question and self.plan.question.goal
        trips = {"Mean trip": self.trip(service.mean), "Longest trip": self.trip(service.longest)}
        figures = dict(reversed(trips.items())) if goal == "worst" else trips
        if plan.within is not None:
            covered = float(service.in_reach(plan.within).sum())
            own = {self.reach.capitalize(): f"{amount(covered)} ({self.share(covered)})"}
            figures = figures | own if goal in ("mean", "worst") else own | figures
        if plan.after.unserved.any() or (self.compares and plan.before.unserved.any()):
            figures["Unserved"] = amount(float(service.unserved.sum()))
        return figures

    @property
    def lead(self) -> str:
        """What the plan brings, in a sentence or two."""
        plan, after, before = self.plan, self.plan.after, self.plan.before
        if not after.flows[0].size:
            return "Nobody is served."
        said = []
        if plan.within is not None:
            now, then = (float(own.in_reach(plan.within).sum()) for own in (after, before))
            change = f"{amount(abs(now - then))} {'more' if now > then else 'fewer'} than today"
            said.append(
                f"{self.share(now)} of all demand ({self.words.demand(now)}) is served {self.reach}"
                + (f": {change if now != then else 'as today'}." if self.compares else ".")
            )
        # Means over different people say nothing about each other.
        same = self.compares and math.isclose(after.flows[2].sum(), before.flows[2].sum())
        said.append(
            f"The mean trip is {self.trip(after.mean)}"
            + (f", against {self.trip(before.mean)} today." if same else ".")
        )
        return " ".join(said)

    @property
    def caveats(self) -> Iterator[str]:
        """Who is left out, and why."""
        plan, after = self.plan, self.plan.after
        has_route = after.nearest[0] >= 0
        for words, chosen in (
            ("No site that may open can be reached from", plan.is_cut_off),
            ("No open site can be reached from", ~has_route & ~plan.is_cut_off),
            ("The open sites have no room for some or all of", has_route),
        ):
            if (left := after.unserved * chosen).any():
                yield f"{words} {named_zones(plan.zones, left)}."
        if after.unserved.any() or (self.compares and plan.before.unserved.any()):
            yield "The mean and the longest trip are of those who are served."

    @property
    def certainty(self) -> str:
        """What is and is not proved."""
        proof, question = self.proof, self.plan.question
        if proof is None or question is None or proof.bound is None:
            return "This plan was given, not searched for. A better one may exist."
        better, limit = {
            "mean": ("has a shorter mean trip", f"has a mean trip under {self.trip(proof.bound)}"),
            "worst": (
                "has a shorter longest trip",
                f"keeps every trip under {self.trip(proof.bound)}",
            ),
            "cover": (
                f"serves more {self.reach}",
                f"serves more than {self.words.demand(proof.bound)} {self.reach}",
            ),
            "fewest": (
                "reaches the target with fewer new sites",
                f"reaches the target with fewer than {counted(int(proof.bound), 'new site')}",
            ),
        }[question.goal]
        if proof.status is Status.OPTIMAL and (proof.gap or 0) <= _NEGLIGIBLE_GAP:
            return f"Proved best: no plan within the same limits {better}."
        ending = {
            Status.TIME_LIMIT: "Time ran out before this plan was proved best. ",
            Status.INTERRUPTED: "The search was stopped before this plan was proved best. ",
        }.get(proof.status, "")
        gap = f", a gap of {percent(proof.gap)}" if proof.gap and proof.gap < math.inf else ""
        return f"{ending}It is proved that no plan within the same limits {limit}{gap}."

    @property
    def assumptions(self) -> Iterator[str]:
        """The problem, the question and the model."""
        plan, sites = self.plan, self.plan.all_sites
        yield (
            f"There are {counted(len(plan.zones), 'zone')} with a demand of "
            f"{self.words.demand(plan.total_demand)} in all, "
            f"{counted(sites.existing.size, 'existing site')} and "
            f"{counted(len(sites) - sites.existing.size, 'possible site')}."
        )
        if plan.question is not None:
            yield from access_sentences(plan.question, sites, plan.unit)
            if plan.question.goal in ("mean", "worst") and np.isfinite(plan.after.mean):
                yield "Every zone that can reach a possible site had to be served, however small."
        if plan.capacities is None:
            yield "Everyone goes to the nearest open site, and a site can serve any number."
        else:
            yield (
                "No site serves more than its capacity. Where the nearest is full, some or all of "
                "a zone's demand is sent to another, as a planner would assign it."
            )
        yield "All of a zone's demand starts from one point."

    def summary(self) -> Iterator[str]:
        """The lines that `print` shows."""
        plan = self.plan
        yield self.headline
        for verb, sites in (("Open", plan.sites), ("Close", plan.closed)):
            if sites:
                yield f"{verb}: {self.words.sites(sites, 20)}"
        today = self.figures(plan.before)
        for name, value in self.figures(plan.after).items():
            yield f"{name}: {value}" + (f", today {today[name]}" if self.compares else "")
        yield from self.caveats
        if self.proof is not None:
            yield self.certainty


def share_words(share: float) -> str:
    """A share that reads as 100% only if it is."""
    if math.isnan(share):
        return "–"
    return "over 99.9%" if 0.9995 <= share < 1 - 1e-9 else percent(share)
