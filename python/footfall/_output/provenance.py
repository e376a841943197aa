"""The settings and the files behind an answer."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from .._base.checks import Floats
from .._model.expansion import curve_text
from .._model.market import MarketData


def provenance(market: MarketData, settings: Mapping[str, Any] | None) -> dict[str, Any]:
    """The settings and the input files behind an answer, and what is suspect in them."""
    origin = market.origin
    files, readings = (origin.files, origin.readings) if origin else ({}, {})

    def without_folders(text: str) -> str:
        # These files are sent on, and where the inputs lie is nobody else's business.
        for path in files.values():
            text = text.replace(str(path), path.name)
        return text

    return {
        "settings": {**model_settings(market), **(settings or {})},
        "inputs": {table: path.name for table, path in files.items()},
        "tables": {
            table: {
                "rows": reading.rows,
                "unused_columns": list(reading.unused_columns),
                "notes": list(map(without_folders, reading.notes)),
            }
            for table, reading in readings.items()
        },
        "findings": [
            asdict(finding) | {"message": without_folders(finding.message)}
            for finding in (origin.findings if origin else ())
        ],
    }


def model_settings(market: MarketData) -> dict[str, Any]:
    """What the market was built with, as far as it remembers."""
    if market.origin is not None:
        return dict(market.origin.settings)
    parts = [
        {
            "expansion": curve_text(segment.expansion),
            "surplus_weight": _shared(segment.surplus_weight),
            "reference": "competitors"
            if np.array_equal(segment.reference, segment.log_rivals)
            else _shared(segment.reference),
            "nest_scale": segment.nest_scale,
        }
        for segment in market.segments
    ]
    names = market.segment_names
    return parts[0] if names is None else {"segments": dict(zip(names, parts, strict=True))}


def _shared(values: Floats) -> float | str:
    return float(values[0]) if (values == values[0]).all() else "per zone"
