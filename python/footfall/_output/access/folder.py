"""The folder that `footfall access --out` fills, and the document that `--json` prints."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._model.access import AccessData
from ..._model.access_question import AccessQuestion
from ..._model.service import Service
from ..extras import Layer
from ..formats import cells, csv_bytes, geojson_bytes, plain
from ..provenance import provenance
from ..targets import report_path
from ..writing import Location, OutputFolder, as_path
from . import tables
from .pack import AccessPack

FORMAT_VERSION = 1
_KIND = "access"


def check_targets(
    data: AccessData, out: Location | None, report: Location | None, more: Iterable[str]
) -> None:
    """Refuse now what could not be written after the search."""
    if out is not None:
        names = ["sites.csv", "zones.csv", "flows.csv", "bands.csv", *more]
        names += ["districts.csv"] * (data.districts is not None)
        names += ["sites.geojson", "zones.geojson"] * (data.market.places is not None)
        folder = OutputFolder(out, _KIND, FORMAT_VERSION, data.market)
        folder.check(names)
        if report is not None and folder.path.resolve().is_relative_to(
            as_path("The report", report).resolve()
        ):
            raise InputError(
                f"The output folder needs the name {report}. Name the report otherwise."
            )
    if report is not None:
        report_path(report, data.market)


def write_folder(folder: Location, pack: AccessPack, settings_file: bytes | None = None) -> None:
    """Write a plan's files. `settings_file` repeats the command."""
    story, plan, places = pack.story, pack.story.plan, pack.data.market.places
    layers = {"sites": Layer(tables.site_table(plan)), "zones": Layer(tables.zone_table(plan))}
    if places is not None:
        layers = {
            "sites": Layer(layers["sites"].table, None, places.sites[story.sites.positions]),
            "zones": Layer(layers["zones"].table, places.zone_polygons, places.zones),
            **pack.extras.layers,
        }
    frames = {name: layer.table for name, layer in layers.items()} | dict(pack.extras.tables)
    frames |= {"flows": tables.flow_table(plan), "bands": tables.band_table(plan, story.bands)}
    if plan.districts is not None:
        frames["districts"] = tables.district_table(plan)
    files = {f"{name}.csv": csv_bytes(table) for name, table in frames.items()}
    for name, layer in layers.items():
        if places is not None and layer.points is not None:
            files[f"{name}.geojson"] = geojson_bytes(
                layer.table, layer.points, places.geographic, layer.polygons
            )
    document = {**summary(pack), **record(pack)}
    OutputFolder(folder, _KIND, FORMAT_VERSION, pack.data.market).write(
        files, document, settings_file
    )


def record(pack: AccessPack) -> dict[str, Any]:
    """The settings and files behind the answer. From arrays there are none."""
    found = provenance(pack.data.market, pack.settings)
    return found if pack.data.origin else found | {"settings": {}}


def summary(pack: AccessPack) -> dict[str, Any]:
    """The answer as JSON values."""
    story, plan, proof = pack.story, pack.story.plan, pack.story.proof

    def figures(service: Service) -> dict[str, Any]:
        return {
            "mean_trip": service.mean,
            "longest_trip": service.longest,
            "covered_demand": None if plan.within is None else service.in_reach(plan.within).sum(),
            "unserved_demand": service.unserved.sum(),
        }

    document: dict[str, Any] = {"sites": plan.sites, "closed": plan.closed}
    if proof is not None and plan.question is not None:
        document |= {"goal": plan.question.goal, "objective": plan.goal_value}
        document |= {key: getattr(proof, key) for key in ("bound", "gap", "seconds", "nodes")}
        document |= {"status": proof.status.value, "question": _question(plan.question)}
    frames = {"by_site": tables.site_table(plan), "by_band": tables.band_table(plan, story.bands)}
    if plan.districts is not None:
        frames["by_district"] = tables.district_table(plan)
    document |= {
        "within": plan.within,
        "cost_unit": plan.unit or None,
        "total_demand": plan.total_demand,
        "before": figures(plan.before),
        "after": figures(plan.after),
        "unreachable": [{"zone": zone, "demand": own} for zone, own in plan.unreachable.items()],
    }
    for name, table in frames.items():
        rows = zip(*(cells(table[column]) for column in table), strict=True)
        document[name] = [dict(zip(table.columns, row, strict=True)) for row in rows]
    return dict(plain(document | dict(pack.extras.document)))


def _question(question: AccessQuestion) -> dict[str, Any]:
    capacities = question.capacities
    is_uniform = capacities is not None and bool(np.all(capacities == capacities[0]))
    return {
        "goal": question.goal,
        "within": question.within,
        "share": question.share,
        "capacity": capacities[0] if is_uniform and capacities is not None else capacities,
        "floors": [
            {"district": floor.district, "share": floor.share, "within": floor.within}
            for floor in question.floors
        ],
        "limits": question.limits.to_json(),
    }
