"""Sales by month or week: part-years, seasons, being new, and the back-test."""

import numpy as np
import pandas as pd
import pytest
from simulated_chain import NEWNESS, TERMS, TRUTH, Chain, captured, values

import footfall as ff

OPENED = {0: 1, 1: 3, 2: 4, 3: 6, 4: 7, 5: 2}
pytestmark = pytest.mark.filterwarnings("ignore:.*says that the place is closed")


def fitted(chain, sales, **options):
    return ff.calibrate_sales(chain.market(), sales, **TERMS | options)


@pytest.mark.parametrize("has_dates", [True, False])
def test_part_years_seasons_and_stocking_are_allowed_for(has_dates):
    chain = Chain(1)
    sales = chain.months(12, OPENED | {5: 5, 0: 3}, {10: 4, 11: 8})
    if not has_dates:
        chain.stores = chain.stores.drop(columns=["opened", "closed"])
    fit = fitted(chain, sales, anchor=True)
    assert values(fit) == pytest.approx(TRUTH, abs=0.01)
    assert fit.coefficients["being new"].value == pytest.approx(NEWNESS, abs=0.02)
    # Closed stores are gone from the market, and a candidate is new.
    ours = pd.concat([chain.candidates[:1], chain.stores.drop([10, 11])])
    actual = chain.sales_of(ours, NEWNESS * (np.arange(len(ours)) < 7))[: len(ours)]
    found = captured(chain.market(fit), ["c0"])
    assert set(found.index) == set(ours["id"])
    np.testing.assert_allclose(found[ours["id"]], actual, rtol=0.02)


@pytest.mark.filterwarnings("error")
def test_a_dated_model_leaves_out_a_closed_competitor_without_a_warning():
    chain = Chain(2, stores=20)
    fit = fitted(chain, chain.months(4, {}))
    shut = chain.rivals.assign(closed=["2023-09", *[""] * 19])
    found = chain.market(fit, competitors=shut).evaluate([]).captured_demand
    assert found == chain.market(fit, competitors=chain.rivals[1:]).evaluate([]).captured_demand


def test_a_competitor_that_closed_after_the_sales_counts_in_the_fit_and_not_in_the_market():
    chain = Chain(2, stores=20)
    sales = chain.months(4, {})
    market = chain.market(competitors=chain.rivals.assign(closed=["2025-09", *[""] * 19]))
    assert len(market._data.places.competitors) == 19
    found = ff.calibrate_sales(market, sales, **TERMS)
    assert values(found) == pytest.approx(values(fitted(chain, sales)), abs=1e-9)


def test_the_back_test_scores_what_came_later_and_the_fit_never_sees_it():
    chain = Chain(3)
    sales = chain.months(24, OPENED | {6: 13, 7: 15, 8: 16, 9: 22}, growth=0.1)
    fit = fitted(chain, sales, anchor=True, until="2023-12")
    test = fit.back_test
    assert (test.period, test.growth) == (
        ("2024-01-01", "2024-12-31"),
        pytest.approx(0.1, abs=0.03),
    )
    assert [store.site for store in test.stores if store.kind == "opening"] == ["s6", "s7", "s8"]
    assert test.openings.error < 0.04 < 0.1 < test.openings.baseline_error
    assert test.neighbours.error < test.neighbours.baseline_error / 2
    assert test.neighbour_changes[0] < -0.05
    assert "3 openings: typically missed by" in str(fit)

    later = sales["month"] > "2023-12"
    sales.loc[later, "sales"] *= chain.rng.lognormal(0, 0.5, later.sum())
    again = fitted(chain, sales, anchor=True, until="2023-12")
    assert again._model == fit._model
    assert again.back_test.steady.error > 0.1


def test_only_the_last_year_is_fitted_and_the_one_before_gives_the_drift():
    chain = Chain(4)
    sales = chain.months(24, {})
    luck = dict(zip(chain.stores["id"], chain.rng.lognormal(0, 0.3, 60), strict=True))
    sales["sales"] *= np.where(sales["month"] < "2024", sales["site"].map(luck), 1)
    fit = fitted(chain, sales, anchor=True)
    assert values(fit) == pytest.approx(TRUTH, abs=2e-3)
    market = chain.market(fit)
    spreads = np.log(captured(market, column="captured_high") / captured(market)) / 1.2816
    assert spreads.to_numpy() == pytest.approx(0.3, abs=0.07)


