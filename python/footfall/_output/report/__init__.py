"""The report: one HTML file that works offline."""

from .notebook import NotebookMap, notebook_map
from .plan_page import report_bytes, write_report

__all__ = ["NotebookMap", "notebook_map", "report_bytes", "write_report"]
