"""Reading an index as dates, putting it in order and finding a date in it."""

import datetime as dt
import numbers
import re
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .messages import locate, show_label, warn

_NUMERIC_DATE = re.compile(r"\d{1,2}([/.-])\d{1,2}\1(\d{4}|\d{2})( \d{1,2}:\d{2}(:\d{2})?)?")
_DATE_LIKE = re.compile(
    r"\d{4}[/.-]\d{1,2}([/.-]\d{1,2}.*)?|(19|20)\d{6}|\d{1,2}[ -][A-Za-z]{3,9}[ ,-]+\d{2,4}.*"
    r"|([A-Za-z]+, )?[A-Za-z]{3,9}\.? (\d{1,2},? )?\d{4}.*"
)


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """The index as timestamps, or None when its labels are not dates."""
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if len(index) == 0 or isinstance(index, pd.RangeIndex):
        return None
    if isinstance(index, pd.MultiIndex):
        levels = (as_dates(index.get_level_values(i)) for i in range(index.nlevels))
        return next((dates for dates in levels if dates is not None), None)
    if index.dtype.kind in "iu" and index.min() >= 18000101 and index.max() <= 22001231:
        dates = pd.to_datetime(index.astype(str), format="%Y%m%d", errors="coerce")
        return None if dates.hasnans else dates
    middle = index[len(index) // 2]
    if isinstance(middle, dt.date):
        aware = getattr(middle, "tzinfo", None) is not None
        return pd.to_datetime(index.astype(object), utc=aware, errors="coerce")
    return _parse_text(index.astype(str).str.strip()) if isinstance(middle, str) else None


def _parse_text(labels: pd.Index) -> pd.DatetimeIndex | None:
    example = labels[len(labels) // 2]
    if numeric := _NUMERIC_DATE.fullmatch(example):
        mark, year, clock, seconds = numeric.groups()
        rest = mark + ("%Y" if len(year) == 4 else "%y")
        rest += " %H:%M" * bool(clock) + ":%S" * bool(seconds)
        formats = (f"%m{mark}%d{rest}", f"%d{mark}%m{rest}")
        return _likelier(
            [pd.to_datetime(labels, format=f, errors="coerce") for f in formats], example
        )
    if not _DATE_LIKE.fullmatch(example):
        return None
    dates = pd.to_datetime(labels, format="mixed", utc=True, errors="coerce")
    return None if dates.isna().all() else dates.tz_localize(None)


def _likelier(readings: list[pd.DatetimeIndex], example: str) -> pd.DatetimeIndex:
    """Month first or day first: whichever reads every label, and then whichever is in order."""
    failures = [int(dates.isna().sum()) for dates in readings]
    if max(failures) > 0:
        return readings[int(np.argmin(failures))]
    orders = [np.argsort(dates.to_numpy(), kind="stable") for dates in readings]
    if np.array_equal(orders[0], orders[1]):
        return readings[0]
    ordered = [d for d in readings if d.is_monotonic_increasing or d.is_monotonic_decreasing]
    if len(ordered) != 1:
        raise ValueError(
            f"Dates such as {example!r} can be read day first or month first, and the two orders "
            "differ. Convert the index with pandas.to_datetime(index, format=...)."
        )
    return ordered[0]


def time_order(index: pd.Index, used: Array) -> Array | None:
    """The permutation that puts the oldest date first, or None if there is nothing to do.

    Only the rows marked `used` need a date.
    """
    dates = as_dates(index)
    if dates is None or (dates.is_monotonic_increasing and dates.is_unique):
        return None
    undated = dates.isna() & used
    if undated.any():
        raise ValueError(
            f"The index holds dates, but not at {locate(index, int(undated.argmax()))}. "
            "Correct or remove that row."
        )
    dates_used = dates[used]
    repeated = dates_used.duplicated()
    if repeated.any():
        warn(
            f"The index has {repeated.sum()} repeated date(s), the first "
            f"{show_label(dates_used[repeated][0])}. Each row is taken as a period of its own; "
            "if they are duplicates, remove them with data[~data.index.duplicated()]."
        )
    if dates_used.is_monotonic_increasing:
        return None
    stamps = dates.asi8
    if dates_used.is_monotonic_decreasing:
        warn(
            "The dates run newest first, so the data were put in order, oldest first. If you "
            "computed the returns from prices in that order, sort the prices and compute "
            "them again."
        )
        return len(stamps) - 1 - np.argsort(stamps[::-1], kind="stable")
    warn("The dates are out of order, so the data were sorted, oldest first.")
    return np.argsort(stamps, kind="stable")


def match_rows(source: pd.Index, target: pd.Index, role: str) -> Array:
    """For each label of `target`, its position in `source`, or -1."""
    source_dates, target_dates = as_dates(source), as_dates(target)
    if source_dates is not None and target_dates is not None:
        if (source_dates.tz is None) != (target_dates.tz is None):
            raise ValueError(
                f"Only one of {role} and the returns has a time zone, so their dates cannot be "
                "matched. Use tz_localize on one of them."
            )
        source, target = source_dates, target_dates
    if not source.is_unique:
        raise ValueError(
            f"{role} cannot be aligned with the returns: its index repeats "
            f"{show_label(source[source.duplicated()][0])}. Remove the duplicates."
        )
    positions = source.get_indexer(target)
    if (positions < 0).all():
        raise ValueError(
            f"The index of {role} has no label in common with that of the returns. Give them the "
            f"same index, or pass {role} as an array to match rows by position."
        )
    return positions


def next_label(index: pd.Index) -> Any:
    """A label for the period after the last. Daily dates skip weekends if the index does."""
    if isinstance(index, pd.PeriodIndex) or (index.dtype.kind in "iu" and as_dates(index) is None):
        return index[-1] + 1
    if not isinstance(index, pd.DatetimeIndex):
        return "next"
    recent = index[-30:]
    frequency, gap = index.freq or pd.infer_freq(recent), (recent[1:] - recent[:-1]).median()
    if frequency is not None:
        return index[-1] + pd.tseries.frequencies.to_offset(frequency)
    weekdays_only = gap.days == 1 and recent.day_of_week.max() < 5
    return index[-1] + (pd.offsets.BDay() if weekdays_only else gap)


def position_of(when: Any, index: pd.Index, name: str) -> int:
    """A whole number as a position; a date as the first position on or after it."""
    if isinstance(when, numbers.Integral):
        position = int(when)
        if not -len(index) <= position <= len(index):
            raise ValueError(f"{name}={when} is outside the {len(index)} observations.")
        return position + len(index) if position < 0 else position
    if isinstance(when, str) and not isinstance(index, pd.DatetimeIndex):
        exact = np.flatnonzero(index.astype(object) == when)
        if exact.size:
            return int(exact[0])
    dates = as_dates(index)
    if dates is None:
        raise ValueError(f"{name}={when!r} needs an index of dates. Give a position instead.")
    stamp = when.start_time if isinstance(when, pd.Period) else pd.Timestamp(when)
    if stamp.tz is None or dates.tz is None:
        stamp = stamp.tz_localize(dates.tz)
    if stamp > dates.max():
        raise ValueError(f"{name}={when!r} is after the last date, {show_label(dates.max())}.")
    return int(np.argmax(dates >= stamp))
