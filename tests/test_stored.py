"""What a release stored must open in every later one."""

import math
import pickle
from pathlib import Path

import pytest

import footfall as ff


def test_pickled_markets_and_results_of_format_1():
    # The mall is as near to the north as the rival is, and 2 nearer to the south; beta is 0.5.
    expected = pytest.approx(30 / 2 + 10 / (1 + math.exp(-1)))
    dense, sparse = pickle.loads((Path(__file__).parent / "stored/format-1.pickle").read_bytes())
    for market, result in (dense, sparse):
        assert (result.sites, result.status, result.objective) == (("mall",), "optimal", expected)
        assert ff.solve(market, 1).objective == expected
        assert len(ff.solve(market, constraints=ff.MinSpacing(5)).sites) == 1
