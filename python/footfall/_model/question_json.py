"""A question as JSON values, and back. `docs/output.md` describes the form."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.errors import InputError
from .constraints import LinearConstraint, linear_rows
from .profit import Profit


def to_json(record: Any) -> dict[str, Any]:
    """The fields of a question, or of one of its parts."""
    return {field.name: _written(getattr(record, field.name)) for field in fields(record)}


def _written(value: Any) -> Any:
    if isinstance(value, LinearConstraint):
        return {"kind": type(value).__name__, **_written_rows(value)}
    if is_dataclass(value):
        return {"kind": type(value).__name__, **to_json(value)}
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        # JSON's keys are text, and a label may be a number.
        return {"pairs": _written(list(value.items()))}
    if isinstance(value, list | tuple):
        return list(map(_written, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def _written_rows(rule: LinearConstraint) -> dict[str, Any]:
    """Only the weights that are not zero, since a rule may have thousands of rows."""
    rows = linear_rows(rule)
    spans = [slice(*ends) for ends in pairwise(rows.starts.tolist())]
    return {
        "name": rule.name,
        "sites": rule.A.shape[1],
        "positions": [rows.columns[span].tolist() for span in spans],
        "weights": [rows.values[span].tolist() for span in spans],
        "lb": _written(rows.lower),
        "ub": _written(rows.upper),
    }


def from_json[Record](
    document: Mapping[str, Any], kind: type[Record], parts: Iterable[type]
) -> Record:
    """The question of that `kind`, whose fields may hold a `Profit` and these other `parts`."""
    kinds = {part.__name__: part for part in (Profit, *parts)}

    def read(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(read, value))
        if not isinstance(value, Mapping):
            return value
        if "pairs" in value:
            return dict(read(value["pairs"]))
        if value["kind"] == LinearConstraint.__name__:
            return _read_rows(value)
        return kinds[value["kind"]](**{k: read(v) for k, v in value.items() if k != "kind"})

    try:
        return kind(**{name: read(value) for name, value in document.items()})
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"This is not a question that this footfall wrote ({error!r}). Pass the value of "
            '"question" in a result.json, and upgrade footfall if a later one wrote that file.'
        ) from None


def _read_rows(written: Mapping[str, Any]) -> LinearConstraint:
    from scipy import sparse

    starts = np.cumsum([0, *map(len, written["positions"])])
    columns, weights = (
        [x for row in written[key] for x in row] for key in ("positions", "weights")
    )
    matrix = sparse.csr_array(
        (weights, columns, starts), (starts.size - 1, written["sites"]), float
    )
    lower = np.array([-math.inf if limit is None else limit for limit in written["lb"]], float)
    upper = np.array([math.inf if limit is None else limit for limit in written["ub"]], float)
    return LinearConstraint(matrix, lower, upper, name=written["name"])
