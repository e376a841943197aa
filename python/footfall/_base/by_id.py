"""Match values that are given for each site or each zone to the market's ids."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

from .errors import InputError
from .ids import Ids, as_list

_REQUIRED: Any = object()
_BY_POSITION = "To take the values by position, pass them as an array (.to_numpy())."


def by_id(name: str, given: Any, ids: Ids, missing: Any = _REQUIRED, *, axis: int = 0) -> Any:
    """The argument `name` in the order of `ids`.

    A dict is matched by its keys, and a pandas Series or DataFrame by its labels along `axis`.
    Anything else is in that order already, and so is a pandas object whose labels name no id.
    An id that has no value gets `missing`; by default that is an error.
    """
    if isinstance(given, dict | Mapping):
        values, sources = list(given.values()), _sources(name, list(given), ids, missing)
    elif is_pandas(given) and axis < given.ndim and _names_ids(name, given.axes[axis], ids):
        labels = given.axes[axis].tolist()
        sources = _sources(name, labels, ids, missing, others=len(labels) > len(ids))
        if given.ndim > 1:
            fill = None if missing is _REQUIRED else missing
            numbered = given.set_axis(range(len(labels)), axis=axis)
            return numbered.reindex(sources, axis=axis, fill_value=fill)
        values = given.tolist()
    else:
        return given
    return [missing if source < 0 else values[source] for source in sources]


def one_each(name: str, given: Any, ids: Ids, missing: Any = _REQUIRED) -> list[Any]:
    """The same as a list, which must have one value for each id."""
    ordered = by_id(name, given, ids, missing)
    values = as_list(
        name, ordered.to_numpy() if is_pandas(ordered) and ordered.ndim > 1 else ordered
    )
    if len(values) != len(ids):
        raise InputError(
            f"{name} has {len(values)} entries but the market has {len(ids)} {ids.kind}s. "
            f"Give one for each {ids.kind}, or a dict by {ids.kind} id."
        )
    return values


def is_pandas(value: object) -> bool:
    """Whether `value` is a Series or a DataFrame, found without importing pandas."""
    return hasattr(value, "iloc")


def _names_ids(name: str, index: Any, ids: Ids) -> bool:
    """Whether a pandas index labels its values by id."""
    # Without ids of the user's, an index holds the row numbers of the user's own table.
    if ids.kind == "zone" and not ids.are_given:
        return False
    found = _positions(index.tolist(), ids)
    plain = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
    if plain and len(found) == len(ids):
        if -1 not in found and found != list(range(len(ids))):
            raise InputError(
                f"{name} has the index 0 to {len(ids) - 1}, and the {ids.kind} ids are those "
                "numbers in another order, so it could mean ids or positions. To match by id, "
                f"pass a dict (.to_dict()). {_BY_POSITION}"
            )
        return False
    if plain or not ids.are_given:
        return -1 not in found
    return max(found, default=-1) >= 0


def _sources(
    name: str, labels: Sequence[Hashable], ids: Ids, missing: Any, *, others: bool = False
) -> list[int]:
    """For each id, which of `labels` names it, or −1.

    With `others`, the labels may go beyond the ids as long as they cover them all.
    """
    sources, unknown = [-1] * len(ids), []
    for source, position in enumerate(_positions(labels, ids)):
        if position < 0:
            unknown.append(labels[source])
        elif sources[position] >= 0:
            raise InputError(f"{name} repeats {ids.name(position)}. Name it once.")
        else:
            sources[position] = source
    if unknown and not (others and -1 not in sources):
        raise InputError(f"{ids.unknown(name, unknown[0])} {_BY_POSITION}")
    if missing is _REQUIRED and -1 in sources:
        raise InputError(
            f"{name} has no value for {ids.name(sources.index(-1))}. Give one for each {ids.kind}."
        )
    return sources


def _positions(labels: Sequence[Hashable], ids: Ids) -> list[int]:
    """The position that each label names, or −1.

    Ids from tables are text, where pandas has read the same column as numbers. So a number also
    names the one id that spells it, such as "7" or "007", and the other way round.
    """
    found = list(map(ids.position_of, labels))
    if -1 not in found:
        return found
    by_number: dict[tuple[bool, Real], int] = {}
    for position, label in enumerate(ids.labels):
        if (value := _as_number(label)) is not None:
            key = isinstance(label, str), value
            by_number[key] = -1 if key in by_number else position
    for at, label in enumerate(labels):
        if found[at] < 0 and (value := _as_number(label)) is not None:
            found[at] = by_number.get((not isinstance(label, str), value), -1)
    return found


def _as_number(label: Hashable) -> Any:
    if isinstance(label, str):
        for kind in (int, float):
            try:
                return kind(label)
            except ValueError:
                continue
    return label if isinstance(label, Real) and not isinstance(label, bool) else None
