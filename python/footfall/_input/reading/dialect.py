"""What the user says about how to read the files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..._base.errors import InputError
from .cells import cell_text

type RowRules = tuple[tuple[str, str, tuple[str, ...]], ...]
"""Each has a table, a column and the values to look for."""

_ADDED_TABLES = ("zones", "sites", "competitors", "visits", "sales")
_FILTERED_TABLES = (*_ADDED_TABLES, "costs")


@dataclass(frozen=True)
class Dialect:
    """None leaves a setting to be found from the file."""

    encoding: str | None = None
    decimal: str | None = None
    no_data: tuple[str, ...] = ()
    """The values that stand for an empty cell."""
    keep_rows: RowRules = ()
    drop_rows: RowRules = ()
    add_up: tuple[str, ...] = ()
    """The tables whose repeated rows become one."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {self.decimal!r}.')

    @classmethod
    def given(
        cls,
        encoding: str | None,
        decimal: str | None,
        no_data: object,
        keep_rows: object = None,
        drop_rows: object = None,
        add_up: object = (),
    ) -> "Dialect":
        """From the user's arguments, where one value may stand for a list of one."""
        added = tuple(name.casefold() for name in _texts(() if add_up is None else add_up))
        for name in added:
            if name not in _ADDED_TABLES:
                raise InputError(
                    f"add_up (--add-up) has no table {name!r}. Use {', '.join(_ADDED_TABLES)}."
                )
        rules = _rules("keep_rows", keep_rows), _rules("drop_rows", drop_rows)
        return cls(encoding, decimal, _texts(() if no_data is None else no_data), *rules, added)


def _texts(values: object) -> tuple[str, ...]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return tuple(map(cell_text, values))
    return (cell_text(values),)


def _rules(argument: str, given: object) -> RowRules:
    if not isinstance(given, Mapping | None):
        raise InputError(f'{argument} must be a dict, such as {{"zones.year": 2024}}.')
    rules = []
    for key, values in (given or {}).items():
        table, _, column = (part.strip() for part in str(key).partition("."))
        if table.casefold() not in _FILTERED_TABLES or not column:
            raise InputError(
                f"{argument} (--{argument.replace('_', '-')}) has {key!r}. Give a table and a "
                f"column, as in zones.year. The tables are {', '.join(_FILTERED_TABLES)}; the "
                "stores count as sites."
            )
        rules.append((table.casefold(), column, _texts(values)))
    return tuple(rules)
