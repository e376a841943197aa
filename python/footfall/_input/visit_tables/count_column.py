"""Which column counts the visits, where none has a usual name. Without one, each row is a visit."""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..findings import report
from ..reading import Table
from ..reading.names import name_words
from ..reading.periods import is_period
from ..reading.repeats import group_codes, repeated_rows, tell_apart, telling_columns
from ..reading.roles import column_flag, matching, missing
from ..reading.row_rules import keep_flag
from ..tables.keys import Keys

CUSTOMER = "(customer|respondent|visitor|member|person|household|card|transaction)(id|no|number)?"
SERIAL = "id|objectid|fid|index|(case|obs|observation|chid|individual|trip|order|receipt)(id|no)?"
_CHOICE = "(is|was)?(choice|chosen|chose|selected|picked|visited)"
_COUNTED = (
    "visit|visitor|trip|customer|transaction|txn|purchase|order|basket|receipt|session|checkin"
    "|patient|pupil|student|passenger|device|flow"
)
_HOW_MANY = "count|cnt|n|num|number|no|freq|frequency"
_FILLER = r"of|total|raw|sum|per|(year|month|week)(ly)?|daily|day|annual|\d{4}"
# Such as n_transactions or "No. of visits", and not "children count", which counts other things.
_COUNT = re.compile(
    rf"(?=.*\b(({_COUNTED})s|footfall|counts?|cnt|freq(uency)?)\b)"
    rf"((({_COUNTED}|{_HOW_MANY})s?|footfall|{_FILLER})\b ?)+"
)
# What a survey or a till records about one customer or one visit.
_TRAIT = re.compile(
    r"\b(age|income|sex|gender|size|cars?|child(ren)?|spend|spent|amount|value|price|sales|revenue"
    r"|basket|items|rating|score|distance|dist|km|miles|minutes|time|zip|post ?code|code|id|no"
    r"|lat|lon|lng|latitude|longitude|x|y)\b"
)
_FLAG_VALUES = {"1": 1, "true": 1, "yes": 1, "y": 1, "0": 0, "false": 0, "no": 0, "n": 0}


def visits_by_row(
    table: Table, zones: Keys, sites: Keys, *, is_by_customer: bool
) -> tuple[Floats, int | None]:
    """Each row's visits, and the column that gives them, for a table with no usual one."""
    if "visits" in table.schema.chosen:
        return _one_each(table)
    keys = {*zones.name.split("+"), *sites.name.split("+"), zones.name, sites.name}
    free = _free_columns(table, keys)
    if choices := _choice_columns(table, free):
        return flags_in(table, _only(table, choices)), choices[0]
    amounts = {c: values for c in free if (values := _amounts(table, c)) is not None}
    words = {column: name_words(table.header[column]).strip() for column in amounts}
    if counts := [column for column in amounts if _COUNT.fullmatch(words[column])]:
        return table.numbers(_only(table, counts), blank_words=True), counts[0]

    pairs = group_codes(zones.codes, sites.codes)
    if not (is_by_customer or repeated_rows(pairs).size):
        raise missing(table, "visits")
    # Flags, such as being a member, say nothing of how often.
    unknown = [c for c in amounts if not (is_period(table, c) or np.isin(amounts[c], (0, 1)).all())]
    if is_by_customer or not _is_summary(table, pairs, unknown):
        unknown = [column for column in unknown if not _TRAIT.search(words[column])]
    if unknown:
        column = unknown[0]
        fault = f"{table.source} has no visits column, but {table.header[column]!r} could be one"
        remedy = (
            f"To use it, pass {column_flag(table, 'visits', column)}. For one visit a row, pass "
            "--column visits.visits= with no name."
        )
        if not is_by_customer:
            raise InputError(f"{fault}. {remedy}")
        report("unused_column", f"{fault}. Each row was counted as one visit.", remedy)
    _refuse_alternatives(table, zones, pairs)
    return _one_each(table)


