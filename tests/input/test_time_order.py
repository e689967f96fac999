"""Dates in every spelling, and labels that only resemble them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._input.dates import as_dates, next_label
from statsmodels_ttgarch._input.sample import read_sample

DAYS = pd.bdate_range("1999-03-01", periods=600)
MONTHS = pd.date_range("1950-01-01", "2020-12-01", freq="MS")
CENTURY = pd.date_range("1921-01-01", "2024-12-01", freq="MS")
HOURS = pd.date_range("2018-12-20", periods=600, freq="h")
GERMAN = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
ARABIC_DIGITS = {ord("0") + digit: 0x660 + digit for digit in range(10)}


def serials(dates):
    return (dates - pd.Timestamp("1899-12-30")).days


def unix(dates, unit):
    return (dates - pd.Timestamp(0)) // pd.Timedelta(1, unit)


def written(dates, *forms):
    return {form: (dates, dates.strftime(form)) for form in forms}


SPELLINGS = {
    **written(DAYS, "%d%b%Y", "%d-%b-%y", "%a %d/%m/%Y", "%A, %B %d, %Y", "%Y年%m月%d日", "%Y%m%d"),
    **written(DAYS, "%y/%m/%d", "%d.%m.%y", "%m/%d/%Y 12:00:00 AM", "%Y. %m. %d.", "%Y-%b-%d"),
    **written(DAYS, "%Y-%m-%d 00:00:00+09:00", "%a %b %d 00:00:00 UTC %Y"),
    **written(MONTHS, "%b-%y", "%y-%b", "%YM%m", "%m/%Y", "%Y-%m", "%B %Y", "%d/%m/%Y", "%m/%d/%y"),
    **written(HOURS, "%m/%d/%Y %I:%M %p", "%d %b %Y %I%p", "%Y%m%d %H%M%S", "%Y-%m-%dT%H:%M:%SZ"),
    "over a century": (CENTURY, CENTURY.strftime("%b %y")),
    "offset": (HOURS + pd.Timedelta(hours=5), HOURS.strftime("%Y-%m-%d %H:%M-05:00")),
    "quarters": (MONTHS[::3], MONTHS[::3].to_period("Q").astype(str)),
    "german": (DAYS, [f"{day.day}. {GERMAN[day.month - 1]} {day.year}" for day in DAYS]),
    "arabic digits": (DAYS, DAYS.strftime("%d/%m/%Y").str.translate(ARABIC_DIGITS)),
    "serials": (DAYS, serials(DAYS)),
    "monthly serials": (MONTHS, serials(MONTHS)),
    "serials of hours": (HOURS, pd.Index(43454 + np.arange(600) / 24, name="Date")),
    "yyyymm": (MONTHS, 100 * MONTHS.year + MONTHS.month),
    "yyyymmdd floats": (DAYS, DAYS.strftime("%Y%m%d").astype(float)),
    "yyyymmddhhmm": (HOURS, HOURS.strftime("%Y%m%d%H%M").astype("int64")),
    "categories": (DAYS, pd.CategoricalIndex(DAYS.strftime("%d/%m/%Y"))),
    "day and time": (HOURS, pd.MultiIndex.from_arrays([HOURS.date, HOURS.strftime("%H:%M")])),
    **{f"unix {unit}": (DAYS, unix(DAYS, unit)) for unit in ("s", "ms", "us", "ns")},
}


def counting(labels):
    return pd.Series(np.arange(len(labels)) / 1000, labels)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_dates_are_read_and_put_in_order(spelling):
    dates, labels = SPELLINGS[spelling]
    y = counting(labels)
    assert list(as_dates(y.index)) == list(dates)
    assert_array_equal(read_sample(y).y, y)
    with pytest.warns(tt.DataWarning, match="newest first"):
        assert_array_equal(read_sample(y.iloc[::-1]).y, y)


@pytest.mark.parametrize("form", ["%d/%m/%y", "%d-%b-%y", "%m/%d/%Y"])
def test_shuffled_text_dates_are_sorted(form):
    y = counting(pd.bdate_range("2001-03-01", periods=600).strftime(form))
    with pytest.warns(tt.DataWarning, match="out of order"):
        assert_array_equal(read_sample(y.sample(frac=1, random_state=0)).y, y)


NOT_DATES = {
    "rows": np.arange(600),
    "rows as text": np.arange(600).astype(str),
    "rows like serials": np.arange(40_000, 40_600),
    "rows with gaps": 40_000 + np.sort(np.random.default_rng(0).choice(800, 600, replace=False)),
    "every seventh row": np.arange(40_001, 44_201, 7),
    "rows like months": np.arange(199_900, 200_500),
    "rows like unix times": np.arange(600) + 1_500_000_000,
    "years": np.arange(1400, 2000),
    "decimal years": 1970 + np.arange(600) / 12,
    "durations": pd.to_timedelta(np.arange(600), unit="min"),
    "year and month": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
    "weeks": DAYS[::5].strftime("%G-W%V"),
    "no year": DAYS.strftime("%b-%d"),
    "clock": HOURS.strftime("%H:%M"),
    "unknown months": [f"{day.day} kuu{'x' * day.month} {day.year}" for day in DAYS],
}


@pytest.mark.parametrize("kind", NOT_DATES)
def test_other_labels_keep_their_order_and_warn_only_if_they_fall(kind):
    y = counting(NOT_DATES[kind])
    assert as_dates(y.index) is None
    assert_array_equal(read_sample(y).y, y)
    with pytest.warns(tt.DataWarning, match="stay in the order given"):
        assert_array_equal(read_sample(y.iloc[::-1]).y, y.iloc[::-1])


def test_volumes_are_not_unix_times():
    assert as_dates(pd.Index(np.random.default_rng(0).integers(9e8, 2e9, 600))) is None


def test_two_readings_that_disagree_are_refused():
    with pytest.raises(ValueError, match="day first or month first"):
        read_sample(counting(["01/02/2020", "02/01/2020"]))


def test_an_impossible_date_is_named():
    labels = DAYS.strftime("%d/%m/%Y").to_list()
    labels[300] = "31/02/2000"
    with pytest.raises(ValueError, match="not at 31/02/2000"):
        read_sample(counting(labels))


@pytest.mark.parametrize(
    "spelling", ["yyyymm", "serials", "monthly serials", "unix s", "unix ns", "yyyymmddhhmm"]
)
def test_numbered_dates_are_continued(spelling):
    y = counting(SPELLINGS[spelling][1])
    for cut in range(-13, -8):
        assert next_label(y.index[:cut]) == y.index[cut]
    start = read_sample(y.iloc[:-14])
    for later in (y.iloc[-14:], y.to_numpy()[-14:], y.iloc[-14:-13]):
        index = start.followed_by(read_sample(later)).index
        assert list(index) == list(y.index[: len(y) - 14 + len(later)])
    with pytest.raises(ValueError, match="later observations only"):
        start.followed_by(read_sample(y.iloc[-15:]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_next_label_is_the_next_date(spelling):
    dates, labels = SPELLINGS[spelling]
    index = counting(labels).index
    for cut in (-12, -9, -8, -1):
        label = next_label(index[:cut])
        # These few fall back on the standard form.
        if spelling in ("offset", "german", "arabic digits", "day and time", "serials of hours"):
            assert pd.Timestamp(label) == dates[cut]
        else:
            assert label == index[cut]


def sessions(zone):
    bars = pd.date_range("2024-02-26", "2024-03-13", freq="30min", tz=zone)
    bars = bars[bars.indexer_between_time("10:00", "16:00")]
    return bars[bars.day_of_week < 5]


CALENDARS = {
    "business days": pd.bdate_range("2024-01-01", "2024-03-14", tz="America/New_York"),
    "every day": pd.date_range("2024-01-01", "2024-03-14", tz="America/New_York"),
    "sunday to thursday": pd.bdate_range(
        "2024-01-01", periods=60, freq="C", weekmask="Sun Mon Tue Wed Thu"
    ),
    "weeks": pd.date_range("2023-01-06", "2024-04-01", freq="W-FRI", tz="Europe/London"),
    "four weeks": pd.date_range("2020-01-03", periods=60, freq="28D"),
    "month ends": pd.date_range("2019-01-31", periods=63, freq=pd.offsets.MonthEnd()),
    "last business days": pd.date_range("2019-01-31", periods=63, freq=pd.offsets.BMonthEnd()),
    "first business days": pd.date_range("2019-01-01", periods=63, freq=pd.offsets.BMonthBegin()),
    "quarter ends": pd.date_range("2000-03-31", periods=60, freq=pd.offsets.QuarterEnd()),
    "years": pd.date_range("1950-12-31", periods=60, freq=pd.offsets.YearEnd()),
    "sessions": sessions(None),
    "sessions in a zone": sessions("America/New_York"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dates", CALENDARS.values(), ids=CALENDARS)
def test_the_next_date_keeps_to_the_calendar(dates):
    dates = pd.DatetimeIndex(list(dates.delete(5)))  # a holiday, and no stated frequency
    for cut in range(-28, 0):
        assert next_label(dates[:cut]) == dates[cut]


def test_a_monthly_backtest_ends_in_january(returns):
    y = returns.iloc[-len(MONTHS) :].set_axis(SPELLINGS["yyyymm"][1])
    assert tt.rolling_forecast(y, 800, 100).forecasts.index[-1] == 202101


@pytest.mark.parametrize("first", [39_400, 199_401, 20_179_501])
def test_row_numbers_still_append_and_start(returns, first):
    y = returns.iloc[-605:].set_axis(np.arange(first, first + 605))
    fit = tt.QMTTL(y.iloc[:600]).fit()
    for later in (y.iloc[600:], y.to_numpy()[600:]):
        assert list(fit.append(later).resid.index) == list(y.index)
    assert fit.forecast(start=590).variance.index[0] == first + 590


def test_one_ambiguous_date_follows_the_sample():
    start = read_sample(counting(pd.bdate_range(end="2019-01-31", periods=50)))
    for label in ("01/02/2019", "02/01/2019"):
        assert start.followed_by(read_sample(counting([label]))).label(50) == "2019-02-01"


def test_the_arch_interface_reads_the_same_dates(returns):
    backwards = returns.set_axis(returns.index.strftime("%d%b%Y")).iloc[::-1]
    with pytest.warns(tt.DataWarning, match="newest first"):
        model = tt.arch_model(backwards)
    fits = (m.fit(last_obs="2018-01-01", disp="off") for m in (model, tt.arch_model(returns)))
    assert_allclose(*(fit.params for fit in fits))


def test_long_panels_say_unstack(frame):
    wide = frame[["ret", "mkt"]]
    for long in (wide.stack(), wide.unstack(), pd.concat([wide["ret"], wide["mkt"]])):
        with pytest.raises(ValueError, match="unstack"):
            tt.QMTTL(long)
    # These could also be one series with several returns a day.
    for doubtful in (wide.stack().droplevel(1), wide.reset_index(drop=True).stack()):
        with pytest.warns(tt.DataWarning, match="unstack"):
            tt.QMTTL(doubtful)
