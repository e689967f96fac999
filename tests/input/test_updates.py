"""Appending new data: overlaps, revisions, skipped periods, other labels and other units."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error::statsmodels_ttgarch.DataWarning")

BARS = sp500.load()
CLOSE = BARS["Adj Close"]
PRICES = tt.read_prices(BARS)
RETURNS = 100 * CLOSE.pct_change().dropna()
END = "2018-01-31"


@pytest.fixture(scope="module")
def january():
    return tt.QML(PRICES["2012":END]).fit()


def assert_same_data(one, other):
    assert one.resid.index.equals(other.resid.index)
    assert_allclose(one.resid, other.resid, atol=1e-9)
    assert_allclose(one.forecast().variance, other.forecast().variance)


@pytest.mark.parametrize("start", ["1999", "2018-01-25", END, "2018-02-01"])
def test_only_the_new_days_of_a_download_are_added(january, start):
    by_hand = january.append(RETURNS["2018-02-01":"2018-02-09"])
    assert_same_data(january.append(PRICES[start:"2018-02-09"]), by_hand)


def test_a_download_with_no_new_day_adds_nothing(january):
    with pytest.warns(tt.DataWarning, match="Nothing was appended"):
        assert_same_data(january.append(PRICES["2018-01"]), january)


def test_a_revised_return_is_named_and_a_new_adjustment_is_no_revision(january):
    close = CLOSE["2018-01":"2018-02-09"].copy()
    expected = january.append(tt.read_prices(close))
    assert_same_data(january.append(tt.read_prices(close / 2)), expected)
    close.loc[:"2018-01-16"] *= 0.99
    with pytest.warns(tt.DataWarning, match="revise 1 return.*2018-01-17"):
        assert_same_data(january.append(tt.read_prices(close)), expected)


@pytest.mark.parametrize(
    "returns",
    [RETURNS, RETURNS / 100, np.log(CLOSE).diff().dropna(), 100 * np.log(CLOSE).diff().dropna()],
    ids=["percent", "decimal", "log", "log percent"],
)
def test_overlapping_prices_show_the_unit_of_bare_returns(returns):
    fit = tt.QML(returns["2012":END]).fit()
    by_hand = fit.append(returns["2018-02-01":"2018-02-09"])
    assert_same_data(fit.append(PRICES["2018-01":"2018-02-09"]), by_hand)


@pytest.mark.parametrize(
    "relabel",
    [
        lambda dates: dates.tz_localize("Asia/Tokyo"),
        lambda dates: (dates + pd.Timedelta(hours=16)).tz_localize("America/New_York"),
        lambda dates: dates.to_period("D"),
        lambda dates: dates.strftime("%d/%m/%Y"),
        lambda dates: pd.Index(dates.date),
    ],
    ids=["Tokyo", "at the close", "periods", "text", "dates"],
)
def test_new_prices_take_the_samples_kind_of_labels(relabel):
    returns = RETURNS.set_axis(relabel(RETURNS.index))
    fit = tt.QML(returns.iloc[-1500:-20], unit="percent").fit()
    assert_same_data(fit.append(PRICES[-40:]), fit.append(returns.iloc[-20:]))


@pytest.mark.parametrize("new", [RETURNS["2018-02-09":"2018-02-09"], PRICES["2018-02-09"]])
def test_skipped_days_are_counted(january, new):
    with pytest.warns(tt.DataWarning, match="skip 6 period.*2018-01-31 and 2018-02-09"):
        january.append(new)


@pytest.mark.parametrize("frequency", ["D", "W-FRI", "ME", "h"])
def test_skipped_periods_of_any_frequency_are_named(frequency):
    dates = pd.date_range("1990-01-01", periods=600, freq=frequency)
    returns = RETURNS.iloc[-600:].set_axis(dates)
    fit = tt.QML(returns.iloc[:590]).fit()
    fit.append(returns.iloc[590:])
    with pytest.warns(tt.DataWarning, match="skip 2 period"):
        fit.append(returns.iloc[592:])


def warnings_after_closures(returns, first):
    """What `append` says of the first return after each closure of two weekdays or more."""
    days = returns.index.to_numpy().astype("datetime64[D]")
    after = 1 + np.flatnonzero(np.busday_count(days[:-1], days[1:]) > 2)
    after = after[after > first]
    assert after.size
    fit = tt.QML(returns.iloc[:first]).fit()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for at in after:
            fit.apply(returns.iloc[:at]).append(returns.iloc[at : at + 1])
    return [str(each.message) for each in said if "skip" in str(each.message)]


def test_wall_streets_closures_draw_no_warning():
    assert warnings_after_closures(RETURNS, 500) == []


def test_a_week_that_follows_the_moon_is_a_holiday():
    new_years = "2012-01-23 2013-02-10 2014-01-31 2015-02-19 2016-02-08 2017-01-28 2018-02-16"
    closed = [pd.date_range(day, periods=7) for day in new_years.split()]
    returns = RETURNS["2011-06":].drop(np.concatenate(closed), errors="ignore")
    assert warnings_after_closures(returns, 800) == []


@pytest.mark.parametrize("factor", [0.01, 100])
def test_a_week_in_another_unit_is_noticed_whole_or_day_by_day(january, factor):
    week = factor * RETURNS["2018-02":].iloc[:7]
    with pytest.warns(tt.DataWarning) as said:
        january.append(week)
    assert any("same units" in str(each.message) for each in said)
    with pytest.warns(tt.DataWarning) as said:
        fit = january
        for at in range(7):
            fit = fit.append(week.iloc[at : at + 1])
    assert any("same units" in str(each.message) for each in said)


def test_new_data_of_another_frequency_are_noticed(january):
    weekly = PRICES["2018-01-20":"2018-06"].resample("W-FRI")
    with pytest.raises(ValueError, match="differ in frequency"):
        january.append(weekly)
    with pytest.warns(tt.DataWarning, match="differ in frequency"):
        january.append(weekly.returns())


def test_a_part_of_a_sample_has_a_last_close_only_at_the_end(january):
    sample = january._filtered.problem.sample
    assert sample.part(5, sample.y.size).last_close == CLOSE[END]
    assert sample.part(0, 100).last_close is None


def test_a_sample_keeps_the_warnings_about_its_own_asset_and_dates():
    def doubts(fit):
        return " ".join(pickle.loads(pickle.dumps(fit))._filtered.problem.sample.doubts)

    warnings.simplefilter("ignore", tt.DataWarning)
    unsplit = CLOSE.where(CLOSE.index >= "2014-06-09", 7 * CLOSE).rename("Close")
    repeated = pd.concat([CLOSE.iloc[:1], CLOSE])
    prices = pickle.loads(pickle.dumps(tt.read_prices({"a": unsplit, "b": repeated})))
    assert "Warning for 'a'" in repr(prices) and "split" not in repr(prices["2015":])
    assert "7:1" in doubts(tt.QML(prices["a"]["2012":]).fit())
    assert "repeat" in doubts(tt.QML(prices["b"]["2012":]).fit())
    fit = tt.QML(prices["a"]["2015":END]).fit()
    assert doubts(fit) == doubts(fit.append(prices["a"])) == ""
    assert "skip 6" in doubts(fit.append(PRICES["2018-02-09"]).append(PRICES["2018-02-12"]))
    assert "missing values" in doubts(tt.QML(RETURNS.mask(RETURNS > 6)).fit())


def test_a_download_that_starts_on_the_last_date_at_another_close_is_named(january):
    with pytest.warns(tt.DataWarning, match="revise the close of 2018-01-31"):
        january.append(tt.read_prices(1.02 * CLOSE[END:"2018-02-02"]))


def test_a_wrong_price_is_no_change_of_unit(january):
    tick = pd.Series([-50.0, 100.0], RETURNS["2018-02":].index[:2])
    with pytest.warns(tt.DataWarning, match="likely errors") as said:
        january.append(tick)
    assert not any("same units" in str(each.message) for each in said)


@pytest.mark.parametrize("make", [tt.QMTTL, tt.arch_model, tt.riskmetrics])
@pytest.mark.parametrize("count", [5, 30, 300])
def test_decimals_joined_to_percent_before_the_fit_are_noticed(make, count):
    y = tt.returns(sp500.load())[-1000:]
    spliced = pd.concat([y[:-count], y[-count:] / 100])
    with pytest.warns(tt.DataWarning, match="Were decimals joined to percent"):
        make(spliced)
