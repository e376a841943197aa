"""Read the benchmark files."""

from os import PathLike
from pathlib import Path

import numpy as np

from .._base.checks import Floats
from .._base.errors import InputError
from ._instance import Instance

_EARTH_RADIUS_KM = 6371.0088
_NATIONAL_SITES = 59
_NATIONAL_UNIT_KM = 250.0


def read_hm14(path: str | PathLike[str]) -> Instance:
    """One of Haase and Müller's instances. Anything after the first instance is ignored."""
    path = Path(path)
    words = _words(path)
    zones, sites, rivals = _sizes(path, words, "zones sites competitors")
    table = _numbers(path, words, 3, zones * (1 + rivals + sites)).reshape(-1, zones)
    cost = np.ascontiguousarray(-table[1 + rivals :].T)
    return Instance(path.stem, table[0], cost, np.ascontiguousarray(-table[1 : 1 + rivals].T))


def read_orlib(path: str | PathLike[str]) -> Instance:
    """A warehouse file of Beasley's OR-Library. Cost is the allocation cost per unit of demand."""
    path = Path(path)
    words = _words(path)
    sites, zones = _sizes(path, words, "sites zones")
    table = _numbers(path, words, 2 + 2 * sites, zones * (1 + sites)).reshape(zones, -1)
    demand = table[:, 0].copy()
    if (demand <= 0).any():
        raise InputError(
            f"{path}: zone {demand.argmin()} has demand {demand.min():g}, so it has no cost per "
            "unit. Give every zone a demand above 0."
        )
    return Instance(path.stem, demand, table[:, 1:] / demand[:, None])


def read_national(folder: str | PathLike[str]) -> Instance:
    """US census tracts and the 59 most populous cities; cost is the distance in units of 250 km.

    `folder` holds `census-tracts-2020.csv` and `us-cities-top-1k.csv`.
    """
    tracts = _columns(Path(folder, "census-tracts-2020.csv"), "POPULATION", "LATITUDE", "LONGITUDE")
    cities = _columns(Path(folder, "us-cities-top-1k.csv"), "Population", "lat", "lon")
    cities = cities[np.argsort(-cities[:, 0], kind="stable")[:_NATIONAL_SITES]]
    lat, lon = np.radians(tracts[:, 1:2]), np.radians(tracts[:, 2:3])
    city_lat, city_lon = np.radians(cities[:, 1]), np.radians(cities[:, 2])
    across = np.cos(lat) * np.cos(city_lat) * np.sin((lon - city_lon) / 2) ** 2
    angle = 2 * np.arcsin(np.sqrt(np.sin((lat - city_lat) / 2) ** 2 + across))
    return Instance("national", tracts[:, 0].copy(), angle * _EARTH_RADIUS_KM / _NATIONAL_UNIT_KM)


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.")


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace").split()
    except OSError as error:
        raise _unreadable(path, error) from None


def _sizes(path: Path, words: list[str], header: str) -> list[int]:
    size = len(header.split())
    sizes = [int(word) for word in words[:size] if word.isdecimal() and len(word) < 10]
    if len(sizes) < size or 0 in sizes:
        raise InputError(
            f"{path} must start with the counts `{header}`, not {' '.join(words[:size])[:40]!r}. "
            "Check that the file is in this format."
        )
    return sizes


def _numbers(path: Path, words: list[str], start: int, size: int) -> Floats:
    if len(words) < start + size:
        raise InputError(
            f"{path} has {len(words):,} entries but its first line calls for {start + size:,}. "
            "Check that the file is complete."
        )
    try:
        return np.array(words[start : start + size], dtype=np.float64)
    except ValueError as error:
        raise InputError(f"{path}: {error}. Give numbers only.") from None


def _columns(path: Path, *names: str) -> Floats:
    import pandas as pd

    try:
        return pd.read_csv(path, usecols=list(names))[list(names)].to_numpy(np.float64)
    except OSError as error:
        raise _unreadable(path, error) from None
    except ValueError as error:
        raise InputError(f"{path}: {error}. Give numbers under {', '.join(names)}.") from None
