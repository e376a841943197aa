"""What must be known of an added place beside its position, and the values that it starts with."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._api.rival_opens import new_rivals_of
from .._base.checks import Floats, Positions
from .._base.errors import InputError
from .._input.build import table_origin
from .._input.tables import Tables
from .._model.columns import Columns
from .._model.market import MarketData
from .._travel.decay import Decay
from .._travel.measured import MeasuredTravel
from .._travel.roads import RoadTravel
from .choices import AddedPlace

type Values = tuple[tuple[str, float | str], ...]

NO_TRIPS = (
    "The trips come from a costs table, which has none to a new place. Add the place to your "
    "tables, or measure trips with --roads."
)
_LARGEST = 1e15


@dataclass(frozen=True, eq=False)
class Field:
    """One column of the sites or the competitors."""

    column: str
    role: str | None
    """Such as `attractiveness`; None for a column that only a model or a rule reads."""
    usual: float | str
    options: tuple[str, ...] | None = None
    """None for a number."""
    nearby: tuple[Floats, Sequence[str]] | None = None
    """Places and their values, where a new place takes that of the nearest."""
    positive: bool = False


def site_fields(market: MarketData, rule_columns: Iterable[str]) -> list[Field]:
    """A new site starts as the median candidate, in the group of the nearest site."""
    tables = table_origin(market.origin).tables
    ids = tables.sites.ids
    rows = np.setdiff1d(np.arange(len(ids)), ids.positions("ids", tables.with_status["existing"]))
    rows = rows if rows.size else np.arange(len(ids))
    amounts = {
        "attractiveness": tables.sites.attractiveness,
        "cost": tables.site_costs,
        "running_cost": tables.running_costs and tables.running_costs.values,
    }
    fields = [
        _number(_column(tables, "sites", role), role, values[rows])
        for role, values in amounts.items()
        if isinstance(values, np.ndarray)
    ]
    if tables.site_groups is not None and tables.places is not None:
        groups = ["" if group is None else str(group) for group in tables.site_groups]
        options, nearby = tuple(sorted({"", *groups})), (tables.places.sites, groups)
        fields.append(Field(_column(tables, "sites", "group"), "group", "", options, nearby))
    if (columns := tables.site_columns) is not None:
        fields += [_number(columns.find(c), None, columns.numbers(c)[rows]) for c in rule_columns]
    return _distinct(market, fields + _model_fields(market, tables.site_columns, rows))


def rival_fields(market: MarketData) -> list[Field]:
    """A new rival starts as the median competitor."""
    tables = table_origin(market.origin).tables
    like = tables.competitors if len(tables.competitors.ids) else tables.sites
    column = _column(tables, "competitors", "attractiveness")
    rows = np.arange(len(tables.competitors.ids))
    own = _model_fields(market, tables.competitor_columns, rows)
    return _distinct(market, [_number(column, "attractiveness", like.attractiveness), *own])


def _model_fields(market: MarketData, columns: Columns | None, rows: Positions) -> list[Field]:
    """The attributes and districts that a fitted model reads."""
    origin, fields = table_origin(market.origin), []
    terms = origin.fitted.model.terms if origin.fitted else ()
    for term in {term.column: term for term in terms if term.column}.values():
        if columns is None or term.column not in columns:
            continue
        name = columns.find(term.column)
        if term.kind in ("number", "log"):
            number = _number(name, None, columns.numbers(name)[rows])
            fields.append(replace(number, positive=term.kind == "log"))
        elif term.kind == "same" and origin.places and origin.tables.zone_columns:
            texts = origin.tables.zone_columns.text(term.column)
            nearby = origin.places.zones, texts
            fields.append(Field(name, None, "", tuple(sorted({"", *texts})), nearby))
        else:
            known = {own.category for own in terms if own.column == term.column}
            usual = commonest(columns.take(rows).text(name))
            fields.append(Field(name, None, usual, tuple(sorted({usual, *known}))))
    return fields


def _distinct(market: MarketData, fields: list[Field]) -> list[Field]:
    """A column that serves twice is asked for once, and one that a fit never saw is not."""
    origin = table_origin(market.origin)
    sides = origin.tables.sites, origin.tables.competitors
    if origin.fitted is not None and all((side.attractiveness == 1).all() for side in sides):
        fields = [field for field in fields if field.role != "attractiveness"]
    by_column: dict[str, Field] = {}
    for field in fields:
        by_column.setdefault(field.column, field)
    return list(by_column.values())


def _column(tables: Tables, table: str, role: str) -> str:
    named = (n for key, n in tables.columns.items() if key.startswith(table) and f".{role}" in key)
    return next(named, role)


def _number(column: str, role: str | None, values: Floats) -> Field:
    known = values[np.isfinite(values)]
    usual = float(np.quantile(known, 0.5, method="lower")) if known.size else 0.0
    return Field(column, role, usual, positive=role == "attractiveness")


def commonest(texts: Iterable[str]) -> str:
    """Of those that are not empty."""
    return next((text for text, _ in Counter(filter(None, texts)).most_common(1)), "")


def rivals_added(today: MarketData, later: MarketData) -> tuple[AddedPlace, ...]:
    """The competitors that `later` has beside those of `today`."""
    found, tables = new_rivals_of(today, later), table_origin(later.origin).tables
    if found.points is None or not can_add(tables):
        raise InputError(f"footfall explore cannot take --rival-opens here. {NO_TRIPS}")
    rows = [tables.competitors.ids.position_of(rival) for rival in found.ids]
    own = tables.competitor_columns
    assert own is not None

    def cells(field: Field) -> Sequence[float | str]:
        if field.role == "attractiveness":
            return list(tables.competitors.attractiveness.tolist())
        return own.text(field.column) if field.options else own.numbers(field.column).tolist()

    columns = {field.column: cells(field) for field in rival_fields(today)}
    return tuple(
        AddedPlace(str(rival), (x, y), tuple((name, all_[row]) for name, all_ in columns.items()))
        for rival, row, (x, y) in zip(found.ids, rows, found.points.tolist(), strict=True)
    )


def can_add(tables: Tables) -> bool:
    """Whether the trips to a new place can be found."""
    is_measured = isinstance(tables.sites.travel, MeasuredTravel | RoadTravel)
    return is_measured and tables.places is not None


def usual_values(fields: Iterable[Field], tables: Tables, point: tuple[float, float]) -> Values:
    """Those that a place at `point` starts with."""
    assert tables.places is not None

    def usual(field: Field) -> float | str:
        if field.nearby is None:
            return field.usual
        places, texts = field.nearby
        assert tables.places is not None
        travel = MeasuredTravel(places, np.array([point]), tables.places.geographic)
        return texts[int(travel.dense(np.zeros(1), Decay(), slice(None)).argmax())]

    return tuple((field.column, usual(field)) for field in fields)


def checked_values(fields: Sequence[Field], given: Mapping[str, object]) -> Values:
    """`given` has a value for each field."""
    columns = [field.column for field in fields]
    for unknown in given.keys() - columns:
        raise InputError(f"An added place has no {unknown!r}. It has: {', '.join(columns)}.")
    return tuple((field.column, _checked(field, given[field.column])) for field in fields)


def _checked(field: Field, value: object) -> float | str:
    if field.options is not None:
        if not isinstance(value, str) or value not in field.options:
            examples = ", ".join(map(repr, field.options[:8]))
            raise InputError(f"{field.column} cannot be {value!r}. Use a value such as {examples}.")
        return value
    least = math.ulp(0) if field.positive else -_LARGEST if field.role is None else 0
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{field.column} must be a number, not {value!r}.")
    if not least <= value <= _LARGEST:
        lowest = "above 0" if field.positive else f"at least {least:g}"
        raise InputError(f"{field.column} must be {lowest} and at most {_LARGEST:g}.")
    return float(value)
