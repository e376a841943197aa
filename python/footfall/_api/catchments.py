"""The areas around a plan's open sites."""

import json
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._model.catchments import CatchmentData
from .._model.market import MarketData
from .._stored import Stored

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Catchments(CatchmentData, Stored):
    """Each open site's isochrones or circles, with the zones' columns summed inside them.

    `geopandas.GeoDataFrame.from_features` takes it, and gives the `table` with its polygons.
    """

    def table(self, *, together: bool = False) -> "pd.DataFrame":
        """A row for each site and band. With `together`, a row for each band of all sites at once,
        in which a zone counts once."""
        from .._output.catchments import catchment_table

        return catchment_table(self, together=together)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        from .._output.catchments import catchment_layer
        from .._output.formats import geojson_bytes

        layer = catchment_layer(self)
        assert layer.points is not None
        text = geojson_bytes(layer.table, layer.points, self.geographic, layer.polygons)
        return dict(json.loads(text))


def catchments_of(
    market: MarketData,
    open_sites: Iterable[Hashable],
    bands: Iterable[float] | float | None,
    columns: Iterable[str] | str,
) -> Catchments:
    """What a plan's public method `catchments` returns."""
    from .._input.catchments import catchment_request

    request = catchment_request(market, bands, columns)
    return Catchments(**vars(request.measure(market.sites.positions("sites", open_sites))))
