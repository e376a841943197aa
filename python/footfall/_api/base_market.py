"""The way between a public market and its record.

`Market` returns an `Evaluation`, whose methods take a market. With the base class here, only one of
the two imports the other.
"""

from .._base.errors import InputError
from .._model.market import MarketData


class BaseMarket:
    """A `footfall.Market`, as the classes that it returns know it."""

    _data: MarketData


def data_of(market: object) -> MarketData:
    """The record behind a caller's `market` argument."""
    if not isinstance(market, BaseMarket):
        raise InputError(f"market must be a footfall.Market, not {type(market).__name__}.")
    return market._data  # noqa: SLF001


def wrap[Kind: BaseMarket](data: MarketData, kind: type[Kind]) -> Kind:
    """The public market around a record."""
    market = kind.__new__(kind)
    market._data = data  # noqa: SLF001
    return market
