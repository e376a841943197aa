"""The studies that this process can answer for. The dispatcher and Dask's plugin share them."""

from .study import Study

held: dict[str, Study] = {}
"""The studies that are running, by key."""
