"""Prices that have been through a spreadsheet."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq, sp500
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

BARS = {"SPX": sp500.load()["2018-09":], "NDX": nasdaq.load()["2018-09":]}
CLOSE = BARS["SPX"]["Close"].rename("SPX")


def workbook(frame):
    file = io.BytesIO()
    frame.to_excel(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("names", [None, ["Ticker", "Price"]])
@pytest.mark.parametrize("fields_first", [False, True])
def test_merged_headers_lose_no_asset(names, fields_first):
    table = pd.concat(BARS, axis=1, names=names)
    if fields_first:
        table = table.swaplevel(axis=1).sort_index(axis=1)
    prices = tt.read_prices(workbook(table))
    for name, bars in BARS.items():
        assert_allclose(prices[name].close, bars["Close"])
        assert_allclose(prices[name].low, bars["Low"])


@pytest.mark.parametrize("order", [1, -1])
def test_a_users_own_columns_are_no_assets(order):
    dates = CLOSE.index
    own = {
        "No.": np.arange(1, len(dates) + 1),
        "Y": dates.year,
        "M": dates.month,
        "Weekday": dates.day_name(),
        "r": CLOSE.pct_change().map("{:.2%}".format, na_action="ignore"),
        "ln": np.log(CLOSE).diff(),
        "P&L": CLOSE.diff(),
    }
    table = CLOSE.to_frame().assign(**own, NDX=BARS["NDX"]["Close"])[::order]
    table[""] = pd.Series([0.012], dates[[2]])
    prices = tt.read_prices(io.StringIO(table.to_csv()))
    assert list(prices.assets) == ["SPX", "NDX"]
    assert "Not used: 'No.'" in repr(prices)


def test_days_that_were_taken_for_months_are_swapped_back():
    cells = [
        dt.datetime(date.year, date.day, date.month) if date.day <= 12 else f"{date:%d/%m/%Y}"
        for date in CLOSE.index
    ]
    file = workbook(CLOSE.set_axis(pd.Index(cells, dtype=object, name="Date")))
    with pytest.warns(tt.DataWarning, match="swapped"):
        close = tt.read_prices(file).close
    assert list(close.index) == list(CLOSE.index)
    assert_allclose(close, CLOSE)


@pytest.mark.parametrize(
    "codes", [CLOSE.index.strftime("%Y%m%d"), CLOSE.index.as_unit("s").asi8], ids=["digits", "Unix"]
)
def test_dates_as_numbers_are_found_under_any_name(codes):
    table = pd.DataFrame({"papír": "SPX", "nap": codes, "ár": CLOSE.to_numpy()})[::-1]
    close = tt.read_prices(io.StringIO(table.to_csv(index=False))).close
    assert list(close.index) == list(CLOSE.index)
    assert_allclose(close, CLOSE)
