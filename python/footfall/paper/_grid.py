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
"""What `load` takes. `national` stands in for the paper's New York data, which is not public."""

SITE_COUNTS: tuple[int, ...] = tuple(range(2, 11))
"""The values of `max_sites` that each market is solved for."""


def grid(name: str) -> tuple[tuple[float, float], ...]:
    """The nine pairs (θ, γ) that the instance `name` is run with."""
    _check_name(name)
    if name == "national":
        return tuple(product((0.5, 1.0, 2.0), (0.5, 1.0, 2.0)))
    return tuple(product((1.0, 5.0, 10.0), (0.01, 0.1, 1.0)))


def load(name: str, folder: str | os.PathLike[str] | None = None) -> Instance:
    """One of `NAMES`, from a folder that holds `hm14`, `orlib` and `us`.

    By default that is the folder which the environment variable FOOTFALL_DATA names.
    """
    _check_name(name)
    folder = folder or os.environ.get("FOOTFALL_DATA")
    if not folder:
        raise InputError(
            "No data folder is given. Name the folder that holds hm14, orlib and us, "
            "or set FOOTFALL_DATA."
        )
    if name == "national":
        return read_national(Path(folder, "us"))
    if name.startswith("cap"):
        return read_orlib(Path(folder, "orlib", f"{name}.txt"))
    return read_hm14(Path(folder, "hm14", f"{name}.data"))


def _check_name(name: str) -> None:
    if name not in NAMES:
        raise InputError(f"The instance {name!r} is unknown. Use one of: {', '.join(NAMES)}.")
