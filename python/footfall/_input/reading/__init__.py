"""Files and data frames, as people really keep them, turned into tables of cells."""

from .schema import Schema
from .sources import Source, read_table
from .table import Dialect, Table

__all__ = ["Dialect", "Schema", "Source", "Table", "read_table"]
