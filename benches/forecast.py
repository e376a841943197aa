"""Forecasts against real sales and visits: `python benches/forecast.py [LINE ...]`."""

import importlib.util
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import DATA, in_fresh_process, timed, tracts, with_memory

import footfall as ff

MOST_SECONDS, MOST_MB = 20, 1000
# Each has the keywords of `from_tables` and those of the fit. The second was chosen by its
# held-out error within 2018.
IOWA_MODELS = {
    "format and new, anchored": ({}, {}),
    "and power decay by format": ({"decay": "power", "min_distance": 1}, {"decay_by": "format"}),
}
LONDON_MODELS = {
    "distance alone": {},
    "type and gender": {"attributes": ["type", "gender"]},
    "and anchored": {"attributes": ["type", "gender"], "anchor": True},
}


def _verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def _cost(seconds: float, megabytes: float) -> str:
    is_met = seconds <= MOST_SECONDS and megabytes <= MOST_MB
    target = f"at most {MOST_SECONDS} s and {MOST_MB} MB"
    return f"{seconds:.1f} s, {megabytes:.0f} MB ({target}: {_verdict(is_met)})"


def _measured(fit: Any, *arguments: Any, **options: Any) -> tuple[str, Any]:
    _, peak, (seconds, found) = with_memory(lambda: timed(fit, *arguments, **options))
    return _cost(seconds, peak), found


def _prototype() -> Any:
    """The script that defines the back-test's tables, its baselines and its error."""
    spec = importlib.util.spec_from_file_location("iowa", DATA.parent / "prototype" / "iowa.py")
    assert spec is not None
    assert spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _iowa_model(name: str) -> str:
    warnings.simplefilter("ignore", ff.InputWarning)
    test, (settings, options) = _prototype(), IOWA_MODELS[name]
    stores = test.stores()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        test.write(stores, folder)
        zones, saved = folder / "zones.csv", folder / "model.json"
        first = ff.Market.from_tables(
            zones, None, folder / "rivals1.csv", stores=folder / "stores1.csv", beta=1, **settings
        )
        options = {"attributes": ["format", "new"], "anchor": True, **options}
        cost, fit = _measured(ff.calibrate_sales, first, folder / "sales1.csv", **options)
        fit.save(saved)
        second = ff.Market.from_tables(
            zones, folder / "sites2.csv", folder / "rivals2.csv", model=saved
        )
    table = second.evaluate(second.site_ids).site_table()
    table = table.set_index(table["id"].astype(int)).reindex(stores.index)
    steady, opening = (
        test.error(stores, table["captured"], part) for part in ("steady", "opening")
    )
    held = stores["second"].between(table["captured_low"], table["captured_high"])
    coverage, own = held[stores["opening"]].mean(), fit.validation.by_store
    if settings:
        return (
            f"{name}, for comparison: held out {own.error:.3f}, steady stores {steady:.3f}, "
            f"openings {opening:.3f}, of which the ranges hold {coverage:.1%}"
        )
    return (
        f"{name}:\n"
        f"  held out within 2018 {own.error:.3f}, the regression {own.baseline_error:.3f}\n"
        f"  steady stores {steady:.3f} (at most 0.215: {_verdict(steady <= 0.215)})\n"
        f"  openings {opening:.3f} (at most 0.79: {_verdict(opening <= 0.79)})\n"
        f"  80% ranges hold {coverage:.1%} of openings "
        f"(70 to 90%: {_verdict(0.7 <= coverage <= 0.9)})"
        f" and {held[stores['steady']].mean():.0%} of steady stores\n"
        f"  fit and validation {cost}"
    )


def iowa() -> None:
    test = _prototype()
    stores = test.stores()
    print(
        f"Iowa, fitted to 2018 and scored on 2019. Last year's sales miss "
        f"{stores['steady'].sum():,} "
        f"steady stores by {test.error(stores, stores['first'], 'steady'):.3f}, and the regression "
        f"{stores['opening'].sum()} openings by "
        f"{test.error(stores, test.regression(stores), 'opening'):.3f}."
    )
    for name in IOWA_MODELS:
        print(in_fresh_process(_iowa_model, name))


def _london() -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    zones, sites, visits = (
        pd.read_csv(DATA / "london" / f"{name}.csv", dtype={"id": str, "site": str})
        for name in ("zones", "sites", "visits")
    )
    return zones, sites.drop(columns="pupils"), visits


