"""What a saved plan keeps of its market, so that `footfall compare` can tell two markets apart."""

import zlib
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._base.ids import NO_POSITIONS
from .._base.wording import label
from .._core import site_gains
from .pack import Pack
from .provenance import model_settings

_MOST_IDS = 10_000


def fingerprint(pack: Pack) -> dict[str, Any]:
    """Counts, the competitors' ids, and weighted sums that move with any of the market's numbers.

    Unlike a hash, a sum hardly depends on the order of the rows or on a processor's rounding.
    """
    market, rivals = pack.market, pack.lookups.rival_ids
    zones, sites = _weights(market.zone_ids), _weights(market.site_ids)
    alone = site_gains(market.core, NO_POSITIONS, np.arange(len(market.sites)))
    costs = None if pack.plan.accounts is None else pack.plan.accounts.given_costs
    later = pack.plan.new_rivals and sum(zones @ own for own in pack.plan.new_rivals.log_rivals)
    return {
        "zones": len(market.zones),
        "sites": len(market.sites),
        "competitors": rivals if market.origin and len(rivals) <= _MOST_IDS else None,
        "settings": list(model_settings(market)),
        "sums": {
            "site_ids": sites.sum(),
            "demand": sum(zones @ segment.demand for segment in market.segments),
            "competitors": sum(zones @ segment.log_rivals for segment in market.segments),
            "new_rivals": later,
            "sites": sites @ alone,
            "running_costs": None if costs is None else sites @ np.nan_to_num(costs, posinf=0),
        },
    }


def _weights(ids: Iterable[Hashable]) -> Floats:
    """From 1 to 2, and fixed by the id."""
    codes = [zlib.crc32(label(one).encode(errors="backslashreplace")) for one in ids]
    return np.array([1 + code / 2**32 for code in codes])
