"""When a series trades: its frequency, its weekdays, and the periods between two dates."""

import enum
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._typing import Array
from .dates import as_dates

_HOUR = 3_600
_DAY = 86_400
_WEEK = 7 * _DAY
_DAYS_IN_A_YEAR = 365.25
_TICKS_IN_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
TICKS_IN_A_DAY = {unit: _DAY * ticks for unit, ticks in _TICKS_IN_A_SECOND.items()}
_EPOCH_WEEKDAY = 3  # 1970-01-01 was a Thursday
_SATURDAY = 5
_FRIDAY = 4

_PARTS_OF_A_DAY = (pd.offsets.Hour, pd.offsets.Minute, pd.offsets.Second, pd.offsets.Milli)
_FEWEST_DATES = 3
# Markets change their weekdays and hours, so the latest dates are the ones that count.
_RECENT_DATES = 500
_RECENT_BARS = 50_000
# In a shorter span, a weekday or an hour may be absent by chance.
_DAYS_FOR_A_PATTERN = 21


class Frequency(enum.Enum):
    """How often a series has a value."""

    INTRADAY = "intraday"
    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"
    OTHER = "other"


# The typical number of days between two dates, with room for weekends and holidays.
_DAYS_APART = {
    Frequency.WEEKLY: range(6, 9),
    Frequency.MONTHLY: range(27, 35),
    Frequency.QUARTERLY: range(87, 96),
    Frequency.YEARLY: range(360, 371),
}
_PERIODS_PER_YEAR = {
    Frequency.WEEKLY: 52,
    Frequency.MONTHLY: 12,
    Frequency.QUARTERLY: 4,
    Frequency.YEARLY: 1,
}
_MONTHS_IN_A_PERIOD = {Frequency.MONTHLY: 1, Frequency.QUARTERLY: 3, Frequency.YEARLY: 12}


