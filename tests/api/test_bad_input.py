"""Each error names the cause, the place and the remedy."""

import numpy as np
import pytest
from scipy import sparse

import footfall as ff

GOOD = {
    "demand": [1, 2],
    "site_utility": [[0, 1], [1, 0]],
    "competitor_utility": [0, -1],
    "zone_ids": ["north", "south"],
    "site_ids": ["mall", "dock"],
}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [1, np.nan]}, "demand is nan for zone 'south'. Give a number"),
        ({"demand": [-1, 2]}, "demand is -1.0 for zone 'north'"),
        ({"demand": [1, "many"]}, "demand must hold real numbers"),
        ({"demand": []}, "at least one"),
        ({"demand": [1, 2, 3]}, r"shape \(2, 2\) but demand has 3 zones"),
        ({"site_utility": [[0, 1], [np.nan, 0]]}, "nan for zone 'south' and site 'mall'.*-inf"),
        ({"site_utility": [[0, np.inf], [0, 0]]}, "inf for zone 'north' and site 'dock'"),
        ({"site_utility": sparse.csr_array([[0, np.nan], [0, 1]])}, "'north' and site 'dock'"),
        ({"site_utility": sparse.coo_array(([1, 2], ([1, 1], [1, 1])))}, "row 1, column 1 more"),
        ({"site_utility": [[0, 1], [1]]}, "regular shape"),
        ({"site_utility": np.ma.masked_equal([[0, 1], [1, 0]], 0)}, "masked"),
        ({"competitor_utility": [[0, 0], [0, np.nan]]}, "zone 'south' and competitor 1"),
        ({"competitor_utility": [0, -np.inf]}, "'south' reaches no competitor.*outside_utility"),
        ({"competitor_utility": [0]}, "competitor_utility has shape"),
        ({"outside_utility": np.nan}, "outside_utility is nan"),
        ({"expansion": ff.Exponential()}, "negative for zone 'south'.*\"competitors\""),
        ({"expansion": ff.Ratio()}, "pole for zone 'south'.*lower reference"),
        ({"expansion": "logistic"}, r"must be footfall.Fixed\(\)"),
        ({"surplus_weight": -1}, "surplus_weight is -1"),
        ({"reference": "rivals"}, '"competitors", not'),
        ({"reference": [0, 0, 0]}, "reference has shape"),
        ({"nest_scale": 1.5}, "nest_scale must be"),
        ({"site_ids": ["mall", "mall"]}, "site_ids repeats 'mall'"),
        ({"zone_ids": ["north"]}, "1 ids but the market has 2 zones"),
        ({"existing": ["pier"]}, "existing names site 'pier'.*such as 'mall'"),
    ],
)
def test_market(changes, message):
    with pytest.raises(ff.InputError, match=message):
        ff.Market(**GOOD | changes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_sites": -1}, "max_sites must be a whole number"),
        ({"max_sites": 1.5}, "max_sites must be a whole number"),
        ({"max_sites": None}, "Nothing limits the choice"),
        ({"method": "best"}, "'best' is unknown. Use one of: auto"),
        ({"gap": -1}, "gap must be at least 0"),
        ({"time_limit": np.nan}, "time_limit must be a finite number"),
        ({"threads": 0}, "threads must be"),
        ({"required": "mall"}, r"must be a list, such as \['mall'\]"),
        ({"required": ["mall", "mall"]}, "required repeats site 'mall'"),
        ({"excluded": [0]}, "excluded names site 0"),
        ({"method": "greedy", "backend": "highs"}, "builds no MILP"),
        ({"constraints": [5]}, r"constraints\[0\] is 5"),
        ({"constraints": ff.LinearConstraint([1, 1, 1], ub=1)}, "Give it 2 columns"),
        ({"constraints": ff.LinearConstraint([1, np.nan], ub=1)}, "NaN or infinity in row 0"),
        ({"constraints": ff.LinearConstraint([1, 1], ub=np.nan)}, "Use infinity, not NaN"),
        ({"constraints": ff.Budget(1)}, "Budget needs costs"),
        ({"constraints": ff.Budget(1, {"mall": 1})}, "cost for site 'dock' is missing"),
        ({"constraints": ff.MinSpacing(1)}, "needs the sites' coordinates"),
        ({"constraints": ff.MinSpacing(1, [[0, 0], [0, 91]], geographic=True)}, "site 'dock'"),
        ({"constraints": ff.GroupLimits(["x", "y"], most={"z": 1})}, "group 'z'"),
    ],
)
def test_solve(options, message):
    with pytest.raises(ff.InputError, match=message):
        ff.solve(ff.Market(**GOOD), **{"max_sites": 1} | options)


def test_a_mask_is_not_taken_for_positions():
    with pytest.raises(ff.InputError, match="names site True"):
        ff.Market([1], [[0, 0]], [0]).evaluate([True, False])


def test_curves_must_rise():
    for make in (lambda: ff.Exponential(0), lambda: ff.Ratio(-1), lambda: ff.Logistic(-5)):
        with pytest.raises(ff.InputError, match="must be above 0"):
            make()


def test_segments_must_share_their_sites():
    other = ff.Market(**GOOD | {"site_ids": ["dock", "mall"]})
    with pytest.raises(ff.InputError, match="'foot' differs from the first in its site_ids"):
        ff.Market.from_segments({"car": ff.Market(**GOOD), "foot": other})
