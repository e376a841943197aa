"""The zones' demand, and zones whose shapes and demand come in different tables."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ..._base.checks import Floats, Positions
from ..._base.errors import InputError
from ..findings import report, some
from ..reading import Table
from ..reading.amounts import amounts
from ..reading.names import name_key
from ..reading.roles import named, required_column
from .ids import IdChoice, close_id, id_choices, other_choices, overlap, positions_in


def read_demand(zones: Table, name: str | None) -> Floats:
    """The column of this name, or the zones' own demand."""
    column = required_column(zones, "demand") if name is None else named(zones, name)
    zones.also_used.add(zones.header[column])
    demand = amounts(zones, column)
    if (absent := zones.holds_no_data(column)).any():
        demand[absent] = 0
        rows = some(zones.rows[absent].tolist())
        zones.notes.append(f"{zones.row_word} {rows}: no data, taken as no demand")
    fault = (
        "is not a demand. Give a number of at least 0, or delete the row. If it stands for "
        '"no data", name it with --no-data.'
    )
    zones.require(np.isfinite(demand) & (demand >= 0), column, fault)
    return demand


def join_zones(
    shapes: Table, values: Table, demand_columns: Sequence[str | None], *, has_costs: bool
) -> tuple[Table, Positions, Positions]:
    """The zones that both tables have, with the columns of both, and their rows in each."""
    own, other, found = _shared_ids(shapes, values)
    own_ids, other_ids = own.checked(), other.checked()
    demands = {name: read_demand(values, name) for name in demand_columns}
    matched, unused = np.flatnonzero(found >= 0), np.setdiff1d(np.arange(len(values)), found)
    bare = [own_ids[row] for row in np.flatnonzero(found < 0)]
    find_close = close_id(bare)
    for row in unused.tolist():
        if alike := find_close(other_ids[row]):
            raise _zeros_dropped(values.place(row, *other.columns), other_ids[row], alike, shapes)
    remedy = "Check that both tables cover one region, in the boundaries of one year."
    if unused.size:
        ids, demand = [other_ids[row] for row in unused], next(iter(demands.values()))
        place = values.place(int(unused[0]))
        fault = f"{place}: {some(ids)} is not in {shapes.source}, and was left out."
        share = float(demand[unused].sum() / (demand.sum() or 1))
        report("unmatched_id", fault, remedy, ids=ids, share=share)
    if bare:
        place = shapes.place(int(found.argmin()))
        fault = f"{place}: {some(bare)} has no row in {values.source}, and was left out."
        report("unmatched_id", fault, remedy, ids=bare)

    joined = shapes.take(matched)
    main = values.taken.get("demand", "demand")
    added = {name or main: demand[found[matched]] for name, demand in demands.items()}
    # The costs may use ids that only the second table has.
    for choice in id_choices(values) if has_costs else ():
        is_new = name_key(choice.name) not in map(name_key, shapes.header)
        if len(choice.columns) == 1 and not choice.counts_rows and is_new:
            added[choice.name] = np.array(choice.labels, object)[found[matched]]
    replaced = set(map(name_key, added))
    kept = [i for i, name in enumerate(shapes.header) if name_key(name) not in replaced]
    chosen = {**shapes.schema.chosen, "demand": (main,)}
    if not has_costs:
        chosen["id"] = (own.name,)
    header = [*(shapes.header[i] for i in kept), *added]
    columns = [*(joined.columns[i] for i in kept), *added.values()]
    values.notes.append(f"joined to {shapes.source} by {other.name} = {own.name}")
    schema = replace(shapes.schema, chosen=chosen)
    joined = replace(joined, schema=schema, header=header, columns=columns, no_data=())
    return joined, matched, found[matched]


def _shared_ids(shapes: Table, values: Table) -> tuple[IdChoice, IdChoice, Positions]:
    """The two columns that share most ids, and for each shape its row of `values` or -1."""
    ours, theirs = map(_choices, (shapes, values))
    best, most = None, 0
    for (own, own_is_usual), (other, other_is_usual) in product(ours, theirs):
        has_same_name = name_key(own.name) == name_key(other.name)
        # Counters and unknown columns of numbers match by chance.
        is_text = not own.labels[0].isdecimal() or len(own.labels[0]) > 4
        if has_same_name or is_text or (own_is_usual and other_is_usual):
            found = positions_in(other.labels, own.labels)
            if (count := int((found >= 0).sum())) > most:
                best, most = (own, other, found), count
    if best is not None:
        return best
    for (own, _), (other, _) in product(ours, theirs):
        find_close = close_id(own.labels)
        for row, label in enumerate(other.labels[:100]):
            if (alike := find_close(label)) and alike != label:
                raise _zeros_dropped(values.place(row, *other.columns), label, alike, shapes)
    # A column that both have may be the ids, with a row for each year.
    for own, _ in ours:
        if own.name in values.header:
            other = IdChoice(values, [list(values.header).index(own.name)])
            if overlap(own.labels, other.labels):
                other.checked()
    raise InputError(
        f"{shapes.source} has the zones' places and {values.source} their demand, but they share "
        "no column of ids, and rows are never joined by their order. Give both such a column "
        "under one name, and choose it with --column zones.id=NAME. If they list different "
        "zones, each needs its own demand and coordinates."
    )


def _choices(table: Table) -> list[tuple[IdChoice, bool]]:
    """The columns that could be joined on, each with whether its name is a usual one."""
    if not len(table):
        raise InputError(f"{table.source} has no rows. Give it a header and at least one row.")
    if "id" in table.schema.chosen:
        return [(id_choices(table)[0], True)]
    usual = [(choice, True) for choice in id_choices(table) if not choice.counts_rows]
    return usual + [(choice, False) for choice in other_choices(table)]


def _zeros_dropped(place: str, label: str, alike: str, shapes: Table) -> InputError:
    return InputError(
        f"{place}: {label!r} is not in {shapes.source}, though {alike!r} is close. A spreadsheet "
        "may have dropped zeros from one of them: keep the ids as text."
    )
