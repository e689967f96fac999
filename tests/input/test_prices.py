"""The Prices value: selection, resampling and saving."""

import pickle

import numpy as np
import pandas as pd
import pytest
from arch.data import nasdaq, sp500
from pandas.testing import assert_frame_equal, assert_series_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._input.panels import split_panel

BARS = {"SP": sp500.load(), "NQ": nasdaq.load().iloc[100:]}
FIELDS = {"close": "last", "open": "first", "high": "max", "low": "min"}


@pytest.fixture(scope="module")
def panel():
    return tt.Prices(
        *(pd.DataFrame({name: bars[f.title()] for name, bars in BARS.items()}) for f in FIELDS)
    )


def test_selection(panel):
    assert_frame_equal(panel["2011":"2012"].high, panel.high["2011":"2012"])
    assert len(panel["2011"]) == 252
    assert_series_equal(panel["NQ"].low, panel.low["NQ"])
    assert list(panel[["NQ", "SP"]][-5:].assets) == ["NQ", "SP"]
    assert not panel["NQ"].is_panel and panel[["NQ"]].is_panel
    with pytest.raises(KeyError, match="SP, NQ"):
        panel["KO"]
    with pytest.raises(ValueError, match="no prices.*1999-01-04"):
        panel["1980"]


def test_editing_what_comes_out_changes_nothing(panel):
    close = panel.close
    close.iloc[0, 0] = 1.0
    assert panel.close.iloc[0, 0] == BARS["SP"]["Close"].iloc[0]


@pytest.mark.parametrize(
    ("rule", "offset"),
    [("W", "W"), ("W-WED", "W-WED"), ("M", pd.offsets.MonthEnd()), ("ME", pd.offsets.MonthEnd())],
)
def test_resampling_agrees_with_pandas(panel, rule, offset):
    for field, how in FIELDS.items():
        expected = getattr(panel, field).resample(offset).agg(how)
        assert_frame_equal(getattr(panel.resample(rule), field), expected, check_freq=False)


def test_an_unfinished_period_is_named(panel):
    assert "unfinished" in repr(panel[:"2018-12-12"].resample("W"))
    assert "unfinished" not in repr(panel[:"2018-12-14"].resample("W"))
    with pytest.raises(ValueError, match="monthly.*shorter"):
        panel.resample("M").resample("W")


def test_sunday_evening_opens_monday():
    hours = pd.date_range("2021-01-03 22:00", "2021-02-26 21:00", freq=pd.offsets.Hour())
    hours = hours[(hours + pd.Timedelta(hours=2)).day_of_week < 5]
    close = pd.Series(np.arange(1.0, len(hours) + 1), hours)
    daily = tt.Prices(close, open=close).resample("D")
    assert daily.index.equals(pd.bdate_range("2021-01-04", "2021-02-26"))
    assert (daily.open.iloc[0], daily.close.iloc[0]) == (1, 26)
    assert "unfinished" not in repr(daily)


def test_a_panel_is_handed_out_by_asset(panel):
    for data in (panel, {"SP": panel["SP"], "NQ": panel[["NQ"]]}):
        names, series = split_panel(data)
        assert list(names) == ["SP", "NQ"]
        assert_series_equal(series[1].high, panel.high["NQ"])


def test_prices_pickle(panel):
    opened = pickle.loads(pickle.dumps(panel.resample("W")))
    assert_frame_equal(opened.low, panel.resample("W").low)
    assert repr(opened) == repr(panel.resample("W"))


def test_a_month_that_has_barely_begun_draws_a_warning(panel):
    with pytest.warns(tt.DataWarning, match=r"only 2 of the usual 2\d prices.*prices\[:-2\]"):
        monthly = panel[:"2018-12-04"].resample("M")
    assert len(monthly.doubts) == 1
    assert not monthly[:-1].doubts
    assert not panel[:"2018-11-30"].resample("M").doubts
    assert not panel[:"2018-12-04"].resample("W").doubts


def test_a_download_in_the_morning_draws_a_warning():
    hours = pd.date_range("2021-01-04", periods=24 * 40 + 3, freq=pd.offsets.Hour())
    prices = tt.Prices(pd.Series(np.arange(1.0, len(hours) + 1), hours))
    with pytest.warns(tt.DataWarning, match="only 3 of the usual 24"):
        prices.resample("D")
    assert not prices[:-3].resample("D").doubts
