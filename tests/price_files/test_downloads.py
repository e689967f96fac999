"""Small files in the layouts of real sources. Each holds the same three bars, beside decoys."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

DAYS = list(pd.to_datetime(["2024-01-12", "2024-01-16", "2024-01-17"]))
CLOSE = [1000, 1100.5, 990]
HIGH = [1010, 1120, 1105]

WITH_BARS = {
    "yahoo, adjusted": """Date,Open,High,Low,Close,Adj Close,Volume
2024-01-12,1990,2020,1960,2000,1000,7
2024-01-15,null,null,null,null,null,null
2024-01-16,2004,2240,2000,2201,1100.5,8
2024-01-17,1099,1105,985,990,990,9""",
    "stooq": """Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen
2024-01-12,995,1010,980,1000,7
2024-01-16,1002,1120,1000,1100.5,8
2024-01-17,1099,1105,985,990,9""",
    "stooq, in bulk": """<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>
KO.US,D,20240112,000000,995,1010,980,1000,7,0
KO.US,D,20240116,000000,1002,1120,1000,1100.5,8,0
KO.US,D,20240117,000000,1099,1105,985,990,9,0""",
    "nasdaq": """Date, Close/Last, Volume, Open, High, Low
01/17/2024, $990.00, 9, $1099, $1105, $985
01/16/2024, $1100.50, N/A, $1002, $1120, $1000
01/12/2024, $1000.00, 7, $995, $1010, $980""",
    "investing, German": '''"Datum","Zuletzt","Eröffn.","Hoch","Tief","Vol.","+/- %"
"17.01.2024","990,0","1.099,0","1.105,0","985,0","1,5M","-10,04%"
"16.01.2024","1.100,5","1.002,0","1.120,0","1.000,0","","10,05%"
"12.01.2024","1.000,0","995,0","1.010,0","980,0","2,5K","0,10%"''',
    "investing, with a summary": '''"Date","Price","Open","High","Low","Vol.","Change %"
"Jan 17, 2024","990.0","1,099.0","1,105.0","985.0","-","-10.04%"
"Jan 16, 2024","1,100.5","1,002.0","1,120.0","1,000.0","1.2M","10.05%"
"Jan 12, 2024","1,000.0","995.0","1,010.0","980.0","2.5K","0.10%"

"","Highest:1,120.0","Lowest:980.0","Difference:140.0","Average:1,030.2","Change %:-1.0"''',
    "a French bank": """sep=;
Historique des cours;;;;;
Édité le 18/01/2024 à 10:15;;;;;
;;;;;
Date;Ouverture;Plus haut;Plus bas;Clôture;Devise
12/01/2024;995,00 €;1 010,00 €;980,00 €;1 000,00 €;EUR
16/01/2024;1 002,00 €;1 120,00 €;1 000,00 €;1 100,50 €;EUR
17/01/2024;1 099,00 €;1 105,00 €;985,00 €;990,00 €;EUR
Moyenne;1 032,00 €;;;1 030,17 €;
Source : la banque, 2024""",
    "bloomberg": """Start Date,1/1/2024,,
End Date,,,
,,,
,SPX Index,,
,Last Price,High Price,Low Price
Dates,PX_LAST,PX_HIGH,PX_LOW
1/12/2024,1000,1010,980
1/15/2024,#N/A N/A,#N/A N/A,#N/A N/A
1/16/2024,1100.5,1120,1000
1/17/2024,990,1105,985""",
    "refinitiv": """Price History,,,,,,,
Interval: Daily,,,,,,,
History Period: 12-Jan-2024 - 17-Jan-2024,,,,,,,
,,,,,,,
Price,Volume,%Volume,,,,,
980 - 1000,12,50%,,,,,
High,1120,16-Jan-2024,Max,9,,,
,,,,,,,
Exchange Date,Close,Net,%Chg,Open,Low,High,Volume
17-Jan-2024,990.00,-110.50,-10.04%,"1,099.00",985.00,"1,105.00",9
16-Jan-2024,"1,100.50",+100.50,+10.05%,"1,002.00","1,000.00","1,120.00",8
12-Jan-2024,"1,000.00",,,995.00,980.00,"1,010.00",7""",
    "metatrader": """<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>
