"""A market's tables with rows for the places that the user added, so that no file is read again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._base.ids import Ids
from .._input.tables import Tables
from .._model.columns import Columns, ColumnSource
from .._model.utility import SparseUtility
from .._travel.destinations import Destinations
from .._travel.measured import MeasuredTravel
from .choices import AddedPlace
from .place_fields import Field

type Minutes = Callable[[tuple[float, float]], Floats]
"""From every zone to a point, where trips are by road."""


@dataclass(frozen=True, eq=False)
class AddedRows:
    """Some added places as a table. It serves as their `FileCells`."""

    places: Sequence[AddedPlace]
    fields: Sequence[Field]
    geographic: bool
    source: str = "the places added in footfall explore"

    @property
    def header(self) -> list[str]:
        axes = ("lon", "lat") if self.geographic else ("x", "y")
        return ["id", *axes, *(field.column for field in self.fields)]

    @property
    def rows(self) -> list[list[float | str]]:
        return [[p.id, *p.point, *(value for _, value in p.values)] for p in self.places]

    @property
    def points(self) -> Floats:
        return np.array([place.point for place in self.places])

    def role(self, role: str, otherwise: object = None) -> list[Any]:
        """Each place's value in the column that has this role."""
        column = next((field.column for field in self.fields if field.role == role), "")
        return [dict(place.values).get(column, otherwise) for place in self.places]

    def text(self, column: int, rows: Positions) -> list[str]:
        cells = self.rows
        return [cell_text(cells[row][column]) for row in rows]

    def numbers(self, column: int, rows: Positions) -> Floats:
        try:
            return np.array([text or "nan" for text in self.text(column, rows)], float)
        except ValueError:
            raise InputError(f"{self.place(0, column)} holds text, not numbers.") from None

    def place(self, row: int, column: int | None) -> str:
        name = self.places[row].id
        return name if column is None else f"{name}, column {self.header[column]!r}"


def cell_text(value: float | str) -> str:
    """With every digit of a number."""
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def with_sites(tables: Tables, added: AddedRows, minutes: Minutes) -> Tables:
    """The added sites come last, as candidates."""
    assert tables.places is not None
    running, groups, plots = tables.running_costs, tables.site_groups, tables.site_plots
    costs = tables.site_costs
    return replace(
        tables,
        sites=_destinations(tables.sites, added, minutes),
        places=replace(tables.places, sites=np.vstack([tables.places.sites, added.points])),
        site_costs=None if costs is None else np.append(costs, added.role("cost", 0.0)),
        running_costs=running
        and replace(running, values=np.append(running.values, added.role("running_cost", 0.0))),
        site_groups=groups and (*groups, *(group or None for group in added.role("group"))),
        site_plots=plots and (*plots, *[None] * len(added.places)),
        site_columns=_columns(tables.site_columns, added),
    )


def with_rivals(tables: Tables, added: AddedRows, minutes: Minutes) -> Tables:
    """The added rivals come last."""
    places = tables.places
    assert places is not None
    rivals = _destinations(tables.competitors, added, minutes)
    points = np.vstack([places.competitors.reshape(-1, 2), added.points])
    return replace(
        tables,
        competitors=rivals,
        places=replace(places, competitors=points, competitor_ids=tuple(rivals.ids.labels)),
        competitor_columns=_columns(tables.competitor_columns, added),
    )


def _destinations(listed: Destinations, added: AddedRows, minutes: Minutes) -> Destinations:
    labels = (*listed.ids.labels, *(place.id for place in added.places))
    travel = listed.travel
    if isinstance(travel, MeasuredTravel):
        travel = replace(travel, places=np.vstack([travel.places.reshape(-1, 2), added.points]))
    else:
        trips = np.column_stack([minutes(place.point) for place in added.places])
        travel = replace(travel, costs=appended(travel.costs, trips))
    attractiveness = np.append(listed.attractiveness, added.role("attractiveness", 1.0))
    return Destinations(Ids(listed.ids.kind, labels, len(labels)), attractiveness, travel)


def appended(matrix: SparseUtility, columns: Floats) -> SparseUtility:
    """With more columns, of which the finite entries are stored."""
    held = np.isfinite(columns)
    rows, offsets = np.nonzero(held)
    ends = matrix.starts[rows + 1]
    return SparseUtility(
        matrix.starts + np.append(0, np.cumsum(held.sum(axis=1))),
        np.insert(matrix.columns, ends, matrix.shape[1] + offsets),
        np.insert(matrix.values, ends, columns[held]),
        (matrix.shape[0], matrix.shape[1] + columns.shape[1]),
    )


def _columns(columns: Columns | None, added: AddedRows) -> Columns | None:
    if columns is None:
        return None
    count = len(added.places)
    sources = [replace(s, rows=np.append(s.rows, np.full(count, -1))) for s in columns.sources]
    rows = np.append(np.full(len(columns), -1), np.arange(count))
    # The id and the position are no columns of the user's own, and a default of 1 is none either.
    own = {name: at for at, name in enumerate(added.header) if at > 2 and name in columns}
    own = {columns.find(name): at for name, at in own.items()}
    return Columns(
        columns.table, len(columns) + count, (*sources, ColumnSource(added, rows, own, {}))
    )
