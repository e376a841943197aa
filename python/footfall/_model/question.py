"""What the user asked: the objective, the count, and every limit on a plan."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.checks import Positions, count, number
from .._base.errors import InfeasibleError, InputError
from .._base.ids import as_list
from .._base.wording import counted, listed, percent
from .._stored import Stored
from .constraints import Budget, GroupLimits, LinearConstraint, MinSpacing, OnePer, Rule, Watch
from .futures import Criterion, Rival, checked_rival
from .profit import Profit, checked_copy
from .rows import Rows
from .sites import SiteTable, existing_positions
from .store_rules import Capacity, MaxLoss, MinDemand

RULES: tuple[type[Rule], ...] = (
    *(LinearConstraint, Budget, MinSpacing, GroupLimits, OnePer),
    *(MaxLoss, MinDemand, Capacity),
)
"""All that `constraints=` takes, beside SciPy's `LinearConstraint`."""


@dataclass(frozen=True, eq=False)
class Question(Stored):
    """What a plan was asked to do. The fields are the arguments of `solve` and its kin.

    Per-site values stand in the market's order. The statuses in the sites table belong to the
    market, and hold as well.
    """

    max_sites: int | None = None
    target_share: float | None = None
    """The share that the fewest sites had to reach; None where the best plan was asked for."""
    profit: Profit | None = None
    required: tuple[Hashable, ...] = ()
    excluded: tuple[Hashable, ...] = ()
    constraints: tuple[Any, ...] = ()
    closable: tuple[Hashable, ...] = ()
    min_closures: int = 0
    max_closures: int | None = None
    alternatives: int = 0
    min_difference: int = 1
    rival: Rival | None = None
    scenarios: tuple[Hashable, ...] = ()
    """The names of the scenarios of `solve_scenarios`."""
    criterion: Criterion | None = None
    weights: tuple[float, ...] | None = None
    """Of the scenarios in a mean. They add up to 1."""
    openings: tuple[Any, ...] = ()
    """What each period of a `roll_out` may open."""
    discount: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """The question as JSON values, as it stands in `result.json`."""
        from .question_json import to_json

        return to_json(self)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> "Question":
        """The question that `to_json` gave."""
        from .question_json import from_json

        return from_json(document, cls, (*RULES, Rival))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Question) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash((self.max_sites, self.target_share, len(self.constraints)))

    def __str__(self) -> str:
        return " ".join(sentences(self))


def checked_question(sites: SiteTable, **arguments: Any) -> Question:
    """The question that the caller's arguments state, under the names of its fields."""
    question = Question.__new__(Question)
    # A small solve takes microseconds, so arguments that have their defaults are not looked at.
    fields = vars(question)
    for name, value in arguments.items():
        if value is not _DEFAULTS[name]:
            fields[name] = _CHECKS[name](name, value, sites)
    if question.min_difference > 1 and not question.alternatives:
        raise InputError("min_difference applies to alternatives. Ask for some, or drop it.")
    if question.min_closures or question.max_closures:
        _check_closures(question)
    return question


def _share(name: str, value: Any, _: SiteTable) -> float:
    share = number(name, value, least=0)
    if share > 1:
        raise InputError(f"{name} is {share:g}. Give a fraction, such as 0.25 for 25%.")
    return share


def _rules(_: str, given: Any, sites: SiteTable) -> tuple[Rule, ...]:
    single = isinstance(given, Rule) or hasattr(given, "A")
    rules = []
    for position, rule in enumerate([given] if single else as_list("constraints", given)):
        if all(hasattr(rule, part) for part in ("A", "lb", "ub")):
            name = getattr(rule, "name", None) or f"constraints[{position}]"
            rule = LinearConstraint(rule.A, rule.lb, rule.ub, name=name)
        if not isinstance(rule, Rule):
            kinds = ", ".join(kind.__name__ for kind in RULES)
            raise InputError(f"constraints[{position}] is {rule!r}. Use one of: {kinds}.")
        rules.append(rule._checked(sites))  # noqa: SLF001
    return tuple(rules)


_DEFAULTS = vars(Question())
_CHECKS: dict[str, Any] = {
    **dict.fromkeys(
        ("max_sites", "min_closures", "max_closures", "alternatives"),
        lambda name, value, _: count(name, value),
    ),
    **dict.fromkeys(
        ("required", "excluded"),
        lambda name, value, sites: sites.ids.take(sites.ids.positions(name, value)),
    ),
    "closable": lambda name, value, sites: sites.ids.take(existing_positions(name, value, sites)),
    "min_difference": lambda name, value, _: count(name, value, least=1),
    "profit": lambda _, value, sites: checked_copy(value, sites),
    "rival": lambda _, value, sites: checked_rival(value, sites),
    "target_share": _share,
    "constraints": _rules,
}