2024.01.12\t995\t1010\t980\t1000\t7\t0\t2
2024.01.16\t1002\t1120\t1000\t1100.5\t8\t0\t2
2024.01.17\t1099\t1105\t985\t990\t9\t0\t2""",
    "binance, no header": """1705017600000,995,1010,980,1000,7.5,1705103999999,7500,31,3,3000,0
1705363200000,1002,1120,1000,1100.5,8.5,1705449599999,9350,32,4,4400,0
1705449600000000,1099,1105,985,990,9.5,1705535999999999,9400,33,5,4950,0""",
    "binance": """Open time,Open,High,Low,Close,Volume,Close time,Quote asset volume
2024-01-12 00:00:00,995,1010,980,1000,7.5,2024-01-12 23:59:59.999,7500
2024-01-16 00:00:00,1002,1120,1000,1100.5,8.5,2024-01-16 23:59:59.999,9350
2024-01-17 00:00:00,1099,1105,985,990,9.5,2024-01-17 23:59:59.999,9400""",
    "alpha vantage": """timestamp,open,high,low,close,adjusted_close,volume,split_coefficient
2024-01-17,1099,1105,985,990,990,9,2.0
2024-01-16,2004,2240,2000,2201,1100.5,8,1.0
2024-01-12,1990,2020,1960,2000,1000,7,1.0""",
    "crsp": """PERMNO,date,TICKER,BIDLO,ASKHI,PRC,RET,CFACPR
11308,20240112,KO,1960,2020,2000,C,2
11308,20240116,KO,2000,2240,-2201,0.1005,2
11308,20240117,KO,985,1105,990,-0.1004,1""",
    "quantmod": """"Index" "KO.Open" "KO.High" "KO.Low" "KO.Close" "KO.Volume" "KO.Adjusted"
2024-01-12 1990 2020 1960 2000 7 1000
2024-01-16 2004 2240 2000 2201 8 1100.5
2024-01-17 1099 1105 985 990 9 990""",
    "R's row names": """KO.High  KO.Low  KO.Close
2024-01-12   1010   980   1000
2024-01-16   1120  1000   1100.5
2024-01-17   1105   985    990""",
    "yfinance, of LOW": """Price,Close,High,Low
Ticker,LOW,LOW,LOW
Date,,,
2024-01-12,1000,1010,980
2024-01-16,1100.5,1120,1000
2024-01-17,990,1105,985""",
    "an adjusted close in German": """Datum;Hoch;Tief;Schluss;Schluss (bereinigt)
12.01.24;2020;1960;2000;1000\n16.01.24;2240;2000;2201;1100,5\n17.01.24;1105;985;990;990""",
    "tiingo": """date,close,high,low,adjClose,adjHigh,adjLow,divCash
