"""The folder that `--out` fills: a table and a layer per site and per zone, and result.json."""

from collections.abc import Iterable

import numpy as np

from .._base.checks import number
from .._base.errors import InputError
from .._model.market import MarketData
from .fingerprint import fingerprint
from .formats import csv_bytes, geojson_bytes
from .pack import Pack
from .provenance import provenance
from .targets import report_path
from .totals import summary
from .writing import Location, OutputFolder, as_path

__all__ = ["check_targets", "choice_tables", "least_share", "provenance", "write_folder"]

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
        if any(other.resolve().is_relative_to(path.resolve()) for other in taken):
            raise InputError(f"The output folder needs the name {path}. Name the report otherwise.")
        report_path(path, market)


def choice_tables(*, closures: bool = False, alternatives: bool = False) -> list[str]:
    """The further files that such a question may fill."""
    return [
        *["closures.csv", "site_flows.csv"] * closures,
        *["alternatives.csv", "replacements.csv"] * alternatives,
    ]


def least_share(shares: bool | float) -> float | None:
    """The `least_share` that the public argument `shares` stands for."""
    if isinstance(shares, bool):
        return 0.0 if shares else None
    return number("shares", shares, least=0)


def write_folder(
    folder: Location,
    pack: Pack,
    least_share: float | None = None,
    settings_file: bytes | None = None,
) -> None:
    """Write a plan's files. `settings_file` repeats the command.

    With a `least_share`, each site's share of each zone is written too.
    """
    from .briefs import flow_table
    from .map_tables import share_table
    from .plan_tables import plan_layers, plan_tables

    market, places = pack.market, pack.market.places
    layers = plan_layers(pack)
    tables = plan_tables(pack, layers)
    if pack.plan.closed:
        tables["site_flows"] = flow_table(pack)
    if least_share is not None:
        tables["shares"] = share_table(market, pack.plan, least_share)
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    for name, layer in layers.items() if places else ():
        points = np.full((len(layer.table), 2), np.nan) if layer.points is None else layer.points
        geographic = places is not None and places.geographic
        files[f"{name}.geojson"] = geojson_bytes(layer.table, points, geographic, layer.polygons)
    document = {**summary(pack), **provenance(market, pack.settings), "market": fingerprint(pack)}
    OutputFolder(folder, "result", FORMAT_VERSION, market).write(files, document, settings_file)


def _table_names(market: MarketData) -> list[str]:
    names = ["sites.csv", "zones.csv", "white_space.csv"]
    if market.origin is not None and market.origin.places is not None:
        names += ["sites.geojson", "zones.geojson", "white_space.geojson"]
    if market.segment_names is not None:
        names += ["sites_by_segment.csv", "zones_by_segment.csv"]
    return names
