"""The dates that follow a sample, and a date written as the sample's labels are."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import zip_longest
from typing import TypeAlias

import numpy as np
import pandas as pd

_RECENT = 30
_DAY = pd.Timedelta(days=1)
_DAYS_IN_A_MONTH = 30.44
_SATURDAY = 5
_EXAMPLES = 60
_PIECE = re.compile(r"\d+|[^\W\d_]+|.")

Step: TypeAlias = Callable[[pd.Timestamp], pd.Timestamp]
Writer: TypeAlias = Callable[[pd.Timestamp], str]


def _formatted(code: str, date: pd.Timestamp) -> str:
    return date.strftime(code)


def _unpadded(code: str, date: pd.Timestamp) -> str:
    return str(int(date.strftime(code)))


def _literal(text: str, date: pd.Timestamp) -> str:
    return text


_CODES = """
    %Y %y %m %d %H %I %M %S %b %B %a %A %p %Y%m %Y%m%d %Y%m%d%H %Y%m%d%H%M %Y%m%d%H%M%S %H%M %H%M%S
"""
# The ways in which one piece of a label may be written from its date.
_WRITERS: list[Writer] = [
    *(partial(_formatted, code) for code in _CODES.split()),
    *(partial(_unpadded, code) for code in ("%m", "%d", "%H", "%I")),
    lambda date: date.strftime("%b").upper(),
    lambda date: str(date.quarter),
]


def dates_after(dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """The next dates, at the pace of the latest ones and on the weekdays and hours they keep."""
    step = _step(dates)
    stamps = [dates[-1]]
    for _ in range(count):
        stamps.append(step(stamps[-1]))
    return pd.DatetimeIndex(stamps[1:])


def _step(dates: pd.DatetimeIndex) -> Step:
    """The function that takes a date to the next one."""
    distinct = dates.dropna().unique()
    if dates.freq is not None or len(distinct) < 2:
        return lambda at: at + (dates.freq or _DAY)
    local = distinct.tz_localize(None)
    recent = local[-_RECENT:]
    gaps = (recent[1:] - recent[:-1]).sort_values()
    gap = gaps[(len(gaps) - 1) // 2]
    if gap < _DAY:
        return _within_sessions(local, gap)
    if gap > 28 * _DAY:
        return _by_months(recent, round(gap / _DAY / _DAYS_IN_A_MONTH))
    offset = _next_day(recent) if gap.days == 1 else pd.DateOffset(days=gap.days)
    return lambda at: at + offset


def _next_day(days: pd.DatetimeIndex) -> pd.offsets.CustomBusinessDay:
    """An offset that skips the weekdays that never occur. A few weekdays stand for all five."""
    seen = set(days.day_of_week)
    if len(days) < 10:
        seen |= set(range(5)) if max(seen) < _SATURDAY else set(range(7))
    return pd.offsets.CustomBusinessDay(weekmask=[int(day in seen) for day in range(7)])


def _by_months(recent: pd.DatetimeIndex, months: int) -> Step:
    """The step to the same place in a later month: its start, its end or one day of it."""
    day = np.asarray(recent.day)
    at_month_ends = (recent.days_in_month - day).max() <= 6
    move = pd.DateOffset(months=months, day=31 if at_month_ends else int(np.median(day)))
    if recent.day_of_week.max() >= _SATURDAY:
        return lambda at: at + move
    if day.max() <= 5:
        return lambda at: pd.offsets.BDay().rollforward(at + pd.DateOffset(months=months, day=1))
    return lambda at: pd.offsets.BDay().rollback(at + move)


def _within_sessions(local: pd.DatetimeIndex, gap: pd.Timedelta) -> Step:
    """The step to the next bar, which after the usual close is the next trading day's first."""
    days = local.normalize()
    clock = pd.Series(local - days).groupby(days.to_numpy()).agg(["min", "max"]).iloc[-_RECENT:]
    # The first day may start late, and the last may not be over.
    opens = clock["min"].iloc[1:].min()
    closes = clock["max"].iloc[:-1].max()
    never_closes = closes + gap >= opens + _DAY and (clock.index.day_of_week >= _SATURDAY).any()
    if len(clock) < 3 or never_closes:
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
    texts = all_spelled_like(labels, dates, [stamp])
    return None if texts is None else texts[0]


def all_spelled_like(
    labels: pd.Index, dates: pd.DatetimeIndex, stamps: Iterable[pd.Timestamp]
) -> list[str] | None:
    """The same for several stamps."""
    chosen = np.unique(np.linspace(0, len(labels) - 1, _EXAMPLES).astype(int))
    examples = list(dates[chosen])
    split_labels = [_PIECE.findall(str(label).strip()) for label in labels[chosen]]
    writers = []
    for pieces in zip_longest(*split_labels):
        writer = _writer_of(pieces, examples)
        if writer is None:
            return None
        writers.append(writer)
    return ["".join(write(stamp) for write in writers) for stamp in stamps]


def _writer_of(pieces: tuple[str, ...], examples: list[pd.Timestamp]) -> Writer | None:
    """What writes each of these pieces from its date, if anything does."""
    for write in _WRITERS:
        if all(write(date) == piece for date, piece in zip(examples, pieces)):
            return write
    return partial(_literal, pieces[0]) if len(set(pieces)) == 1 else None
