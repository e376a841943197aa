"""A market without candidates, and tables without competitors."""

import numpy as np
import pytest
from input.samples import RIVALS, SITES, ZONES, assert_is_sample, haversine, long_costs, market

import footfall as ff
from footfall._input.reading import Dialect
from footfall._input.tables import load_tables


def test_open_stores_need_no_candidates():
    found = market(sites=None, stores=SITES)
    assert_is_sample(found)
    assert found.existing == tuple(SITES["id"])
    with pytest.raises(ff.InputError, match="There are no sites"):
        market(sites=None)


@pytest.mark.parametrize("more", [{}, {"competitors": RIVALS[:0]}, {"costs": long_costs()}])
def test_tables_need_no_competitors(more):
    tables = load_tables(
        {"zones": ZONES, "stores": SITES, **more},
        columns=None,
        demand_columns=[None],
        statuses=None,
        largest=None,
        missing_costs="error",
        dialect=Dialect(),
    )
    assert not len(tables.competitors.ids)
    distances = tables.sites.distances(slice(None), 0, np.inf)
    np.testing.assert_allclose(distances, haversine(ZONES, SITES), rtol=1e-9)
