"""What the command hands to the page: the market, and the question that its flags state."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._model.basemap import Basemap
from .._model.figures import Figures
from .._model.market import MarketData
from .._model.profit import Profit
from .._output.extras import NO_EXTRAS, Extras
from .choices import Choices


@dataclass(frozen=True, eq=False)
class Meeting:
    """All that stays the same while the server runs."""

    market: MarketData
    first: Choices
    """Those that the flags state."""
    keywords: Callable[[MarketData], Mapping[str, Any]]
    """Those of `solve`, for the market with any added sites."""
    profit: Profit | None = None
    target_share: float | None = None
    units: Extras = NO_EXTRAS
    basemap: Basemap = field(default_factory=Basemap)
    briefs: bool = True
    rule_columns: tuple[str, ...] = ()
    """The sites' own columns that a rule reads, which an added site needs too."""
    record: Mapping[str, Any] = field(default_factory=dict)
    """The flags that a report lists."""
    flags: Mapping[str, Any] = field(default_factory=dict)
    """Those of a settings file, with whole paths."""
    export_extras: Callable[[MarketData, Figures], Extras] = lambda *_: NO_EXTRAS
    """What is too slow for a click, such as catchments."""
