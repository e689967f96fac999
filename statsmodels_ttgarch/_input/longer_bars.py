"""Bars of a longer period from those of a shorter one."""

import re
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from .calendars import Calendar, Frequency, dates_of, trading_days, weekday_of
from .messages import show_label
from .options import WrongType

Table = TypeVar("Table", pd.Series, pd.DataFrame)

# pandas has renamed its rules between versions, so each spelling is mapped to an offset here.
_OFFSETS = {
    "D B DAILY": pd.offsets.Day(),
    "W WEEKLY": pd.offsets.Week(weekday=6),
    "M ME MONTHLY": pd.offsets.MonthEnd(),
    "BM BME": pd.offsets.BMonthEnd(),
    "Q QE QUARTERLY": pd.offsets.QuarterEnd(startingMonth=12),
    "Y YE A YEARLY": pd.offsets.YearEnd(),
} | {
    f"W-{name}": pd.offsets.Week(weekday=weekday)
    for weekday, name in enumerate(["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"])
}
_CLOCK_RULE = re.compile(r"([1-9]\d*)?(H|MIN|T|S)")
_SECONDS = {"H": 3_600, "MIN": 60, "T": 60, "S": 1}
_DAY = 86_400
# Two days in five begin a week, which is too common for a warning. The notes still name it.
_FEWEST_ROWS_TO_WARN = 6


def period_labels(index: pd.DatetimeIndex, rule: str) -> pd.DatetimeIndex:
    """The label of the period to which each date belongs.

    Days, weeks and longer periods are labelled by their last calendar day, and intraday periods by
    their start, as pandas labels them.
    """
    if not isinstance(rule, str):
        raise WrongType(f"rule must be text such as 'D', 'W' or 'M', not {rule!r}.")
    word = rule.strip().upper()
    calendar = Calendar.of(index)
    clock_rule = _CLOCK_RULE.fullmatch(word)
    if clock_rule:
        seconds = int(clock_rule[1] or 1) * _SECONDS[clock_rule[2]]
        _refuse_shorter(seconds, calendar, rule)
        local = index.tz_localize(None)
        return index - (local - local.floor(pd.Timedelta(seconds=seconds)))
    offset = _offset(word.removeprefix("1"), rule)
    some_end = pd.Timestamp("2001-12-31") + offset
    _refuse_shorter((some_end + offset - some_end).days * _DAY, calendar, rule)
    days = trading_days(index) if calendar is None else calendar.sessions(index)
    dates = dates_of(days, like=index)
    return (dates - pd.Timedelta(days=1) + offset).as_unit(dates.unit)


def aggregated(bars: Mapping[str, Table], labels: pd.DatetimeIndex) -> dict[str, Table]:
    """The first open, the highest high, the lowest low and the last close under each label."""
    close = bars["close"]
    found = {"close": close.groupby(labels).last()}
    if "quoted" in bars:
        found["quoted"] = bars["quoted"].groupby(labels).last()
    if "open" in bars:
        # A period whose first bar has no open must not take that of its second.
        marked = bars["open"].fillna(np.inf).where(close.notna())
        found["open"] = marked.groupby(labels).first().replace(np.inf, np.nan)
    if "high" in bars:
        found["high"] = bars["high"].groupby(labels).max()
    if "low" in bars:
        found["low"] = bars["low"].groupby(labels).min()
    return found


def unfinished_period(index: pd.DatetimeIndex, labels: pd.DatetimeIndex) -> str:
    """What to say if usual trading times remain in the last period; otherwise ""."""
    calendar = Calendar.of(index)
    if calendar is None or not labels.is_normalized:
        return ""
    if calendar.frequency is Frequency.INTRADAY and labels.tz is None:
        last = index[-1:].tz_localize(None)
        unfinished = calendar.skipped(last.append(labels[-1:] + pd.Timedelta(days=1)))[0] > 0
    elif calendar.frequency is Frequency.DAILY:
        remaining = np.arange(trading_days(index)[-1], trading_days(labels[-1:])[0]) + 1
        unfinished = np.isin(weekday_of(remaining), calendar.weekdays).any()
    else:
        unfinished = (labels[-1] - index[-1].tz_localize(labels.tz)).days * _DAY > calendar.step
    if not unfinished:
        return ""
    return (
        f"The last period, {show_label(labels[-1])}, may be unfinished: the prices ended on "
        f"{show_label(index[-1])}. [:-1] leaves it out."
    )


def barely_begun(index: pd.DatetimeIndex, labels: pd.DatetimeIndex) -> str:
    """What to warn of if the last period has under half of its rows yet; otherwise ""."""
    _, counts = np.unique(labels.asi8, return_counts=True)
    usual = int(np.median(counts))
    if usual < _FEWEST_ROWS_TO_WARN or 2 * counts[-1] >= usual:
        return ""
    if not unfinished_period(index, labels):
        return ""
    return (
        f"The last period, {show_label(labels[-1])}, has only {counts[-1]} of the usual {usual} "
        "prices so far. A model takes it for a whole, calm period, and understates the risk. To "
        f"leave it out, resample prices[:-{counts[-1]}]."
    )


def _offset(word: str, rule: str) -> pd.DateOffset:
    for spellings, offset in _OFFSETS.items():
        if word in spellings.split():
            return offset
    raise ValueError(
        f"Unknown rule={rule!r}. Choose from 'D', 'W', 'W-FRI' (or another weekday), 'M', 'Q' and "
        "'Y', or a part of a day such as '4h' or '5min'."
    )


def _refuse_shorter(seconds: int, calendar: Calendar | None, rule: str) -> None:
    # Months differ in length by a tenth.
    if calendar is not None and seconds < 0.8 * calendar.step:
        raise ValueError(
            f"The prices are {calendar.name}, so they cannot be resampled to the shorter period "
            f"{rule!r}: the prices in between are not known."
        )
