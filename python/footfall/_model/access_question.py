"""What the user asked about access: the goal, the capacities and the floors."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np

from .._base.by_id import is_pandas
from .._base.checks import Floats, Positions, number
from .._base.errors import InputError
from .._base.ids import as_list
from .._base.wording import counted, label, percent
from .access import AccessData, district_zones, trip_words
from .constraints import Budget, GroupLimits, LinearConstraint, MinSpacing, OnePer, site_amounts
from .question import Question, checked_question, sentences, with_statuses
from .sites import SiteTable

type Goal = Literal["mean", "worst", "cover", "fewest"]

GOALS: tuple[Goal, ...] = ("mean", "worst", "cover", "fewest")
_LINEAR_RULES = (LinearConstraint, Budget, MinSpacing, GroupLimits, OnePer)
_WITHIN = "within (--within)"


@dataclass(frozen=True)
class DistrictFloor:
    """At least this `share` of each district's demand has an open site within reach.

    `share` is one fraction for every district, or maps some districts to fractions. A site counts
    whether or not it has capacity to spare.
    """

    share: float | Mapping[Any, float]
    _: KW_ONLY
    within: float | None = None
    """The longest trip that is within reach; by default the question's own."""


@dataclass(frozen=True, eq=False)
class Floor:
    """A checked floor of one district."""

    district: Hashable
    zones: Positions
    share: float
    within: float


@dataclass(frozen=True, eq=False)
class AccessQuestion:
    """The checked arguments of `solve_access`."""

    goal: Goal
    within: float | None
    share: float | None
    """Of all demand, which the fewest sites must bring within reach."""
    capacities: Floats | None
    floors: tuple[Floor, ...]
    limits: Question
    """The count, the required, excluded and closable sites, and the linear rules."""


def checked_access_question(
    data: AccessData, goal: Any, within: Any, share: Any, capacity: Any, **limits: Any
) -> AccessQuestion:
    """`limits` are the arguments that `solve_access` shares with `solve`."""
    if goal not in GOALS:
        raise InputError(f"goal (--goal) must be one of {', '.join(GOALS)}, not {goal!r}.")
    within = checked_within(within)
    if within is None and goal in ("cover", "fewest"):
        raise InputError(f'The goal "{goal}" needs {_WITHIN}: the longest trip that is in reach.')
    if goal == "fewest":
        share = 1.0 if share is None else _fraction("share (--target-share)", share)
    elif share is not None:
        raise InputError(
            f'share (--target-share) is for the goal "fewest", not "{goal}". Drop it, or set a '
            "floor for each district (--district-floor)."
        )
    given = limits.pop("constraints")
    is_list = isinstance(given, str) or hasattr(given, "__iter__")
    floors, rules = list[Floor](), []
    for rule in as_list("constraints", given) if is_list else [given]:
        if isinstance(rule, DistrictFloor):
            floors += checked_floors(data, rule, within)
        elif isinstance(rule, _LINEAR_RULES) or hasattr(rule, "A"):
            rules.append(rule)
        else:
            kinds = ", ".join(kind.__name__ for kind in (DistrictFloor, *_LINEAR_RULES))
            raise InputError(
                f"constraints holds {rule!r}, which solve_access cannot take. Use one of: {kinds}. "
                "Give capacities as capacity=."
            )
    question = checked_question(data.site_table, constraints=rules, **limits)
    capacities = checked_capacities(data, capacity, question.excluded)
    return AccessQuestion(goal, within, share, capacities, tuple(floors), question)


def checked_within(within: Any) -> float | None:
    """The longest trip that is within reach, if there is one."""
    return None if within is None else number(_WITHIN, within, least=0)


def checked_capacities(data: AccessData, given: Any, closed: Any = ()) -> Floats | None:
    """One for each site, from a number, a column's name or per-site values.

    The `closed` sites need none, and nor do those that the table excludes.
    """
    if given is None:
        return None
    sites, name = data.site_table, "capacity (--capacity)"
    if isinstance(given, str):
        if sites.columns is None:
            raise InputError(
                f"capacity is {given!r}, but sites from arrays have no columns. Give a number, or "
                "one for each site."
            )
        values = sites.columns.numbers(given)
    elif isinstance(given, Mapping) or hasattr(given, "__len__"):
        values = site_amounts(name, given, sites)
    else:
        least = math.inf if given == math.inf else number(name, given, least=0)
        values = np.full(len(sites), least)
    unused = np.union1d(sites.excluded, sites.ids.positions("closed", closed))
    is_bad = ~(values >= 0)
    values[is_bad] = 0
    is_bad[np.setdiff1d(unused, sites.existing)] = False
    if is_bad.any():
        site = int(is_bad.argmax())
        by_column = isinstance(given, str) and sites.columns is not None
        place = f"{sites.columns.place(site, given)}: " if by_column and sites.columns else ""
        raise InputError(
            f"{place}{name} is missing or negative for {sites.ids.name(site)}. Give every site a "
            "number of at least 0, and a very large one for no limit."
        )
    return values


def checked_floors(data: AccessData, rule: DistrictFloor, within: float | None) -> list[Floor]:
    """A floor for each district that the rule names."""
    members = district_zones(data.districts)
    if not members:
        raise InputError(
            "A floor for each district needs districts. Pass districts= to Access, or name their "
            "column with --districts."
        )
    if (reach := within if rule.within is None else checked_within(rule.within)) is None:
        raise InputError(f"A floor for each district needs {_WITHIN}: the longest trip in reach.")
    given: Any = rule.share
    by_district = isinstance(given, Mapping) or is_pandas(given)
    shares = given if by_district else dict.fromkeys(members, given)
    # Districts from tables are text, where the user may have numbers.
    by_text = {label(district): district for district in members}
    floors = []
    for name, share in shares.items():
        district = name if name in members else by_text.get(label(name))
        if district is None:
            raise InputError(
                f"A floor names the district {name!r}, which no zone is in. The districts "
                f"include {', '.join(map(repr, list(members)[:5]))}."
            )
        fraction = _fraction("A district's floor (--district-floor)", share)
        floors.append(Floor(district, members[district], fraction, reach))
    return floors


def _fraction(name: str, value: Any) -> float:
    share = number(name, value, least=0)
    if share > 1:
        raise InputError(f"{name} is {share:g}. Give a fraction, such as 0.9 for 90%.")
    return share


def access_sentences(question: AccessQuestion, sites: SiteTable, unit: str) -> Iterator[str]:
    """The question in words: what was wanted, then each limit."""
    limits = question.limits
    reach = "" if question.within is None else f"within {trip_words(question.within, unit)}"
    wanted = {
        "mean": "the shortest mean trip",
        "worst": "the plan whose longest trip is shortest",
        "cover": f"the most demand {reach} of a site",
        "fewest": f"the fewest new sites that bring {percent(question.share or 0)} of all demand "
        f"{reach}",
    }[question.goal]
    most = limits.max_sites
    count = "" if most is None else f", with at most {counted(most, 'new site')}"
    yield f"The question was {wanted}{count}."
    # The first sentence is about a market's goal.
    yield from list(sentences(with_statuses(replace(limits, max_sites=None), sites)))[1:]
    by_floor: dict[tuple[float, float], list[Hashable]] = {}
    for floor in question.floors:
        by_floor.setdefault((floor.share, floor.within), []).append(floor.district)
    for (share, within), districts in by_floor.items():
        several = f"each of {len(districts):,} districts"
        yield (
            f"In {several if districts[1:] else label(districts[0])}, {percent(share)} of the "
            f"demand had to have an open site within {trip_words(within, unit)}."
        )
