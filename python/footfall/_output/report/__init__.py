"""The report: one HTML file that works offline."""

from .plan_page import report_bytes, write_report

__all__ = ["report_bytes", "write_report"]