2024-01-12,2000,2020,1960,1000,1010,980,0\n2024-01-16,2201,2240,2000,1100.5,1120,1000,0
2024-01-17,990,1105,#REF!,990,1105,985,0""",
    "aligned with spaces": """Date        High  Low   Adj Close
2024-01-12  1010   980  1000\n2024-01-16  1120  1000  1100.5\n2024-01-17  1105   985   990""",
    "letters": """t|o|h|l|c|v
1705017600|995|1010|980|1000|7
1705363200|1002|1120|1000|1100.5|8
1705449600|1099|1105|985|990|9""",
    "stacked fields": """date,variable,value
2024-01-12,High,1010\n2024-01-16,High,1120\n2024-01-17,High,1105
2024-01-12,Close,1000\n2024-01-16,Close,1100.5\n2024-01-17,Close,990""",
}
CLOSES_ONLY = {
    "fred": "observation_date,SP500\n2024-01-11,\n2024-01-12,1000\n2024-01-16,1100.5\n"
    "2024-01-17,990\n2024-01-18,\n",
    "ecb": '''"DATE","TIME PERIOD","US dollar/Euro (EXR.D.USD.EUR.SP00.A)"
"2024-01-12","12 Jan 2024","1000"\n"2024-01-16","16 Jan 2024","1100.5"
"2024-01-17","17 Jan 2024","990"''',
    "ecb, sdmx": """KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT
EXR.D,D,2024-01-12,1000,A,4,0\nEXR.D,D,2024-01-16,1100.5,A,4,0\nEXR.D,D,2024-01-17,990,E,4,0""",
    "bundesbank": """;BBEX3.D.KRW;BBEX3.D.KRW_FLAGS
;Euro-Referenzkurs;
Dezimalstellen;2;
Stand vom;17.01.2024 16:00:00 Uhr;
2024-01-12;1000,00;
2024-01-13;.;Kein Wert vorhanden
2024-01-14;.;Kein Wert vorhanden
2024-01-16;1100,50;
2024-01-17;990,00;
;Bemerkung: ohne Gewähr""",
    "serials": "Datum;Kurs\n45303;1000\n45307;1100,5\n45308;990",
    "a ticker that is a number": "Date,7203\n20240112,1000\n20240116,1100.5\n20240117,990",
    "a market value": """snapped_at,price,market_cap,total_volume
2024-01-12 00:00:00 UTC,1000,5e9,7\n2024-01-16 00:00:00 UTC,1100.5,6e9,8
2024-01-17 00:00:00 UTC,990,4e9,9""",
    "year, month and day": "Year,Month,Day,X\n2024,1,12,1000\n2024,1,16,1100.5\n2024,1,17,990",
    "a dividend's date": """Date,Close,Ex-date,Dividend
2024-01-12,1000,2023-11-30,0.4\n2024-01-16,1100.5,2023-11-30,0.4\n2024-01-17,990,2024-01-17,0.5""",
    "a header that repeats": "Date,X\n2024-01-12,1000\nDate,X\n2024-01-16,1100.5\n2024-01-17,990",
    "a column called Data": "Date,Data,Unit\n2024-01-12,1000,EUR\n2024-01-16,1100.5,EUR\n"
    "2024-01-17,990,EUR",
    "comments": "# made on 2024-01-18, 3 rows\nDate,X\n2024-01-12,1000\n2024-01-16,1100.5\n"
    "2024-01-17,990\n# 3 rows",
    "no header": "12/01/2024;1000\n16/01/2024;1100,5\n17/01/2024;990",
}
PANELS = {
    "yfinance": """Price,Close,Close,High,High,Volume,Volume
Ticker,A,LOW,A,LOW,A,LOW\nDate,,,,,,
2024-01-12,1000,5,1010,6,7,7\n2024-01-16,1100.5,,1120,,8,\n2024-01-17,990,4,1105,5,9,9""",
    "yfinance, by ticker": """Ticker,A,A,LOW,LOW\nPrice,High,Close,High,Close\nDate,,,,
2024-01-12,1010,1000,6,5\n2024-01-16,1120,1100.5,,\n2024-01-17,1105,990,5,4""",
    "yfinance, of old": """,Adj Close,Adj Close,Volume,Volume\n,A,LOW,A,LOW\nDate,,,,
2024-01-12,1000,5,7,7\n2024-01-16,1100.5,,8,\n2024-01-17,990,4,9,9""",
    "suffixes": """Date,Close_A,Close_LOW,Volume_A,Volume_LOW
2024-01-12,1000,5,7,7\n2024-01-16,1100.5,,8,\n2024-01-17,990,4,9,9""",
    "bloomberg": """,A,,LOW,\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME
1/12/2024,1000,7,5,7\n1/16/2024,1100.5,8,#N/A N/A,#N/A N/A\n1/17/2024,990,9,4,9""",
    "own dates": """A,,,LOW,\nDate,PX_LAST,,Date,PX_LAST
1/12/2024,1000,,1/12/2024,5\n1/16/2024,1100.5,,1/17/2024,4\n1/17/2024,990,,,""",
    "own dates, under the tickers": """A,,LOW,
1/17/2024,990,1/17/2024,4\n1/16/2024,1100.5,1/12/2024,5\n1/12/2024,1000,,""",
    "own dates, as serials": """Date,A,Date,LOW
45303,1000,45303,5\n45307,1100.5,45308,4\n45308,990,,""",
    "long": """date,sector,ticker,close,volume
2024-01-12,x,A,1000,7\n2024-01-12,x,LOW,5,7\n2024-01-16,x,A,1100.5,8
2024-01-17,x,LOW,4,9\n2024-01-17,x,A,990,9""",
    "rows that stop short": "Date,A,LOW\n2024-01-12,1000,5\n2024-01-16,1100.5\n2024-01-17,990,4",
    "wide": "Title\n\nDate,A,LOW,\n2024-01-12,1000,5,\n2024-01-16,1100.5,N/A,\n2024-01-17,990,4,",
}


