"""A sweep as JSON and as the folder that `--out` fills."""

from collections.abc import Mapping
from typing import Any

from ..._api.result import Result
from ..._base.wording import label
from ..._model.market import MarketData
from ..._output.folder import provenance
from ..._output.formats import csv_bytes, plain
from ..._output.futures import future_table
from ..._output.writing import Location, OutputFolder
from .scenario import SETTINGS
from .tables import Sweep, scenario_rows, score_rows

FORMAT_VERSION = 1
_TABLES = ("scenarios.csv", "site_frequency.csv")
_CLOSURES = "closure_frequency.csv"
_SCORES = "scores.csv"


def document(sweep: Sweep) -> dict[str, Any]:
    """What `--json` prints."""
    return {
        "scenarios": plain(scenario_rows(sweep)),
        "sites": plain(sweep.site_table().to_dict("records")),
        "closures": plain(sweep.closure_table().to_dict("records")),
        "scores": plain(score_rows(sweep)),
        "least_regret": None if sweep.least_regret is None else _summary(sweep.least_regret),
    }


def _summary(result: Result) -> Any:
    names = "sites", "closed", "objective", "bound", "gap", "status", "seconds"
    scenarios = future_table(result.evaluation).to_dict("records")
    return plain({name: getattr(result, name) for name in names} | {"scenarios": scenarios})


def sweep_folder(path: Location, market: MarketData, *, closures: bool = False) -> OutputFolder:
    """The folder at `path`, if the tables can be written there."""
    folder = OutputFolder(path, "sweep", FORMAT_VERSION, market)
    folder.check([*_TABLES, _SCORES, *[_CLOSURES] * closures])
    return folder


def write_sweep(
    folder: OutputFolder,
    market: MarketData,
    sweep: Sweep,
    settings: Mapping[str, Any],
    settings_file: bytes,
) -> None:
    """Write the tables and sweep.json."""
    scenarios = sweep.table()
    # The alternatives do not fit in a cell, and are in sweep.json.
    scenarios = scenarios.drop(columns="alternatives", errors="ignore")
    scores = sweep.score_table()
    for table in scenarios, scores:
        for name in {"sites", "closed"}.intersection(table.columns):
            table[name] = ["; ".join(map(label, sites or ())) for sites in table[name]]
    record = provenance(market, settings)
    # A setting that varies is in the scenarios, and has no one value to record.
    for name in set(SETTINGS).intersection(scenarios.columns):
        record["settings"].pop(name, None)
    tables = dict(zip(_TABLES, map(csv_bytes, (scenarios, sweep.site_table())), strict=True))
    if "closed" in scenarios:
        tables[_CLOSURES] = csv_bytes(sweep.closure_table())
    # Where only the site count varies, each plan has one score, which is in the scenarios.
    if len(scores) and scores["plan"].duplicated().any():
        tables[_SCORES] = csv_bytes(scores)
    folder.write(tables, document(sweep) | record, settings_file)
