"""Whose customers a new site gets, and where a closed site's own customers go."""

import numpy as np
import pandas as pd
import pytest
from chain_questions import random_question

import footfall as ff
from footfall._api.base_market import data_of
from footfall._api.pack import pack_of
from footfall._input import lookups
from footfall._output import customers
from footfall._output.choices import receivers


def scattered(count, prefix, rng):
    x, y = rng.uniform(0, 6, (2, count))
    return pd.DataFrame({"id": [f"{prefix}{number}" for number in range(count)], "x": x, "y": y})


@pytest.fixture(scope="module")
def tables():
    rng = np.random.default_rng(3)
    zones = scattered(21, "z", rng).assign(demand=rng.integers(50, 150, 21))
    sites = scattered(6, "s", rng).assign(status=["existing"] * 4 + ["candidate"] * 2)
    return zones, sites, scattered(3, "r", rng)


def flows(plan, market):
    table = plan.flow_table(market)
    places = table["place"].where(table["place"].notna(), table["kind"])
    return dict(zip(zip(table["site"], places, strict=True), table["demand"], strict=True))


@pytest.mark.parametrize("cutoff", [None, 5.0])
def test_flows_are_those_of_simulated_customers_whose_tastes_stay(tables, cutoff):
    zones, sites, rivals = tables
    market = ff.Market.from_tables(*tables, beta=0.6, cutoff=cutoff, outside_utility=-3)
    found = flows(market.evaluate(["s4", "s5"], ["s0", "s1"]), market)

    places = pd.concat([sites, rivals])
    ids = [*places["id"], "other competitors"]
    apart = np.hypot(*(zones[[axis]].to_numpy() - places[axis].to_numpy() for axis in "xy"))
    utility = np.where(apart <= (cutoff or np.inf), -0.6 * apart, -np.inf)
    utility = np.column_stack([utility, np.full(len(zones), -3.0)])
    draws = 20_000
    tastes = utility + np.random.default_rng(0).gumbel(size=(draws, *utility.shape))
    today, later = (
        np.where(np.isin(ids, shut), -np.inf, tastes).argmax(axis=2)
        for shut in (["s4", "s5"], ["s0", "s1"])
    )
    moves = np.zeros((len(ids), len(ids)))
    np.add.at(moves, (today, later), zones["demand"].to_numpy() / draws)
    expected = {(ids[old], ids[to]): moves[old, to] for old in (0, 1) for to in range(2, 10)}
    expected |= {
        (ids[new], ids[i]): moves[i, new] for new in (4, 5) for i in (0, 1, 2, 3, 6, 7, 8, 9)
    }
    assert min(expected.values()) > 1
    assert found.keys() == expected.keys()
    for pair, demand in expected.items():
        # Four standard errors of a count.
        assert found[pair] == pytest.approx(demand, abs=4 * np.sqrt(150 * demand / draws)), pair


def test_in_any_market_the_flows_add_up_and_net_to_each_sites_change():
    traced = 0
    for seed in range(150):
        question = random_question(seed, closures=True)
        chosen = question.plans[np.random.default_rng(seed).integers(len(question.plans))]
        new, closed = chosen & ~question.existing, question.existing & ~chosen
        plan = question.market.evaluate(np.flatnonzero(new), np.flatnonzero(closed))
        pack = pack_of(data_of(question.market), plan)
        close = {"abs": 1e-9 * plan.total_demand, "rel": 0}
        changes = dict.fromkeys(set(plan.site_demand) - set(plan.sites), 0.0)
        for some in customers.follow(pack.market, plan, [*plan.sites, *plan.closed]):
            for row, site in enumerate(some.sites):
                side, own = plan if new[site] else pack.before, some.own_sites[row]
                parts = [some.competitors[row], some.market[row], *own.values()]
                assert min(parts) >= 0
                assert sum(parts) == pytest.approx(side.site_demand[site].captured, **close)
                assert some.by_zone[row].sum() == pytest.approx(sum(parts), **close)
                by_zone = sum(part[row].sum() for part in some.competitors_by_zone)
                assert by_zone == pytest.approx(parts[0], **close)
                if new[site] and not closed.any():
                    net = plan.site_demand[site]
                    assert parts[:2] == pytest.approx(
                        [net.from_competitors, net.new_to_market], **close
                    )
                for other in changes.keys() & own.keys():
                    changes[other] += -own[other] if new[site] else own[other]
        if all(isinstance(segment.curve, ff.Fixed) for segment in question.segments):
            assert changes == pytest.approx({s: pack.change(s) for s in changes}, **close)
        traced += pack.traced is not plan
    assert traced > 30


