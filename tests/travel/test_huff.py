"""Choice probabilities agree with the huff package, on San Francisco's road distances."""

import socket
import warnings

import numpy as np
import pandas as pd
import pytest

import footfall as ff


@pytest.fixture
def load_matrix(monkeypatch):
    def refuse(*arguments, **options):
        pytest.fail("huff tried to use the network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    # Its warnings are about its own use of pandas.
    with warnings.catch_warnings(action="ignore"):
        yield pytest.importorskip("huff.data_management").load_interaction_matrix


@pytest.mark.parametrize(("decay", "beta"), [("power", 2.2), ("exponential", 0.45)])
def test_probabilities_and_flows_agree(data, load_matrix, decay, beta):
    (path,) = (data / "san-francisco").glob("SF_network_distance*.csv")
    pairs = pd.read_csv(path, dtype={"DestinationName": str})
    pairs = pairs.rename(columns={"DestinationName": "zone", "name": "site"})
    pairs["cost"] = pairs.pop("distance") / 1000
    stores = pd.DataFrame({"id": pairs["site"].unique()})
    stores["attractiveness"] = np.random.default_rng(0).uniform(500, 4000, len(stores))
    pairs["size"] = pairs["site"].map(stores.set_index("id")["attractiveness"])

    matrix = load_matrix(pairs.copy(), "zone", "site", ["size"], "cost", market_size_col="demand")
    matrix.define_weightings(
        {
            0: {"name": "A_j", "func": "power", "param": 0.9},
            1: {"name": "t_ij", "func": decay, "param": -beta},
        }
    )
    theirs = matrix.utility().probabilities().flows().get_interaction_matrix_df()

    zones = pairs.drop_duplicates("zone")[["zone", "demand"]].rename(columns={"zone": "id"})
    ours = stores["id"][:5].tolist()
    plan = ff.Market.from_tables(
        zones,
        stores[:5],
        stores[5:],
        costs=pairs[["zone", "site", "cost"]],
        beta=beta,
        decay=decay,
        attractiveness_exponent=0.9,
    ).evaluate(ours)
    shares = theirs[theirs["j"].isin(ours)].groupby("i")["p_ij"].sum()
    assert len(shares) == 205
    assert np.allclose(plan.zone_share, shares[list(plan.zone_ids)], rtol=1e-10, atol=0)
    flows = theirs.groupby("j")["E_ij"].sum()
    assert np.allclose(plan.site_table()["captured"], flows[ours], rtol=1e-10, atol=0)
