"""The dates that follow a sample, and a date written as the sample's labels are."""

import re
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

_RECENT = 30
_DAY = pd.Timedelta(days=1)
_EXAMPLES = 60
_PIECE = re.compile(r"\d+|[^\W\d_]+|.")
_CODES = "%Y %y %m %d %H %I %M %S %b %B %a %A %p %Y%m %Y%m%d %Y%m%d%H %Y%m%d%H%M %Y%m%d%H%M%S %H%M"
_FIELDS: list[Callable[[pd.Timestamp], str]] = [
    *(lambda at, code=code: at.strftime(code) for code in [*_CODES.split(), "%H%M%S"]),  # type: ignore[misc]
    *(lambda at, code=code: str(int(at.strftime(code))) for code in ("%m", "%d", "%H", "%I")),  # type: ignore[misc]
    lambda at: at.strftime("%b").upper(),
    lambda at: str(at.quarter),
]


def dates_after(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """At the pace of the latest dates, on the weekdays and in the hours that they keep."""
    step, stamps = _step(dates), [dates[-1]]
    for _ in range(count):
        stamps.append(step(stamps[-1]))
    return pd.DatetimeIndex(stamps[1:])


def _step(dates: pd.DatetimeIndex) -> Callable[[pd.Timestamp], pd.Timestamp]:
    distinct = dates.dropna().unique()
    if dates.freq is not None or len(distinct) < 2:
        return lambda at: at + (dates.freq or _DAY)
    local = distinct.tz_localize(None)
    recent = local[-_RECENT:]
    gaps = (recent[1:] - recent[:-1]).sort_values()
    if (gap := gaps[(len(gaps) - 1) // 2]) < _DAY:
        return _within_sessions(local, gap)
    if gap > 28 * _DAY:
        return _by_months(recent, round(gap / _DAY / 30.44))
    offset = _next_day(recent) if gap.days == 1 else pd.DateOffset(days=gap.days)
    return lambda at: at + offset


def _next_day(days: pd.DatetimeIndex) -> Any:
    """Skips the weekdays that never occur. Too few dates to tell are taken for business days."""
    seen = set(days.day_of_week)
    if len(days) < 10:
        seen |= set(range(5)) if max(seen) < 5 else set(range(7))
    return pd.offsets.CustomBusinessDay(weekmask=[int(day in seen) for day in range(7)])


def _by_months(recent: pd.DatetimeIndex, months: int) -> Callable[[pd.Timestamp], pd.Timestamp]:
    day, business = np.asarray(recent.day), recent.day_of_week.max() < 5
    move = pd.DateOffset(months=months, day=int(np.median(day)))
    if (recent.days_in_month - day).max() <= 6:
        move = pd.DateOffset(months=months, day=31)
    if not business:
        return lambda at: at + move
    if day.max() <= 5:
        return lambda at: pd.offsets.BDay().rollforward(at + pd.DateOffset(months=months, day=1))
    return lambda at: pd.offsets.BDay().rollback(at + move)


def _within_sessions(
    local: pd.DatetimeIndex, gap: pd.Timedelta
) -> Callable[[pd.Timestamp], pd.Timestamp]:
    """The next bar, which after the usual close is the next trading day's first."""
    days = local.normalize()
    clock = pd.Series(local - days).groupby(days.to_numpy()).agg(["min", "max"]).iloc[-_RECENT:]
    # The first day may start late, and the last may not be over.
    opens, closes = clock["min"].iloc[1:].min(), clock["max"].iloc[:-1].max()
    if len(clock) < 3 or closes + gap >= opens + _DAY:
        return lambda at: at + gap
    following = _next_day(pd.DatetimeIndex(clock.index))

    def step(at: pd.Timestamp) -> pd.Timestamp:
        day = at.tz_localize(None).normalize()
        if at.tz_localize(None) - day != closes:
            return at + gap
        opening = day + following + opens
        return opening.tz_localize(at.tz, ambiguous=True, nonexistent="shift_forward")

    return step


def spelled_like(labels: pd.Index, dates: pd.DatetimeIndex, stamp: pd.Timestamp) -> str | None:
    """`stamp` in the form in which `labels` spell `dates`, or None if that cannot be told."""
    chosen = np.unique(np.linspace(0, len(labels) - 1, _EXAMPLES).astype(int))
    examples, pieces = list(dates[chosen]), []
    for column in zip_longest(*(_PIECE.findall(str(label).strip()) for label in labels[chosen])):
        fits = (f for f in _FIELDS if all(f(at) == piece for at, piece in zip(examples, column)))
        if field := next(fits, None):
            pieces.append(field(stamp))
        elif len(set(column)) == 1:
            pieces.append(column[0])
        else:
            return None
    return "".join(pieces)
