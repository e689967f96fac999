"""Lining several series up, period by period.

Daily series meet on the local trading date, weekly ones on the week, monthly ones on the month and
intraday ones on the instant. Each series keeps its own labels: `common_index` gives those of the
panel, and `rows_in` says where a series' labels lie among them.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .calendars import Calendar, Frequency, dates_of, period_numbers, trading_days
from .dates import as_dates
from .messages import show_label
from .next_dates import all_spelled_like

# The rule of Prices.resample that gives each frequency.
RESAMPLING_RULES = {
    Frequency.DAILY: "D",
    Frequency.WEEKLY: "W",
    Frequency.MONTHLY: "M",
    Frequency.QUARTERLY: "Q",
    Frequency.YEARLY: "Y",
}


def common_index(indexes: Sequence[pd.Index]) -> pd.Index:
    """One label for each period in which some series has one, in time order.

    Series that label their periods alike keep those labels. Otherwise a period is labelled by the
    latest trading date that any series gives it, without a time or a zone.
    """
    distinct = [indexes[0], *(index for index in indexes[1:] if not _same(index, indexes[0]))]
    if len(distinct) == 1:
        return distinct[0]
    dates = [found for found in map(as_dates, distinct) if found is not None]
    if not dates:
        return _common_labels(distinct)
    if len(dates) < len(distinct):
        raise ValueError(
            "The series cannot be matched: only some have dates. Give them the same kind of index."
        )
    frequency = _frequency_to_match(distinct)
    if frequency is Frequency.INTRADAY:
        return _common_instants(distinct, dates)
    if len(set(map(_kind_of_labels, distinct))) == 1:
        labels = _in_time_order(distinct, dates)
        if not _shares_periods(labels, distinct, frequency):
            return labels
    return _common_periods(distinct, frequency)


def rows_in(common: pd.Index, own: pd.Index) -> Array:
    """The position in a `common_index` of each label of one of its series; -1 where it has none."""
    if _same(own, common):
        return np.arange(len(own))
    common_dates = as_dates(common)
    own_dates = as_dates(own)
    if common_dates is None or own_dates is None or own.empty:
        return common.get_indexer(own)
    rows = np.full(len(own), -1)
    if own.dtype == common.dtype:
        rows = common.get_indexer(own)
    elif (own_dates.tz is None) == (common_dates.tz is None):
        rows = common_dates.get_indexer(own_dates)
    if (rows >= 0).all():
        return rows
    frequency = _frequency_to_match([common, own])
    periods = pd.Index(_periods(common, frequency))
    if frequency is Frequency.INTRADAY or not periods.is_unique:
        return rows
    return periods.get_indexer(_periods(own, frequency))


def relabelled(series: pd.Series, common: pd.Index) -> pd.Series:
    """A series on all the labels of a `common_index`, with NaN where it has no value."""
    rows = rows_in(common, series.index)
    values = np.full(len(common), np.nan)
    values[rows[rows >= 0]] = series.to_numpy(dtype=float)[rows >= 0]
    return pd.Series(values, common, name=series.name)


def in_periods_of(target: pd.Index, own: pd.Index) -> pd.Index:
    """Daily or slower labels, with each that shares a period with one of `target` given its date.

    Labels that cannot be matched one to one by period are returned as they are.
    """
    if _same(own, target):
        return own
    target_dates = as_dates(target)
    own_dates = as_dates(own)
    if target_dates is None or own_dates is None or target_dates.hasnans or own_dates.hasnans:
        return own
    found = {calendar.frequency for calendar in map(Calendar.of, (target, own)) if calendar}
    if len(found) != 1 or not found <= set(RESAMPLING_RULES):
        return own
    frequency = found.pop()
    periods = pd.Index(_periods(target, frequency))
    own_periods = pd.Index(_periods(own, frequency))
    if not (periods.is_unique and own_periods.is_unique):
        return own
    rows = periods.get_indexer(own_periods)
    return target_dates[rows].where(rows >= 0, _stamped_like(target_dates, own))


def labelled_like(old: pd.Index, new: pd.Index) -> pd.Index:
    """Later dates with the kind of labels that earlier ones have: their zone, periods or text."""
    is_dated = isinstance(new, pd.DatetimeIndex | pd.PeriodIndex) and not new.hasnans
    if not is_dated or old.nlevels > 1 or _kind_of_labels(old) == _kind_of_labels(new):
        return new
    old_dates = as_dates(old)
    new_dates = as_dates(new)
    calendar = Calendar.of(old)
    if old_dates is None or new_dates is None or calendar is None:
        return new
    if calendar.frequency is Frequency.INTRADAY:
        _require_zones_alike([old_dates, new_dates])
        dates = new_dates if old_dates.tz is None else new_dates.tz_convert(old_dates.tz)
    elif isinstance(old, pd.PeriodIndex):
        dates = dates_of(trading_days(new), like=old)
    else:
        dates = _stamped_like(old_dates, new)
    if isinstance(old, pd.PeriodIndex):
        return dates.to_period(old.freq)
    if isinstance(old, pd.DatetimeIndex) or isinstance(old[-1], dt.datetime):
        return dates
    if isinstance(old[-1], dt.date):
        return pd.Index(dates.date)
    texts = all_spelled_like(old, old_dates, dates)
    return new if texts is None else pd.Index(texts).astype(old.dtype)


def _stamped_like(old: pd.DatetimeIndex, new: pd.Index) -> pd.DatetimeIndex:
    """The trading dates of daily or slower labels, at the old ones' time of day and zone."""
    last = old[-1].tz_localize(None)
    if old.tz is not None and getattr(new, "tz", None) is not None:
        converted = new.tz_convert(old.tz)
        if converted[0].time() == last.time():
            return converted
    clock = last - dates_of(trading_days(old)[-1:], like=old)[0]
    local = dates_of(trading_days(new), like=old) + clock
    summer_time = np.ones(len(local), dtype=bool)
    return local.tz_localize(old.tz, ambiguous=summer_time, nonexistent="shift_forward")


