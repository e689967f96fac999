"""Real prices: whole files, columns known by their structure, and splits among crashes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

BARS = sp500.load().iloc[-600:]

# file: (arguments of read_csv, dates, their format, closes, highs, the warning)
FILES = {
    "binance_title_row.csv": ({"skiprows": 1}, "date", "ISO8601", "close", "high", "repeat"),
    "bitcoin.csv": ({}, "Date", None, "Adj Close", "High", None),
    "fred_wti.csv": ({"na_values": "."}, "DATE", None, "DCOILWTICO", None, None),
    "ftse_2008_2010.csv": ({}, "Date", None, "Adj Close", "High", None),
    "gbpusd_hourly.csv.gz": ({}, "Date", None, "close", "high", None),
    "hsi_2008_2010.csv": ({}, "Date", None, "Adj Close", "High", None),
    "ibovespa_pt.csv": (
        {"thousands": ".", "decimal": ",", "dtype": {"Data": str}},
        *("Data", "%d.%m.%Y", "Último", "Máxima", None),
    ),
    "investing_dmy.csv": ({"thousands": ","}, "Date", "%d/%m/%Y", "Price", "High", None),
    "metatrader_no_header.csv": ({"header": None}, 0, "%Y.%m.%d", 5, 3, None),
    "moutai_gbk.csv": ({"encoding": "gbk"}, "日期", "%Y/%m/%d", "收盘价", "最高价", None),
    "nse_unadjusted.csv": ({}, "Date", None, "Close", "High", "2011-09-12, as in a 5:1 split"),
    "world_indices.csv": ({}, "Date", None, ["spx", "dax", "ftse", "nikkei"], None, None),
    "yfinance_3row.csv": ({"skiprows": [1, 2]}, "Price", None, "Close", "High", None),
}


@pytest.mark.parametrize("name", FILES)
def test_files_read_as_by_hand(reference_file, name):
    options, dates, form, close, high, warning = FILES[name]
    table = pd.read_csv(reference_file(name), **options)
    table.index = pd.to_datetime(table[dates], format=form)
    table = table[~table.index.duplicated()].sort_index().dropna(subset=close)
    with pytest.warns(tt.DataWarning, match=warning) if warning else warnings.catch_warnings():
        prices = tt.read_prices(reference_file(name))
    assert (prices.index == table.index).all()
    assert_allclose(prices.close, table[close])
    assert_allclose(prices.returns(), 100 * table[close].pct_change().iloc[1:], atol=1e-10)
    if high is not None:
        assert_allclose(prices.high, table[high])


@pytest.mark.parametrize("name", ["dow_bars.csv.gz", "currency_bars.csv.gz"])
def test_long_files_read_as_by_hand(reference_file, name):
    table = pd.read_csv(reference_file(name), parse_dates=["Date"]).rename(columns=str.lower)
    wide = table.pivot(index="date", columns=table.columns[-1])
    unnamed = table.set_axis(list("tuwxyzq"), axis=1)
    for prices in (tt.read_prices(reference_file(name)), tt.read_prices(unnamed)):
        assert (prices.index == wide.index).all()
        assert list(prices.assets) == list(wide["close"])
        assert_allclose(prices.close, wide["close"])
        assert_allclose(prices.low, wide["low"].where(wide["low"] > 0))


def test_an_adjusted_close_is_known_without_its_name():
    factor = np.repeat([0.48, 0.49, 0.99, 1.0], 150)
    table = BARS.assign(Value=BARS["Close"] * 3e8, **{"Adj Close": BARS["Close"] * factor})
    prices = tt.read_prices(table.set_axis(list("pqrsuwx"), axis=1).iloc[::-1, ::-1])
    assert_allclose(prices.close, table["Adj Close"])
    assert_allclose(prices.open, table["Open"] * factor)


@pytest.mark.parametrize("kind", ["volume", "market value"])
def test_what_is_no_price_does_not_become_an_asset(kind):
    other = BARS["Volume"] if kind == "volume" else (BARS["Close"] * 3e8).round(-8)
    with pytest.warns(tt.DataWarning, match=f"'B' moves like a {kind}"):
        assert not tt.read_prices(pd.DataFrame({"A": BARS["Close"], "B": other})).is_panel


def test_assets_that_are_ordered_by_price_are_no_bar():
    rng = np.random.default_rng(0)
    curve = np.outer(BARS["Close"], [1, 1.002, 1.004, 1.006]) + rng.normal(0, 1, (600, 4))
    assert len(tt.read_prices(pd.DataFrame(curve, BARS.index)).assets) == 4
    tickers = pd.DataFrame(curve, BARS.index, ["C", "V", "LOW", "NAV"])
    assert list(tt.read_prices(tickers).assets) == list(tickers)


@pytest.mark.parametrize("columns", [["Close"], ["Open", "High", "Low", "Close"]])
@pytest.mark.parametrize("ratio", [2, 3, 7, 0.1])
def test_a_split_is_named_and_its_remedy_works(columns, ratio):
    quoted = BARS[columns].copy()
    quoted[:"2017-06-01"] *= ratio
    with pytest.warns(tt.DataWarning, match=f"splits=..2017-06-02.: {ratio}"):
        tt.read_prices(quoted)
    assert_allclose(tt.read_prices(quoted, splits={"2017-06-02": ratio}).close, BARS["Close"])
    assert_allclose(tt.read_prices(quoted, splits={"2017-06-02": 1}).close, quoted["Close"])


def test_a_crash_or_a_tick_is_no_split():
    crash = BARS[["Open", "High", "Low", "Close"]].copy()
    crash["2017-06-02":] /= 2
    crash.loc["2017-06-02", "High"] *= 1.2
    tick = BARS["Close"].copy()
    tick["2017-06-02"] /= 10
    for prices in (crash, tick):
        assert "split" not in repr(tt.read_prices(prices))


def test_a_rate_that_is_seldom_negative_is_no_missing_value_code():
    rate = sp500.load()["Close"] / 1000 - 1
    with pytest.raises(ValueError, match="spread or a rate"):
        tt.read_prices(rate)
