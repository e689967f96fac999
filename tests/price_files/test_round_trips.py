"""Prices written in each supported way read back equal, and the limits on what is read."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq, sp500
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._input.alignment import common_index
from statsmodels_ttgarch._input.panels import split_panel
from statsmodels_ttgarch._price_files import sources
from statsmodels_ttgarch._price_files.table_reader import read_table

FIELDS = ["Open", "High", "Low", "Close"]
BARS = sp500.load().loc["2009-06":"2009-08", [*FIELDS, "Volume"]].round(2)  # they pass 1,000
OTHER = nasdaq.load().loc["2009-06-10":"2009-08", [*FIELDS, "Volume"]].round(2)
HEADERS = [
    (None, "ascii"),
    ("Date Open High Low Close Volume", "utf-8-sig"),
    ("Date Open High Low Close Volume", "utf-16"),
    ("Date Open High Low Close Volume", "utf-16-le"),
    ("Datum Eröffnung Hoch Tief Schluss Stück", "cp1252"),
    ("Дата Открытие Максимум Минимум Закрытие Объем", "cp1251"),
    ("日付 始値 高値 安値 終値 出来高", "cp932"),
    ("日期 开盘价 最高价 最低价 收盘价 成交量", "gbk"),
    ("날짜 시가 고가 저가 종가 거래량", "cp949"),
    ("Päivä Avaus Ylin Alin Päätös Vaihto", "cp1252"),
    ("Ημέρα Άνοιγμα Υψηλό Χαμηλό Κλείσιμο Όγκος", "cp1253"),
]
DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", "%b %d, %Y"]
MARKS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("prices.csv", data)
    return buffer.getvalue()


def assert_bars(prices, bars=BARS):
    assert list(prices.index) == list(bars.index)
    for field in FIELDS:
        assert_allclose(getattr(prices, field.lower()), bars[field], rtol=1e-12)


@settings(max_examples=60)
@given(
    header=st.sampled_from(HEADERS),
    sep=st.sampled_from(",;\t|"),
    date_format=st.sampled_from(DATE_FORMATS),
    marks=st.sampled_from(MARKS),
    order=st.permutations(range(5)),
    newest_first=st.booleans(),
    title=st.sampled_from(["", "Prices of 2009\n\n", "Source: a bank\nAs of 01/09/2009\n"]),
    footer=st.sampled_from(["", "\n\n", "\nCopyright 2009, all rights reserved\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    pack=st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress, zipped]),
)
def test_text_files(
    header, sep, date_format, marks, order, newest_first, title, footer, line_end, pack
):
    names, encoding = header
    swap = str.maketrans({".": marks[0], ",": marks[1]})
    table = BARS.apply(lambda column: column.map(lambda x: f"{x:,.2f}".translate(swap)))
    table.index = BARS.index.strftime(date_format)
    if names:
        table.index.name, *table.columns = names.split()
    table = table.iloc[:: -1 if newest_first else 1, list(order)]
    text = title + table.to_csv(sep=sep, header=bool(names), lineterminator="\n") + footer
    assert_bars(tt.read_prices(io.BytesIO(pack(text.replace("\n", line_end).encode(encoding)))))


def test_workbooks(tmp_path):
    path = tmp_path / "prices.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Daily bars"]}).to_excel(book, sheet_name="Notes")
        BARS.to_excel(book, sheet_name="SP", startrow=3, startcol=1)
        book.sheets["SP"]["B1"] = "Prices"
        book.sheets["SP"].append([None, "Mean", 1, 2, 3, 4])
    assert_bars(tt.read_prices(path))
    with pd.ExcelWriter(path, mode="a") as book:
        pd.concat({"SP": BARS, "NQ": OTHER}, axis=1, sort=True).to_excel(book, sheet_name="Both")
    with pytest.raises(ValueError, match="'SP', 'Both'.*sheet="):
        tt.read_prices(path)
    assert_bars(tt.read_prices(path, sheet="Both")["NQ"]["2009-06-10":], OTHER)


def test_parquet(tmp_path):
    path = tmp_path / "prices.parquet"
    stacked = pd.concat({"SP": BARS, "NQ": OTHER}, names=["Ticker"])
    for table in (stacked, stacked.reset_index(), stacked.unstack("Ticker")):
        table.to_parquet(path)
        assert_bars(tt.read_prices(path)["SP"])


@pytest.mark.parametrize("zone", ["America/New_York", "Australia/Sydney", "Asia/Kolkata"])
@pytest.mark.parametrize("form", [None, "%d/%m/%Y %H:%M"])
def test_many_intraday_times(zone, form):
    times = pd.date_range("2024-01-01", periods=3000, freq=pd.offsets.Hour(), tz=zone)
    times = times[times.hour > 5]
    close = pd.Series(np.linspace(1, 2, len(times)), times, name="Close")
    found = tt.read_prices(io.StringIO(close.to_csv(date_format=form))).index
    assert list(found.tz_localize(None)) == list(times.tz_localize(None))
    assert form or list(found) == list(times)


@settings(max_examples=15)
@given(
    zones=st.tuples(*[st.sampled_from([None, "Asia/Tokyo", "America/Chicago", "UTC"])] * 2),
    hours=st.tuples(*[st.sampled_from([0, 9, 16])] * 2),
    names=st.permutations(["SP", "NQ"]),
    as_files=st.booleans(),
)
def test_panels_depend_neither_on_zones_nor_on_order(zones, hours, names, as_files):
    given = {}
    for name, zone, hour in zip(names, zones, hours):
        bars = {"SP": BARS, "NQ": OTHER}[name]
        bars = bars.set_axis((bars.index + pd.Timedelta(hours=hour)).tz_localize(zone))
        given[name] = io.StringIO(bars.to_csv()) if as_files else bars
    high = tt.read_prices(given).high[["SP", "NQ"]]
    assert list(high.index.date) == list(BARS.index.date)
    assert_allclose(high, pd.DataFrame({"SP": BARS["High"], "NQ": OTHER["High"]}))


def test_a_list_of_paths_is_named_after_its_files(tmp_path):
    BARS.to_csv(tmp_path / "BRK.B.csv.gz")
    OTHER["Close"].to_csv(tmp_path / "NQ.csv")
    prices = tt.read_prices(sorted(tmp_path.iterdir()))
    assert list(prices.assets) == ["BRK.B", "NQ"]
    assert prices["NQ"].high is None and prices.high["NQ"].isna().all()
    assert_frame_equal(tt.returns(list(map(str, sorted(tmp_path.iterdir())))), prices.returns())


def test_mixed_frequencies_are_refused_with_a_remedy_that_works():
    weekly = OTHER.resample("W-FRI").last()
    with pytest.raises(ValueError, match="'SP' is daily, 'NQ' is weekly.*resample"):
        tt.read_prices({"SP": BARS, "NQ": weekly})
    both = tt.read_prices({"SP": tt.read_prices(BARS).resample("W"), "NQ": weekly})
    assert both.returns().corr().iloc[0, 1] > 0.9


def test_the_size_limit_holds_for_what_a_file_unpacks_to(tmp_path, monkeypatch):
    many = pd.DataFrame({"X": np.ones(3000)})
    many.to_csv(tmp_path / "plain.csv")
    many.to_csv(tmp_path / "packed.gz")
    many.to_excel(tmp_path / "book.xlsx", index=False)
    many.to_parquet(tmp_path / "columns.parquet")
    monkeypatch.setattr(sources, "MAX_BYTES", 22_000)
    for path in tmp_path.iterdir():
        cause = "holds" if path.suffix == ".csv" else "unpacks to"
        with pytest.raises(ValueError, match=f"{cause} more than the limit"):
            tt.read_prices(path)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("file:///prices.csv", "only local files"),
        ("Date,X\n2024-01-12,5", "StringIO"),
        (".", "folder"),
        (gzip.compress(BARS.to_csv().encode())[:-99], "damaged"),
        (b"PAR1 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as xlsx"),
    ],
    ids=range(6),
)
def test_sources_that_are_refused(source, message):
    with pytest.raises(ValueError, match=message):
        tt.read_prices(source)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match=r"\[parquet\]"):
        tt.read_prices(io.BytesIO(b"PAR1"))


@pytest.mark.parametrize("title", ["", "Positions\nAccount;12345\n\n"])
def test_a_table_without_dates(title):
    text = title + "Asset;Shares;Group\nNA;1.500,5;Banks\n0005;-20;Société\nKO;3;\n\nEnd of list"
    table = read_table(io.BytesIO(text.encode("cp1252")))
    assert list(table["Asset"]) == ["NA", "0005", "KO"]
    assert list(table["Shares"]) == [1500.5, -20, 3]
    assert table["Group"].iloc[1] == "Société"


def test_assets_that_concat_left_on_separate_rows_are_matched():
    zoned = {
        "SP": BARS["Close"].tz_localize("America/New_York"),
        "NQ": OTHER["Close"].tz_localize("Asia/Tokyo"),
    }
    wide = pd.concat(zoned, axis=1, sort=True)
    long = wide.rename_axis(columns="Ticker").stack().dropna()
    expected = pd.DataFrame({"SP": BARS["Close"], "NQ": OTHER["Close"]})
    for table in (wide, long):
        close = tt.read_prices(table).close
        assert list(close.index) == list(expected.index)
        assert_allclose(close[["SP", "NQ"]], expected)
    _, series = split_panel(wide)
    assert list(common_index([one.index for one in series])) == list(expected.index)


def test_a_row_without_its_number_is_neither_a_title_nor_a_note():
    table = read_table(io.StringIO("Ticker,Shares\nA,\nB,2\nC,3\nD,\n"))
    assert list(table["Ticker"]) == list("ABCD")
