"""The San Francisco and US files, unedited."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from input.samples import haversine


def test_four_san_francisco_sites_from_road_distances(footfall, data):
    zones, sites, costs = (
        next((data / "san-francisco").glob(f"SF_{name}*.csv"))
        for name in ("demand", "store", "network")
    )
    rivals = ["Store_1", "Store_12"]
    run = footfall(
        *("solve", "--zones", zones, "--sites", sites, "--costs", costs, "--json"),
        *("--beta", 0.001, "--max-sites", 4, "--competitor-sites", *rivals),
    )
    trips = pd.read_csv(costs, dtype={"DestinationName": str})
    pull = np.exp(-0.001 * trips.pivot(index="DestinationName", columns="name", values="distance"))
    demand = pd.read_csv(zones, dtype={"NAME": str}).set_index("NAME")["POP2000"][pull.index].values
    pull = {site: pull[site].to_numpy() for site in pull}

    def captured(plan):
        ours = sum(map(pull.get, plan))
        return demand @ (ours / (ours + sum(map(pull.get, rivals))))

    best = max(combinations(sorted(pull.keys() - rivals), 4), key=captured)
    assert set(run.json["sites"]) == set(best)
    assert run.json["objective"] == pytest.approx(captured(best))
    assert "id=NAME, demand=POP2000" in run.err


@pytest.fixture
def us(data):
    return [
        f"--zones={data}/us/census-tracts-2020.csv",
        f"--sites={data}/us/us-cities-top-1k.csv",
        f"--competitors={data}/us/1962_2006_walmart_store_openings.csv",
    ]


def test_ten_of_the_59_largest_cities_for_every_tract(footfall, data, us, tmp_path):
    # A sample of the stores keeps the NumPy formula quick.
    stores = pd.read_csv(data / "us" / "1962_2006_walmart_store_openings.csv")[::50]
    stores.to_csv(tmp_path / "stores.csv", index=False)
    flags = ["--beta=0.02", "--largest", 59, "Population", "--max-sites=10", "--json"]
    run = footfall("solve", *us[:2], "--competitors", tmp_path / "stores.csv", *flags)
    tracts = pd.read_csv(data / "us" / "census-tracts-2020.csv")
    tracts.columns = ["id", "demand", "lat", "lon"]
    cities = pd.read_csv(data / "us" / "us-cities-top-1k.csv").nlargest(59, "Population")
    chosen = cities[cities["City"].isin(run.json["sites"])]
    assert (len(chosen), run.json["status"]) == (10, "optimal")
    assert "attractiveness" not in run.err
    ours, theirs = (
        np.exp(-0.02 * haversine(tracts, places)).sum(1)
        for places in (chosen, stores.rename(columns=str.lower))
    )
    assert run.json["objective"] == pytest.approx(tracts["demand"] @ (ours / (ours + theirs)))


def test_repeated_city_names_take_their_state_and_tract_ids_keep_their_zeros(
    footfall, us, tmp_path
):
    flags = ["--beta=0.1", "--cutoff=80", "--outside-utility=-6", "--json", "--out", tmp_path]
    run = footfall("evaluate", *us, *flags, "--open", "Portland, Maine")
    assert run.json["sites"] == ["Portland, Maine"]
    assert run.json["captured_demand"] > 0
    assert "id=City+State" in run.err
    assert pd.read_csv(tmp_path / "zones.csv", dtype=str).iloc[0, 0] == "01001020100"