def _london_model(name: str) -> tuple[float, str]:
    warnings.simplefilter("ignore", ff.InputWarning)
    zones, sites, visits = _london()
    held_out = zones.iloc[np.random.default_rng(0).permutation(len(zones))[: len(zones) // 5]]
    is_held = visits["zone"].isin(held_out["id"])
    market = ff.Market.from_tables(zones, stores=sites, beta=0.001)
    cost, fit = _measured(ff.calibrate, market, visits[~is_held], **LONDON_MODELS[name])
    unseen = ff.Market.from_tables(held_out, stores=sites, model=fit)
    shares = unseen.evaluate([]).share_table(unseen).set_index(["zone", "site"])["share"]
    actual = visits[is_held].set_index(["zone", "site"])["visits"]
    forecast = shares.reindex(actual.index, fill_value=0) * actual.groupby("zone").transform("sum")
    common, own = np.minimum(forecast, actual).sum() / actual.sum(), fit.validation.by_store
    return common, (
        f"{name}: {common:.3f}; held-out schools' totals {own.error:.3f}, the regression "
        f"{own.baseline_error:.3f}; {cost}"
    )


def london() -> None:
    print("London: the common part of flows in a held-out fifth of the zones")
    for name in LONDON_MODELS:
        common, line = in_fresh_process(_london_model, name)
        print(f"  {line}")
    print(f"  the last is at least 0.56: {_verdict(common >= 0.56)}")


def xlogit(zone_count: int = 400) -> None:
    """xlogit takes a row for each school of each weighted choice, so the sample is small."""
    if importlib.util.find_spec("xlogit") is None:
        print("xlogit is not installed, so the comparison is left out: pip install xlogit")
        return
    from xlogit import MultinomialLogit

    zones, sites, visits = _london()
    zones = zones.sample(zone_count, random_state=0)
    visits = visits[visits["zone"].isin(zones["id"])]
    sites = sites[sites["id"].isin(visits["site"])]
    # Numbers, unlike categories, are not shrunk, so both maximise the same likelihood.
    flags = {
        "girls": sites["gender"] == "Girls",
        "boys": sites["gender"] == "Boys",
        "special": sites["type"].str.contains("Special"),
        "aided": sites["type"].str.contains("Aided"),
    }
    sites = sites.assign(**{name: flag.astype(float) for name, flag in flags.items()})
    zones, sites = (table.assign(x=table.x / 1e3, y=table.y / 1e3) for table in (zones, sites))
    market = ff.Market.from_tables(zones, stores=sites, beta=1)
    ours, fit = timed(ff.calibrate, market, visits, attributes=list(flags))

    homes = zones.set_index("id").loc[visits["zone"], ["x", "y"]].to_numpy()
    km = np.linalg.norm(homes[:, None] - sites[["x", "y"]].to_numpy(), axis=2)
    names, ids = ["beta", *flags], sites["id"].to_numpy()
    rows = {
        "X": np.c_[-km.ravel(), np.tile(sites[list(flags)].to_numpy(), (len(visits), 1))],
        "y": (visits["site"].to_numpy()[:, None] == ids).ravel().astype(int),
        "alts": np.tile(np.arange(ids.size), len(visits)),
        "ids": np.repeat(np.arange(len(visits)), ids.size),
        "weights": np.repeat(visits["visits"].to_numpy(float), ids.size),
    }
    other = MultinomialLogit()
    theirs, _ = timed(other.fit, **rows, varnames=names, verbose=0)
    print(f"{zone_count} zones of London, {ids.size} schools, {visits['visits'].sum():,} pupils")
    gaps = []
    for name, value in zip(other.coeff_names, other.coeff_, strict=True):
        gaps.append(abs(fit.coefficients[name].value - value))
        print(f"  {name}: {fit.coefficients[name].value:.5f}, xlogit {value:.5f}")
    print(f"  they differ by at most {max(gaps):.1e}")
    print(
        f"  {ours:.2f} s with reading and validation, xlogit {theirs:.2f} s without: "
        f"{theirs / ours:.1f} times as fast (at least 10: {_verdict(theirs >= 10 * ours)})"
    )


def _national(store_count: int) -> str:
    warnings.simplefilter("ignore", ff.InputWarning)
    rng, zones = np.random.default_rng(0), tracts()
    effects = {"small": 0.0, "medium": 0.5, "large": 1.2}

    def places(prefix: str, count: int) -> pd.DataFrame:
        rows = rng.choice(len(zones), count, replace=False, p=zones.demand / zones.demand.sum())
        table = zones.iloc[rows][["lat", "lon"]] + rng.normal(0, 0.005, (count, 2))
        formats, ids = rng.choice(list(effects), count), [f"{prefix}{at}" for at in range(count)]
        return table.assign(id=ids, format=formats, area=rng.lognormal(0, 0.4, count))

    def true(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(
            attractiveness=np.exp(table["format"].map(effects)) * table["area"] ** 0.7
        )

    stores, rivals = places("s", store_count), places("r", store_count)
    settings: dict[str, Any] = {"beta": 0.15, "cutoff": 50, "outside_utility": -4.0}
    truth = ff.Market.from_tables(zones, None, true(rivals), stores=true(stores), **settings)
    sales = truth.evaluate([]).site_table()[["id", "captured"]].set_axis(["id", "sales"], axis=1)
    sales["sales"] *= 30 * rng.lognormal(0, 0.2, store_count)
    market = ff.Market.from_tables(zones, None, rivals, stores=stores, **settings)
    options: dict[str, Any] = {"attributes": ["format", "log(area)"], "anchor": True}
    _, peak, (seconds, fit) = with_memory(
        lambda: timed(ff.calibrate_sales, market, sales, **options)
    )
    return (
        f"{store_count:,} simulated stores and as many rivals over {len(zones):,} tracts, "
        "within 50 km: "
        f"beta {fit.beta:.4f} of 0.15, log(area) {fit.coefficients['log(area)'].value:.3f} of 0.7\n"
        f"  anchored and validated in {seconds:.1f} s, {peak:.0f} MB "
        f"(at most 60 s: {_verdict(seconds <= 60)})"
    )


def national() -> None:
    print(in_fresh_process(_national, 5000))


LINES = {"iowa": iowa, "london": london, "xlogit": xlogit, "national": national}


def main() -> None:
    for line in LINES.values():
        line()


if __name__ == "__main__":
    for asked in sys.argv[1:] or LINES:
        LINES[asked]()
