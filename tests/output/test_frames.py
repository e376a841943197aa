import pickle
from dataclasses import replace

import numpy as np
import pytest

import footfall as ff


def test_tables_hold_the_figures_worked_by_hand(pair):
    result = ff.solve(pair, 1)
    zones = result.zone_table()
    assert zones["id"].tolist() == ["007", "north"]
    assert zones["share"].tolist() == pytest.approx([3 / 4, 1 / 2])
    assert zones["captured"].tolist() == pytest.approx([75, 30])
    sites = result.site_table().set_index("id")
    assert sites["status"].to_dict() == {"old": "existing", "new": "new"}
    assert sites["captured"].to_dict() == pytest.approx({"old": 40, "new": 65})
    # Today the old site has 50 + 20, so 30 of the 65 move from it.
    assert sites.loc["new", "from_own_sites"] == pytest.approx(30)
    assert sites.loc["new", "from_competitors"] == pytest.approx(35)


def test_segments_add_up_to_the_market():
    rng = np.random.default_rng(1)
    parts = {
        name: ff.Market(rng.uniform(1, 9, 5), rng.normal(size=(5, 3)), rng.normal(size=5))
        for name in ("car", "foot")
    }
    plan = ff.Market.from_segments(parts).evaluate([0, 2])
    for table in (plan.zone_table, plan.site_table):
        split = table(by_segment=True)
        assert np.allclose(split.groupby("id")["captured"].sum(), table()["captured"])
        alone = parts["foot"].evaluate([0, 2]).captured_demand
        assert split.query("segment == 'foot'")["captured"].sum() == pytest.approx(alone)


def test_by_segment_needs_segments(pair):
    with pytest.raises(ff.InputError, match="no segments"):
        pair.evaluate([]).zone_table(by_segment=True)


def test_compound_ids_stay_whole_and_an_empty_plan_keeps_its_columns():
    market = ff.Market([1], [[0, 0]], [0], site_ids=[("Salem", "OR"), ("Salem", "MA")])
    full = market.evaluate(market.site_ids).site_table()
    assert full["id"].tolist() == list(market.site_ids)
    empty = market.evaluate([]).site_table()
    assert empty.empty
    assert list(empty) == list(full)


def test_a_result_reads_as_text_after_pickling(pair):
    text = str(pickle.loads(pickle.dumps(ff.solve(pair, 1))))
    assert "1 new site and 1 existing: captured demand 105, market share 65.6%" in text
    assert "Proved best" in text
    assert text.splitlines()[-1].split() == ["new", "65"]


@pytest.mark.parametrize(
    ("status", "gap", "words"),
    [
        (ff.Status.FEASIBLE, None, "Not proved best. A better plan may exist"),
        (ff.Status.TIME_LIMIT, 0.01234, "time ran out. No plan within the same limits beats it"),
        (ff.Status.INTERRUPTED, 0.01234, "by more than 1.3%"),
        (ff.Status.INTERRUPTED, np.inf, "A better plan may exist"),
        (ff.Status.OPTIMAL, 0.05, "Proved close to the best."),
    ],
)
def test_a_result_claims_no_more_than_is_proved(pair, status, gap, words):
    text = str(replace(ff.solve(pair, 1), status=status, gap=gap))
    assert words in text
    assert "Proved best" not in text


def test_names_stay_text_in_a_notebook():
    market = ff.Market([1], [[0]], [0], site_ids=["<b>A&B</b>"])
    for shown in (ff.solve(market, 1), market.evaluate(market.site_ids), ff.sweep(market, 1)):
        assert "&lt;b&gt;A&amp;B&lt;/b&gt;" in shown._repr_html_()
