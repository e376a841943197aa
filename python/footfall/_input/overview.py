"""What a market's tables were understood to say, as JSON values."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .._model.figures import today
from .._model.market import MarketData
from .._travel.measured import MeasuredTravel
from .build import table_origin
from .reading.names import unit_of
from .scale import sampled_distances
from .tables import Tables


def overview(market: MarketData, *, with_shares: bool) -> dict[str, Any]:
    """The content of `footfall check`."""
    origin = table_origin(market.origin)
    tables, figures = origin.tables, today(market)
    statuses = {status: len(ids) for status, ids in tables.with_status.items()}
    shares = {
        "market_size": figures.market_size,
        "captured_demand": figures.captured_demand,
        "market_share": figures.market_share,
        "sites": {str(site): part.captured for site, part in figures.site_demand.items()},
    }
    return {
        "tables": {
            name: {**asdict(reading), "columns": _columns(tables, name)}
            for name, reading in origin.readings.items()
        },
        "zones": len(market.zones),
        "demand": figures.total_demand,
        "sites": {"candidate": len(market.sites) - sum(statuses.values()), **statuses},
        "competitors": len(tables.competitors.ids),
        "trips": _trips(tables, origin.settings["distance_unit"]),
        "today": shares if with_shares else None,
        "findings": [asdict(finding) for finding in (market.origin or origin).findings],
    }


def _columns(tables: Tables, name: str) -> dict[str, str]:
    keys = (key.partition(".") for key in tables.columns)
    return {role: tables.columns[f"{name}.{role}"] for table, _, role in keys if table == name}


def _trips(tables: Tables, unit: str | None) -> dict[str, Any]:
    is_straight = isinstance(tables.sites.travel, MeasuredTravel)
    if is_straight:
        kind, key, owner = "straight lines, not roads", "zones.x", "x and y"
    elif "costs.cost" in tables.columns:
        kind, key, owner = "taken from the costs table", "costs.cost", "that table"
    else:
        kind, key, owner = "routed on the roads", "", "the roads"
    distances = sampled_distances(tables, 0)
    finite = np.isfinite(distances)
    distances, finite = distances[finite.any(axis=1)], finite[finite.any(axis=1)]
    ends = (distances.min(axis=1), np.where(finite, distances, 0).max(axis=1))
    nearest, farthest = (float(np.median(end)) if end.size else None for end in ends)
    return {
        "kind": kind,
        "straight_lines": is_straight,
        "unit": unit or unit_of(tables.columns.get(key, "")) or f"the unit of {owner}",
        "nearest": nearest,
        "farthest": farthest,
    }
