"""The state of the meeting. It lives on the server, so a reload loses nothing."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import count

from .._base.errors import InputError
from .._output.story import headline_figures
from .edits import Edited
from .markets import Markets
from .meeting import Meeting
from .plan import Draft, Plan
from .search import Search
from .wording import change_of, objective_name, range_of_change

_MOST_STEPS = 200
_MOST_KEPT = 20
_LONGEST_NAME = 60
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Step:
    """One state in the history."""

    draft: Draft
    objective: float
    note: str
    """What led to it."""


@dataclass(frozen=True, eq=False)
class NamedPlan:
    """A plan with the figures that a comparison shows."""

    name: str
    draft: Draft
    objective: float
    totals: list[tuple[str, str, str]]
    captured: dict[Hashable, float]
    """By open site."""
    broken_rules: list[str]
    range_of_change: str

    @classmethod
    def of(cls, name: str, plan: Plan) -> NamedPlan:
        figures = plan.figures
        captured = {site: demand.captured for site, demand in figures.site_demand.items()}
        totals = headline_figures(plan.pack)
        notes = plan.broken_rules, range_of_change(plan)
        return cls(name, plan.draft, figures.objective, totals, captured, *notes)


class Session:
    """Whoever reads or changes it holds its `lock`. A refused change leaves it as it was."""

    def __init__(self, meeting: Meeting) -> None:
        self.lock = threading.RLock()
        self.markets = Markets(meeting)
        self.plan = Plan(self.markets, Draft(meeting.first))
        self.message = "Choose a site, or find the best plan."
        self.selected: Hashable | None = None
        self.kept: dict[int, NamedPlan] = {}
        self.search: Search | None = None
        self.offered: Draft | None = None
        """A search's plan, where the user had gone on to change the one that it began from."""
        self.revision = 0
        """It rises with every change."""
        self._steps = [Step(self.plan.draft, self.plan.figures.objective, "")]
        self._at = 0
        self._numbers = count(1)
        self._search_base: Step | None = None
        self._search_step: Step | None = None

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at + 1 < len(self._steps)

    @property
    def search_is_news(self) -> bool:
        """Whether the plan is still the one that the last search began from, or found."""
        return self._steps[self._at] in (self._search_base, self._search_step)

    def complete(self) -> None:
        """A partial plan answers only the request that made it. This must come before the next."""
        if self.plan.is_partial:
            self.plan = Plan(self.markets, self.plan.draft)

    def apply(self, edited: Edited) -> None:
        """Make a change of `edits.py`."""
        choices, note, selected = edited
        if choices != self.plan.choices:
            self._push(Draft(choices), note)
        if selected is not None:
            self.selected = selected

    def select(self, site: str | None) -> None:
        if site is not None and not self.plan.has(site):
            self.plan.position(site)
        self.selected = site

    def undo(self) -> None:
        if not self.can_undo:
            raise InputError("There is nothing to undo.")
        self._go_to(self._at - 1, f"Undone: {self._steps[self._at].note}")

    def redo(self) -> None:
        if not self.can_redo:
            raise InputError("There is nothing to redo.")
        self._go_to(self._at + 1, self._steps[self._at + 1].note)

    def keep(self, name: str) -> None:
        name = name.strip()
        if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
            raise InputError(
                f"Give the plan a name, on one line of at most {_LONGEST_NAME} letters."
            )
        if any(kept.name == name for kept in self.kept.values()):
            raise InputError(f"There is a plan called {name!r} already. Choose another name.")
        if len(self.kept) >= _MOST_KEPT:
            raise InputError(f"{_MOST_KEPT} plans are kept already. Delete one first.")
        self.kept[next(self._numbers)] = NamedPlan.of(name, self.plan)
        self.message = f"Kept this plan as “{name}”."

    def load(self, plan: int) -> None:
        kept = self.named(plan)
        self._push(kept.draft, f"Went back to “{kept.name}”.")

    def delete(self, plan: int) -> None:
        self.message = f"Deleted “{self.named(plan).name}”."
        del self.kept[plan]

    def named(self, number: int) -> NamedPlan:
        if number not in self.kept:
            raise InputError(f"No plan is kept under the number {number}. Reload the page.")
        return self.kept[number]

    def runner_up(self, rank: int) -> None:
        proof = self.plan.draft.proof
        others = proof.runners_up.alternatives if proof and proof.runners_up else ()
        if not 2 <= rank <= len(others) + 1:
            raise InputError(f"This plan has no runner-up of rank {rank}.")
        opened, closed = map(frozenset, (others[rank - 2].sites, others[rank - 2].closed))
        choices = replace(self.plan.choices, opened=opened, closed=closed)
        self._push(Draft(choices), f"Went to the plan of rank {rank}.")

    def find(self, keep_open: bool) -> None:
        if self.search is not None and self.search.running:
            raise InputError("A search is running. Stop it first.")
        self.search = Search(self.plan, keep_open, self._hear)
        self.offered, self._search_base, self._search_step = None, self._steps[self._at], None
        self.search.start()

    def stop(self) -> None:
        if self.search is not None:
            self.search.stop()

    def accept(self) -> None:
        """Take the `offered` plan."""
        if self.offered is None:
            raise InputError("No search has a plan waiting.")
        self._push(self.offered, "Took the search's plan.")
        self.offered = None

    def _hear(self, search: Search) -> None:
        """A search's plans make one step, and never replace what the user has done meanwhile."""
        with self.lock:
            self.revision += 1
            if search is not self.search or search.found is None:
                return
            if self._steps[self._at] is not (self._search_step or self._search_base):
                self.offered = None if search.running else search.found
                return
            if self._search_step is not None and self.can_undo:
                self._at -= 1
            self._push(
                search.found, "Found a first plan." if search.running else "The search has ended."
            )
            self._search_step = self._steps[self._at]

    def _push(self, draft: Draft, note: str) -> None:
        plan = Plan(self.markets, draft, may_be_partial=True)
        self._show(plan, note)
        step = Step(draft, plan.figures.objective, note)
        self._steps = [*self._steps[: self._at + 1], step][-_MOST_STEPS:]
        self._at = len(self._steps) - 1

    def _go_to(self, at: int, note: str) -> None:
        self._show(Plan(self.markets, self._steps[at].draft, may_be_partial=True), note)
        self._at = at

    def _show(self, plan: Plan, note: str) -> None:
        before = self._steps[self._at].objective
        change = plan.figures.objective - before
        if abs(change) > _ROUNDING * abs(before):
            note += f" {objective_name(plan)} {change_of(plan.words, change)}."
        self.plan, self.message = plan, note
        if not plan.has(self.selected):
            self.selected = None
