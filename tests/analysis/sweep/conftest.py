import pandas as pd
import pytest

import footfall as ff


@pytest.fixture(scope="session")
def town(town_tables):
    return ff.Market.from_tables(*town_tables, beta=0.8)


@pytest.fixture(scope="session")
def assert_same():
    def check(first, second):
        pd.testing.assert_frame_equal(
            first.table().drop(columns="seconds"), second.table().drop(columns="seconds")
        )
        pd.testing.assert_frame_equal(first.site_table(), second.site_table())

    return check
