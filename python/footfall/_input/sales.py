"""The table of each store's sales, lined up with a market."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .reading import Schema, Sources, Table, read_tables
from .reading.amounts import amounts
from .reading.roles import required_column
from .tables import Tables
from .tables.ids import id_choices, overlap, positions_in, unmatched


@dataclass(frozen=True)
class Sales:
    """The sites whose sales are known, in the market's order."""

    sites: Positions
    amounts: Floats
    columns: Mapping[str, str]
    """The table's columns that were taken, by role."""


def load_sales(tables: Tables, source: Sources, columns: object) -> Sales:
    """A row with an empty cell of sales is passed over, so the sites table itself can serve."""
    read = read_tables(source, Schema.all(columns)["sales"], tables.dialect)
    ids, rivals = (list(map(str, each.ids.labels)) for each in (tables.sites, tables.competitors))
    found: dict[int, float] = {}
    for table in read:
        for place, label, site, value in _rows(table, ids):
            if site < 0 and label in rivals:
                raise InputError(f"{place}: {label!r} is a competitor. Give only our own sales.")
            if site < 0:
                raise unmatched(place, label, "site", ids)
            if site in found:
                raise InputError(
                    f"{place}: {ids[site]!r} has sales twice. Give each store one row."
                )
            found[site] = value
    sites = np.array(sorted(found), np.int64)
    taken = {f"sales.{role}": name for role, name in read[0].taken.items()}
    return Sales(sites, np.array([found[site] for site in sites.tolist()]), taken)


def _rows(table: Table, ids: list[str]) -> Iterator[tuple[str, str, int, float]]:
    """For each row with sales: its place in the table, its id, that site or -1, and the sales."""
    column = required_column(table, "sales")
    values = amounts(table, column, blank_words=True)
    table.require(
        np.isnan(values) | (np.isfinite(values) & (values > 0)),
        column,
        "is not a store's sales. Give a number above 0, or leave the cell empty.",
    )
    rows = np.flatnonzero(~np.isnan(values))
    choice = max(id_choices(table, rows), key=lambda choice: overlap(choice.take(rows), ids))
    # Row numbers could match numbered sites by chance.
    if not any(table.header[at] for at in choice.columns) and "id" not in table.schema.chosen:
        raise InputError(
            f"{table.source} does not say whose sales these are. Add a column called site, or "
            "name one with --column sales.id=NAME."
        )
    labels = choice.checked(rows)
    for row, label, site in zip(rows.tolist(), labels, positions_in(ids, labels), strict=True):
        yield table.place(row, *choice.columns), label, int(site), float(values[row])
