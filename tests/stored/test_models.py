"""A saved model keeps its forecasts. `model-1.json` is fitted to made-up sales in the town."""

from pathlib import Path

import pytest

import footfall as ff

SALES = 3_290_800


def test_a_model_of_version_1_gives_the_forecast_that_it_gave(town_tables):
    zones, sites, rivals = town_tables
    sites = sites.assign(status=["existing"] * 20 + ["candidate"] * 4)
    with pytest.warns(ff.InputWarning, match="not seen the group 'Ashcombe'"):
        market = ff.Market.from_tables(
            zones, sites, rivals, model=Path(__file__).with_name("model-1.json")
        )
    assert market.evaluate([]).captured_demand == pytest.approx(SALES, rel=1e-3)
    site = market.evaluate(["Brookside"]).site_table().set_index("id").loc["Brookside"]
    forecast = site[["captured", "captured_low", "captured_high"]].tolist()
    assert forecast == pytest.approx([176_569.93, 147_144.78, 211_879.35])
