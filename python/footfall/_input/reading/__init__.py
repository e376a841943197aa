"""Files and data frames, as people really keep them, turned into tables of cells."""

from .dialect import Dialect
from .schema import Schema
from .sources import Source, Sources, read_table, read_tables
from .table import Table

__all__ = ["Dialect", "Schema", "Source", "Sources", "Table", "read_table", "read_tables"]
