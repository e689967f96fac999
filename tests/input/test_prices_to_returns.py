"""tt.returns, on small files in each source's layout and on real downloads."""

import csv
import io
from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

DAYS = pd.to_datetime(["2024-01-12", "2024-01-16", "2024-01-17"])
# In each file the prices are 1000, 1100 and 990, beside decoys.
FILES = {
    "yahoo": """Date,Open,Close,Adj Close,Volume
2024-01-12,1,5,1000,0
2024-01-15,null,null,null,null
2024-01-16,2,6,1100,0
2024-01-17,3,7,990,0""",
    "yfinance": """Price,Close,High,Volume
Ticker,7203,7203,7203
Date,,,
2024-01-12,1000,1,0
2024-01-16,1100,2,0
2024-01-17,990,3,0""",
    "yfinance history": """Date,Open,Close,Dividends
2024-01-12 00:00:00+09:00,1,1000,0
2024-01-16 00:00:00+09:00,2,1100,0
2024-01-17 00:00:00+09:00,3,990,0""",
    "fred": "DATE,OIL\n2024-01-12,1000\n2024-01-15,.\n2024-01-16,1100\n2024-01-17,990",
    "investing": '''"Date","Price","Open","Vol.","Change %"
"17/01/2024","990.00","3","1.5M","-10.00%"
"16/01/2024","1,100.00","2","","10.00%"
"12/01/2024","1,000.00","1","2.5B","0.10%"''',
    "nasdaq": """Date,Close/Last,Volume
01/17/2024,$990.00,3
01/16/2024,$1100.00,2
01/12/2024,$1000.00,1""",
    "row numbers": ",Date,X\n0,2024-01-12,1000\n1,2024-01-16,1100\n2,2024-01-17,990",
    "serials": "Date,X\n45308,990\n45307,1100\n45303,1000",
    "footer": "Date,X,\n12-Jan-24,1000,\n16-Jan-24,1100,\n17-Jan-24,990,\n,,\nSource: me,,",
    "ticker column": "Symbol,Date,Close\nA,20240112,1000\nA,20240116,1100\nA,20240117,990",
}


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize("index_col", [None, 0])
@pytest.mark.parametrize("source", FILES)
def test_each_layout(source, index_col):
    table = read(FILES[source], index_col=index_col)
    before, result = table.copy(), tt.returns(table)
    assert isinstance(result, pd.Series) and isinstance(result.index, pd.DatetimeIndex)
    assert list(result.index) == list(DAYS[1:])
    assert_allclose(result, [10, -10])
    assert table.equals(before)


def test_log_returns_and_a_chosen_column():
    table = read(FILES["yahoo"])
    assert_allclose(tt.returns(table, kind="log"), [9.531018, -10.536052])
    assert_allclose(tt.returns(table, column="Open"), [100, 50])
    assert list(tt.returns(table, column=["Open", "Close"])) == ["Open", "Close"]
    with pytest.raises(ValueError, match="no column 'Shut'.*'Close'"):
        tt.returns(table, column="Shut")
    with pytest.raises(ValueError, match="Unknown kind"):
        tt.returns(table, "ln")


def test_polars():
    table = pl.read_csv(io.StringIO(FILES["investing"]))
    for prices in (table, table.lazy()):
        assert_allclose(tt.returns(prices).loc[DAYS[1:]], [10, -10])


@pytest.mark.parametrize("options", [{}, {"index_col": 0}, {"header": [0, 1], "index_col": 0}])
@pytest.mark.parametrize(
    "headers",
    [
        "Price,Close,Close,Open,Open\nTicker,A,B,A,B",
        "Ticker,A,B,A,B\nPrice,Close,Close,Open,Open",
    ],
)
def test_several_tickers(headers, options):
    rows = "\nDate,,,,\n2024-01-12,10,20,1,1\n2024-01-16,11,30,2,4"
    table = read(headers + rows, **options)
    assert tt.returns(table).round(9).to_dict("list") == {"A": [10], "B": [50]}
    assert tt.returns(table, column="Open").to_dict("list") == {"A": [100], "B": [300]}


