"""Reading an index as dates, putting it in order and finding a date in it."""

import datetime as dt
import numbers
import re
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .bootstrap_draws import is_bootstrap_draw, is_drawn_by_arch
from .messages import locate, show_label, warn
from .next_dates import dates_after, spelled_like
from .spellings import from_numbers, from_text, month_named

UNSTACK = (
    "give each series a column, with data.unstack() or data.pivot(index=..., columns=..., "
    "values=...)"
)
_CLOCK = re.compile(r"\s*\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?\s*")
_DATE_LIKE = re.compile(r"(?<!\d)[12]\d{3}(?!\d)|\b\d\d?[/.:-]\d\d?\b")
# The share of steps that sets a direction. Labels that restart, as hours do, have some against it.
_MOST_STEPS = 0.75


def date_readings(index: pd.Index) -> list[pd.DatetimeIndex]:
    """The index as timestamps: not at all, or in one way, or in several that agree on the order."""
    if isinstance(index, pd.DatetimeIndex):
        return [index]
    if isinstance(index, pd.PeriodIndex):
        return [index.to_timestamp()]
    if isinstance(index, pd.RangeIndex) or len(index) == 0:
        return []
    if isinstance(index, pd.MultiIndex):
        levels = _levels(index)
        readings = next(filter(None, map(date_readings, levels)), [])
        clock = next((times for times in map(as_times_of_day, levels) if times is not None), None)
        return readings if clock is None else [at_times(dates, clock) for dates in readings]
    if isinstance(index, pd.CategoricalIndex):
        return date_readings(pd.Index(np.asarray(index), name=index.name))
    if index.dtype.kind in "iuf":
        dates = from_numbers(index)
        return [] if dates is None else [dates]
    middle = middle_label(index)
    if isinstance(middle, dt.date):
        aware = getattr(middle, "tzinfo", None) is not None
        return [pd.to_datetime(index.astype(object), utc=aware, errors="coerce")]
    return from_text(index) if isinstance(middle, str | numbers.Real) else []


def as_dates(index: pd.Index) -> pd.DatetimeIndex | None:
    """The index as timestamps, or None when its labels are not dates."""
    return next(iter(date_readings(index)), None)


def as_times_of_day(labels: pd.Index) -> pd.TimedeltaIndex | None:
    """Labels such as "09:30" as time since midnight, or None."""
    example = middle_label(labels)
    if not (isinstance(example, str | dt.time) and _CLOCK.fullmatch(str(example))):
        return None
    stamps = from_text(pd.Index([f"2000-01-01 {label}" for label in labels]))
    return stamps[0] - pd.Timestamp("2000-01-01") if stamps else None


def at_times(dates: pd.DatetimeIndex, clock: pd.TimedeltaIndex) -> pd.DatetimeIndex:
    """Days with their times of day added, unless they have their own."""
    days = dates.dropna()
    return dates + clock if days.tz is None and days.is_normalized else dates


