"""The workbook: one formatted .xlsx file with the decision, the tables and the assumptions."""

from .book import Book, Figure, workbook_path
from .plan_book import workbook_bytes, write_workbook

__all__ = ["Book", "Figure", "workbook_bytes", "workbook_path", "write_workbook"]