def read(text, **options):
    return tt.read_prices(io.StringIO(text), **options)


@pytest.mark.parametrize("source", WITH_BARS | CLOSES_ONLY)
def test_one_asset(source):
    prices = read((WITH_BARS | CLOSES_ONLY)[source])
    assert list(prices.index) == DAYS
    assert_allclose(prices.close, CLOSE)
    if source in WITH_BARS:
        assert_allclose(prices.high, HIGH)
    else:
        assert prices.high is None


@pytest.mark.parametrize("source", PANELS)
def test_panels(source):
    prices = read(PANELS[source])
    assert list(prices.index) == DAYS
    assert list(prices.assets) == ["A", "LOW"]
    assert_allclose(prices.close.T, [CLOSE, [5, np.nan, 4]])
    assert_allclose(read(PANELS[source], column="A").close, CLOSE)


def test_the_unadjusted_close_keeps_its_own_bar():
    prices = read(WITH_BARS["yahoo, adjusted"], column="Close")
    assert list(prices.high) == [2020, 2240, 1105]
    assert "'Adj Close'" in repr(read(WITH_BARS["yahoo, adjusted"]))


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,Close\n01/16/2024,9:30 AM,1\n01/16/2024,4:00 PM,2\n01/17/2024,9:30 AM,3",
        "<DATE>,<TIME>,<CLOSE>\n20240116,093000,1\n20240116,160000,2\n20240117,093000,3",
        "Date,Time,Close\n20240116,930,1\n20240116,1600,2\n20240117,930,3",
        "20240116 093000;1\n20240116 160000;2\n20240117 093000;3",
        "Gmt time,Close\n16.01.2024 09:30:00.000,1\n16.01.2024 16:00:00.000,2\n"
        "17.01.2024 09:30:00.000,3",
    ],
)
def test_times_of_day(text):
    expected = pd.to_datetime(["2024-01-16 09:30", "2024-01-16 16:00", "2024-01-17 09:30"])
    assert list(read(text).index) == list(expected)