def _is_summary(table: Table, pairs: Positions, amounts: list[int]) -> bool:
    """Whether each pair has one row for each of a few months or categories, as sums have."""
    telling = telling_columns(table, pairs, amounts)
    most = 2 * np.bincount(pairs).max()
    is_few = all(len(table.categories(column)[1]) <= most for column in telling)
    return bool(telling) and is_few and tell_apart(table, pairs, telling)


def refuse_unchosen(table: Table, counts: int) -> None:
    """Beside a column of counts, rows that were not chosen would count as visits too."""
    for column in matching(table, _CHOICE):
        if column != counts and _is_flag(table, column):
            unchosen = flags_in(table, column) == 0
            if (table.numbers(counts, blank_words=True)[unchosen] > 0).any():
                yes = table.texts(column)[int(unchosen.argmin())]
                raise InputError(
                    f"{table.source} has visits in {table.header[counts]!r}, also in rows that "
                    f"{table.header[column]!r} marks as not chosen. Pass "
                    f"{keep_flag(table, column, yes)}, or count the choices with "
                    f"{column_flag(table, 'visits', column)}."
                )


def flags_in(table: Table, column: int) -> Floats:
    """1 for yes, 0 for no or an empty cell, and NaN for anything else."""
    codes, texts = table.categories(column)
    flags = [_FLAG_VALUES.get(text.casefold().removesuffix(".0") or "0", np.nan) for text in texts]
    return np.array(flags, np.float64)[codes]


def _one_each(table: Table) -> tuple[Floats, None]:
    return np.ones(len(table)), None


def _only(table: Table, columns: list[int]) -> int:
    if columns[1:]:
        names = " and ".join(repr(table.header[column]) for column in columns)
        raise InputError(
            f"{table.source} has the columns {names}, and each could count the visits. Choose "
            f"one, as in {column_flag(table, 'visits', columns[0])}."
        )
    return columns[0]


def _free_columns(table: Table, keys: Collection[str]) -> list[int]:
    ids, taken = matching(table, f"{CUSTOMER}|{SERIAL}"), {*keys, *table.taken.values()}
    return [
        column
        for column, name in enumerate(table.header)
        if name and name not in taken and column not in ids
    ]


def _is_flag(table: Table, column: int) -> bool:
    flags = flags_in(table, column)
    return bool(not np.isnan(flags).any() and flags.min() < flags.max())


def _choice_columns(table: Table, free: list[int]) -> list[int]:
    """In a table with a row for each alternative, the columns that mark the chosen one."""
    flags = [column for column in free if _is_flag(table, column)]
    if named := [column for column in flags if column in matching(table, _CHOICE)]:
        return named
    for column in set(free).intersection(matching(table, _CHOICE)):
        if len(table.categories(column)[1]) > 1:
            raise InputError(
                f"{table.source} has the column {table.header[column]!r}, so its rows may be "
                "alternatives and not visits, but that column does not hold 0 and 1. Keep only the "
                "chosen rows or, if each row is a visit, pass --column visits.visits= with no name."
            )
    cases = [table.categories(c)[0] for c in matching(table, f"{CUSTOMER}|{SERIAL}")]
    return [
        column
        for column in flags
        if any((np.bincount(case, flags_in(table, column)) == 1).all() for case in cases)
    ]


def _amounts(table: Table, column: int) -> Floats | None:
    """The column's numbers, if it has only such as could be counts, and not all are 1."""
    with suppress(InputError):
        values = table.numbers(column, blank_words=True)
        known = values[~np.isnan(values)]
        if known.size and known.min() >= 0 and (known != 1).any():
            return known
    return None


def _refuse_alternatives(table: Table, zones: Keys, pairs: Positions) -> None:
    """Where every zone has each of its places equally often, the rows are no choices."""
    sizes = np.bincount(pairs)
    places = np.bincount(zones.codes[np.unique(pairs, return_index=True)[1]])
    is_even = (np.bincount(zones.codes)[zones.codes] == sizes[pairs] * places[zones.codes]).all()
    if is_even and places.size > 1 and places.min() > 1:
        raise InputError(
            f"In {table.name}, every zone has as many rows for one place as for another, so the "
            "rows look like alternatives and not visits. Name the column that marks the choice, "
            "or counts the visits, with --column visits.visits=NAME."
        )
