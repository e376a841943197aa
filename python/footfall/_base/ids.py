"""The ids of zones or sites, and their positions."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .checks import Positions
from .errors import InputError

NO_POSITIONS = np.empty(0, dtype=np.int64)


def as_list(name: str, values: Any) -> list[Any]:
    """The items of `values` as plain Python objects."""
    if isinstance(values, (tuple, list)):
        return list(values)
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, such as [{values!r}].")
    return list(values.tolist() if hasattr(values, "tolist") else values)


def rising(positions: set[int]) -> Positions:
    """`positions` as a sorted array."""
    return np.array(sorted(positions), dtype=np.int64) if positions else NO_POSITIONS


class Ids:
    """Labels for one axis of a market. Without labels, positions stand in."""

    def __init__(self, kind: str, labels: Iterable[Hashable] | None, size: int) -> None:
        self.kind = kind
        self.labels: Sequence[Hashable] = range(size)
        if labels is None:
            return
        self.labels = tuple(as_list(f"{kind}_ids", labels))
        if len(self.labels) != size:
            raise InputError(
                f"{kind}_ids has {len(self.labels)} ids but the market has {size} {kind}s. "
                f"Give one id for each {kind}."
            )
        try:
            distinct = len(set(self.labels))
        except TypeError:
            raise InputError(f"{kind}_ids must be text, numbers or tuples of them.") from None
        if distinct < size:
            repeated = Counter(self.labels).most_common(1)[0][0]
            raise InputError(f"{kind}_ids repeats {repeated!r}. Give each {kind} its own id.")

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.labels)}

    def __getstate__(self) -> dict[str, Any]:
        return {"kind": self.kind, "labels": self.labels}

    @property
    def are_given(self) -> bool:
        """Whether the user gave the ids. Otherwise they are the positions."""
        return not isinstance(self.labels, range)

    def position_of(self, label: object) -> int:
        """−1 for what is no id."""
        # True equals 1, so a mask would otherwise pass for positions.
        usable = isinstance(label, Hashable) and not isinstance(label, bool | np.bool_)
        return self._position.get(label, -1) if usable else -1

    def unknown(self, name: str, label: object) -> str:
        """The message for an argument `name` that holds a `label` which is no id."""
        examples = ", ".join(map(repr, self.labels[:3]))
        return (
            f"{name} names {self.kind} {label!r}, which the market does not have. "
            f"Use its {self.kind} ids, such as {examples}."
        )

    def name(self, position: int) -> str:
        """One member as messages call it, such as `zone 'North'`."""
        return f"{self.kind} {self.labels[position]!r}"

    def take(self, positions: Iterable[int]) -> tuple[Hashable, ...]:
        """The ids at `positions`."""
        return tuple(map(self.labels.__getitem__, positions))

    def positions(self, name: str, labels: Iterable[Hashable]) -> Positions:
        """The sorted positions of `labels`, which the caller passed as argument `name`."""
        return rising(self.find(name, labels))

    def find(self, name: str, labels: Iterable[Hashable]) -> set[int]:
        """The same as a set."""
        found: set[int] = set()
        for label in as_list(name, labels):
            position = self.position_of(label)
            if position < 0:
                raise InputError(self.unknown(name, label))
            if position in found:
                raise InputError(f"{name} repeats {self.kind} {label!r}. Name it once.")
            found.add(position)
        return found
