"""The folder that `--out` fills: a table and a layer per site and per zone, and result.json."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ..._checks import Floats
from ..._errors import InputError
from ..._evaluation import Evaluation
from ..._expansion import Expansion
from ..._market import Market
from ..._result import Result
from .formats import csv_bytes, geojson_bytes
from .totals import captured_before, check_plan, summary
from .writing import Location, OutputFolder, as_path, check_file

FORMAT_VERSION = 1


def check_targets(market: Market, out: Location | None, report: Location | None) -> None:
    """Refuse now what could not be written after the solve."""
    taken = []
    if out is not None:
        folder = OutputFolder(out, "result", FORMAT_VERSION, market)
        names = _table_names(market)
        folder.check(names)
        taken = [folder.index, *(folder.path / name for name in names)]
    if report is not None:
        path = as_path("The report", report)
        check_file(path, market)
        if any(other.resolve().is_relative_to(path.resolve()) for other in taken):
            raise InputError(f"The output folder needs the name {path}. Name the report otherwise.")
        if path.exists() and path.suffix.lower() not in (".html", ".htm"):
            raise InputError(
                f"{path} exists and is not an HTML file. Give the report a name that ends in .html."
            )


def write_folder(
    folder: Location,
    market: Market,
    evaluation: Evaluation,
    result: Result | None = None,
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Write a plan's files. `settings` is the question that was asked."""
    check_plan(market, evaluation)
    before = market.evaluate(())
    sites = evaluation.site_table()
    sites["captured_before"] = np.array(
        [captured_before(site, before) for site in evaluation.site_demand], float
    )
    zones = evaluation.zone_table().assign(
        captured_before=before.zone_captured, share_before=before.zone_share
    )
    files = {}
    places = market._origin.places if market._origin else None
    if places is not None:
        opened = market._sites.positions("sites", evaluation.site_demand)
        for name, table, points in (
            ("sites", sites, places.sites[opened]),
            ("zones", zones, places.zones),
        ):
            files[f"{name}.geojson"] = geojson_bytes(table, points, places.geographic)
            axes = ("lon", "lat") if places.geographic else ("x", "y")
            table[axes[0]], table[axes[1]] = points.T
    files["sites.csv"], files["zones.csv"] = csv_bytes(sites), csv_bytes(zones)
    if evaluation.segments:
        files["sites_by_segment.csv"] = csv_bytes(evaluation.site_table(by_segment=True))
        files["zones_by_segment.csv"] = csv_bytes(evaluation.zone_table(by_segment=True))
    document = {**summary(market, evaluation, result), **provenance(market, settings)}
    OutputFolder(folder, "result", FORMAT_VERSION, market).write(files, document)


def provenance(market: Market, settings: Mapping[str, Any] | None) -> dict[str, Any]:
    """The settings and the input files behind an answer."""
    files = market._origin.files if market._origin else {}
    return {
        "settings": {**model_settings(market), **(settings or {})},
        "inputs": {table: path.name for table, path in files.items()},
    }


def model_settings(market: Market) -> dict[str, Any]:
    """What the market was built with, as far as it remembers."""
    if market._origin is not None:
        return dict(market._origin.settings)
    parts = [
        {
            "expansion": curve_text(segment.expansion),
            "surplus_weight": _shared(segment.surplus_weight),
            "reference": "competitors"
            if np.array_equal(segment.reference, segment.log_rivals)
            else _shared(segment.reference),
            "nest_scale": segment.nest_scale,
        }
        for segment in market._segments
    ]
    names = market._segment_names
    return parts[0] if names is None else {"segments": dict(zip(names, parts, strict=True))}


def curve_text(expansion: Expansion) -> str:
    """A curve as `--expansion` takes it."""
    parameters = ",".join(f"{value:.15g}" for value in asdict(expansion).values())
    return type(expansion).__name__.lower() + (f":{parameters}" if parameters else "")


def _shared(values: Floats) -> float | str:
    return float(values[0]) if (values == values[0]).all() else "per zone"


def _table_names(market: Market) -> list[str]:
    names = ["sites.csv", "zones.csv"]
    if market._origin is not None and market._origin.places is not None:
        names += ["sites.geojson", "zones.geojson"]
    if market._segment_names is not None:
        names += ["sites_by_segment.csv", "zones_by_segment.csv"]
    return names
