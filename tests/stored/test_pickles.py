"""What a release stored must open in every later one."""

import dataclasses
import io
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from stored.questions import RELEASES, VISITS

import footfall as ff

FIRST = json.loads((RELEASES[0] / "values.json").read_text())


@pytest.fixture
def values(release):
    return json.loads((release / "values.json").read_text())


@pytest.fixture
def load(release):
    return lambda name: pickle.loads((release / f"{name}.pickle").read_bytes())


def assert_whole(value):
    """A field that a later release adds must have a value in an older object too."""
    if dataclasses.is_dataclass(value):
        assert_whole([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, dict):
        assert_whole(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            assert_whole(item)
    else:
        assert not isinstance(value, dataclasses.Field)


@pytest.mark.parametrize("name", FIRST["objectives"])
def test_a_stored_market_gives_its_stored_result(load, values, name, tmp_path):
    market, stored = load("markets")[name]
    assert_whole(stored)
    assert (type(market), type(stored)) == (ff.Market, ff.Result)
    assert (stored.objective, stored.status) == (values["objectives"][name], ff.Status.OPTIMAL)
    for opened in (market, pickle.loads(pickle.dumps(market))):
        result = ff.solve(opened, 2)
        assert (result.sites, result.objective) == (stored.sites, pytest.approx(stored.objective))
    np.testing.assert_allclose(result.evaluation.zone_share, stored.evaluation.zone_share)
    assert list(stored.site_table()) == list(result.site_table())
    assert list(stored.zone_table()) == list(result.zone_table())
    assert str(stored).splitlines()[0] == str(result).splitlines()[0]
    stored.save(tmp_path / "out", market)
    stored.write_report(tmp_path / "report.html", market)
    assert json.loads((tmp_path / "out/result.json").read_text())["objective"] == stored.objective


@pytest.mark.parametrize("name", FIRST["at beta 1"])
def test_a_stored_market_keeps_its_tables(load, values, name):
    objective = values["at beta 1"][name]
    market, _ = load("markets")[name]
    assert ff.sweep(market, 2, beta=[1]).table()["objective"][0] == pytest.approx(objective)


def test_stored_constraints_still_bind(load, values):
    market, _ = load("markets")["dense tables"]
    found = [ff.solve(market, 3, constraints=r).objective for r in load("objects")["constraints"]]
    assert found == pytest.approx(values["under constraints"])
    assert max(found) < ff.solve(market, 3).objective


def test_the_other_objects_open_whole(load, values):
    stored, (market, _) = load("objects"), load("markets")["dense tables"]
    assert_whole(stored)
    assert stored["curves"] == [ff.Fixed(), ff.Exponential(2, 0.5), ff.Ratio(3), ff.Logistic(4, 1)]
    assert stored["statuses"] == ["optimal", "feasible", "time_limit", "interrupted"]
    assert list(map(type, stored["errors"])) == [ff.InputError, ff.InfeasibleError, ff.InputWarning]
    assert stored["progress"].objective == values["objectives"]["dense tables"]
    for name, text in values["texts"].items():
        assert str(stored[name]) == text
    for result in stored["results"]:
        assert market.evaluate(result.sites).objective == pytest.approx(result.objective)
    assert type(stored["evaluation"].segments["walk"]) is ff.Evaluation
    assert len(stored["evaluation"].zone_table(by_segment=True)) == 10
    assert list(stored["sweep"].table()["status"]) == ["infeasible", "optimal"] * 2
    assert stored["sweep"].site_table()["frequency"].max() == 1
    assert stored["calibration"].beta == pytest.approx(ff.calibrate(market, VISITS).beta)
    assert len(stored["instance"].market(1, 1, ff.Fixed()).site_ids) == 12


def test_stored_classes_and_functions_are_todays(load):
    for name, stored in load("names").items():
        module = next(module for module in (ff, ff.paper, ff.plotting) if name in module.__all__)
        assert stored == getattr(module, name)


def test_pickled_markets_and_results_of_format_1():
    # The mall is as near to the north as the rival is, and 2 nearer to the south; beta is 0.5.
    expected = pytest.approx(30 / 2 + 10 / (1 + math.exp(-1)))
    dense, sparse = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    for market, result in (dense, sparse):
        assert (result.sites, result.status, result.objective) == (("mall",), "optimal", expected)
        assert ff.solve(market, 1).objective == expected
        assert len(ff.solve(market, constraints=ff.MinSpacing(5)).sites) == 1


def test_a_new_pickle_names_no_module_that_may_move(load):
    modules = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    rules = [ff.Budget(6), ff.GroupLimits(most=1)]
    markets = [market for market, _ in load("markets").values()]
    result = ff.solve(load("markets")["files"][0], 2, constraints=rules, alternatives=1)
    *opened, again = Recorder(io.BytesIO(pickle.dumps([*markets, result]))).load()
    assert {module for module in modules if module.startswith("footfall")} == {"footfall._stored"}
    assert (again, again.question) == (result, result.question)
    for before, after in zip(markets, opened, strict=True):
        assert ff.solve(after, 2).objective == ff.solve(before, 2).objective


def test_a_pickle_of_a_later_version_is_refused():
    restore, (version, state) = ff.Question(3).__reduce_ex__(4)
    assert restore(version, state) == ff.Question(3)
    with pytest.raises(ff.InputError, match="later footfall"):
        restore(version + 1, state)