def is_staggered(index: pd.Index, known: Array) -> bool:
    """Whether the series of a table have separate rows for the same periods.

    pandas.concat gives such a table for markets in different zones, or for months dated by their
    first and by their last day. `known` marks the values, with a column for each series.
    """
    if known.all() or known.shape[1] < 2:
        return False
    calendar = Calendar.of(index)
    if calendar is None:
        return False
    counts = known.sum(axis=0)
    fullest = Calendar.of(index[known[:, counts.argmax()]])
    if fullest is None or fullest.frequency not in RESAMPLING_RULES:
        return False
    periods = _periods(index[known.any(axis=1)], fullest.frequency)
    if pd.Index(periods).is_unique:
        return False
    each = (_periods(index[own], fullest.frequency) for own in known.T if own.any())
    return all(pd.Index(own).is_unique for own in each)


def unlike_calendars(indexes: Mapping[Any, pd.Index]) -> dict[Any, Calendar]:
    """One series of each frequency, finest first, if there are several; otherwise nothing.

    Each index holds the dates on which its series has a value.
    """
    examples: dict[tuple[Frequency, int], tuple[Any, Calendar]] = {}
    for name, index in indexes.items():
        calendar = Calendar.of(index)
        if calendar is None:
            continue
        step = 0 if calendar.frequency in RESAMPLING_RULES else calendar.step
        examples.setdefault((calendar.frequency, step), (name, calendar))
    if len(examples) < 2:
        return {}
    return dict(sorted(examples.values(), key=lambda example: example[1].step))


def require_one_frequency(indexes: Mapping[Any, pd.Index]) -> None:
    """Refuse series that are to be matched period by period, if their periods differ in length.

    Each index holds the dates on which its series has a value.
    """
    calendars = unlike_calendars(indexes)
    if not calendars:
        return
    found = ", ".join(f"{name!r} is {calendar.name}" for name, calendar in calendars.items())
    coarsest = list(calendars.values())[-1]
    rule = RESAMPLING_RULES.get(coarsest.frequency, f"{coarsest.step}s")
    raise ValueError(
        f"The series differ in frequency: {found}. Their returns span different times, so they "
        "cannot be matched period by period. Bring the prices to one frequency first, as "
        f"tt.read_prices(prices).resample({rule!r}) does for each series."
    )