@pytest.mark.parametrize(
    ("text", "argument", "value", "first_date", "first_price"),
    [
        ("Date,X\n01/02/2024,5\n02/02/2024,6", "dayfirst", True, "2024-02-01", 5),
        ("Date,X\n01/02/2024,5\n02/01/2024,6", "dayfirst", False, "2024-01-02", 5),
        ("Date,X\n01/02/2024,5\n02/02/2024,6", "date_format", "%d/%m/%Y", "2024-02-01", 5),
        ("Date;X\n2024-01-12;1.234\n2024-01-16;1.240", "decimal", ",", "2024-01-12", 1234),
        ('Date,X\n2024-01-12,"1,234"\n2024-01-16,"1,240"', "decimal", ",", "2024-01-12", 1.234),
        ("Date,X\n2024-01-12,0\n2024-01-16,5", "na_values", [0], "2024-01-16", 5),
        (
            "Date,X\n2024-01-12,shut\n2024-01-16,5\n2024-01-17,6",
            "na_values",
            "shut",
            "2024-01-16",
            5,
        ),
        (
            "Traded,Settled,X\n2024-01-12,2024-01-16,5\n2024-01-16,2024-01-18,6",
            "date_column",
            "Traded",
            "2024-01-12",
            5,
        ),
        (
            "Date,Open,High,Low\n2024-01-12,5,7,4\n2024-01-16,6,7,5",
            "column",
            "Open",
            "2024-01-12",
            5,
        ),
        (
            "Date,Fund,X\n2024-01-12,1,5\n2024-01-12,2,8\n2024-01-16,1,6\n2024-01-16,2,9",
            "asset_column",
            "Fund",
            "2024-01-12",
            5,
        ),
    ],
)
def test_an_ambiguity_names_its_argument(text, argument, value, first_date, first_price):
    with pytest.raises(ValueError, match=f"{argument}="):
        read(text)
    prices = read(text, **{argument: value})
    assert prices.index[0] == pd.Timestamp(first_date)
    assert prices.close.to_numpy().flat[0] == first_price


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("Name,2024-01-12,2024-01-16,2024-01-17\nA,5,6,7\nB,7,8,9", "along the header"),
        ("Date,X\n2024-W02,5\n2024-W03,6", "'2024-W02'.*date_format="),
        ("Date,Close\n", "no rows of numbers"),
        ("<!DOCTYPE html><html>404</html>", "web page"),
        ('{"Note": "5 calls a minute"}', "JSON"),
        ("Date,X\n2024-01-12,18,5\n2024-01-16,19,5", "header has 2 columns"),
        ("Date,X\n2024-02-31,5\n2024-03-14,6\n2024-03-15,7\n2024-03-18,7", "not at 2024-02-31"),
        ("Date,X\n2024-13-01,5\n2024-03-14,6\n2024-03-15,7\n2024-03-18,7", "not at 2024-13-01"),
        ("Date,X\n2024-03-13,5\n2024-03-14,6\n2024-03-15,7\n2024-03-1B8,7", "not at 2024-03-1B8"),
        ("Date,X\n2024-03-13,5\n2024-03-14,6\n2024-03-15,7\n2024-03-18,7x", "'7x' at 2024-03-18"),
        ("Date;X\n2024-03-13;5,5\n2024-03-14;6.5\n2024-03-15;7,5", "at 2024-03-1.*decimal="),
        (PANELS["long"] + "\n2024-01-12,x,A,999,7", "different prices"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_row_that_is_cut_off_is_left_out():
    with pytest.warns(tt.DataWarning, match="middle of a row"):
        prices = read("Date,Close,Volume\n2024-01-12,1000,7\n2024-01-16,1100,8\n2024-01-17,9")
    assert list(prices.close) == [1000, 1100]


def test_a_ticker_spelled_in_two_ways_is_named():
    with pytest.warns(tt.DataWarning, match="'LOW', 'low'"):
        read(PANELS["long"].replace("LOW,4", "low,4") + "\n2024-01-18,x,A,9,9")


def test_one_nights_download():
    assert read("2024.01.12,00:00,1.1,1.3,1.0,1.2,55").close.tolist() == [1.2]
    night = read("Date,Ticker,Close\n2024-01-12,A,1\n2024-01-12,B,2")
    assert night.close.iloc[0].to_dict() == {"A": 1, "B": 2}


@pytest.mark.parametrize(
    "text",
    [
        "Date;Close\n17/01/2024;'990\n16/01/2024;'1100.5\n12/01/2024;'1000",
        'Date,Close\n="2024-01-12",="1000"\n="2024-01-16",="1100.5"\n="2024-01-17",="990"',
        '"Date,Close"\n"2024-01-12,1000"\n"2024-01-16,""1,100.5"""\n"2024-01-17,990"\n',
        '日付,終値\n令和6年1月12日,"\\1,000"\nR6.1.16,"\\1,100.5"\n2024/1/17(水),\\990',
        "Date,Close\n12/01/2567,1000\n16/01/2567,1100.5\n17/01/2567,990",
        "Period,USD\n2024-01-12,1000,Normal\n2024-01-16,1100.5,Normal\n2024-01-17,990,Normal",
        "sep=,\n2024-01-12,00:00,1000\n2024-01-16,00:00,1100.5\n2024-01-17,00:00,990",
        "Price,Close,Volume\nTicker,A,A\nDate,,\n45303,1000,7\n45307,1100.5,8\n45308,990,9",
        "As Of,NAV,Total Net Assets\n1/12/2024,1000,7e9\n1/16/2024,1100.5,8e9\n1/17/2024,990,7e9",
    ],
    ids=[
        "apostrophes",
        "formulas",
        "rows in one cell",
        "Japanese eras and yen",
        "Buddhist years",
        "a status without a header",
        "a separator for Excel and no header",
        "serials under three rows",
        "a fund",
    ],
)
def test_what_spreadsheets_leave_behind(text):
    close = read(text).close
    assert list(close.index) == DAYS
    assert_allclose(close, CLOSE)


def quotes(**ratios):
    """A file whose columns are these multiples of the close."""
    table = pd.DataFrame({name: np.multiply(CLOSE, ratio) for name, ratio in ratios.items()}, DAYS)
    return io.StringIO(table.to_csv(index_label="Date"))


@pytest.mark.parametrize(
    "ratios",
    [
        {"Bid": 1, "Ask": 1.001},
        {"Geld": 1, "Brief": 1.001},
        {"Bid": 0.999, "Offer": 1.001, "Last": 1},
        {"EURUSD Bid": 0.999, "EURUSD Ask": 1.001, "EURUSD Mid": 1},
        {"BidClose": 1, "AskClose": 1.001},
    ],
)
def test_a_bid_and_an_ask_are_one_asset(ratios):
    prices = tt.read_prices(quotes(**ratios))
    assert prices.close.ndim == 1
    assert_allclose(prices.close, CLOSE)
    assert "Not used" in str(prices)


def test_the_ask_can_be_chosen_and_tickers_are_no_quotes():
    assert_allclose(tt.read_prices(quotes(Bid=0.999, Ask=1), column="Ask").close, CLOSE)
    assert list(tt.read_prices(quotes(BID=1, ASK=3)).close) == ["BID", "ASK"]


@pytest.mark.parametrize(
    "left, right",
    [
        (["A", "Date"], ["B", "Date"]),
        (["Date", "A", "Volume"], ["Date", "B"]),
        (["A", "Volume", "Date"], ["B", "Date"]),
    ],
)
def test_each_security_stays_on_its_own_dates(left, right):
    days = pd.bdate_range("2020", periods=200, name="Date")
    rng = np.random.default_rng(0)
    closes = pd.DataFrame(100 + rng.standard_normal((200, 2)).cumsum(axis=0), days, ["A", "B"])
    table = closes.assign(Volume=rng.integers(1, 10**6, 200)).reset_index()
    sides = pd.concat([table[left], table[right][50:].reset_index(drop=True)], axis=1)
    found = tt.read_prices(io.StringIO(sides.to_csv(index=False))).close
    closes.iloc[:50, 1] = np.nan
    assert list(found) == ["A", "B"]
    assert_allclose(found, closes)


@pytest.fixture
def two_histories():
    """Closes of two assets, each of which lacks as many days as the other, but different ones."""
    days = pd.bdate_range("2020", periods=200, name="Date")
    steps = np.random.default_rng(0).standard_normal((200, 2))
    closes = pd.DataFrame(100 + steps.cumsum(axis=0), days, ["A", "B"])
    return closes["A"].drop(days[3::20]), closes["B"].drop(days[9::20])


def side_by_side(*tables):
    return pd.concat([table.reset_index() for table in tables], axis=1)


def coded(closes):
    return closes.set_axis(closes.index.strftime("%Y%m%d"))


def as_serials(closes):
    return closes.set_axis((closes.index - pd.Timestamp("1899-12-30")).days)


@pytest.mark.parametrize(
    "write",
    [
        lambda a, b: side_by_side(a.to_frame().assign(Volume=7), b).to_csv(index=False),
        lambda a, b: side_by_side(a, b, (a * np.nan).rename("C")).to_csv(index=False),
        lambda a, b: side_by_side(a, b, a.rename("C")).iloc[:, :-1].to_csv(),
        lambda a, b: side_by_side(pd.concat([a, a[-1:]]), b).to_csv(index=False),
        lambda a, b: side_by_side(coded(a), coded(b)).to_csv(index=False, header=False),
        lambda a, b: side_by_side(as_serials(a), as_serials(b)).to_csv(index=False, header=False),
    ],
)
@pytest.mark.filterwarnings("ignore:.*repeat an earlier date")
def test_untidy_histories_side_by_side_keep_their_dates(two_histories, write):
    found = tt.read_prices(io.StringIO(write(*two_histories))).close
    assert_allclose(found, pd.concat(two_histories, axis=1, sort=True))
    assert list(found) in (["A", "B"], [1, 3])


def test_dates_that_stand_apart_from_their_prices_are_refused(two_histories):
    a, b = two_histories
    table = side_by_side(a, b[50:]).iloc[:, [0, 2, 1, 3]]
    with pytest.raises(ValueError, match="unclear which prices belong"):
        tt.read_prices(io.StringIO(table.to_csv(index=False)))
