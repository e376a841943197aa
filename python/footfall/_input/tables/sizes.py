"""Columns that could be the attractiveness, where a table has none under a usual name."""

import difflib
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from ..._base.errors import InputError
from ..findings import report
from ..reading import Table
from ..reading.names import name_key, role_key, unit_of
from ..reading.roles import column_flag, matching, usual_columns

_WEIGHT = "(facility|site|store)?weight"
_SIZE = re.compile(
    r".*weight(s|ing)?|.*attract(ive|ion|ivity).*|importance|(net|gross|total)?(floorarea|floorspace|salesarea|sellingarea).*"
    "|(store|site|shop)?size|gla|nia|gia|square(footage|feet|met(re|er)s)|mass|pull"
)
_NOT_A_SHOP_FLOOR = re.compile("rent|price|cost|per|plot|lot|land|shape|park")


def with_weights(
    places: Sequence[Table], zones: Sequence[Table], skipped: Collection[str]
) -> list[Table]:
    """Take a column Weight for the attractiveness, as ArcGIS does, if every file has one."""
    filled = [table for table in places if len(table)]
    found = [[c for c in _size_columns(t, zones, skipped) if _is_weight(t, c)] for t in filled]
    if not all(len(columns) == 1 for columns in found):
        return list(places)
    weights = {id(table): columns[0] for table, columns in zip(filled, found, strict=True)}
    values = [table.numbers(weights[id(table)]) for table in filled]
    if not values or np.ptp(np.concatenate(values)) == 0:
        return list(places)
    first, column = filled[0], found[0][0]
    report(
        "guessed_column",
        f"{first.source}: {first.header[column]!r} was taken for the attractiveness"
        + (", as in the other tables of places." if filled[1:] else "."),
        "To confirm that, pass "
        + " ".join(dict.fromkeys(column_flag(t, "attractiveness", weights[id(t)]) for t in filled))
        + ". To ignore it, pass the same with no names.",
    )
    return [
        t.with_choice("attractiveness", t.header[weights[id(t)]]) if len(t) else t for t in places
    ]


def check_sizes(places: Sequence[Table], zones: Sequence[Table], skipped: Collection[str]) -> None:
    """Name a column of sizes or weights that would change the answer, and is not used."""
    found = [(table, _size_columns(table, zones, skipped)) for table in places]
    for table, columns in found:
        if columns and not (_is_weight(table, columns[0]) and _is_all_ones(table, columns[0])):
            report(
                "unused_column",
                f"{table.source} has the column {table.header[columns[0]]!r}, which could be the "
                "attractiveness but is not used.",
                f"To use it, pass {column_flag(table, 'attractiveness', columns[0])}. To leave it "
                f"out, pass --column {table.schema.table}.attractiveness= with no name.",
            )


def _is_weight(table: Table, column: int) -> bool:
    if column not in matching(table, _WEIGHT):
        return False
    values = table.numbers(column, blank_words=True)
    return bool((np.isfinite(values) & (values > 0)).all())


def _is_all_ones(table: Table, column: int) -> bool:
    return bool((table.numbers(column) == 1).all())


def _size_columns(table: Table, zones: Sequence[Table], skipped: Collection[str]) -> list[int]:
    """`skipped` are the names that the caller has a use for."""
    if "attractiveness" in table.schema.chosen or usual_columns(table, "attractiveness"):
        return []
    keys = list(map(role_key, table.header))
    misspelt = difflib.get_close_matches("attractiveness", keys, 1, 0.85)
    # Where the zones are the candidates too, their weight is their demand.
    is_zones = any(
        len(part) == len(table) and list(part.header) == list(table.header) for part in zones
    )
    found = []
    for column, (name, key) in enumerate(zip(table.header, keys, strict=True)):
        is_area = "square" in (unit_of(name) or "") and not _NOT_A_SHOP_FLOOR.search(key)
        is_size = key in misspelt or ((is_area or _SIZE.fullmatch(key)) and not is_zones)
        if (
            is_size
            and name_key(name) not in map(name_key, skipped)
            and not table.schema.chose(name)
        ):
            with suppress(InputError):
                if (table.numbers(column, blank_words=True) > 0).any():
                    found.append(column)
    return found