def _levels(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def middle_label(labels: pd.Index) -> Any:
    """A label to judge the others by: headers and footers are at the ends."""
    present = labels.dropna()
    return present[len(present) // 2] if len(present) else None


def time_order(index: pd.Index, used: Array, returns: Array | None = None) -> Array | None:
    """The permutation that puts the oldest date first, or None if there is nothing to do.

    Only the rows marked `used` need a date. Given the `returns`, with a row for each label, a
    bootstrap's draw is recognised and keeps its order.
    """
    dates = as_dates(index)
    if dates is None:
        warn_if_backwards(index, "The index")
        return None
    if dates.is_monotonic_increasing and dates.is_unique:
        return None
    require_dates(index, dates, used)
    dates_used = dates[used]
    if returns is not None and is_drawn_by_arch(dates_used):
        return _order_of_draw(dates_used, len(index))
    if not dates_used.is_unique:
        if returns is not None and is_bootstrap_draw(dates_used, returns[used]):
            return _order_of_draw(dates_used, len(index))
        refuse_long_panel(index[used], dates_used)
        _warn_of_repeats(dates_used)
    if dates_used.is_monotonic_increasing:
        return None
    stamps = dates.asi8
    if dates_used.is_monotonic_decreasing:
        warn(
            "The dates run newest first, so the data were put in order, oldest first. If you "
            "computed the returns from prices in that order, compute them again with "
            "tt.returns(prices)."
        )
        return len(stamps) - 1 - np.argsort(stamps[::-1], kind="stable")
    warn("The dates are out of order, so the data were sorted, oldest first.")
    return np.argsort(stamps, kind="stable")


def _order_of_draw(dates: pd.DatetimeIndex, length: int) -> Array | None:
    """A draw stays as it is, unless its blocks were cut from data that ran newest first."""
    steps = np.diff(dates.asi8)
    # Single rows step either way by chance, which a short draw could take for a direction.
    by_chance = 0.5 + 2 / np.sqrt(steps.size)
    if _share_of_steps(steps < 0, steps > 0) <= max(_MOST_STEPS, by_chance):
        return None
    warn(
        "These rows look like a bootstrap's draw from data that run newest first, so they were "
        "reversed. Sort the data, oldest first, before you draw from them."
    )
    return np.arange(length)[::-1]


def require_dates(index: pd.Index, dates: pd.DatetimeIndex, used: Array) -> None:
    """Refuse a row that has a value but no date."""
    undated = dates.isna() & used
    if undated.any():
        raise ValueError(
            f"The index holds dates, but not at {locate(index, int(undated.argmax()))}. "
            "Correct or remove that row."
        )


def mostly_shared(labels: pd.Index) -> bool:
    """Whether most rows have the label of another row."""
    return not labels.is_unique and bool(labels.duplicated(keep=False).mean() > 0.5)


def _names_series(labels: pd.Index) -> bool:
    """Whether these could be tickers: several words, that are neither dates nor times."""
    example = middle_label(labels)
    if not isinstance(example, str) or _CLOCK.fullmatch(example) or labels.nunique() < 2:
        return False
    return as_dates(labels) is None


def refuse_long_panel(index: pd.Index, dates: pd.DatetimeIndex) -> None:
    """Refuse several series in one column, where tickers or dates that start again show it."""
    if not mostly_shared(dates):
        return
    in_order = dates.is_monotonic_increasing or dates.is_monotonic_decreasing
    if not in_order or any(map(_names_series, _levels(index))):
        raise ValueError(
            f"Most dates have several rows, as {show_label(dates[dates.duplicated()][0])} has, so "
            f"this looks like a panel of series in long form: {UNSTACK}. If it is one series, "
            "give each row a time of its own."
        )


def _warn_of_repeats(dates: pd.DatetimeIndex) -> None:
    repeated = dates[dates.duplicated()]
    message = (
        f"The index has {len(repeated)} repeated date(s), the first {show_label(repeated[0])}. "
        "Each row is taken as a period of its own; if they are duplicates, remove them with "
        "data[~data.index.duplicated()]."
    )
    if mostly_shared(dates):
        message += f" If they are different series, {UNSTACK}."
    warn(message)


def warn_if_backwards(labels: pd.Index, what: str) -> None:
    """Warn of labels that were not read as dates, yet put the order of the rows in doubt."""
    if len(labels) < 3 or (isinstance(labels, pd.RangeIndex) and labels.step > 0):
        return
    if labels.dtype.kind in "iuf" and labels.is_monotonic_increasing:
        return
    ends = f"from {show_label(labels[0])} to {show_label(labels[-1])}"
    middle = middle_label(labels)
    if isinstance(middle, str) and middle.strip().isdecimal():
        labels = pd.to_numeric(labels.astype(object), errors="coerce")
    counters = [level for level in _levels(labels) if level.dtype.kind in "iufm"]
    if counters:
        keys = counters[0].dropna().to_numpy()
        if _share_of_steps(keys[1:] < keys[:-1], keys[1:] > keys[:-1]) > _MOST_STEPS:
            warn(
                f"{what} runs downward, {ends}, but was not read as dates, so the rows stay in "
                "the order given. If that is newest first, reverse them with data[::-1]; if it "
                "is oldest first, renumber them with reset_index(drop=True)."
            )
        elif _stacks_numbered_rows(labels, counters[0]):
            warn(f"{what} looks like that of several series in one column. If so, {UNSTACK}.")
    elif all(_looks_like_a_date(str(labels[at])) for at in (0, len(labels) // 2, -1)):
        parts = [[int(number) for number in re.findall(r"\d+", str(label))] for label in labels]
        rises = [later > earlier for earlier, later in pairwise(parts) if later != earlier]
        if sum(rises) <= _MOST_STEPS * len(rises):
            warn(
                f"{what} seems to hold dates, {ends}, but they cannot be read, so the rows stay "
                "in the order given, which may be newest first. Convert them with "
                "pandas.to_datetime(dates, format=...)."
            )


def _share_of_steps(these: Array, others: Array) -> float:
    return float(these.sum() / max(these.sum() + others.sum(), 1))


def _stacks_numbered_rows(index: pd.Index, rows: pd.Index) -> bool:
    if index.nlevels != 2 or rows.dtype.kind != "i" or rows.min() > 1:
        return False
    return mostly_shared(rows) and any(map(_names_series, _levels(index)))


def _looks_like_a_date(label: str) -> bool:
    words = re.findall(r"[^\W\d_]+", label)
    has_month = any(map(month_named, words)) and any(map(str.isdigit, label))
    return has_month or bool(_DATE_LIKE.search(label))


def match_rows(source: pd.Index, target: pd.Index, role: str) -> Array:
    """For each label of `target`, its position in `source`, or -1."""
    source_dates = as_dates(source)
    target_dates = as_dates(target)
    if source_dates is not None and target_dates is not None:
        if (source_dates.tz is None) != (target_dates.tz is None):
            raise ValueError(
                f"Only one of {role} and the returns has a time zone, so their dates cannot be "
                "matched. Use tz_localize on one of them."
            )
        source = source_dates
        target = target_dates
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
    """A label for the period after the last, in the index's own form where that can be told."""
    if isinstance(index, pd.PeriodIndex):
        return index[-1] + 1
    numbered = numbers_after(index, 1)
    if numbered is not None:
        return numbered[0]
    dates = as_dates(index)
    if dates is None or dates.hasnans:
        return "next"
    stamp = dates_after(dates, 1)[0]
    last = index[-1]
    if isinstance(last, dt.date):
        return stamp if isinstance(last, dt.datetime) else stamp.date()
    if isinstance(last, tuple):
        return stamp
    text = spelled_like(index, dates, stamp)
    if text is None or text == str(last):
        return show_label(stamp)
    return text if isinstance(last, str) else type(last)(text)


def numbers_after(index: pd.Index, count: int) -> pd.Index | None:
    """Labels that continue an index of whole numbers; None for any other, and for yyyymmdd."""
    if index.dtype.kind not in "iu":
        return None
    dates = as_dates(index)
    last = int(index.max())
    if dates is None or dates[0] == dates[-1]:
        return pd.RangeIndex(last + 1, last + 1 + count, name=index.name)
    if str(last) == f"{dates[-1]:%Y%m}":
        months = np.unique(12 * dates.year + dates.month - 1)
        later = months[-1] + int(np.median(np.diff(months))) * np.arange(1, count + 1)
        return pd.Index(100 * (later // 12) + later % 12 + 1, name=index.name)
    if len(str(last)) == 8:
        return None
    stamps = dates_after(dates, count)
    if str(last).startswith(f"{dates[-1]:%Y%m%d}"):
        codes = stamps.strftime("%Y%m%d%H%M%S").str[: len(str(last))]
        return codes.astype(np.int64).rename(index.name)
    per_second = (last - int(index[0])) / (dates[-1] - dates[0]).total_seconds()
    units = np.round((stamps - dates[-1]).total_seconds() * per_second).astype(np.int64)
    return pd.Index(last + units, name=index.name)


def continued(old: pd.Index, new: pd.Index | None, count: int) -> pd.Index:
    """`old` followed by the labels of `count` later rows, which may have none of their own."""
    if new is None or new[0] == 0:
        numbered = numbers_after(old, count)
        if numbered is not None:
            return old.append(numbered)
    if new is None:
        new = _at_own_frequency(old, count)
    readings = date_readings(new) if new is not None and isinstance(old, pd.DatetimeIndex) else []
    if readings:
        # A few labels may not show whether the day comes first, but they follow the sample.
        end = old[-1].tz_localize(None)
        new = min(readings, key=lambda dates: abs(dates[0].tz_localize(None) - end))
    joined = old if new is None else old.append(new)
    if joined.nlevels == old.nlevels:
        joined = joined.set_names(old.names)  # a name such as "Date" tells serials from rows
    old_dates = as_dates(old)
    dates = as_dates(joined)
    if new is None or not _same_kind(old, new, old_dates is not None, dates):
        raise ValueError(
            "The new data need an index of the same kind as the sample's: pass a Series, or a "
            "frame with its column of dates."
        )
    if dates is None or old_dates is None:
        overlaps = bool(new.isin(old).any())
    else:
        overlaps = not dates[len(old)] > dates[len(old) - 1]
    if overlaps:
        raise ValueError(
            f"The new data start at {show_label(new[0])}, but the sample runs to "
            f"{show_label(old[-1])}. Append later observations only. Prices, unlike returns, may "
            "overlap the sample."
        )
    return joined


def _at_own_frequency(index: pd.Index, count: int) -> pd.Index | None:
    """The dates after an index that states its frequency. Any other's would be a guess."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=count)
    if isinstance(index, pd.DatetimeIndex) and index.freq is not None:
        return pd.date_range(index[-1], periods=count + 1, freq=index.freq, unit=index.unit)[1:]
    return None


def _same_kind(old: pd.Index, new: pd.Index, dated: bool, joined: pd.DatetimeIndex | None) -> bool:
    # Whether a few numbers are dates shows only beside the others: 200001 may be a row.
    if old.dtype.kind in "iuf" and new.dtype.kind in "iuf" and old[-1] < new[0] < 2 * old[-1]:
        return True
    if not dated:
        return as_dates(new) is None
    read = joined is not None and not joined[len(old) :].hasnans
    return read and (new.dtype == old.dtype or as_dates(new) is not None)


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
