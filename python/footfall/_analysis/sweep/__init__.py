"""Solve one market under many scenarios."""

from .run import sweep
from .tables import Sweep

__all__ = ["Sweep", "sweep"]
