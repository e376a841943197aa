"""Read back the folders that `--out` wrote, in this release or an earlier one."""

import json
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..._base.errors import InputError
from ..._base.wording import label
from ..folder import FORMAT_VERSION
from ..words import Words, checked_unit
from ..writing import Location, as_path

TOTALS = ("objective", "captured_demand", "market_share", "market_size", "total_demand")
_REMEDY = "Give a folder that footfall solve or evaluate filled with --out."


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """One folder. Every id is text."""

    name: str
    folder: Path
    document: Mapping[str, Any]
    """Its `result.json`."""
    opened: list[str]
    closed: list[str]
    existing: list[str]
    captured: Mapping[str, float]
    """By each open site."""
    totals: Mapping[str, float]
    before: Mapping[str, float]
    words: Words
    sums: Mapping[str, float]
    """Those of `fingerprint`; none in a folder of an earlier release."""

    def table(self, name: str, columns: Sequence[str]) -> pd.DataFrame | None:
        """Those of the `columns` that a CSV file has, by id. None if it is gone or was changed."""
        try:
            table = pd.read_csv(
                self.folder / f"{name}.csv",
                usecols=lambda column: column in ("id", *columns),
                dtype={"id": str, **dict.fromkeys(columns, float)},
                keep_default_na=False,
                na_values={column: [""] for column in columns},
                encoding="utf-8-sig",
            ).set_index("id")
        except OSError, ValueError, KeyError:
            return None
        return table if table.index.is_unique else None


def read_saved(folders: Sequence[Location]) -> list[SavedPlan]:
    """Each is named after its folder, or its whole path where two folders have one name."""
    paths = [as_path("A plan's folder", folder) for folder in folders]
    paths = [path.parent if path.name == "result.json" else path for path in paths]
    names = [path.resolve().name for path in paths]
    if len(set(names)) < len(names):
        names = list(map(str, paths))
    for at, path in enumerate(paths):
        if path.resolve() in (other.resolve() for other in paths[:at]):
            raise InputError(f"{path} is given twice. Name each plan's folder once.")
    return list(map(_read, paths, names, strict=True))


def _read(folder: Path, name: str) -> SavedPlan:
    path = folder / "result.json"
    if not path.is_file():
        fault = "has no result.json" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {fault}. {_REMEDY}")
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON ({error}). Save the plan again.") from None
    if not isinstance(document, dict) or document.get("format") != "footfall-result":
        raise InputError(f"{path} is not a plan for a market. {_REMEDY}")
    if (version := document.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version!r}, and this footfall reads version "
            f"{FORMAT_VERSION}. Upgrade footfall."
        )
    try:
        return _plan(name, folder, document)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        fault = f"lacks the key {error}" if isinstance(error, KeyError) else f"is damaged ({error})"
        raise InputError(f"{path} {fault}. Save the plan again.") from None


def _plan(name: str, folder: Path, document: Mapping[str, Any]) -> SavedPlan:
    rows = [
        *((row["id"], row.get("name")) for row in document["site_demand"]),
        *((row["site"], row.get("name")) for row in document.get("closures", ())),
    ]
    names: dict[Hashable, str] = {_text(site): str(own) for site, own in rows if own}
    unit, currency = (checked_unit(key, document.get(key)) for key in ("unit", "currency"))
    digits = None if document.get("digits") is None else int(document["digits"])
    captured = {_text(row["id"]): float(row["captured"]) for row in document["site_demand"]}
    opened = {_text(site): captured[_text(site)] for site in document["sites"]}
    for key in ("settings", "market", "accounts", "question"):
        if not isinstance(document.get(key) or {}, dict):
            raise TypeError(f"{key} is not an object")
    sums = (document.get("market") or {}).get("sums", {})
    return SavedPlan(
        name,
        folder,
        document,
        opened=sorted(opened, key=lambda site: -opened[site]),
        closed=[*map(_text, document.get("closed", ()))],
        existing=[*map(_text, document["existing"])],
        captured=captured,
        totals={key: float(document[key]) for key in TOTALS},
        before={key: float(document["before"][key]) for key in TOTALS},
        words=Words(names, unit, currency, digits, is_profit="accounts" in document),
        sums={name: float(value) for name, value in sums.items() if value is not None},
    )


def _text(identifier: Any) -> str:
    """JSON has a compound id as a list."""
    return label(tuple(map(_text, identifier)) if isinstance(identifier, list) else identifier)
