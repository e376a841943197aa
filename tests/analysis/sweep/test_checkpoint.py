import pytest

import footfall as ff
from footfall._analysis.sweep import study


@pytest.fixture
def solved(monkeypatch):
    """The site counts that were really solved."""
    counts = []

    def solve(market, max_sites, **options):
        counts.append(max_sites)
        return ff.solve(market, max_sites, **options)

    monkeypatch.setattr(study, "solve", solve)
    return counts


@pytest.mark.parametrize("threads", [1, 2])
def test_a_rerun_after_ctrl_c_does_only_the_rest(town, tmp_path, monkeypatch, assert_same, threads):
    def solve(market, max_sites, **options):
        if max_sites == 4:
            raise KeyboardInterrupt
        return ff.solve(market, max_sites, **options)

    with monkeypatch.context() as patch:
        patch.setattr(study, "solve", solve)
        statuses = ff.sweep(town, 5, checkpoint=tmp_path, threads=threads).table()["status"]
    finished = (statuses == "optimal").sum()
    assert statuses[3] == "interrupted"
    assert finished >= 2
    resumed = ff.sweep(town, 5, checkpoint=tmp_path)
    assert resumed.reused == finished
    assert_same(resumed, ff.sweep(town, 5))


def test_a_wider_sweep_of_a_rebuilt_market_reuses_what_it_can(town, town_tables, tmp_path, solved):
    ff.sweep(town, [1, 2], beta=[0.5], checkpoint=tmp_path)
    solved.clear()
    again = ff.Market.from_tables(*town_tables, beta=0.1)
    ff.sweep(again, [1, 2, 3], beta=[0.5], checkpoint=tmp_path, gap=1e-6, threads=1)
    assert solved == [3]


def test_a_changed_input_is_never_served_an_old_answer(town, town_tables, tmp_path):
    zones, sites, rivals = town_tables
    question = {"max_sites": [2], "constraints": ff.Budget(2000), "checkpoint": tmp_path}
    ff.sweep(town, **question)

    def changed(table, column, value):
        table = table.copy()
        table.loc[2, column] = value
        return table

    for tables in [
        (changed(zones, "demand", 1), sites, rivals),
        (zones, changed(sites, "lat", 52.3), rivals),
        (zones, changed(sites, "id", "Renamed"), rivals),
        (zones, changed(sites, "cost", 1), rivals),
        (zones, changed(sites, "status", "excluded"), rivals),
        (zones, changed(sites, "status", "required"), rivals),
        (zones, changed(sites, "status", "existing"), rivals),
        (zones, sites, changed(rivals, "attractiveness", 5)),
    ]:
        assert ff.sweep(ff.Market.from_tables(*tables, beta=0.8), **question).reused == 0
    for change in [
        {"constraints": ff.Budget(2000.001)},
        {"excluded": ["Corn Exchange"]},
        {"method": "greedy"},
        {"gap": 0.1},
        {"time_limit": 100},
        {"beta": [0.9]},
        {"expansion": [ff.Ratio(1)]},
        {"expansion": [ff.Ratio(2)]},
        {"surplus_weight": [1]},
    ]:
        assert ff.sweep(town, **question | change).reused == 0
    assert ff.sweep(town, **question).reused == 1


@pytest.mark.filterwarnings("ignore::footfall.InputWarning")
def test_distances_count_even_where_the_given_market_ignores_them(town_tables, tmp_path):
    zones, sites, rivals = town_tables
    for moved in (zones, zones.assign(lat=zones["lat"] + 0.01)):
        market = ff.Market.from_tables(moved, sites, rivals, beta=0)
        assert ff.sweep(market, 2, beta=[0.8], checkpoint=tmp_path).reused == 0


def test_damaged_and_foreign_files_are_solved_again(town, tmp_path, assert_same):
    first = ff.sweep(town, 3, checkpoint=tmp_path, method="greedy")
    cut, later, _ = tmp_path.iterdir()
    cut.write_bytes(cut.read_bytes()[:50])
    later.write_text(later.read_text().replace('"format_version": 1', '"format_version": 2'))
    second = ff.sweep(town, 3, checkpoint=tmp_path, method="greedy")
    assert second.reused == 1
    assert_same(first, second)
