"""Matplotlib pictures. Each function draws on `ax`, or on a new figure, and returns the axes."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        'Pictures need Matplotlib. Install the plot extra: pip install "footfall[plot]".'
    ) from error

from .chords import plot_chords
from .market_map import plot_map
from .trade_off import plot_trade_off

__all__ = ["plot_chords", "plot_map", "plot_trade_off"]