def test_in_a_panel_a_return_spans_the_gap():
    nan = np.nan
    prices = pd.DataFrame(
        {"LOW": [10, 11, nan, 22], "late": [nan, nan, 4, 5], "stops": [8, 4, 2, nan], 7: nan},
        pd.bdate_range("2024-01-15", periods=4),
    )
    result = tt.returns(prices.iloc[::-1])
    assert list(result) == list(prices) and list(result.index) == list(prices.index[1:])
    assert_allclose(result.T, [[10, nan, 100], [nan, nan, 25], [-50, -50, nan], [nan] * 3])


def test_prices_without_dates():
    assert tt.returns([1000, 1500, 750]).to_dict() == {1: 50, 2: -50}
    for undated in (read(FILES["investing"])["Price"], pl.Series([990, 1100, 1000])):
        with pytest.warns(tt.DataWarning, match="no dates"):
            tt.returns(undated)


def test_repeated_and_shuffled_dates():
    prices = pd.Series([1000, 1100, 990], DAYS)
    with pytest.warns(tt.DataWarning, match="repeat.*2024-01-16"):
        assert_allclose(tt.returns(prices.iloc[[0, 1, 1, 2]]), [10, -10])
    with pytest.warns(tt.DataWarning, match="neither order"):
        assert_allclose(tt.returns(prices.iloc[[1, 0, 2]]), [10, -10])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,X\n2020-04-17,18\n2020-04-20,-37\n2020-04-21,9", "'X'.*-37 at 2020-04-20.*positive"),
        ("Date,X\n2020-04-21,9\n2020-04-20,0\n2020-04-17,18", "0 at 2020-04-20"),
        ("Date,X\n2020-04-17,18\n2020-04-20,19\n2020-04-20,20", "different prices.*2020-04-20"),
        ("Date,X\n2020-04-17,18\n2020-04-31,19\n2020-05-04,20", "not at 2020-04-31"),
        ("Date,X\n2020-04-17,18\n,19\n2020-05-04,20", "holds dates, but not"),
        ("Date,X\n01/02/2020,18\n01/03/2020,19", "2020-01-02 or 2020-02-01"),
        ("Date,X\n2020-04-17,18\n2020-04-20,#REF!", "spreadsheet"),
        ("Date,X,Note\n2020-04-17,18,a\n2020-04-20,19,b", "column="),
        ("Date;X\n2020-04-17;18,5\n2020-04-20;19,5", "sep="),
        ("Date;X;Y\n2020-04-17;18,5;1,5\n2020-04-20;19,5;1,6", "sep="),
        ("Prices\nDate,X,Y\n2020-04-17,1,2\n2020-04-20,4,5", "skiprows="),
        ("Date;X\n2020-04-17;18.5\n2020-04-20;19.5", "sep="),
        ("Prices\nDate,Close,Open,Volume\n2020-04-17,1,2,3\n2020-04-20,4,5,6", "skiprows="),
        ("Date,X\n2020-04-17,18\n2020-04-20,.", "fewer than two"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        tt.returns(read(text))


def test_returns_in_place_of_prices(returns):
    with pytest.raises(ValueError, match="returns already"):
        tt.returns(returns)
    with pytest.warns(tt.DataWarning, match="gross returns"):
        tt.returns(1 + returns / 100)


@pytest.mark.parametrize("index_col", [None, 0])
@pytest.mark.parametrize(
    ("name", "column", "form"),
    [
        ("ftse_2008_2010.csv", 5, "%Y-%m-%d"),
        ("hsi_2008_2010.csv", 6, "%Y-%m-%d"),
        ("investing_dmy.csv", 1, "%d/%m/%Y"),
        ("yfinance_3row.csv", 1, "%Y-%m-%d"),
        ("fred_wti.csv", 1, "%Y-%m-%d"),
    ],
)
def test_real_downloads(reference_file, name, column, form, index_col):
    path = reference_file(name)
    rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    dates, prices = zip(
        *sorted(
            (datetime.strptime(row[0], form), float(row[column].replace(",", "")))
            for row in rows
            if row[0][0].isdigit() and row[column] not in (".", "")
        )
    )
    table = pd.read_csv(path, index_col=index_col)
    for selected in [table] + [table.iloc[:, column - 1]] * (index_col == 0):
        result = tt.returns(selected)
        assert list(result.index) == list(dates[1:])
        assert_allclose(result, 100 * np.diff(prices) / prices[:-1], atol=1e-10)
