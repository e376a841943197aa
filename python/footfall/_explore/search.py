"""Find the best plan around the user's choices, on a thread of its own."""

import math
import os
import threading
import time
import traceback
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._analysis.fewest import fewest_sites
from .._api.base_market import wrap
from .._api.market import Market
from .._api.result import Result, proof_of
from .._api.solve import solve
from .._base.errors import InfeasibleError, InputError
from .._methods.options import MILP_METHODS
from .._methods.run import Progress
from .._model.proof import Status, relative_gap
from .plan import Draft, Plan

# A search tells its plan only when it ends, so a short one goes first.
_FIRST_PLAN_SECONDS = 0.3
_MILP_ONLY = ("method", "tolerance", "formulation", "backend")


def site_rules(plan: Plan, *, keep_open: bool = False) -> dict[str, list[Hashable]]:
    """`required`, `excluded` and `closable` as the user's choices state them.

    A store that was closed by hand stays closed, unless the flags leave it to the search.
    """
    choices = plan.choices
    closable = set(plan.variant.keywords.get("closable", ()))
    required = choices.required | (choices.opened if keep_open else frozenset())
    excluded = choices.banned | (choices.closed if keep_open else choices.closed - closable)
    table = plan.today.site_table
    fixed = plan.today.sites.take([*table.required, *table.excluded])
    rules = {
        "required": required.difference(fixed),
        "excluded": excluded.difference(fixed),
        "closable": closable | choices.closed,
    }
    return {name: sorted(sites, key=plan.position) for name, sites in rules.items()}


class Search:
    """`tell` gets this search whenever it has a new plan, and when it ends."""

    def __init__(self, plan: Plan, keep_open: bool, tell: Callable[[Search], None]) -> None:
        self.choices, self.words = plan.choices, plan.words
        self.found: Draft | None = None
        self.error: str | None = None
        self.running = True
        self.objective: float | None = None
        self.bound: float | None = None
        self._share = plan.markets.meeting.target_share
        self._keywords = _keywords(plan, keep_open)
        self._tell, self._stop = tell, threading.Event()
        self._began = time.perf_counter()
        start = None if plan.broken_rules else plan.figures
        arguments = wrap(plan.later, Market), start
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """It then ends within about half a second, with its best plan."""
        self._stop.set()

    def wait(self) -> None:
        self._thread.join()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    def _run(self, market: Market, start: object) -> None:
        try:
            if self._share is None:
                self._find_best(market, start)
            else:
                self._take(
                    fewest_sites(market, self._share, callback=self._watch, **self._keywords)
                )
        except KeyboardInterrupt:
            self.error = None if self.found else "The search was stopped before it had a plan."
        except (InputError, InfeasibleError, TimeoutError) as error:
            self.error = str(error)
        except Exception as error:
            traceback.print_exc()
            self.error = f"The search failed: {error!r}. Please report this."
        finally:
            self.running = False
            self._tell(self)

    def _find_best(self, market: Market, start: Any) -> None:
        keywords: dict[str, Any] = self._keywords | {"callback": self._watch}
        method, limit = keywords.get("method", "auto"), keywords.get("time_limit", math.inf)
        is_milp = method in MILP_METHODS or "formulation" in keywords or "backend" in keywords
        first = None
        if (is_milp or method in ("auto", "exact")) and limit > 2 * _FIRST_PLAN_SECONDS:
            brief = {key: value for key, value in keywords.items() if key not in _MILP_ONLY}
            brief |= {"time_limit": _FIRST_PLAN_SECONDS, "alternatives": 0, "min_difference": 1}
            with suppress(TimeoutError):
                start = first = solve(market, start=start, **brief)
        if first is not None:
            timed_out = first.status is Status.TIME_LIMIT
            self._take(replace(first, status=Status.FEASIBLE) if timed_out else first)
            if self._stop.is_set() or not (timed_out or is_milp or keywords.get("alternatives")):
                return
            self._tell(self)
        if not is_milp and method != "greedy":
            keywords["start"] = start
        if limit < math.inf:
            keywords["time_limit"] = max(limit - self.seconds, 0.0)
        final = solve(market, **keywords)
        # Stopped early, the second search may not have caught up with the first.
        if first is not None and final.status is not Status.OPTIMAL and _is_behind(final, first):
            final = replace(first, status=final.status)
        self._take(final)

    def _take(self, result: Result) -> None:
        choices = replace(
            self.choices, opened=frozenset(result.sites), closed=frozenset(result.closed)
        )
        proof = replace(proof_of(result), seconds=self.seconds)
        self.found = Draft(choices, proof, result.question, result.evaluation.rule_costs)
        self.objective, self.bound = result.objective, result.bound

    def _watch(self, now: Progress) -> bool:
        if self._share is None and not self._keywords.get("alternatives"):
            self.objective = _best(max, self.objective, now.objective)
            self.bound = _best(min, self.bound, now.bound)
        else:
            # These runs go through several questions, whose figures cannot be combined.
            self.objective, self.bound = now.objective, now.bound
        return self._stop.is_set()


def _best(pick: Callable[..., float | None], *values: float | None) -> float | None:
    return pick((value for value in values if value is not None), default=None)


def _is_behind(second: Result, first: Result) -> bool:
    if second.objective != first.objective:
        return second.objective < first.objective
    return first.bound is not None and (second.bound is None or second.bound > first.bound)


def _keywords(plan: Plan, keep_open: bool) -> dict[str, Any]:
    meeting, most = plan.markets.meeting, plan.choices.max_sites
    keywords = {**plan.variant.keywords, **site_rules(plan, keep_open=keep_open), "max_sites": most}
    keywords.pop("start", None)
    # One core is left to the clicks and the browser.
    keywords.setdefault("threads", max((os.process_cpu_count() or 1) - 1, 1))
    if meeting.target_share is None:
        if most is None and meeting.profit is None and not keywords["constraints"]:
            raise InputError("Say how many new sites the plan may have.")
        return keywords | {"profit": meeting.profit}
    if keywords.pop("closable"):
        raise InputError("--target-share only counts new sites. Reopen the closed stores first.")
    keywords.pop("method", None)
    return keywords
