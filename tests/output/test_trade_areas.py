"""Shares for each zone and site, and white space, against plain formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import footfall as ff
from footfall._output.colours import area_colours, gain_breaks
from footfall._output.trade_areas import leading_sites, site_shares

ZONES, SITES, EXISTING, NEW = 700, 40, [3, 17, 30], [0, 8, 21, 39]


def segment(seed, nest, is_sparse, **options):
    """A market, and a function from open sites to every site's share of every zone."""
    random = np.random.default_rng(seed)
    utility, rivals = random.normal(0, 2, (ZONES, SITES)), random.normal(0, 1, ZONES)
    reached = random.random(utility.shape) < (0.3 if is_sparse else 1)
    given = sparse.csr_array(utility * reached) if is_sparse else utility
    demand = random.integers(0, 5, ZONES) * 10.0
    options["reference"] = "competitors"
    market = ff.Market(demand, given, rivals, existing=EXISTING, nest_scale=nest, **options)

    def shares(opened):
        pull = np.exp(utility) * reached * np.isin(np.arange(SITES), opened)
        weight = pull ** (1 / nest) if nest else pull * (pull == pull.max(axis=1, keepdims=True))
        total = weight.sum(axis=1, keepdims=True)
        ours = total**nest if nest else total
        return weight / np.where(total > 0, total, 1) * ours / (ours + np.exp(rivals)[:, None])

    return market, shares, demand


def matrix(table, column):
    found = np.zeros((ZONES, SITES))
    found[table["zone"], table["site"]] = table[column]
    return found


@pytest.mark.parametrize("nest", [1, 0.4, 0])
@pytest.mark.parametrize("is_sparse", [False, True])
def test_shares_follow_the_logit_formula(nest, is_sparse):
    market, shares, _ = segment(1, nest, is_sparse, expansion=ff.Exponential())
    plan = market.evaluate(NEW, closed=[17])
    table = plan.share_table(market)
    expected = shares([3, 30, *NEW])
    assert np.allclose(matrix(table, "share"), expected, rtol=1e-9, atol=0)
    assert np.allclose(matrix(table, "share_before"), shares(EXISTING), rtol=1e-9, atol=0)
    captured = table.groupby("site")["captured"].sum()
    assert captured.pop(17) == 0
    assert captured.to_dict() == pytest.approx({s: d.captured for s, d in plan.site_demand.items()})
    leaders, largest = leading_sites(market._data, plan)
    assert (leaders == np.where(expected.any(axis=1), expected.argmax(axis=1), -1)).all()
    assert largest == pytest.approx(expected.max(axis=1))
    assert (leaders == -1).any() == is_sparse


def test_segments_count_by_their_demand():
    (car, by_car, drivers), (foot, on_foot, walkers) = segment(2, 1, False), segment(3, 0.5, True)
    market = ff.Market.from_segments({"car": car, "foot": foot})
    total = drivers + walkers
    part = np.where(total > 0, drivers / np.maximum(total, 1), 0.5)[:, None]
    expected = part * by_car(EXISTING + NEW) + (1 - part) * on_foot(EXISTING + NEW)
    assert np.allclose(matrix(market.evaluate(NEW).share_table(market), "share"), expected)


def test_a_threshold_leaves_out_rows_and_calls_no_small_share_zero():
    market, shares, _ = segment(4, 1, False)
    plan = market.evaluate(NEW)
    table = plan.share_table(market, least=0.2)
    after, before = shares(EXISTING + NEW), shares(EXISTING)
    pairs = table["zone"], table["site"]
    assert np.array_equal(np.nonzero(np.maximum(after, before) >= 0.2), pairs)
    unknown = table["share"].isna()
    assert unknown.any()
    assert (after[pairs][unknown] < 0.2).all()
    assert np.allclose(table["share"][~unknown], after[pairs][~unknown])
    assert site_shares(market._data, plan, 0.0, 6 * ZONES).shares.size == 7 * ZONES
    assert site_shares(market._data, plan, 0.0, 6 * ZONES - 1) is None


def test_a_table_that_does_not_fit_is_refused(monkeypatch):
    market = segment(5, 1, False)[0]
    plan = market.evaluate(NEW)
    monkeypatch.setattr("footfall._base.limits.available_memory", lambda: 50_000)
    with pytest.raises(ff.InputError, match="Leave out small shares"):
        plan.share_table(market)


@pytest.mark.parametrize("surplus_weight", [0, 2])
@pytest.mark.parametrize("profit", [None, ff.Profit(3, np.linspace(0, 4000, SITES))])
def test_white_space_is_the_change_in_the_objective(surplus_weight, profit):
    market = segment(6, 0.7, True, expansion=ff.Ratio(), surplus_weight=surplus_weight)[0]
    plan = market.evaluate(NEW, closed=[3], profit=profit)
    table = plan.white_space(market)
    assert set(table["id"]) == set(range(SITES)) - {*NEW, *EXISTING}
    assert table["gain"].is_monotonic_decreasing
    more = [market.evaluate([*NEW, site], closed=[3], profit=profit) for site in table["id"]]
    assert np.allclose(table["gain"], [other.objective - plan.objective for other in more])
    assert (table["gain"] < 0).any() == (profit is not None)


def test_white_space_has_coordinates_and_no_excluded_site(town_tables):
    zones, sites, rivals = town_tables
    barred = sites.loc[sites["status"] != "existing", "id"].iloc[0]
    market = ff.Market.from_tables(zones, sites, rivals, beta=0.8, statuses={barred: "excluded"})
    table = market.evaluate([]).white_space(market)
    assert barred not in set(table["id"])
    given = sites.set_index("id").loc[table["id"], ["lon", "lat"]]
    assert np.allclose(table[["lon", "lat"]], given)


def test_another_markets_plan_is_refused(pair, town_result):
    for table in (town_result.share_table, town_result.white_space):
        with pytest.raises(ff.InputError, match="another market"):
            table(pair)


def test_neighbours_get_different_colours():
    sites = np.array([(x, y) for x in range(12) for y in range(12)], float)
    hues = pd.Series(area_colours(sites)).to_numpy().reshape(12, 12)
    assert (hues[1:] != hues[:-1]).all()
    assert (hues[:, 1:] != hues[:, :-1]).all()


@pytest.mark.parametrize(
    "gains",
    [np.linspace(19_000, 19_800, 100), np.geomspace(1e-7, 1e-3, 100), np.linspace(-50, 90, 100)],
)
def test_colours_single_out_the_best_gains(gains):
    breaks = gain_breaks(gains)
    classes = np.searchsorted(breaks, gains, side="right")
    assert 1 <= (classes == len(breaks)).sum() <= 20
    assert len(set(classes)) >= 4
    assert gains.min() > 0 or ((classes == 0) == (gains < 0)).all()