def test_a_closure_names_the_store_next_door_where_net_flows_name_a_far_one():
    zones = pd.DataFrame({"id": ["here", "there"], "x": [0.0, 108], "y": 1.0, "demand": 1000})
    sites = pd.DataFrame(
        {
            "id": ["old", "next door", "far", "larger"],
            "x": [0.0, 1, 108, -0.5],
            "y": 0.0,
            "attractiveness": [1, 1, 1, 1.26],
            "status": ["existing"] * 3 + ["candidate"],
        }
    )
    rivals = pd.DataFrame({"id": ["rival"], "x": [2.0], "y": 0.0, "attractiveness": 1})
    market = ff.Market.from_tables(zones, sites, rivals, beta=2, decay="power")
    plan = market.evaluate(["larger"], ["old"])
    assert "next door" not in plan.closures[0].to_own_sites
    # In the zone here, the pulls are 1, 1/2, 1.008 and 1/5 for old, next door, larger and rival.
    expected = 1000 * 1 / (1 + 0.5 + 1.008 + 0.2) * 0.5 / (0.5 + 1.008 + 0.2)
    found = flows(plan, market)
    assert found["old", "next door"] == pytest.approx(expected, rel=1e-3)
    assert ("old", "far") not in found
    pack = pack_of(data_of(market), plan)
    named = receivers(pack.traced.closures[0], pack.words)
    assert [text.partition(" +")[0] for text in named] == ["larger", "next door", "1 other"]


def test_competitors_are_named_alike_however_the_trips_and_customers_are_given(tables, monkeypatch):
    zones, sites, rivals = tables
    places = pd.concat([sites, rivals])
    pairs = zones.merge(places, how="cross", suffixes=("", "2"))
    costs = pd.DataFrame({"zone": pairs["id"], "site": pairs["id2"]})
    costs["cost"] = np.hypot(pairs["x"] - pairs["x2"], pairs["y"] - pairs["y2"])

    def found(**options):
        market = ff.Market.from_tables(*tables, **options)
        return pd.Series(flows(market.evaluate(["s4"], ["s0"]), market)).sort_index()

    slow, quick = found(beta=0.3), found(beta=0.6)
    assert {"r0", "r1", "r2"} <= set(quick["s4"].index)
    pd.testing.assert_series_equal(found(beta=0.6, costs=costs), quick)
    segments = {"a": {"share": 0.25, "beta": 0.3}, "b": {"share": 0.75, "beta": 0.6}}
    pd.testing.assert_series_equal(found(segments=segments), 0.25 * slow + 0.75 * quick)
    monkeypatch.setattr(lookups, "_PAIRS_AT_ONCE", 1)
    monkeypatch.setattr(customers, "_PAIRS_AT_ONCE", 1)
    pd.testing.assert_series_equal(found(beta=0.6), quick)
    monkeypatch.setattr(lookups, "_MOST_PAIRS", 1)
    together = found(beta=0.6)["s4"]
    assert together["other competitors"] == pytest.approx(quick["s4"][["r0", "r1", "r2"]].sum())


def test_a_market_from_arrays_has_flows_without_names(pair):
    table = pair.evaluate(["new"]).flow_table(pair)
    assert list(table["kind"]) == ["existing site", "other competitors"]
    # Of the shares 2/4 and 1/4, the old site gave 1/2 and 1/3.
    assert list(table["demand"]) == pytest.approx([25 + 5, 25 + 10])
    assert pair.evaluate([]).flow_table(pair).empty
