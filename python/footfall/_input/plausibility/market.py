"""The checks that a market gets once its tables are read, whatever their formats."""

from collections.abc import Sequence

import numpy as np

from ..._base.checks import Floats
from ..._model.origin import Places
from ..reading import Table
from ..reading.table import Cells
from .own_stores import check_own_stores
from .positions import Located, Region, check_plane, check_positions


def check_places(
    zones: Located,
    tables: Sequence[Located],
    places: Places,
    demand: Floats,
    status: Cells,
    fading: float | None,
) -> None:
    """`status` is that of each row of sites. `fading` is None where only maps use the places."""
    points = np.vstack([table.points for table in tables])
    measured = fading is not None
    if measured and not places.geographic:
        check_plane(zones.table, np.vstack([zones.points, points]))
    region = Region(zones, points, demand, places.geographic, fading or np.inf)
    check_positions(region, tables, measured=measured)
    named = measured and all(_names_stores(table.table) for table in tables)
    check_own_stores(region, places, tables, status, ids_name_stores=named)


def _names_stores(table: Table) -> bool:
    """Whether equal ids mean one store. A candidate and a rival may well share a town."""
    name = table.taken.get("id", "").casefold()
    return not name.startswith(("row ", "city", "town", "place", "zip", "post", "geoid", "tract"))