def _same(one: pd.Index, other: pd.Index) -> bool:
    return _kind_of_labels(one) == _kind_of_labels(other) and one.equals(other)


def _kind_of_labels(index: pd.Index) -> str:
    """What must agree for two indexes to be joined as they are. The resolution need not."""
    return f"dates in {index.tz}" if isinstance(index, pd.DatetimeIndex) else str(index.dtype)


def _frequency_to_match(indexes: Sequence[pd.Index]) -> Frequency:
    """The series' frequency. If they have several, no two of their dates may be merged."""
    found = {calendar.frequency for calendar in map(Calendar.of, indexes) if calendar is not None}
    if Frequency.INTRADAY in found:
        return Frequency.INTRADAY
    if not found and not all(pd.Index(trading_days(index)).is_unique for index in indexes):
        return Frequency.INTRADAY
    return found.pop() if len(found) == 1 else Frequency.DAILY


def _periods(index: pd.Index, frequency: Frequency) -> Array:
    return period_numbers(trading_days(index), frequency)


def _in_time_order(indexes: Sequence[pd.Index], dates: Sequence[pd.DatetimeIndex]) -> pd.Index:
    labels = indexes[0].append(list(indexes[1:]))
    instants = np.concatenate([each.as_unit("us").asi8 for each in dates])
    return labels[np.argsort(instants, kind="stable")].unique()


def _shares_periods(labels: pd.Index, indexes: Sequence[pd.Index], frequency: Frequency) -> bool:
    """Whether two series give one period different labels."""
    shared = _repeated(_periods(labels, frequency))
    for index in indexes:
        if shared.size:
            shared = np.setdiff1d(shared, _repeated(_periods(index, frequency)))
    return bool(shared.size)


def _repeated(periods: Array) -> Array:
    return periods[pd.Index(periods).duplicated()]


def _common_periods(indexes: Sequence[pd.Index], frequency: Frequency) -> pd.DatetimeIndex:
    days = [trading_days(index) for index in indexes]
    for index, own in zip(indexes, days):
        repeats = pd.Index(period_numbers(own, frequency)).duplicated()
        if repeats.any():
            raise ValueError(
                f"The series are {frequency.value} and date their periods differently, and one has "
                f"a second value in the period of {show_label(index[repeats][0])}, so they cannot "
                "be matched. Remove one of the two."
            )
    every_day = np.unique(np.concatenate(days))
    ends_its_period = ~pd.Index(period_numbers(every_day, frequency)).duplicated(keep="last")
    dates = dates_of(every_day[ends_its_period], like=indexes[0])
    return dates if all(index.name == dates.name for index in indexes) else dates.rename(None)


def _require_zones_alike(dates: Sequence[pd.DatetimeIndex]) -> None:
    if len({each.tz is None for each in dates}) > 1:
        raise ValueError(
            "The intraday series cannot be matched: only some have a time zone. Give the others "
            "theirs with tz_localize."
        )


def _common_instants(indexes: Sequence[pd.Index], dates: Sequence[pd.DatetimeIndex]) -> pd.Index:
    _require_zones_alike(dates)
    if len(set(map(_kind_of_labels, indexes))) == 1:
        return _in_time_order(indexes, dates)
    if dates[0].tz is not None:
        dates = [each.tz_convert("UTC") for each in dates]
    return _in_time_order(dates, dates)


def _common_labels(indexes: Sequence[pd.Index]) -> pd.Index:
    """Every label of indexes that hold no dates."""
    labels = indexes[0].append(list(indexes[1:]))
    if labels.dtype.kind in "iuf":
        return labels.unique().sort_values()
    longest = max(indexes, key=len)
    if not labels.isin(longest).all():
        raise ValueError(
            "The series have different labels, which are not dates, so they cannot be put in one "
            "order. Pass them as one DataFrame."
        )
    return longest
