"""What the user has chosen on the page. Every change makes a new value, which undo relies on."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True)
class AddedPlace:
    """A site or a rival that is in no table."""

    id: str
    point: tuple[float, float]
    """In the coordinates of the market's places."""
    values: tuple[tuple[str, float | str], ...]
    """By column, as its row in a table would have them."""


@dataclass(frozen=True)
class Choices:
    """A plan, with the limits that a search must keep."""

    opened: frozenset[Hashable] = frozenset()
    """The new sites."""
    closed: frozenset[Hashable] = frozenset()
    """The existing sites that close."""
    required: frozenset[Hashable] = frozenset()
    banned: frozenset[Hashable] = frozenset()
    sites: tuple[AddedPlace, ...] = ()
    rivals: tuple[AddedPlace, ...] = ()
    max_sites: int | None = None

    def with_open(self, site: Hashable, *, existing: bool) -> Self:
        """Opening a site lifts its ban."""
        opened = self.opened if existing else self.opened | {site}
        return replace(
            self, opened=opened, closed=self.closed - {site}, banned=self.banned - {site}
        )

    def with_closed(self, site: Hashable, *, existing: bool) -> Self:
        """A site that closes is no longer required."""
        closed = self.closed | {site} if existing else self.closed
        return replace(
            self, opened=self.opened - {site}, closed=closed, required=self.required - {site}
        )

    def with_free(self, site: Hashable) -> Self:
        """The site stays as it is, but a search may change that."""
        return replace(self, required=self.required - {site}, banned=self.banned - {site})

    def added(self, identifier: Hashable) -> AddedPlace | None:
        """The added site or rival with this id."""
        return next((p for p in (*self.sites, *self.rivals) if p.id == identifier), None)

    def with_place(self, old: AddedPlace, new: AddedPlace | None) -> Self:
        """With an added place changed, or for None removed."""

        def swapped(places: tuple[AddedPlace, ...]) -> tuple[AddedPlace, ...]:
            return tuple(filter(None, (new if place == old else place for place in places)))

        own = self if new else self.with_closed(old.id, existing=False).with_free(old.id)
        return replace(own, sites=swapped(self.sites), rivals=swapped(self.rivals))
