"""A table of linear constraints: a row for each rule, and a column for each site in one."""

import math
from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._model.constraints import LinearConstraint
from .._model.market import MarketData
from .reading import Dialect, Schema, Source, read_table
from .reading.roles import optional_column
from .tables.ids import positions_in, unmatched


def read_linear_rows(
    source: Source, market: MarketData, columns: object, dialect: Dialect
) -> list[LinearConstraint]:
    """least ≤ Σ weight · open ≤ most for each row. An empty weight is 0; an empty limit, none."""
    ids = list(map(str, market.site_ids))
    schema = replace(Schema.all(columns)["constraints"], number_columns=set(ids))
    table = read_table(source, schema, dialect)
    name, least, most = (optional_column(table, role) for role in ("name", "least", "most"))
    if not len(table) or (least is None and most is None):
        raise InputError(
            f"{table.source} states no rule. Give it a column least or most, a column for each "
            "site in a rule, and a row for each rule."
        )
    weights = np.zeros((len(table), len(ids)))
    seen = set()
    for column, site in enumerate(positions_in(ids, table.header)):
        label = table.header[column]
        if (
            column in (name, least, most)
            or not label
            or (site < 0 and not table.has_numbers(column))
        ):
            continue
        if site < 0:
            raise unmatched(f"{table.source}, header, column {column + 1}", label, "site", ids)
        if site in seen:
            raise InputError(f"{table.source} has two columns for site {label!r}. Keep one.")
        seen.add(site)
        values = table.numbers(column)
        table.require(~np.isinf(values), column, "is not a weight. Give a finite number.")
        weights[:, site] = np.nan_to_num(values)
    lower, upper = (
        np.full(len(table), math.nan) if column is None else table.numbers(column)
        for column in (least, most)
    )
    if (unlimited := np.isnan(lower) & np.isnan(upper)).any():
        place = table.place(int(unlimited.argmax()))
        raise InputError(f"{place}: the rule has no limit. Fill in least or most.")
    lower[np.isnan(lower)], upper[np.isnan(upper)] = -math.inf, math.inf
    names = [""] * len(table) if name is None else table.texts(name)
    return [
        LinearConstraint(weights[row], lower[row], upper[row], name=names[row] or table.place(row))
        for row in range(len(table))
    ]
