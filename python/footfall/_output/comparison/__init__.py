"""Saved plans side by side."""

from .saved import SavedPlan, read_saved
from .side_by_side import comparison_document, comparison_sections

__all__ = ["SavedPlan", "comparison_document", "comparison_sections", "read_saved"]
