"""From distances to utilities: decay, cutoff, segments, rebuilding and limits."""

import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from input.samples import SITES, TOWN, ZONES, haversine, long_costs, market, utilities
from scipy.special import logsumexp

import footfall as ff
from footfall._api.base_market import wrap
from footfall._base import limits
from footfall._input.build import rebuild
from footfall._model.utility import SparseUtility


@pytest.mark.filterwarnings("ignore::footfall.InputWarning")
@given(
    seed=st.integers(0, 2**32 - 1),
    kind=st.sampled_from(["sphere", "plane", "table"]),
    power=st.booleans(),
    cutoff=st.sampled_from([None, 3000.0, 9000.0]),
    least=st.sampled_from([None, 2000.0]),
)
def test_utilities_follow_the_formula(seed, kind, power, cutoff, least):
    random = np.random.default_rng(seed)

    def scatter(prefix, size):
        axes = {"lon": 180, "lat": 90} if kind == "sphere" else {"x": 7000, "y": 7000}
        columns = {axis: random.uniform(-most, most, size) for axis, most in axes.items()}
        ids = [f"{prefix}{number}" for number in range(size)]
        return pd.DataFrame({"id": ids, "attractiveness": random.uniform(1, 9, size), **columns})

    zones, places = scatter("z", 12).assign(demand=1), scatter("p", 25)
    if kind == "sphere":
        distance = haversine(zones, places)
    else:
        distance = np.hypot(*(np.subtract.outer(zones[a].values, places[a].values) for a in "xy"))
    beta = 1.5 if power else 0.001
    found = ff.Market.from_tables(
        zones,
        places[:19],
        places[19:],
        costs=pd.DataFrame(distance, zones["id"], places["id"]) if kind == "table" else None,
        beta=beta,
        decay="power" if power else "exponential",
        cutoff=cutoff,
        min_distance=least,
        attractiveness_exponent=0.7,
        outside_utility=-15,
    )
    counted = distance.clip(least)
    expected = 0.7 * np.log(places["attractiveness"].to_numpy())
    expected = expected - beta * (np.log(counted) if power else counted)
    expected[distance > (cutoff or np.inf)] = -np.inf
    np.testing.assert_allclose(utilities(found), expected[:, :19], atol=1e-9)
    rivals = np.logaddexp(logsumexp(expected[:, 19:], axis=1), -15)
    np.testing.assert_allclose(found._data.segments[0].log_rivals, rivals, atol=1e-9)


def test_a_cutoff_never_forms_zones_by_sites():
    # Dense, this would be 3.6 billion pairs. Each zone reaches itself and its neighbours at 1.
    line = pd.DataFrame({"x": np.arange(60_000), "y": 0, "demand": 1})
    found = ff.Market.from_tables(line, line, line, beta=1, cutoff=1)
    stored = found._data.segments[0].site_utility
    assert isinstance(stored, SparseUtility)
    assert stored.values.size == 3 * 60_000 - 2
    assert stored.columns[:5].tolist() == [0, 1, 0, 1, 2]
    with pytest.raises(ff.InputError, match=r"past the limit.*--cutoff"):
        ff.Market.from_tables(line, line, beta=1, outside_utility=0)
    with pytest.raises(ff.InputError, match=r"past the limit.*Shorten cutoff"):
        ff.Market.from_tables(line, line, beta=1, outside_utility=0, cutoff=1e6)


def test_a_market_past_the_memory_is_refused(monkeypatch):
    assert 1e6 < limits.available_memory() < 1e15
    monkeypatch.setattr(limits, "available_memory", lambda: 100)
    with pytest.raises(ff.InputError, match="GB of memory"):
        market()


