"""Calibration from store sales, against sales simulated by a plain Huff formula."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from scipy.stats import t as student

import footfall as ff
from footfall.cli import main


class Town:
    """Stores, two candidates that are not open, and competitors, on 20 km by 20."""

    def __init__(self, seed, stores=25, zones=120, **settings):
        self.rng = rng = np.random.default_rng(seed)

        def places(prefix, count):
            x, y = 20 * rng.random((2, count))
            ids = [f"{prefix}{number}" for number in range(count)]
            size = rng.lognormal(7, 0.5, count)
            return pd.DataFrame({"id": ids, "x": x, "y": y, "attractiveness": size})

        self.zones = places("z", zones).rename(columns={"attractiveness": "demand"})
        self.stores, self.rivals = places("s", stores).assign(status="existing"), places("r", 12)
        self.candidates, self.settings = places("c", 2).assign(status="candidate"), settings

    def market(self):
        sites = pd.concat([self.candidates, self.stores], ignore_index=True)
        return ff.Market.from_tables(self.zones, sites, self.rivals, beta=0.3, **self.settings)

    def captured(self, beta, exponent):
        setting = self.settings.get

        def pull(places):
            x, y = (
                np.subtract.outer(*(t[axis].to_numpy() for t in (self.zones, places)))
                for axis in "xy"
            )
            km = np.hypot(x, y)
            decay = km**-beta if setting("decay") == "power" else np.exp(-beta * km)
            size = places["attractiveness"].to_numpy() ** exponent
            return size * decay * (km <= setting("cutoff", np.inf))

        nest = setting("nest_scale", 1)
        each = pull(self.stores) ** (1 / nest)
        ours = each.sum(axis=1)
        theirs = pull(self.rivals).sum(axis=1) + np.exp(setting("outside_utility", -np.inf))
        share = ours**nest / (ours**nest + theirs)
        spent = 1 - 0.4 * (1 - share) if "expansion" in self.settings else 1
        return (self.zones["demand"].to_numpy() * spent * share / np.maximum(ours, 1e-300)) @ each

    def sales(self, beta, exponent, noise=0.1):
        errors = self.rng.lognormal(0, noise, len(self.stores))
        sales = 40 * self.captured(beta, exponent) * errors
        return pd.DataFrame({"site": self.stores["id"], "sales": sales})


@pytest.mark.parametrize(
    ("beta", "settings"),
    [
        (0.6, {}),
        (2.0, {"decay": "power"}),
        (0.3, {"cutoff": 7, "outside_utility": 1.0}),
        (0.9, {"nest_scale": 0.5, "expansion": ff.Exponential(1, 0.4)}),
    ],
    ids=str,
)
def test_exact_sales_give_back_the_parameters(beta, settings):
    town = Town(1, **settings)
    # A store whose sales are not known is still open.
    sales = town.sales(beta, 0.8, noise=0).iloc[:0:-1]
    fit = ff.calibrate_sales(town.market(), sales)
    found = fit.beta, fit.attractiveness_exponent, fit.sales_per_demand
    assert found == pytest.approx((beta, 0.8, 40), rel=1e-5)
    assert [store.site for store in fit.stores] == list(town.stores["id"][1:])
    assert fit.left_out_error < 1e-5


@pytest.mark.parametrize("stores", [10, 60])
def test_the_figures_match_a_plain_regression(stores):
    town = Town(2, stores)
    sales = town.sales(0.6, 1.0, noise=0.05)
    fit, logs = ff.calibrate_sales(town.market(), sales), np.log(sales["sales"].to_numpy())

    def errors(point):
        return logs - np.log(point[2] * town.captured(*point[:2]))

    plain = least_squares(errors, [0.6, 1, 40], xtol=1e-12)
    variance = 2 * plain.cost / (stores - 3)
    assert [fit.beta, fit.attractiveness_exponent, fit.sales_per_demand] == pytest.approx(
        plain.x, rel=1e-4
    )
    assert [
        fit.beta_standard_error,
        fit.attractiveness_exponent_standard_error,
        fit.sales_per_demand_standard_error,
    ] == pytest.approx(
        np.sqrt(variance * np.diag(np.linalg.inv(plain.jac.T @ plain.jac))), rel=1e-3
    )
    for beta in fit.beta_interval:
        held = least_squares(lambda rest, beta=beta: errors([beta, *rest]), plain.x[1:])
        statistic = np.sqrt(2 * (held.cost - plain.cost) / variance)
        assert statistic == pytest.approx(student.ppf(0.975, stores - 3), rel=0.01)
    for row, store in list(enumerate(fit.stores))[:10]:
        others = least_squares(lambda point, row=row: np.delete(errors(point), row), plain.x)
        assert store.predicted == pytest.approx(
            store.sales / np.exp(errors(others.x)[row]), rel=1e-3
        )
        assert store.error == pytest.approx(store.predicted / store.sales - 1)


def coverage(seeds, stores, beta, noise, **settings):
    """For each fit that is not refused, whether its intervals hold beta and the exponent."""
    covered = []
    for seed in seeds:
        town = Town(seed, stores, **settings)
        try:
            fit = ff.calibrate_sales(town.market(), town.sales(beta, 0.8, noise))
        except ff.InputError:
            continue
        intervals = fit.beta_interval, fit.attractiveness_exponent_interval
        covered.append(
            [low <= true <= high for true, (low, high) in zip((beta, 0.8), intervals, strict=True)]
        )
    return np.array(covered)


def test_intervals_cover_about_as_often_as_they_claim():
    covered = coverage(range(20), 12, 0.6, 0.05)
    assert len(covered) == 20
    assert 0.85 <= covered.mean() < 1


def test_parameters_can_be_held():
    town = Town(3, stores=4)
    market, sales = town.market(), town.sales(0.6, 0.8, noise=0.01)
    with pytest.raises(ff.InputError, match="4 stores, and fitting 3 parameters takes at least 5"):
        ff.calibrate_sales(market, sales)
    fit = ff.calibrate_sales(market, sales, attractiveness_exponent=0.8, sales_per_demand=40)
    assert fit.beta == pytest.approx(0.6, rel=0.1)
    assert fit.sales_per_demand == 40
    assert fit.attractiveness_exponent_interval is fit.sales_per_demand_standard_error is None
    town = Town(3)
    for table in (town.stores, town.rivals):
        table["attractiveness"] = 5.0
    fit = ff.calibrate_sales(town.market(), town.sales(0.6, 0.8))
    assert fit.attractiveness_exponent == 1
    assert fit.attractiveness_exponent_standard_error is None


def test_parameters_that_the_sales_do_not_determine_are_refused():
    town = Town(4)
    with pytest.raises(ff.InputError, match="do not determine beta"):
        ff.calibrate_sales(town.market(), town.sales(0.0, 1.0))
    # With all stores in one place, distance moves their sales together, as the rate does.
    town.stores[["x", "y"]] = 10.0
    for noise in (0, 0.1):
        with pytest.raises(ff.InputError, match="do not determine beta"):
            ff.calibrate_sales(town.market(), town.sales(0.6, 1.0, noise))
    town = Town(4)
    town.stores["attractiveness"], town.rivals["attractiveness"] = 1000.0, 1001.0
    with pytest.raises(ff.InputError, match="do not determine the attractiveness exponent"):
        ff.calibrate_sales(town.market(), town.sales(0.6, 1.0))


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("sales", 0, "is not a store's sales"),
        ("site", "s77", "'s77' matches no site"),
        ("site", "s1", "repeats"),
        ("site", "S1", "'S1' has sales twice"),
    ],
)
def test_a_bad_row_is_named(column, value, message):
    town = Town(5)
    sales = town.sales(0.6, 1.0)
    sales.loc[3, column] = value
    with pytest.raises(ff.InputError, match=message):
        ff.calibrate_sales(town.market(), sales)


def test_markets_that_cannot_be_fitted_are_refused():
    town = Town(5, cutoff=8, outside_utility=0.0)
    sales = town.sales(0.6, 1.0)
    town.stores.loc[2, "x"] = 40.0
    for market, message in [
        (town.market(), "'s2' has sales, but no demand"),
        (Town(5, nest_scale=0).market(), "nest_scale=0"),
        (ff.Market([1], [[0]], [0]), "from_tables"),
    ]:
        with pytest.raises(ff.InputError, match=message):
            ff.calibrate_sales(market, sales)
    with pytest.raises(ff.InputError, match="whose sales"):
        ff.calibrate_sales(town.market(), sales[["sales"]])


def test_sales_of_a_site_that_is_not_existing_bring_a_warning():
    town = Town(6)
    town.stores.loc[4, "status"] = "candidate"
    with pytest.warns(ff.InputWarning, match="'s4' does not"):
        fit = ff.calibrate_sales(town.market(), town.sales(0.6, 1.0, noise=0))
    assert fit.beta == pytest.approx(0.6, rel=1e-5)


def test_the_command_reads_sales_from_the_sites_table(tmp_path, capsys):
    town = Town(7)
    stores = town.stores.assign(revenue=town.sales(0.6, 1.0)["sales"])
    tables = {
        "zones": town.zones,
        "sites": pd.concat([town.candidates, stores]),
        "competitors": town.rivals,
    }
    command = ["calibrate", "--sales", str(tmp_path / "sites.csv")]
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
        command += [f"--{name}", str(tmp_path / f"{name}.csv")]
    fit = ff.calibrate_sales(town.market(), stores)
    assert main([*command, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["beta"] == pytest.approx(fit.beta)
    assert len(printed["stores"]) == 25
    assert main(command) == 0
    text = capsys.readouterr().out
    assert "and 5 more with smaller errors" in text
    assert f"--beta {fit.beta:.4g}" in text


def test_a_plain_fit_gives_the_numbers_of_release_0_2():
    town = Town(0)
    fit = ff.calibrate_sales(town.market(), town.sales(0.6, 0.8))
    found = fit.beta, *fit.beta_interval, fit.sales_per_demand, fit.left_out_error
    assert found == pytest.approx((0.636542, 0.552440, 0.729302, 39.35467, 0.123381), rel=1e-5)
