"""What the zones, sites, competitors and costs tables say, checked and in arrays."""

from .load import Tables, load_tables

__all__ = ["Tables", "load_tables"]
