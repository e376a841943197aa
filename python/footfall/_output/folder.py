"""The folder that `--out` fills: a table and a layer per site and per zone, and result.json."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from .._base.checks import Floats, number
from .._base.errors import InputError
from .._base.wording import label
from .._model.expansion import curve_text
from .._model.figures import Figures, today
from .._model.market import MarketData
from .._model.proof import Proof
from .formats import csv_bytes, geojson_bytes
from .totals import captured_before, check_plan, summary
from .writing import Location, OutputFolder, as_path, check_file

FORMAT_VERSION = 1


def check_targets(
    market: MarketData, out: Location | None, report: Location | None, more: Iterable[str] = ()
) -> None:
    """Refuse now what could not be written after the solve. `more` is from `choice_tables`."""
    taken = []
    if out is not None:
        folder = OutputFolder(out, "result", FORMAT_VERSION, market)
        names = [*_table_names(market), *more]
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


def choice_tables(*, closures: bool = False, alternatives: bool = False) -> list[str]:
    """The further files that such a question may fill."""
    return ["closures.csv"] * closures + ["alternatives.csv", "replacements.csv"] * alternatives


def least_share(shares: bool | float) -> float | None:
    """The `least_share` that the public argument `shares` stands for."""
    if isinstance(shares, bool):
        return 0.0 if shares else None
    return number("shares", shares, least=0)


def write_folder(
    folder: Location,
    market: MarketData,
    plan: Figures,
    proof: Proof | None = None,
    settings: Mapping[str, Any] | None = None,
    least_share: float | None = None,
    settings_file: bytes | None = None,
) -> None:
    """Write a plan's files. `settings` has a command's flags, and `settings_file` repeats it.

    With a `least_share`, each site's share of each zone is written too.
    """
    from .frames import per_segment, site_table, zone_table
    from .map_tables import leader_columns, share_table, white_space_table

    check_plan(market, plan)
    before = today(market)
    sites = site_table(plan)
    sites["captured_before"] = np.array(
        [captured_before(site, before) for site in plan.site_demand], float
    )
    zones = zone_table(plan).assign(
        captured_before=before.zone_captured, share_before=before.zone_share
    )
    leaders, room = leader_columns(market, plan), white_space_table(market, plan)
    files = {"white_space.csv": csv_bytes(room)}
    if least_share is not None:
        files["shares.csv"] = csv_bytes(share_table(market, plan, least_share))
    places = market.places
    if places is not None:
        opened = market.sites.positions("sites", plan.site_demand)
        axes, geographic = ["lon", "lat"] if places.geographic else ["x", "y"], places.geographic
        files["sites.geojson"] = geojson_bytes(sites, places.sites[opened], geographic)
        files["zones.geojson"] = geojson_bytes(
            zones.assign(**leaders), places.zones, geographic, places.zone_polygons
        )
        files["white_space.geojson"] = geojson_bytes(
            room.drop(columns=axes), room[axes].to_numpy(), geographic
        )
        sites[axes], zones[axes] = places.sites[opened], places.zones
    files["sites.csv"], files["zones.csv"] = csv_bytes(sites), csv_bytes(zones.assign(**leaders))
    if plan.segments:
        files["sites_by_segment.csv"] = csv_bytes(per_segment(site_table, plan))
        files["zones_by_segment.csv"] = csv_bytes(per_segment(zone_table, plan))
    files |= _choice_files(plan, proof)
    document = {**summary(market, plan, proof), **provenance(market, settings)}
    OutputFolder(folder, "result", FORMAT_VERSION, market).write(files, document, settings_file)


def _choice_files(plan: Figures, proof: Proof | None) -> dict[str, bytes]:
    from .frames import alternative_table, closure_table, replacement_table

    tables = [closure_table(plan)] if plan.closed else []
    runners_up = proof and proof.runners_up
    if proof and runners_up:
        ranked = alternative_table(plan, proof)
        for name in ("sites", "closed"):
            ranked[name] = ["; ".join(map(label, sites)) for sites in ranked[name]]
        tables += [ranked, replacement_table(plan, runners_up.replacements)]
    names = choice_tables(closures=bool(plan.closed), alternatives=bool(runners_up))
    return dict(zip(names, map(csv_bytes, tables), strict=True))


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


def _table_names(market: MarketData) -> list[str]:
    names = ["sites.csv", "zones.csv", "white_space.csv"]
    if market.origin is not None and market.origin.places is not None:
        names += ["sites.geojson", "zones.geojson", "white_space.geojson"]
    if market.segment_names is not None:
        names += ["sites_by_segment.csv", "zones_by_segment.csv"]
    return names
