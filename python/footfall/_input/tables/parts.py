"""One table out of several files."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from ..reading import Table
from ..reading.amounts import amounts
from ..reading.names import name_key
from ..reading.roles import chosen_columns, optional_column, usual_columns
from ..reading.schema import COORDINATE_ROLES, ROLES, ROW_NUMBER, TEXT_ROLES
from ..reading.sources import check_length
from ..reading.table import Cells, Geometry
from . import coordinates
from .joins import joined_choice
from .keys import Keys
from .own_columns import Stacked
from .sites import read_attractiveness
from .zones import join_zones, read_demand


def share_choices(parts: Sequence[Table]) -> list[Table]:
    """Let a column that the user names apply only to the files that have it."""
    if len(parts) < 2:
        return list(parts)
    chosen = parts[0].schema.chosen
    held = [{role for role in chosen if _has_choice(part, role)} for part in parts]
    somewhere = set().union(*held)
    shared = []
    for part, roles in zip(parts, held, strict=True):
        own = {role: chosen[role] for role in chosen if role in roles or role not in somewhere}
        shared.append(replace(part, schema=replace(part.schema, chosen=own)))
    return shared


def _has_choice(part: Table, role: str) -> bool:
    if part.schema.chosen[role] in ((), (ROW_NUMBER,)):
        return True
    with suppress(InputError):
        return bool(chosen_columns(part, role))
    return False


def combine_zones(
    parts: Sequence[Table], demand_columns: Sequence[str | None], keys: Keys | None
) -> tuple[Table, list[Stacked]]:
    """Files with the same roles follow one another. One with only the demand joins the shapes.

    Also returns where in the files each zone is.
    """
    placed = [bool(coordinates.kinds(part)) for part in parts]
    is_values = [not has for has in placed]
    if len(set(placed)) == 1 and demand_columns:
        is_values = [_has_demand(part, demand_columns[0]) for part in parts]
    values = [part for part, kind in zip(parts, is_values, strict=True) if kind]
    shapes = [part for part, kind in zip(parts, is_values, strict=True) if not kind]
    if not (values and shapes):
        zones = stack(parts, keys, demand_columns)
        return zones, [(parts, np.arange(len(zones)))]
    halves = stack(shapes, keys), stack(values, None, demand_columns)
    zones, shape_rows, value_rows = join_zones(*halves, demand_columns, has_costs=keys is not None)
    return zones, [(shapes, shape_rows), (values, value_rows)]


def _has_demand(part: Table, name: str | None) -> bool:
    if name is not None:
        return name_key(name) in map(name_key, part.header)
    return bool(part.schema.chosen.get("demand") or usual_columns(part, "demand"))


def stack(
    parts: Sequence[Table], keys: Keys | None, demand_columns: Sequence[str | None] = ()
) -> Table:
    """The rows of all the parts. Each finds its own columns, and keeps its own decimal mark."""
    parts = [part for part in parts if len(part)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    schema = parts[0].schema
    roles = {"id": _ids(parts, keys)}
    for name in demand_columns:
        roles[name or "demand"] = np.concatenate([read_demand(part, name) for part in parts])
    for role in ROLES[schema.table]:
        if role in ("id", "demand", "name", *COORDINATE_ROLES):
            continue
        if (cells := _role(parts, role)) is not None:
            roles[role] = cells
    columns = dict(roles)
    for part in parts:
        for name in part.header:
            if name and name_key(name) not in map(name_key, columns):
                columns[name] = np.concatenate([_by_name(other, name) for other in parts])
    chosen = {role: (role,) if role in roles else () for role in ROLES[schema.table]}
    table = Table(
        replace(schema, chosen=chosen),
        f"The {schema.table} table",
        list(columns),
        list(columns.values()),
        np.array([f"{row} of {part.source}" for part in parts for row in part.rows], object),
        geometry=_geometry(parts, needed=keys is None),
        decimal=parts[0].decimal,
        points_are_decimal=all(part.points_are_decimal for part in parts),
        notes=parts[0].notes,
        also_used=parts[0].also_used,
    )
    check_length(table)
    return table


def _ids(parts: Sequence[Table], keys: Keys | None) -> Cells:
    choices = [joined_choice(part, keys) for part in parts]
    uses = Counter(label for choice in choices for label in set(choice.labels))
    labels = []
    for number, (part, choice) in enumerate(zip(parts, choices, strict=True), 1):
        part.taken["id"] = choice.name or "row number"
        clashes = choice.counts_rows and any(uses[label] > 1 for label in choice.labels)
        name = Path(part.source).name.partition(".")[0] if part.path else f"table {number}"
        name = part.source.rpartition("#")[2] if "#" in part.source else name
        labels += [f"{name} {label}" if clashes else label for label in choice.labels]
    return np.array(labels, object)


def _role(parts: Sequence[Table], role: str) -> Cells | None:
    found = [optional_column(part, role) for part in parts]
    if all(column is None for column in found):
        return None
    cells: list[Cells] = []
    for part, column in zip(parts, found, strict=True):
        if role == "attractiveness":
            cells.append(read_attractiveness(part))
        elif role in TEXT_ROLES:
            cells.append(
                np.array([""] * len(part) if column is None else part.words(column), object)
            )
        elif column is None:
            cells.append(np.full(len(part), np.nan))
        else:
            cells.append(amounts(part, column, blank_words=True))
    return np.concatenate(cells)


def _by_name(part: Table, name: str) -> Cells:
    for other, cells in zip(part.header, part.columns, strict=True):
        if name_key(other) == name_key(name):
            return cells.astype(object)
    return np.full(len(part), "", object)


def _geometry(parts: Sequence[Table], *, needed: bool) -> Geometry | None:
    geographic = coordinates.shared_kind(parts)
    if geographic is None:
        if needed and any(map(coordinates.kinds, parts)):
            raise coordinates.no_shared_kind(parts)
        return None
    points = [coordinates.usable_points(part, geographic, needed=needed) for part in parts]
    usable = [rows for rows in points if rows is not None]
    if len(usable) < len(parts):
        return None
    layers = [part.geometry.shapes for part in parts if part.geometry and part.geometry.geographic]
    shapes = None
    if sum(layer is not None for layer in layers) == len(parts):
        shapes = pd.concat([layer.to_crs(4326) for layer in layers], ignore_index=True)
    return Geometry(np.concatenate(usable), geographic, shapes)
