"""The data sets and the instance generator of Le, Mai, Duong and Ha, arXiv:2412.17021."""

from ._grid import NAMES, SITE_COUNTS, grid, load
from ._instance import Instance
from ._readers import read_hm14, read_national, read_orlib

__all__ = [
    "NAMES",
    "SITE_COUNTS",
    "Instance",
    "grid",
    "load",
    "read_hm14",
    "read_national",
    "read_orlib",
]
