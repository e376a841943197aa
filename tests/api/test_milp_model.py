"""The explicit formulations, and the python-mip model that users can extend."""

import mip
import numpy as np
import pytest
from reference import Customers, all_plans

import footfall as ff


@pytest.fixture
def customers():
    rng = np.random.default_rng(8)
    utility = rng.normal(0, 1, (6, 7))
    utility[:, 6] = -np.inf
    return Customers(rng.uniform(1, 9, 6), utility, np.zeros(6), ff.Exponential())


def model_value(milp):
    milp.model.max_mip_gap = 0
    assert milp.model.optimize() == mip.OptimizationStatus.OPTIMAL
    return milp.offset + milp.scale * milp.model.objective_value


def test_the_papers_milp_3_overstates_and_ours_does_not():
    """The paper relaxes the fill order after every concave chord, the last one included."""

    def build(first, formulation):
        market = ff.Market([1000], np.log([[first, 399]]), [0], ff.Logistic(5, 4), 1)
        milp = ff.build_milp(market, 1, formulation=formulation, tolerance=1)
        milp.sites[1].ub = 0
        return milp, ff.breakpoints(market, 0, 1, max_sites=1)

    overstated = []
    for first in (3.0, 5.0, 6.657, 9.0):
        ours, found = build(first, "milp-3")
        chords = np.interp(first, np.exp(found.log_attraction), found.value)
        assert model_value(ours) == pytest.approx(chords, abs=1e-5)
        assert model_value(build(first, "milp-2")[0]) == pytest.approx(chords, abs=1e-5)

        theirs = build(first, "milp-2")[0]
        orders = list(theirs.model.vars)[2 + found.segments :]
        low, high = found.inflections
        for order, start in zip(orders, found.log_attraction, strict=False):
            if not low <= start < high:
                order.var_type = mip.CONTINUOUS
        overstated.append(model_value(theirs) - chords)
    assert max(overstated) == pytest.approx(0.37, abs=0.01)


def test_added_rows_variables_and_bounds_are_honoured(customers, backend):
    market = customers.market(site_ids=list("abcdefg"))
    first, second = ff.solve(market, 2).sites
    milp = ff.build_milp(market, 3, tolerance=1e-3, backend=backend)
    switch = milp.model.add_var(var_type=mip.BINARY)
    milp.model += milp.sites[first] <= switch
    milp.model += milp.sites[second] + switch == 1
    milp.model += milp.sites["g"] >= 1
    result = milp.solve()

    plans = all_plans(7, 3)
    both = plans[:, ["abcdefg".index(site) for site in (first, second)]].all(1)
    best = customers.objectives(plans[plans[:, 6] & ~both]).max()
    assert "g" in result.sites
    assert not {first, second} <= set(result.sites)
    assert best - 12e-3 <= result.objective <= best * (1 + 1e-12) <= result.bound


def test_impossible_rows_and_a_new_objective_are_refused(customers):
    milp = ff.build_milp(customers.market(), 1, tolerance=0.1)
    milp.model += milp.sites[0] + milp.sites[1] >= 2
    with pytest.raises(ff.InfeasibleError, match="added"):
        milp.solve()
    milp.model.add_sos([(milp.sites[0], 1), (milp.sites[1], 2)], 1)
    with pytest.raises(ff.InputError, match="SOS"):
        milp.solve()
    milp.model.objective = mip.maximize(milp.sites[0])
    with pytest.raises(ff.InputError, match="objective was changed"):
        milp.solve()


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_written_model_has_the_same_optimum(customers, tmp_path, capfd, name, backend):
    milp = ff.build_milp(customers.market(), 2, tolerance=0.01, backend=backend)
    milp.write(tmp_path / name)
    assert capfd.readouterr() == ("", "")
    assert [path.name for path in tmp_path.iterdir()] == [name]
    milp.model = mip.Model(solver_name=backend)
    milp.model.read(str(tmp_path / name))
    assert model_value(milp) == pytest.approx(customers.objectives(all_plans(7, 2)).max(), abs=0.06)
    with pytest.raises(ff.InputError, match=r"\.lp or \.mps"):
        milp.write(tmp_path / "model.txt")


@pytest.mark.parametrize(
    ("utility", "options", "message"),
    [
        (300, {"formulation": "milp-3"}, "zone 'north' span too many.*generated rows"),
        (-3, {"formulation": "ia-milp", "tolerance": 1e-4}, "zone 'north' is not one.*milp-3"),
        (2, {"formulation": "milp-2", "tolerance": 1e-13}, "segments.*raise tolerance"),
        (2, {"formulation": "milp-4"}, "ia-milp, milp-2, milp-3"),
        (2, {"formulation": "milp-2", "method": "oa"}, "no explicit formulation"),
        (2, {"backend": "cplex"}, "cbc, highs, gurobi"),
        (2, {"tolerance": -1}, "tolerance must be above 0"),
    ],
)
def test_refusals_name_the_cause_and_the_remedy(utility, options, message):
    market = ff.Market([1], [[utility, 0]], [0], ff.Exponential(), 1, zone_ids=["north"])
    for function in (ff.solve, ff.build_milp):
        with pytest.raises(ff.InputError, match=message):
            function(market, 1, **{"method": "pia", "tolerance": 0.01, **options})


def test_a_missing_gurobi_is_named(customers):
    from mip import gurobi

    if gurobi.has_gurobi:
        pytest.skip("Gurobi is installed")
    for function in (ff.solve, ff.build_milp):
        with pytest.raises(ff.InputError, match="Install Gurobi"):
            function(customers.market(), 2, method="pia", tolerance=0.01, backend="gurobi")