@dataclass(frozen=True)
class Calendar:
    """The periods in which a series usually trades, as its latest dates show them.

    Attributes
    ----------
    frequency : Frequency
    periods_per_year : float
        252 for a market that trades on five days of the week, and 365 for one that never closes.
    weekdays : tuple of int
        The days on which it usually trades, with Monday as 0.
    step : int
        The typical time between two neighbouring dates, in seconds.
    usual_bars : tuple of int
        For intraday data, the steps of the week that usually have a bar, counted from Monday 00:00.
    """

    frequency: Frequency
    periods_per_year: float
    weekdays: tuple[int, ...]
    step: int
    usual_bars: tuple[int, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, index: pd.Index | None) -> "Calendar | None":
        """The calendar of an index, or None if it has no dates or too few."""
        if index is None:
            return None
        if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            index = as_dates(index)
            if index is None:
                return None
        if not index.is_monotonic_increasing:
            index = index.dropna().sort_values()
        recent = _stamps(index[-_RECENT_DATES:])
        seconds = _clock_seconds(recent)
        count = _distinct(seconds).size
        if count < _FEWEST_DATES:
            return None
        if _distinct(seconds // _DAY).size <= 0.75 * count:
            return _intraday_calendar(np.unique(_clock_seconds(_stamps(index[-_RECENT_BARS:]))))
        return _calendar_of_days(_distinct(_trading_days(recent, seconds)))

    @property
    def name(self) -> str:
        """The frequency in words, such as "daily", "hourly" or "5-minute"."""
        if self.frequency not in (Frequency.INTRADAY, Frequency.OTHER):
            return self.frequency.value
        if self.step == _HOUR:
            return "hourly"
        units = {"day": _DAY, "hour": _HOUR, "minute": 60, "second": 1}
        unit = next(unit for unit, seconds in units.items() if self.step % seconds == 0)
        return f"{self.step // units[unit]}-{unit}"

    def skipped(self, dates: pd.Index) -> Array:
        """For each two neighbouring dates, the usual periods that lie between them.

        That is 0 over a weekend or overnight, and 1 over a holiday of one day. The dates run
        oldest first, and the result has one element fewer.
        """
        if self.frequency is Frequency.INTRADAY:
            between = self._bars_between(_stamps(dates))
        elif self.frequency is Frequency.DAILY:
            days = trading_days(dates)
            usual = np.array(self.weekdays)
            between = _usual_between(days + _EPOCH_WEEKDAY, usual, cycle=7)
        elif self.frequency is Frequency.OTHER:
            between = np.rint(np.diff(trading_days(dates)) * _DAY / self.step) - 1
        else:
            between = np.diff(period_numbers(trading_days(dates), self.frequency)) - 1
        return np.maximum(between, 0).astype(np.int64)

    def sessions(self, dates: pd.Index) -> Array:
        """The trading day to which each date or intraday bar belongs, as days since 1970.

        A few bars on a day without regular trading, as on Sunday evening in currencies, belong to
        the session that they open or close.
        """
        if self.frequency is not Frequency.INTRADAY:
            return trading_days(dates)
        seconds = _clock_seconds(_stamps(dates))
        days = seconds // _DAY
        _, day_of_bar, bars = np.unique(days, return_inverse=True, return_counts=True)
        thin = bars[day_of_bar] < 0.5 * len(self.usual_bars) / len(self.weekdays)
        stray = thin & ~np.isin(weekday_of(days), self.weekdays)
        evening = seconds % _DAY >= _DAY // 2
        opens_tomorrow = stray & evening & np.isin(weekday_of(days + 1), self.weekdays)
        closes_yesterday = stray & ~evening & np.isin(weekday_of(days - 1), self.weekdays)
        days[opens_tomorrow] += 1
        days[closes_yesterday] -= 1
        return days

    def _bars_between(self, dates: pd.DatetimeIndex) -> Array:
        steps_in_a_week = -(-_WEEK // self.step)
        week, bar = _week_and_bar(_clock_seconds(dates), self.step)
        usual = np.array(self.usual_bars)
        by_the_clock = _usual_between(week * steps_in_a_week + bar, usual, steps_in_a_week)
        # When summer time starts, the clock skips an hour in which no time passes.
        elapsed = np.diff(dates.asi8) / _TICKS_IN_A_SECOND[dates.unit]
        return np.minimum(by_the_clock, np.rint(elapsed / self.step) - 1)


def trading_days(index: pd.Index) -> Array:
    """The local trading date of each daily or slower label, as days since 1970.

    That is the date on the label's own clock, unless the labels were plainly converted from another
    zone: midnight in Tokyo is 15:00 on the day before in UTC, so its weeks start on Sunday there.
    """
    dates = _stamps(index)
    return _trading_days(dates, _clock_seconds(dates))


def local_times(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Dates without their zone. Daily or slower ones are moved to their own trading date."""
    local = dates.tz_localize(None)
    calendar = None if dates.tz is None else Calendar.of(dates)
    if calendar is None or calendar.frequency is Frequency.INTRADAY:
        return local
    days_off = trading_days(dates) - _clock_seconds(dates) // _DAY
    return local + pd.to_timedelta(days_off, unit="D")


def _trading_days(dates: pd.DatetimeIndex, seconds: Array) -> Array:
    days = seconds // _DAY
    time_of_day = seconds - days * _DAY
    if not time_of_day.any():
        return days
    utc_seconds = dates.asi8 // _TICKS_IN_A_SECOND[dates.unit]
    if not (utc_seconds % _DAY).any():
        return utc_seconds // _DAY
    if (weekday_of(days) <= _FRIDAY).all() or (time_of_day % (_HOUR // 4)).any():
        return days
    # Summer time may carry a label across midnight, so days are counted from the usual time.
    usual_time = int(np.sort(time_of_day)[days.size // 2])
    counted = (seconds - usual_time + _DAY // 2) // _DAY
    candidates = [counted, counted - 1, counted + 1]
    if _may_work_on_sundays(dates, time_of_day, ahead_of_utc=seconds[-1] - utc_seconds[-1]):
        candidates.pop()
    return next((moved for moved in candidates if (weekday_of(moved) <= _FRIDAY).all()), days)


def _may_work_on_sundays(dates: pd.DatetimeIndex, time_of_day: Array, ahead_of_utc: int) -> bool:
    """Markets from Cairo to Dhaka trade from Sunday to Thursday, and close by the evening."""
    in_the_region = 2 * _HOUR <= ahead_of_utc <= 6 * _HOUR and "Europe/" not in str(dates.tz)
    return bool(in_the_region and time_of_day.max() < 18 * _HOUR)


def period_numbers(days: Array, frequency: Frequency) -> Array:
    """The number of the week, month, quarter or year of each day. Weeks start on Monday."""
    if frequency is Frequency.WEEKLY:
        return (days + _EPOCH_WEEKDAY) // 7
    if frequency in _MONTHS_IN_A_PERIOD:
        months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        return months // _MONTHS_IN_A_PERIOD[frequency]
    return days


def weekday_of(days: Array) -> Array:
    """The weekday of each day since 1970, with Monday as 0."""
    return (days + _EPOCH_WEEKDAY) % 7


def dates_of(days: Array, like: pd.Index) -> pd.DatetimeIndex:
    """Days since 1970 as dates without a zone, with the name and resolution of `like`."""
    unit = like.unit if isinstance(like, pd.DatetimeIndex) else "us"
    stamps = days.astype("datetime64[D]").astype(f"datetime64[{unit}]")
    return pd.DatetimeIndex(stamps, name=like.name)


def _stamps(index: pd.Index) -> pd.DatetimeIndex:
    """The labels as timestamps. A period of a day or more is dated by its last day."""
    if isinstance(index, pd.PeriodIndex):
        if isinstance(index.freq, _PARTS_OF_A_DAY):
            return index.to_timestamp()
        return dates_of(index.asfreq("D", how="end").asi8, like=index)
    dates = as_dates(index)
    if dates is None:
        raise ValueError("The index holds no dates. Convert it with pandas.to_datetime.")
    return dates


def _clock_seconds(dates: pd.DatetimeIndex) -> Array:
    """Seconds since 1970 on the dates' own clock."""
    local = dates if dates.tz is None else dates.tz_localize(None)
    return local.asi8 // _TICKS_IN_A_SECOND[dates.unit]


def _distinct(rising: Array) -> Array:
    """Sorted values without their repeats; quicker than np.unique."""
    is_new = np.ones(rising.size, dtype=bool)
    is_new[1:] = rising[1:] != rising[:-1]
    return rising[is_new]


def _calendar_of_days(days: Array) -> Calendar:
    gaps = np.sort(days[1:] - days[:-1])
    typical = int(gaps[(gaps.size - 1) // 2])
    # A thinly traded stock misses most days, but now and then has two in a row.
    is_regular = abs(gaps[gaps.size // 4] - typical) <= 0.2 * typical and typical > 4
    if gaps[gaps.size // 4] == 1 or (gaps[gaps.size // 20] == 1 and not is_regular):
        weekdays = _usual_weekdays(days)
        return Calendar(Frequency.DAILY, _days_per_year(weekdays), weekdays, _DAY)
    weekdays = _commonest(weekday_of(days))
    for frequency, days_apart in _DAYS_APART.items():
        if typical in days_apart:
            return Calendar(frequency, _PERIODS_PER_YEAR[frequency], weekdays, typical * _DAY)
    return Calendar(Frequency.OTHER, _DAYS_IN_A_YEAR / float(gaps.mean()), weekdays, typical * _DAY)


def _intraday_calendar(seconds: Array) -> Calendar:
    gaps = np.sort(np.diff(seconds))
    # The lower quartile, since with few bars in a day half of the gaps are nights.
    step = int(gaps[gaps.size // 4])
    days = seconds // _DAY
    weekdays = _usual_weekdays(days)
    if days[-1] - days[0] >= _DAYS_FOR_A_PATTERN:
        usual_bars = _commonest(_week_and_bar(seconds, step)[1])
    else:
        times = np.array(_commonest(seconds % _DAY // step)) * step
        starts = np.array(weekdays)[:, None] * _DAY + times
        usual_bars = tuple(np.unique(starts // step).tolist())
    bars_per_day = len(usual_bars) / len(weekdays)
    per_year = bars_per_day * _days_per_year(weekdays)
    return Calendar(Frequency.INTRADAY, per_year, weekdays, step, usual_bars)


def _week_and_bar(seconds: Array, step: int) -> tuple[Array, Array]:
    week, since_monday = np.divmod(seconds + _EPOCH_WEEKDAY * _DAY, _WEEK)
    return week, since_monday // step


def _commonest(values: Array) -> tuple[int, ...]:
    """The values that occur at least half as often as the most frequent one."""
    counts = np.bincount(values)
    return tuple(np.flatnonzero(2 * counts >= counts.max()).tolist())


def _usual_weekdays(days: Array) -> tuple[int, ...]:
    weekdays = weekday_of(days)
    if days[-1] - days[0] >= _DAYS_FOR_A_PATTERN:
        return _commonest(weekdays)
    trades_at_weekends = max(_commonest(weekdays)) >= _SATURDAY
    return tuple(range(7 if trades_at_weekends else 5))


def _days_per_year(weekdays: tuple[int, ...]) -> int:
    if len(weekdays) == 7:
        return 365
    return round(252 * len(weekdays) / 5)


def _usual_between(positions: Array, usual: Array, cycle: int) -> Array:
    """How many positions strictly between two neighbours are, within their cycle, `usual`."""
    cycles, within = np.divmod(positions, cycle)
    before = cycles * usual.size + np.searchsorted(usual, within, side="left")
    up_to = cycles * usual.size + np.searchsorted(usual, within, side="right")
    return before[1:] - up_to[:-1]