def _check_closures(question: Question) -> None:
    closable, least, most = len(question.closable), question.min_closures, question.max_closures
    if least > closable:
        raise InfeasibleError(
            f"min_closures is {least}, but closable names {counted(closable, 'site')}. "
            "Name more existing sites as closable (--closable), or lower min_closures."
        )
    if most is not None and least > most:
        raise InfeasibleError(
            f"min_closures is {least}, above max_closures of {most}. Change one of the two."
        )
    if most and not closable:
        raise InputError(
            f"max_closures is {most}, but no site may close. Name the existing sites that "
            "may in closable (--closable)."
        )


def question_rows(
    question: Question, sites: SiteTable, excluded: Positions, watch: Watch
) -> list[Rows]:
    """The rows of the constraints, then those that count new sites and closures."""
    rows: list[Rows] = []
    for rule in question.constraints:
        rows += rule._rows(sites, excluded, watch)  # noqa: SLF001
    if not question.closable:
        return rows
    # Once existing sites can close, one limit on all open sites no longer states `max_sites`.
    closable, new = np.zeros(len(sites)), np.ones(len(sites))
    closable[sites.ids.positions("closable", question.closable)], new[sites.existing] = 1, 0
    size, least, most = len(question.closable), question.min_closures, question.max_closures
    if (max_sites := question.max_sites) is not None and max_sites < new.sum():
        rows.append(Rows.single(f"max_sites={max_sites}", new, -math.inf, max_sites))
    if least:
        name = f"min_closures={least}"
        rows.append(Rows.single(name, closable, -math.inf, size - least, "closures"))
    if most is not None and most < size:
        name = f"max_closures={most}"
        rows.append(Rows.single(name, closable, size - most, math.inf, "closures"))
    return rows


def with_statuses(question: Question, sites: SiteTable) -> Question:
    """The question together with the sites that the table requires or excludes."""

    def both(asked: tuple[Hashable, ...], stated: Positions) -> tuple[Hashable, ...]:
        return tuple(dict.fromkeys((*asked, *sites.ids.take(stated))))

    required = both(question.required, sites.required)
    return replace(question, required=required, excluded=both(question.excluded, sites.excluded))


def sentences(question: Question) -> Iterator[str]:
    """The question in words: what was wanted, then each limit."""
    most = None if question.max_sites is None else counted(question.max_sites, "new site")
    if question.target_share is not None:
        share = percent(question.target_share)
        yield f"The question was the fewest new sites that capture {share} of all demand."
        if most:
            yield f"At most {most} could open."
    else:
        plan = "best plan" if question.profit is None else "most profitable plan"
        count_words = f"at most {most}" if most else "any number of new sites"
        if question.openings:
            count_words = (
                f"these openings by period: {', '.join(map(_allowance, question.openings))}"
            )
        yield f"The question was the {plan} with {count_words}."
    yield from _future_sentences(question)
    if question.required:
        yield f"These sites had to be open: {listed(question.required)}."
    if question.excluded:
        yield f"These sites could not be open: {listed(question.excluded)}."
    if question.closable:
        yield f"These existing sites could close: {listed(question.closable)}."
    if question.min_closures:
        yield f"At least {counted(question.min_closures, 'site')} had to close."
    if question.closable and question.max_closures is not None:
        yield f"At most {counted(question.max_closures, 'site')} could close."
    for rule in question.constraints:
        yield rule._words()  # noqa: SLF001


def _allowance(allowance: Any) -> str:
    if isinstance(allowance, Budget):
        return f"a budget of {allowance.limit:,.10g}"
    return "none" if allowance == "pause" else f"at most {allowance:,}"


def _future_sentences(question: Question) -> Iterator[str]:
    if question.criterion is not None:
        measure = {
            "mean": "its weighted mean",
            "worst": "its worst case",
            "regret": "its largest shortfall from a scenario's own best plan",
        }[question.criterion]
        yield f"A plan was judged by {measure}, over these scenarios: {listed(question.scenarios)}."
    if question.discount:
        yield f"Later periods were discounted by {100 * question.discount:.6g}% a period."
    if (rival := question.rival) is not None:
        among = (
            "the candidates"
            if rival.sites is None
            else f"its {counted(len([*rival.sites]), 'site')}"
        )
        yield (
            f"A rival then opens at most {counted(rival.max_sites, 'site')}: of {among} that we "
            "leave, those that hurt us most."
        )
