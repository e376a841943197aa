"""The record of a market, which every layer below the public `Market` takes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.ids import Ids
from .._core import Market as CoreMarket
from .expansion import Expansion, curve_spec
from .segment import Segment, checked_weights
from .sites import SiteTable

# A market from arrays has no origin, and starts sooner without those modules.
if TYPE_CHECKING:
    from .choice import ForecastBasis
    from .origin import Origin, Places

NO_COMPETITOR = (
    "The market has no competitor, so any site, however far, would take all the demand. Give a "
    "competitors table (--competitors), name some sites as competitors (--competitor-sites), or "
    "set outside_utility (--outside-utility), the utility of buying nowhere."
)


class MarketData:
    """Checked segments with their ids, and the core's form of them. Nothing changes it."""

    def __init__(
        self,
        segments: tuple[Segment, ...],
        segment_names: tuple[Hashable, ...] | None,
        zones: Ids,
        site_table: SiteTable,
        origin: "Origin | None" = None,
        cores: list[CoreMarket] | None = None,
    ) -> None:
        self.segments = segments
        self.segment_names = segment_names
        """None for a market with one kind of customer."""
        self.zones = zones
        self.site_table = site_table
        self.sites = sites = site_table.ids
        self.existing = site_table.existing
        """The positions of our sites that are open already."""
        self.origin = origin
        """None for a market made from arrays."""
        self.cores = cores or [segment.build(zones, sites) for segment in segments]
        """One for each segment."""
        self.core = CoreMarket.joined(self.cores) if len(segments) > 1 else self.cores[0]
        """Its rows are the zones of the first segment, then those of the second, and so on."""

    @classmethod
    def joined(cls, parts: Mapping[Any, "MarketData"]) -> "MarketData":
        """The mixed logit market whose segments are `parts`, which have none themselves."""
        from .mixed_origin import MixedOrigin

        first = next(iter(parts.values()))
        for name, part in parts.items():
            for shared, own, others in (
                ("zone_ids", part.zone_ids, first.zone_ids),
                ("site_ids", part.site_ids, first.site_ids),
                ("existing", part.existing_ids, first.existing_ids),
            ):
                if tuple(own) != tuple(others):
                    raise InputError(
                        f"Segment {name!r} differs from the first in its {shared}. Give every "
                        "segment the same, in the same order; a zone may have zero demand."
                    )
        origins = {name: part.origin for name, part in parts.items() if part.origin}
        return cls(
            tuple(part.segments[0] for part in parts.values()),
            tuple(parts),
            first.zones,
            SiteTable.joined({name: part.site_table for name, part in parts.items()}),
            MixedOrigin(origins) if len(origins) == len(parts) else None,
            [part.core for part in parts.values()],
        )

    @property
    def zone_ids(self) -> Sequence[Hashable]:
        return self.zones.labels

    @property
    def site_ids(self) -> Sequence[Hashable]:
        return self.sites.labels

    @cached_property
    def weakest_rivals(self) -> float:
        """The competitors' lowest utility in any zone, measured from the reference."""
        return min(float((own.log_rivals - own.reference).min()) for own in self.segments)

    @cached_property
    def site_names(self) -> dict[Hashable, str]:
        """By id, for the sites that have one."""
        pairs = zip(self.site_ids, self.site_table.names or (), strict=False)
        return {site: name for site, name in pairs if name}

    @property
    def existing_ids(self) -> tuple[Hashable, ...]:
        return self.sites.take(self.existing)

    @property
    def places(self) -> "Places | None":
        """None where the market has no coordinates."""
        return self.origin.places if self.origin else None

    @property
    def weighs_surplus(self) -> bool:
        """Whether surplus counts in the objective."""
        return any(segment.surplus_weight.any() for segment in self.segments)

    @property
    def basis(self) -> ForecastBasis | None:
        """None unless the market was built from a fitted model."""
        return getattr(self.origin, "basis", None)

    @property
    def is_uncontested(self) -> bool:
        """Whether its tables have neither a competitor nor an outside option."""
        return getattr(self.origin, "is_uncontested", False)

    def check_contested(self) -> None:
        """Refuse to search a market in which every plan captures all the demand."""
        if self.is_uncontested:
            raise InputError(f"{NO_COMPETITOR} To shorten trips instead, see footfall access.")

    def with_segments(self, segments: tuple[Segment, ...]) -> "MarketData":
        """The same zones and sites, with these segments in place of its own."""
        return MarketData(segments, self.segment_names, self.zones, self.site_table, self.origin)

    def changed(
        self, *, expansion: Expansion | None = None, surplus_weight: ArrayLike | None = None
    ) -> "MarketData":
        """The same market with another curve or weight in every segment."""
        changes: dict[str, Any] = {}
        if expansion is not None:
            curve_spec(expansion)
            changes["expansion"] = expansion
        if surplus_weight is not None:
            weights = checked_weights("surplus_weight", surplus_weight, self.zones)
            changes["surplus_weight"] = weights
        return self.with_segments(tuple(replace(segment, **changes) for segment in self.segments))
