"""The explicit formulations, and the python-mip model that users can extend."""

from itertools import combinations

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


@pytest.mark.parametrize("formulation", ["milp-3", "generated"])
def test_added_rows_variables_and_bounds_are_honoured(customers, backend, formulation):
    market = customers.market(site_ids=list("abcdefg"))
    first, second = ff.solve(market, 2).sites
    milp = ff.build_milp(market, 3, tolerance=1e-3, backend=backend, formulation=formulation)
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


@pytest.mark.parametrize("formulation", ["milp-3", "generated"])
def test_impossible_rows_and_a_new_objective_are_refused(customers, formulation):
    milp = ff.build_milp(customers.market(), 1, tolerance=0.1, formulation=formulation)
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


def can_supply(plan, reach, depots, capacity):
    """By Hall's theorem: no set of stores needs more than the depots that reach it can give."""
    stores = np.flatnonzero(plan)
    groups = [list(some) for size in range(stores.size) for some in combinations(stores, size + 1)]
    return any(
        all(len(some) <= capacity * reach[some][:, chosen].any(0).sum() for some in groups)
        for chosen in map(list, combinations(range(reach.shape[1]), depots))
    )


@pytest.mark.parametrize("method", ["pia", "tla", "oa"])
def test_depots_that_supply_the_stores_agree_with_enumeration(method, backend):
    binding = 0
    for seed in range(8 if backend == "cbc" else 2):
        rng = np.random.default_rng([seed, ord(method[0])])
        curve = [ff.Exponential(), ff.Logistic(3, 2)][seed % 2]
        customers = Customers(np.ones(15), rng.normal(-1, 2, (15, 9)), np.zeros(15), curve, 0.1)
        reach, plans = rng.random((9, 5)) < 0.3, all_plans(9, 4)
        milp = ff.build_milp(
            customers.market(), 4, method=method, formulation="generated", backend=backend
        )
        model = milp.model
        built = [model.add_var(var_type=mip.BINARY) for _ in range(5)]
        flow = {pair: model.add_var() for pair in zip(*reach.nonzero(), strict=True)}
        model += mip.xsum(built) <= 2
        for site, opened in milp.sites.items():
            model += mip.xsum(flow[pair] for pair in flow if pair[0] == site) == opened
        for depot, used in enumerate(built):
            model += mip.xsum(flow[pair] for pair in flow if pair[1] == depot) <= 2 * used
        result = milp.solve()

        values = customers.objectives(plans)
        best = max(
            v for v, plan in zip(values, plans, strict=True) if can_supply(plan, reach, 2, 2)
        )
        binding += best < values.max()
        assert can_supply(np.isin(range(9), result.sites), reach, 2, 2)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=1e-6)
        assert result.bound >= best
    assert binding


def test_free_and_general_integer_variables_work_with_generated_rows(customers):
    milp = ff.build_milp(customers.market(), 3, formulation=None)
    pairs, rest = milp.model.add_var(var_type=mip.INTEGER), milp.model.add_var(lb=-mip.INF)
    milp.model += mip.xsum(milp.sites[site] for site in range(6)) == 2 * pairs
    milp.model += rest == milp.sites[0] - 5
    result = milp.solve()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(customers.objectives(all_plans(7, 2)).max(), rel=1e-6)
    rest.lb = -3.5
    with pytest.raises(ff.InfeasibleError, match="added"):
        milp.solve()


def test_the_default_gives_way_to_generated_rows_which_cannot_be_saved(customers, tmp_path):
    assert ff.build_milp(customers.market(), 1, tolerance=0.1).formulation == "milp-3"
    milp = ff.build_milp(ff.Market([1], [[300, 0]], [0], ff.Exponential(), 1), 1, tolerance=0.01)
    assert milp.formulation == "generated"
    assert milp.solve().sites == (0,)
    for misuse in (milp.model.optimize, lambda: milp.write(tmp_path / "model.lp")):
        with pytest.raises(ff.InputError, match="generated rows"):
            misuse()
    assert not list(tmp_path.iterdir())
