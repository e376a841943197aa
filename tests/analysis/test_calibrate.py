import json

import numpy as np
import pandas as pd
import pytest

import footfall as ff
from footfall.cli import main


def landscape(seed, zones=60, places=8):
    rng = np.random.default_rng(seed)

    def table(prefix, size):
        x, y = rng.uniform(0, 10, (2, size))
        return pd.DataFrame({"id": [f"{prefix}{i}" for i in range(size)], "x": x, "y": y})

    shops = table("s", places).assign(attractiveness=rng.uniform(500, 4000, places))
    return table("z", zones).assign(demand=100), shops


def market_of(zones, shops, **options):
    return ff.Market.from_tables(zones, shops[:-1], shops[-1:], **{"beta": 1.0} | options)


def simulate(zones, shops, beta, exponent, *, decay="exponential", each=200, seed=0):
    pairs = zones.merge(shops, how="cross", suffixes=("_zone", ""))
    distance = np.hypot(pairs["x"] - pairs["x_zone"], pairs["y"] - pairs["y_zone"])
    decayed = distance**-beta if decay == "power" else np.exp(-beta * distance)
    pull = (pairs["attractiveness"] ** exponent * decayed).to_numpy().reshape(len(zones), -1)
    counts = np.random.default_rng(seed).multinomial(each, pull / pull.sum(axis=1, keepdims=True))
    return pd.DataFrame({"zone": pairs["id_zone"], "site": pairs["id"], "visits": counts.ravel()})


def on_a_line(zone_xs, shop_xs, sizes, counts, **options):
    zones = pd.DataFrame({"id": list("abc")[: len(zone_xs)], "x": zone_xs, "y": 0, "demand": 1})
    shops = pd.DataFrame({"id": list("PQR")[: len(shop_xs)], "x": shop_xs, "y": 0})
    pairs = zones[["id"]].merge(shops[["id"]], how="cross").set_axis(["zone", "site"], axis=1)
    market = market_of(zones, shops.assign(attractiveness=sizes), **options)
    return market, pairs.assign(visits=np.ravel(counts))


@pytest.mark.parametrize(("decay", "beta"), [("exponential", 0.6), ("power", 1.8)])
def test_known_parameters_are_recovered(decay, beta):
    zones, shops = landscape(1)
    visits = simulate(zones, shops, beta, 0.7, decay=decay)
    fit = ff.calibrate(market_of(zones, shops, decay=decay), visits)
    assert abs(fit.beta - beta) < 3 * fit.beta_standard_error < 0.05 * beta
    assert abs(fit.attractiveness_exponent - 0.7) < 3 * fit.attractiveness_exponent_standard_error
    assert (fit.visits, fit.zones, fit.places, fit.decay) == (12_000, 60, 8, decay)
    assert fit.null_log_likelihood == pytest.approx(-12_000 * np.log(8))


def test_standard_errors_match_the_spread_of_repeated_surveys():
    zones, shops = landscape(2, zones=20, places=5)
    market = market_of(zones, shops)
    surveys = (simulate(zones, shops, 0.5, 1.2, each=50, seed=seed) for seed in range(120))
    fits = pd.DataFrame([ff.calibrate(market, visits) for visits in surveys])
    for name in ("beta", "attractiveness_exponent"):
        assert fits[name].std() == pytest.approx(fits[f"{name}_standard_error"].mean(), rel=0.2)


def test_two_places_give_the_log_odds():
    fit = ff.calibrate(*on_a_line([0], [1, 3], 5, [80, 20]))
    assert fit.beta == pytest.approx(np.log(4) / 2)
    assert fit.beta_standard_error == pytest.approx(np.sqrt(1 / 80 + 1 / 20) / 2)
    assert fit.log_likelihood == pytest.approx(80 * np.log(0.8) + 20 * np.log(0.2))
    assert (fit.attractiveness_exponent, fit.attractiveness_exponent_standard_error) == (1, None)


def test_a_held_exponent_shifts_the_odds():
    fit = ff.calibrate(*on_a_line([0], [1, 3], [1, 9], [80, 20]), attractiveness_exponent=0.5)
    assert fit.beta == pytest.approx(np.log(4 * 3) / 2)


def test_visits_to_our_own_sites_are_enough():
    zones, shops = landscape(3)
    visits = simulate(zones, shops, 0.6, 0.7).query("site in ['s0', 's1', 's2', 's3']")
    fit = ff.calibrate(market_of(zones, shops), visits[visits["visits"] > 0])
    assert fit.places == 4
    assert abs(fit.beta - 0.6) < 3 * fit.beta_standard_error < 0.1


def test_the_unit_of_distance_only_rescales_beta():
    zones, shops = landscape(4)
    visits = simulate(zones, shops, 2.5, 1)
    in_km = ff.calibrate(market_of(zones, shops), visits)
    metres = [table.assign(x=table["x"] * 1000, y=table["y"] * 1000) for table in (zones, shops)]
    assert ff.calibrate(market_of(*metres, beta=1e-3), visits).beta == pytest.approx(
        in_km.beta / 1e3
    )


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (([0], [1, 3], 5, [9, 0]), "1 place, which shows no choice"),
        (([0], [-2, 2], [1, 2], [9, 5]), "Beta cannot be fitted"),
        (([0], [1, 2, 3], [1, 1, 2], [9, 5, 0]), "exponent cannot be fitted"),
        (([0], [1, 3], [1, 2], [9, 5]), "cannot be told apart"),
        (([0, 4], [1, 3], 5, [[9, 0], [0, 7]]), "no best fit"),
        (([0, 4], [1, 3], [1, 2], [[9, 0], [0, 7]]), "no best fit"),
        (([0, 4], [1, 3], [1, 2], [[9, 3], [0, 7]]), "no best fit"),
    ],
)
def test_a_parameter_that_the_visits_do_not_determine_is_refused(case, words):
    with pytest.raises(ff.InputError, match=words):
        ff.calibrate(*on_a_line(*case))


def test_a_visit_beyond_the_cutoff_is_refused():
    with pytest.raises(ff.InputError, match="reach"):
        ff.calibrate(*on_a_line([0], [9, 1], 5, [1, 9], cutoff=5))


@pytest.mark.parametrize(("counts", "words"), [([2, 8], "negative"), ([0.8, 0.2], "whole numbers")])
def test_doubtful_fits_warn(counts, words):
    with pytest.warns(ff.InputWarning, match=words):
        ff.calibrate(*on_a_line([0], [1, 3], 5, counts))


def test_the_market_must_have_distances_and_a_plain_logit():
    nested, visits = on_a_line([0], [1, 3], 5, [8, 2], nest_scale=0.5)
    with pytest.raises(ff.InputError, match="nest_scale"):
        ff.calibrate(nested, visits)
    with pytest.raises(ff.InputError, match="from_tables"):
        ff.calibrate(ff.Market([1], [[0]], [0]), visits)


def test_the_command_needs_no_beta_and_no_competitor(tmp_path, capsys):
    zones, shops = landscape(5)
    visits = simulate(zones, shops, 0.6, 0.7)
    arguments = ["calibrate"]
    for name, table in (("zones", zones), ("sites", shops), ("visits", visits)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        arguments.append(f"--{name}={tmp_path / name}.csv")
    fit = ff.calibrate(market_of(zones, shops), visits)
    assert main([*arguments, "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["beta"] == pytest.approx(fit.beta)
    assert "arning" not in printed.err
    assert main([*arguments, "--attractiveness-exponent=0.7"]) == 0
    assert "attractiveness exponent 0.7 (not fitted)" in capsys.readouterr().out
