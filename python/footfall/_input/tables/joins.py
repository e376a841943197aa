"""Which of a table's columns another table's ids refer to."""

from collections.abc import Sequence

from ..._base.checks import Positions
from ..findings import report
from ..reading import Table
from ..reading.names import name_key
from ..reading.roles import column_flag
from .ids import IdChoice, id_choices, other_choices, overlap
from .keys import Keys


def possible_ids(tables: Sequence[Table]) -> set[str]:
    """Every text by which another table may refer to a row of these."""
    choices = []
    for table in tables:
        usual = id_choices(table)
        choices += usual + (other_choices(table) if all(c.counts_rows for c in usual) else [])
    return {label for choice in choices for label in choice.labels} - {""}


def joined_choice(table: Table, keys: Keys | None, rows: Positions | None = None) -> IdChoice:
    """The ids of `rows` that `keys` use. Without keys, the best that the table has."""
    usual = id_choices(table, rows)
    if keys is None or "id" in table.schema.chosen or not len(table):
        return usual[0]

    def matches(choice: IdChoice) -> int:
        return overlap(choice.take(rows), keys.labels)

    def has_same_name(choice: IdChoice) -> bool:
        return name_key(choice.name) == name_key(keys.name) != "" and not choice.counts_rows

    # A column of any name may hold the ids, but numbers also match by chance.
    needed = len(usual[0].take(rows)) / 2
    is_settled = any(matches(choice) >= needed for choice in usual if not choice.counts_rows)
    others = [c for c in other_choices(table) if has_same_name(c) or not is_settled]
    options = sorted(usual + others, key=_is_unnamed)
    best = max(options, key=lambda choice: (matches(choice), has_same_name(choice)))
    if _is_unnamed(best):
        # Row numbers match a few more numeric ids than the true column does, if some are missing.
        best = max(others, key=matches) if any(matches(c) >= needed for c in others) else best
    if not matches(best):
        return usual[0]
    if not has_same_name(best):
        _check(best, options, keys)
    return best


def _is_unnamed(choice: IdChoice) -> bool:
    return not any(choice.table.header[column] for column in choice.columns)


def _is_row_number(choice: IdChoice) -> bool:
    """Whether the ids were counted here, as those of a layer without a key are."""
    table = choice.table
    is_counted = table.row_word != "index" and table.columns[0].dtype.kind == "i"
    return not choice.columns or (_is_unnamed(choice) and is_counted)


def _check(best: IdChoice, options: Sequence[IdChoice], keys: Keys) -> None:
    table = best.table
    flag = f"--column {table.schema.table}.id="
    if _is_row_number(best):
        report(
            "joined_by_row_number",
            f"{table.source} has no id column, so the numbers in the costs were taken for its row "
            "numbers, from 1. Sorting or filtering either table would break that.",
            f"Give it a column of the ids that the costs use, or confirm with '{flag}#'.",
            share=1.0,
        )
    elif keys.is_counter:
        report(
            "joined_by_row_number",
            f"{keys.name!r} in the costs is the ArcGIS solver's own counter, which was matched "
            f"with {best.name!r} in {table.source}. They agree only if its rows were loaded in "
            "that order.",
            f"Load the places with their ids as Name, or confirm with {flag}{best.name}.",
            share=1.0,
        )
    for other in options if not _is_row_number(best) else ():
        is_rival = other is not best and not other.counts_rows and len(other.columns) == 1
        if is_rival and other.labels != best.labels and set(other.labels) == set(best.labels):
            report(
                "ambiguous_join",
                f"In {table.source}, both {best.name!r} and {other.name!r} hold the ids that the "
                "costs use, in different rows. The first was taken.",
                f"Choose one, as in {column_flag(table, 'id', other.columns[0])}.",
                share=1.0,
            )
            return