WEEKS = pd.date_range("2024-01-01", periods=14, freq="7D")
MONTHS = pd.date_range("2024-01-01", periods=3, freq="MS")


@pytest.mark.parametrize(
    ("periods", "last_day"),
    [
        ({"month": MONTHS.strftime("%b %Y")}, "2024-03-31"),
        ({"period": MONTHS.strftime("%Y%m").astype(int)}, "2024-03-31"),
        ({"date": MONTHS}, "2024-03-31"),
        ({"date": MONTHS.strftime("%m/%d/%Y")}, "2024-03-31"),
        ({"date": ["31.01.2024", "29.02.2024", "31.03.2024"]}, "2024-03-31"),
        ({"year": 2024, "month": [1, 2, 3]}, "2024-03-31"),
        ({"year": 2024, "month": ["January", "February", "March"]}, "2024-03-31"),
        ({"quarter": ["2024-Q1", "2024-Q2"]}, "2024-06-30"),
        ({"week": WEEKS.strftime("%G-W%V")}, "2024-04-07"),
        ({"week": WEEKS.strftime("%d/%m/%Y")}, "2024-04-07"),
        ({"year": 2024, "week": range(1, 15)}, "2024-04-07"),
        ({"day": pd.date_range("2024-01-01", "2024-01-28")}, "2024-01-28"),
    ],
)
def test_periods_in_any_usual_form_add_up(periods, last_day):
    chain = Chain(5, stores=8, rivals=4, zones=30)
    totals, periods = chain.sales(), pd.DataFrame(periods)
    sales = totals.merge(periods, how="cross")
    fit = fitted(chain, sales.assign(sales=sales["sales"] / len(periods)), attributes=["parking"])
    assert [store.sales for store in fit.stores] == pytest.approx(list(totals["sales"]))
    assert f"from 2024-01-01 to {last_day}" in str(fit)


def test_a_missing_row_is_no_sales_and_an_empty_cell_is_unknown():
    chain = Chain(6, stores=20)
    sales = chain.months(12, {})
    year, june = sales.groupby("site")["sales"].sum(), sales["month"] == "2023-06"
    sales.loc[june & (sales["site"] == "s1"), "sales"] = np.nan
    gone = june & (sales["site"] == "s0")
    stores = fitted(chain, sales[~gone]).stores
    assert stores[0].sales == pytest.approx(year["s0"] - sales["sales"][gone].sum())
    assert stores[1].sales == pytest.approx(year["s1"], rel=0.01)


def test_an_unfinished_month_brings_a_warning():
    chain = Chain(7, stores=20)
    sales = chain.months(12, {})
    sales.loc[sales["month"] == "2023-12", "sales"] /= 4
    with pytest.warns(ff.InputWarning, match="to 2023-12-31.*unfinished"):
        fitted(chain, sales)


@pytest.mark.parametrize(
    ("month", "options", "message"),
    [
        ("soon", {}, "index 0, column 'month': 'soon' is not a period"),
        ("2023-02", {}, "'s0' has sales twice for one period"),
        ("2023", {}, "periods that overlap"),
        ("2023-01", {"until": "2023-06"}, "run from 2023-01-01 to 2023-06-30"),
        ("2023-01", {"until": "spring"}, "must be a month"),
    ],
)
def test_bad_periods_are_named(month, options, message):
    chain = Chain(8, stores=12)
    sales = chain.months(6, {})
    sales.loc[0, "month"] = month
    with pytest.raises(ff.InputError, match=message):
        fitted(chain, sales, **options)


@pytest.mark.parametrize(
    ("opened", "closed", "message"),
    [
        (["2023-02", "long ago"], "", "index 1, column 'opened': 'long ago' is not a date"),
        (["03/04/2020", "05/06/2021"], "", "may have the day or the month first"),
        (["2023-05", ""], "2023-01", "'s0' closed before it opened"),
    ],
)
def test_bad_dates_are_named(opened, closed, message):
    chain = Chain(9, stores=12)
    sales = chain.months(6, {})
    chain.stores.loc[:1, "opened"], chain.stores.loc[0, "closed"] = opened, closed
    with pytest.raises(ff.InputError, match=message):
        fitted(chain, sales)
