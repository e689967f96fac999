"""Calendars from dates, and several series lined up."""

import numpy as np
import pandas as pd
import pytest

from statsmodels_ttgarch._input.alignment import common_index, require_one_frequency, rows_in
from statsmodels_ttgarch._input.calendars import Calendar, trading_days
from statsmodels_ttgarch._input.next_dates import dates_after

DAYS = pd.bdate_range("2021-01-04", periods=400)
HOURS = pd.date_range("2021-01-04", periods=24 * 120, freq=pd.offsets.Hour())
SESSIONS = HOURS[(HOURS.day_of_week < 5) & (HOURS.hour >= 10) & (HOURS.hour < 16)]
MONTH_ENDS = pd.date_range("2001-01-31", periods=60, freq=pd.offsets.MonthEnd())
MONTH_STARTS = pd.date_range("2001-01-01", periods=60, freq="MS")
ZONES = ["America/Los_Angeles", "Europe/London", "Asia/Tokyo", "Pacific/Auckland", "UTC"]


@pytest.mark.parametrize(
    ("index", "name", "per_year"),
    [
        (DAYS, "daily", 252),
        (DAYS[::-1].strftime("%d/%m/%Y"), "daily", 252),
        (DAYS.to_period("D"), "daily", 252),
        (DAYS.tz_localize("Europe/London").tz_convert("UTC"), "daily", 252),
        (pd.date_range("2021", periods=90), "daily", 365),
        (DAYS[::5], "weekly", 52),
        (MONTH_STARTS.to_period("M"), "monthly", 12),
        (MONTH_ENDS[::3], "quarterly", 4),
        (MONTH_ENDS[::12], "yearly", 1),
        (DAYS[::10], "14-day", 365.25 / 14),
        (HOURS, "hourly", 24 * 365),
        (SESSIONS, "hourly", 6 * 252),
        (SESSIONS[:24], "hourly", 6 * 252),
    ],
)
def test_frequencies(index, name, per_year):
    calendar = Calendar.of(index)
    assert (calendar.name, calendar.periods_per_year) == (name, pytest.approx(per_year))


def test_no_calendar_without_enough_dates():
    assert Calendar.of(pd.RangeIndex(100)) is None
    assert Calendar.of(DAYS[:2]) is None


@pytest.mark.parametrize(
    "index", [DAYS, DAYS[::5], DAYS[::10], MONTH_ENDS, SESSIONS, HOURS.tz_localize("UTC")]
)
def test_skipped_counts_the_dates_taken_out(index):
    kept = np.delete(np.arange(len(index)), [4, 5, 6, 20])
    assert list(Calendar.of(index).skipped(index[kept])) == list(np.diff(kept) - 1)


def test_summer_time_skips_nothing():
    hours = HOURS.tz_localize("UTC").tz_convert("Europe/London")
    assert not Calendar.of(hours).skipped(hours).any()


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("shown_in", [None, "UTC"])
def test_daily_series_meet_on_the_local_date(zone, shown_in):
    zoned = DAYS.delete(7).tz_localize(zone).tz_convert(shown_in or zone)
    closes = (DAYS.delete(9) + pd.Timedelta(hours=16)).tz_localize("America/New_York")
    for other in (DAYS.delete(9), closes, closes.tz_convert("Asia/Tokyo")):
        common = common_index([zoned, other])
        assert common.equals(DAYS)
        assert list(rows_in(common, zoned)) == list(np.delete(np.arange(400), 7))
        assert list(rows_in(common, other)) == list(np.delete(np.arange(400), 9))


def test_a_sunday_to_thursday_market_keeps_its_dates():
    riyadh = (DAYS - pd.Timedelta(hours=9)).tz_localize("Asia/Riyadh")
    common = common_index([riyadh, DAYS])
    assert common[rows_in(common, riyadh)].equals(DAYS - pd.Timedelta(days=1))


def test_slower_series_meet_on_the_period():
    business_ends = pd.date_range("2001-01-31", periods=60, freq=pd.offsets.BMonthEnd())
    months = [MONTH_STARTS, business_ends, MONTH_ENDS, MONTH_STARTS.to_period("M")]
    for indexes, labels in ((months, MONTH_ENDS), ([DAYS[::5], DAYS[4::5]], DAYS[4::5])):
        common = common_index(indexes)
        assert common.equals(labels)
        assert all(list(rows_in(common, own)) == list(range(len(labels))) for own in indexes)


def test_labels_that_agree_are_kept():
    zoned = (DAYS + pd.Timedelta(hours=16)).tz_localize("Asia/Tokyo")
    for index in (zoned, DAYS.strftime("%Y%m%d"), MONTH_STARTS.to_period("M")):
        assert common_index([index[5:], index[:-5]]).identical(pd.Index(list(index)))


def test_intraday_series_meet_on_the_instant():
    utc = HOURS.tz_localize("UTC")
    tokyo = utc[3:].tz_convert("Asia/Tokyo")
    assert rows_in(common_index([tokyo, utc]), tokyo)[0] == 3
    with pytest.raises(ValueError, match="time zone"):
        common_index([utc, HOURS])


def test_mixed_frequencies_are_named():
    require_one_frequency({"stock": DAYS, "coin": pd.date_range("2021", periods=90)})
    with pytest.raises(ValueError, match="'b' is daily, 'a' is weekly.*resample\\('W'\\)"):
        require_one_frequency({"a": DAYS[::5], "b": DAYS})


@pytest.mark.parametrize(("days", "following"), [(5, "2024-02-05"), (7, "2024-02-03")])
def test_bars_round_the_clock_go_on_at_weekends_only_if_they_have_before(days, following):
    hours = pd.date_range("2024-01-01", "2024-02-02 23:00", freq="h")
    hours = pd.DatetimeIndex(hours[hours.day_of_week < days], freq=None)
    assert dates_after(hours, 1)[0] == pd.Timestamp(following)


ZONES = """
    UTC Pacific/Auckland Australia/Sydney Asia/Tokyo Asia/Kolkata Europe/Athens Europe/Berlin
    Europe/London America/Sao_Paulo America/New_York America/Los_Angeles
"""


@pytest.mark.parametrize("hour", [0, 9.5, 16])
@pytest.mark.parametrize("home", ZONES.split())
def test_trading_dates_survive_conversion_to_another_zone(home, hour):
    days = pd.bdate_range("2021-01-04", "2022-07-15")
    stamps = (days + pd.Timedelta(hours=hour)).tz_localize(home)
    for zone in set(ZONES.split()) - {"Asia/Kolkata"}:  # where Sunday may be a working day
        assert (trading_days(stamps.tz_convert(zone)) == trading_days(days)).all(), zone
