"""The instances of the paper's study and their parameters."""

import os
from itertools import product
from pathlib import Path

from .._base.errors import InputError
from ._instance import Instance
from ._readers import read_hm14, read_national, read_orlib

NAMES: tuple[str, ...] = (
    *(f"HM14_{zones}_{sites}" for zones in (50, 100, 200, 400, 800) for sites in (25, 50, 100)),
    *(f"cap{number}" for number in (101, 102, 103, 104, 131, 132, 133, 134, "a", "b", "c")),
    "national",
)
"""The instances that every study has. `national` has the size of the paper's New York data."""

NEW_YORK = "NYC"
"""The name of that data, for those who have its file."""
_NEW_YORK_FILE = "NYC_82341_59_5_1.data"

SITE_COUNTS: tuple[int, ...] = tuple(range(2, 11))
"""The values of `max_sites` that each market is solved for."""


def grid(name: str) -> tuple[tuple[float, float], ...]:
    """The nine pairs (θ, γ) that the instance `name` is run with."""
    _check_name(name)
    if name in ("national", NEW_YORK):
        return tuple(product((0.5, 1.0, 2.0), (0.5, 1.0, 2.0)))
    return tuple(product((1.0, 5.0, 10.0), (0.01, 0.1, 1.0)))


def load(name: str, folder: str | os.PathLike[str] | None = None) -> Instance:
    """One of `NAMES` or "NYC", from a folder that holds `hm14`, `orlib` and `us`.

    By default that is the folder which the environment variable FOOTFALL_DATA names.
    """
    _check_name(name)
    folder = folder or os.environ.get("FOOTFALL_DATA")
    if not folder:
        raise InputError(
            "No data folder is given. Name the folder that holds hm14, orlib and us, "
            "or set FOOTFALL_DATA."
        )
    if name == NEW_YORK:
        if (file := _new_york_file(folder)) is None:
            raise InputError(
                f"{Path(folder, 'hm14')} has no {_NEW_YORK_FILE}. Copy it there from "
                "github.com/robinlegault/CBCFLP, or use the instance national."
            )
        return read_hm14(file)
    if name == "national":
        return read_national(Path(folder, "us"))
    if name.startswith("cap"):
        return read_orlib(Path(folder, "orlib", f"{name}.txt"))
    return read_hm14(Path(folder, "hm14", f"{name}.data"))


def names_in(folder: str | os.PathLike[str] | None) -> tuple[str, ...]:
    """`NAMES`, and "NYC" if the data folder has its file."""
    folder = folder or os.environ.get("FOOTFALL_DATA")
    return (*NAMES, NEW_YORK) if folder and _new_york_file(folder) else NAMES


def _new_york_file(folder: str | os.PathLike[str]) -> Path | None:
    places = (Path(folder, part, _NEW_YORK_FILE) for part in ("hm14", ""))
    return next(filter(Path.is_file, places), None)


def _check_name(name: str) -> None:
    if name not in (known := (*NAMES, NEW_YORK)):
        raise InputError(f"The instance {name!r} is unknown. Use one of: {', '.join(known)}.")
