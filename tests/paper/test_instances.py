import csv

import numpy as np
import pytest

import footfall as ff
from footfall import paper


def test_hm14_costs_are_negated_and_a_second_instance_is_ignored(tmp_path):
    path = tmp_path / "tiny.data"
    path.write_text("3 2 1\n1 2 3\n-9 -8 -7\n-1 -2 -3\n-4 -5 -6\n2 1 1\n1 1\n")
    instance = paper.read_hm14(path)
    assert (instance.name, instance.demand.tolist()) == ("tiny", [1, 2, 3])
    assert instance.cost.tolist() == [[1, 4], [2, 5], [3, 6]]
    assert instance.competitor_cost.tolist() == [[9], [8], [7]]


def test_orlib_costs_are_per_unit_of_demand(tmp_path):
    path = tmp_path / "cap.txt"
    path.write_text(" 2 2\n capacity 7500.\n capacity 0.\n 10\n 20. 30.\n 4\n 4.\n 2.\n")
    instance = paper.read_orlib(path)
    assert instance.cost.tolist() == [[2, 3], [1, 0.5]]
    with pytest.raises(ff.InputError, match="no competitors of its own"):
        instance.classic_market(1, 1)


@pytest.mark.parametrize("read", [paper.read_hm14, paper.read_orlib])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Cannot read"),
        ("", "must start with the counts"),
        ("id,demand\n1,2\n", "must start with the counts"),
        ("2 2 1 1", "is complete"),
        ("1 1 1 1 1 x", "numbers only"),
    ],
)
def test_a_bad_file_is_named(tmp_path, read, text, message):
    if text is not None:
        (tmp_path / "bad").write_text(text)
    with pytest.raises(ff.InputError, match=message) as caught:
        read(tmp_path / "bad")
    assert "bad" in str(caught.value)


def test_load_names_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.delenv("FOOTFALL_DATA", raising=False)
    for arguments, message in [
        (("cap101",), "FOOTFALL_DATA"),
        (("cap1", tmp_path), "cap101, cap102"),
        (("national", tmp_path), "census-tracts-2020.csv"),
    ]:
        with pytest.raises(ff.InputError, match=message):
            paper.load(*arguments)


def test_the_grid_has_the_papers_size():
    assert sum(len(paper.grid(name)) for name in paper.NAMES) * len(paper.SITE_COUNTS) == 2187


def test_generated_markets_give_the_known_values(data):
    curves = {"exponential": ff.Exponential(), "logistic": ff.Logistic()}
    with (data / "optima.csv").open() as file:
        rows = {(row["instance"], row["expansion"]): row for row in csv.DictReader(file)}
    instances = {name: paper.load(name, data) for name in paper.NAMES}
    assert instances["national"].cost.shape == (85395, 59)
    assert all(np.isfinite(instance.cost).all() for instance in instances.values())
    for (name, curve), row in rows.items():
        market = instances[name].market(float(row["theta"]), float(row["gamma"]), curves[curve])
        found = market.evaluate(map(int, row["open_sites"].split())).objective
        assert found == pytest.approx(float(row["optimum"]), rel=1e-9)
    classic = instances["HM14_800_25"].classic_market(1, 0.05)
    assert classic.evaluate([7, 10]).objective == pytest.approx(31.42085173)
