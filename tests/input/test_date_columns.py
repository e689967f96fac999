"""Tables whose dates are in a column."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._input.numbers import split_columns
from statsmodels_ttgarch._input.sample import read_sample


def in_polars(table):
    columns = {name: table[name].to_numpy() for name in table}
    return pl.DataFrame(columns).with_columns(pl.col("Date").cast(pl.Date))


def dated_as(form):
    return lambda table: table.assign(Date=table["Date"].dt.strftime(form))


TABLES = {
    "timestamps": lambda table: table,
    "text": dated_as("%d/%m/%Y"),
    "any name": lambda table: dated_as("%d%b%Y")(table).rename(columns={"Date": "jour"}),
    "codes": lambda table: dated_as("%Y%m%d")(table).astype({"Date": int}),
    "last": lambda table: table.iloc[:, ::-1],
    "blank column": lambda table: table.assign(**{"Unnamed: 3": np.nan}),
    "kept beside the index": lambda table: table.set_index("Date", drop=False),
    "mapping": lambda table: table.to_dict("list"),
    "polars": in_polars,
    "lazy": lambda table: in_polars(table).lazy(),
}


@pytest.fixture
def backwards(frame):
    return frame[["ret", "mkt"]].iloc[::-1].reset_index()


@pytest.mark.parametrize("form", TABLES)
def test_the_date_column_orders_every_path(frame, backwards, form):
    def table(*names):
        return TABLES[form](backwards[["Date", *names]])

    alone, with_market = tt.QMTTL(frame["ret"]).fit(), tt.QMTTL(frame["ret"], frame["mkt"]).fit()
    with pytest.warns(tt.DataWarning, match="newest first"):
        fit = tt.QMTTL(table("ret")).fit()
    assert list(fit.resid.index) == list(frame.index)
    assert_allclose(fit.resid, alone.resid)
    assert_allclose(tt.QMTTL(frame["ret"], table("mkt")).fit().params, with_market.params)
    with pytest.warns(tt.DataWarning, match="newest first"):
        fit = tt.QMTTL.from_formula("ret ~ mkt", table("ret", "mkt")).fit()
    assert_allclose(fit.params, with_market.params)
    with pytest.warns(tt.DataWarning, match="newest first"):
        many = tt.fit_many(table("ret", "mkt"))
    assert sorted(many.params.index) == ["mkt", "ret"]
    assert_allclose(many.params.loc["ret"], alone.params)
    assert many["ret"].resid.index[-1] == frame.index[-1]


def test_a_regressor_from_the_same_frame_is_sorted_along(frame, backwards):
    with pytest.warns(tt.DataWarning, match="newest first"):
        sample = read_sample(backwards[["Date", "ret"]], exog=backwards["mkt"])
    assert_array_equal(sample.columns("exog").values[0], frame["mkt"])
    for undated in (backwards["ret"], backwards["ret"].to_numpy()):
        with pytest.warns(tt.DataWarning, match="endog has none"):
            read_sample(undated, exog=backwards[["Date", "mkt"]])


def test_append_and_future_regressors_take_a_date_column(frame, backwards):
    fit, later = tt.QMTTL(frame["ret"][:-3], frame["mkt"][:-3]).fit(), frame[-3:]
    for convert in (pd.DataFrame, in_polars):
        with pytest.warns(tt.DataWarning, match="newest first"):
            means = fit.forecast(horizon=3, exog=convert(backwards[["Date", "mkt"]][:3])).mean
        assert_allclose(means.iloc[-1], fit.params.iloc[0] + fit.params["mkt"] * later["mkt"])
    text = dated_as("%d/%m/%Y")(later.reset_index())
    longer = fit.append(text[["Date", "ret"]], text[["Date", "mkt"]])
    assert list(longer.resid.index) == list(frame.index)


def test_a_time_column_and_a_time_zone_are_kept():
    times = pd.date_range("2024-01-15 09:30", periods=50, freq="h")
    table = pd.DataFrame({"Date": times.strftime("%m/%d/%Y"), "Time": times.strftime("%I:%M %p")})
    assert list(read_sample(table.assign(r=0.1)).index) == list(times)
    zoned = pl.DataFrame({"at": times.to_numpy(), "r": np.zeros(50)})
    zoned = zoned.with_columns(pl.col("at").dt.replace_time_zone("Asia/Tokyo"))
    assert list(read_sample(zoned).index) == list(times.tz_localize("Asia/Tokyo"))


def test_other_columns_are_not_taken_for_dates(returns):
    count = len(returns)
    table = pd.DataFrame(
        {
            "volume": np.random.default_rng(0).integers(9e8, 2e9, count),
            "time": np.arange(count),
            "month": returns.index.strftime("%Y-%m"),
            "dividend date": returns.index.where(np.arange(count) % 60 == 0),
        }
    )
    assert split_columns(table, "data").names == list(table)


def test_the_date_column_stays_within_reach(backwards):
    text = dated_as("%d/%m/%Y")(backwards)
    ((name, column),) = split_columns(text, "data").set_aside
    assert name == "Date" and column.equals(text["Date"])


def test_a_doubtful_order_is_reported(backwards):
    two = backwards.rename(columns={"Date": "traded"}).assign(settled=backwards["Date"])
    with pytest.warns(tt.DataWarning, match="'traded', 'settled'.*set_index"):
        tt.QMTTL.from_formula("ret ~ 1", two)
    with pytest.warns(tt.DataWarning, match="'Date' runs downward"):
        tt.QMTTL.from_formula("ret ~ 1", backwards.assign(Date=np.arange(2500, 0, -1)))


def test_a_long_table_says_pivot(backwards):
    long = backwards.melt("Date", var_name="ticker")
    for table in (long, long.sort_values("Date"), long.set_index(["Date", "ticker"])):
        for call in (tt.QMTTL, tt.fit_many, tt.returns):
            with pytest.raises(ValueError, match="pivot"):
                call(table)


@pytest.mark.parametrize("second", ["Date", "Date.1"])
def test_returns_side_by_side_on_different_dates_are_refused(second):
    days = pd.bdate_range("2020", periods=301)
    draws = np.random.default_rng(0).standard_normal((2, 300))
    table = pd.DataFrame({0: days[:-1], 1: draws[0], 2: days[1:], 3: draws[1]})
    with pytest.raises(ValueError, match="hold different dates"):
        tt.DCC(table.set_axis(["Date", "a", second, "b"], axis=1))