@pytest.mark.parametrize("table", ["sites", "competitors"])
@pytest.mark.parametrize("cutoff", [None, 50])
def test_zero_distance_under_power_decay(table, cutoff):
    places = SITES.assign(lat=[52.3, ZONES["lat"][2], 52.4], lon=[-1, ZONES["lon"][2], -1])
    settings = {table: places, "decay": "power", "beta": 2, "cutoff": cutoff}
    with pytest.raises(ff.InputError, match=r"zone 'NA' to .* 'Mill, The' is zero.*--min-distance"):
        market(**settings)
    assert np.isfinite(market(**settings, min_distance=0.1).evaluate(["007"]).objective)


@pytest.mark.parametrize("place", ["1e3", "R2"])
def test_zero_cost_under_power_decay(place):
    costs = long_costs()
    costs.loc[(costs["zone"] == "NA") & (costs["site"] == place), "cost"] = 0
    with pytest.raises(ff.InputError, match=f"zone 'NA' to .* '{place}' is zero"):
        market(costs=costs, decay="power")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"beta": -2}, "other Huff tools.*give 2"),
        ({"beta": None}, "beta .* is missing"),
        ({"beta": float("nan")}, "finite"),
        ({"decay": "linear"}, "decay must be"),
        ({"cutoff": 0}, "cutoff"),
        ({"cutoff": 1, "min_distance": 2}, "beyond the cutoff"),
        ({"cutoff": 0.01}, "reaches no competitor.*outside_utility"),
        ({"segments": {"a": {"beta": 1}}}, "needs either demand"),
        ({"segments": {"a": {"share": 0.5}}}, "add up to 0.5"),
        ({"segments": {"a": {"share": 1, "bta": 1}}}, "unknown setting 'bta'"),
    ],
)
def test_bad_settings(changes, message):
    with pytest.raises(ff.InputError, match=message):
        market(**changes)


@pytest.mark.parametrize(("beta", "message"), [(800, "all-or-nothing"), (0.0008, "irrelevant")])
def test_a_beta_in_the_wrong_unit_is_noticed(beta, message):
    with pytest.warns(ff.InputWarning, match=message):
        market(beta=beta)


def test_segments_add_up_their_own_markets():
    curve, plan = ff.Exponential(), ["007", "1e3"]
    zones = ZONES.assign(students=[5, 6, 7, 8])
    segments = {
        "walk": {"share": 0.25, "beta": 2},
        "drive": {"share": 0.75},
        "study": {"demand": "students", "expansion": curve},
    }
    found = market(zones=zones, segments=segments)
    expected = {
        "walk": 0.25 * market(beta=2).evaluate(plan).objective,
        "drive": 0.75 * market().evaluate(plan).objective,
        "study": market(zones=ZONES.assign(demand=[5, 6, 7, 8]), expansion=curve)
        .evaluate(plan)
        .objective,
    }
    parts = found.evaluate(plan).segments
    assert {name: part.objective for name, part in parts.items()} == pytest.approx(expected)
    settings = json.loads(json.dumps(found._data.origin.settings, allow_nan=False))
    assert settings["segments"]["walk"] == {"beta": 2, "share": 0.25, "expansion": "fixed"}
    rebuilt = wrap(rebuild(found._data.origin, beta=2), ff.Market).evaluate(plan).segments
    assert rebuilt["drive"].objective == pytest.approx(3 * expected["walk"])


def test_a_pickled_market_is_rebuilt_without_its_files(tmp_path):
    names = ("zones.csv", "sites.csv", "competitors.csv")
    copy = shutil.copytree(TOWN, tmp_path / "town")
    packed = pickle.dumps(ff.Market.from_tables(*(copy / name for name in names), beta=0.8))
    shutil.rmtree(copy)
    origin = pickle.loads(packed)._data.origin
    rebuilt = wrap(rebuild(origin, beta=0.3, cutoff=30), ff.Market)
    fresh = ff.Market.from_tables(*(TOWN / name for name in names), beta=0.3)
    np.testing.assert_array_equal(utilities(rebuilt), utilities(fresh))
    assert rebuilt.existing == ("Market Square", "Orchard Way")
    assert origin.files["zones"] == copy / "zones.csv"
    with pytest.raises(ff.InputError, match="columns cannot be changed"):
        rebuild(origin, columns={})
