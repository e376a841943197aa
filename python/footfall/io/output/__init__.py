"""Results out: the JSON summary and the folder of tables."""

from .folder import check_targets, write_folder
from .totals import summary

__all__ = ["check_targets", "summary", "write_folder"]
