"""Whether new data leave out periods in which the market was open."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._typing import Array
from .calendars import Calendar, Frequency, dates_of, trading_days
from .holidays import Closures, has_holidays, has_precedent, is_widely_kept, recurs_yearly
from .messages import show_label, warn

# Within one download, a shorter gap is no sign of a missed update.
_FEWEST_DAYS_INSIDE = 5
# Holidays of two or three days move about too much for each to have a precedent.
_LONGEST_LOOSE_HOLIDAY = 3
_LOOSE_HOLIDAYS_IN_A_YEAR = 0.75
_EARLY_CLOSE = 0.6  # the share of a day's bars that a half day may lack
_DAYS_IN_A_YEAR = 365


def skipped_before(dates: pd.DatetimeIndex, absent: Array, calendar: Calendar) -> Array:
    """Which of the last `absent.size` dates follow a gap that no holiday explains.

    `absent` has the usual periods without a row before each.
    """
    if not absent.any():
        return absent > 0
    inside = np.arange(absent.size) > 0
    if calendar.frequency is Frequency.INTRADAY:
        return _skipped_bars(dates, absent, calendar, inside)
    if not has_holidays(calendar):
        return absent > 0
    missed = calendar.skipped(dates)
    missed[-absent.size :] = absent
    return _no_holiday(Closures.among(trading_days(dates), missed), calendar, inside)


def _no_holiday(record: Closures, calendar: Calendar, inside: Array) -> Array:
    """Which of the last `inside.size` gaps of a daily or weekly record are no holiday."""
    new = record.at(slice(-inside.size, None))
    is_daily = calendar.frequency is Frequency.DAILY
    skipped = new.missed >= (np.where(inside, _FEWEST_DAYS_INSIDE, 2) if is_daily else 1)
    if not skipped.any():
        return skipped
    past = record.at(slice(None, -inside.size))
    doubtful = new.at(skipped)
    explained = recurs_yearly(doubtful, past) | has_precedent(doubtful, past)
    if is_daily:
        explained |= is_widely_kept(doubtful, calendar)
        explained |= doubtful.missed <= _longest_usual_closure(past, calendar)
    skipped[skipped] = ~explained
    return skipped


def _longest_usual_closure(past: Closures, calendar: Calendar) -> int:
    """The days for which this market often closes, apart from Easter and the end of the year."""
    longer = past.at(past.missed > 1)
    own = longer.missed[~is_widely_kept(longer, calendar)]
    years = max(1.0, (past.after[-1] - past.before[0]) / _DAYS_IN_A_YEAR)
    for days in range(_LONGEST_LOOSE_HOLIDAY, 1, -1):
        if np.count_nonzero(own >= days) >= _LOOSE_HOLIDAYS_IN_A_YEAR * years:
            return days
    return 1


def _skipped_bars(
    dates: pd.DatetimeIndex, absent: Array, calendar: Calendar, inside: Array
) -> Array:
    """Whole days are judged as in daily data, and the rest by the gaps that the past has."""
    count = absent.size
    missed = calendar.skipped(dates)
    missed[-count:] = absent
    if not has_holidays(calendar):
        return absent > _usual_gap(missed[:-count])
    days = calendar.sessions(dates)
    daily = replace(calendar, frequency=Frequency.DAILY)
    bars_in_a_day = len(calendar.usual_bars) / len(calendar.weekdays)
    whole_days = daily.skipped(dates_of(days, like=dates))
    whole_days = np.minimum(whole_days, np.ceil(missed / bars_in_a_day).astype(int))
    bars = missed - whole_days * bars_in_a_day
    overnight = np.diff(days) > 0
    within_a_day = _usual_gap(bars[:-count][~overnight[:-count]])
    between_days = max(_usual_gap(bars[:-count][overnight[:-count]]), _EARLY_CLOSE * bars_in_a_day)
    # A market may close early before a holiday, and open late after it.
    allowed = np.where(overnight, between_days * np.where(whole_days > 0, 2, 1), within_a_day)
    allowed = allowed[-count:]
    allowed = np.where(inside, np.maximum(allowed, bars_in_a_day), allowed)
    return (bars[-count:] > allowed) | _no_holiday(Closures.among(days, whole_days), daily, inside)


def _usual_gap(missed: Array) -> float:
    """Twice the third longest gap: thin trading leaves many, and an outage or two set no rule."""
    return 2 * float(np.sort(missed)[-3]) if missed.size >= 3 else 0.0


def warn_of_skipped(dates: pd.Index, absent: Array, skipped: Array, spanned: bool) -> None:
    """Name the first such gap. It is `spanned` if a return runs from the price before it."""
    if not skipped.any():
        return
    at = int(skipped.argmax())
    effect = (
        "One return stands for the whole gap, so the moves within it are unseen."
        if spanned
        else "The volatility takes no account of what happened in them."
    )
    warn(
        f"The new data skip {absent[at]} period(s) between {show_label(dates[at])} and "
        f"{show_label(dates[at + 1])}, which is no usual holiday. {effect} If the market was open, "
        "append those periods too."
    )
