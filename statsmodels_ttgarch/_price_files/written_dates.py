"""One column of a price file as dates, quickly, and with the user's word on what is unclear."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from .._input.dates import as_times_of_day, date_readings
from .._input.messages import show_label, warn
from .._input.spellings import DayOrMonthFirst, from_text
from .cells import ISO_DATE
from .read_options import ReadOptions

_OFFSET = re.compile(r"[+-]\d\d:?\d\d|Z")
_ISO_WITH_OFFSET = re.compile(rf"\d{{4}}-\d\d-\d\d[ T][\d:.]+({_OFFSET.pattern})")
_DAY_AND_CLOCK = re.compile(r"\S+ \d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?")
# From so many labels on, it pays to read each distinct day and time of day only once.
_MANY_LABELS = 2_000
# A file gives offsets from UTC, not a zone. These are tried for one that has the same offsets.
_ZONES = """
    UTC America/New_York America/Chicago America/Los_Angeles Europe/London Europe/Berlin
    Europe/Athens Australia/Sydney Pacific/Auckland
"""
_REMEDY = "Pass dayfirst=True or dayfirst=False, or date_format=."


def read_dates(labels: pd.Index, options: ReadOptions, keep_zone: bool) -> pd.DatetimeIndex | None:
    """The labels as dates, with NaT for those that are none; None if few or none are dates.

    Times written with an offset from UTC get a zone if `keep_zone`, and are otherwise in UTC.
    """
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.CategoricalIndex):
        labels = pd.Index(np.asarray(labels), name=labels.name)
    present = labels.dropna()
    if present.empty:
        return None
    if labels.dtype == object and options.date_format is None:
        restored = _half_converted(labels, options)
        if restored is not None:
            return restored
    example = present[len(present) // 2]
    is_text = isinstance(example, str)
    if options.date_format is not None and (is_text or labels.dtype.kind in "iuf"):
        return _by_format(labels, options.date_format)
    if not is_text:
        return _only_reading(labels, date_readings(_in_one_unit(labels)))
    if ISO_DATE.fullmatch(example):
        dates = pd.to_datetime(labels, format="ISO8601", errors="coerce", utc=True)
        if dates.notna().sum() == len(present):
            return dates.tz_localize(None)
    with_offset = _ISO_WITH_OFFSET.fullmatch(example)
    if with_offset:
        dates = _with_offsets(labels, len(with_offset[1]), keep_zone)
        if dates is not None and dates.notna().sum() == len(present):
            return dates
    if len(labels) > _MANY_LABELS and _DAY_AND_CLOCK.fullmatch(example):
        dates = _days_and_clocks(labels, options)
        if dates is not None and dates.notna().sum() == len(present):
            return dates
    return _each_distinct(labels, options)


def _half_converted(labels: pd.Index, options: ReadOptions) -> pd.DatetimeIndex | None:
    """The true dates, if a spreadsheet took days for months and left days over 12 as text."""
    if pd.api.types.infer_dtype(labels) != "mixed":
        return None
    is_converted = np.array([isinstance(label, dt.date) and pd.notna(label) for label in labels])
    if not is_converted.any():
        return None
    converted = pd.DatetimeIndex(labels[is_converted])
    written = _each_distinct(labels[~is_converted], options)
    if written is None or converted.day.max() > 12 or written.day.min() <= 12:
        return None
    dates = np.empty(len(labels), dtype="datetime64[us]")
    dates[~is_converted] = written
    dates[is_converted] = [date.replace(month=date.day, day=date.month) for date in converted]
    restored = pd.DatetimeIndex(dates)
    known = restored.dropna()
    if not (known.is_monotonic_increasing or known.is_monotonic_decreasing):
        return None
    warn(
        "A spreadsheet has swapped the day and the month in the dates up to the 12th, and left the "
        "others as text. They are swapped back, which puts them in order."
    )
    return restored


def clock_times(labels: pd.Index) -> pd.TimedeltaIndex | None:
    """Labels such as "09:30" as time since midnight, or None."""
    codes, distinct = pd.factorize(labels)
    times = as_times_of_day(distinct)
    return None if times is None else times.take(codes, allow_fill=True, fill_value=pd.NaT)


def _each_distinct(labels: pd.Index, options: ReadOptions) -> pd.DatetimeIndex | None:
    codes, distinct = pd.factorize(labels)
    distinct = distinct.rename(labels.name)
    try:
        readings = from_text(distinct, options.dayfirst)
    except DayOrMonthFirst as doubt:
        raise ValueError(f"{doubt.cause} {_REMEDY}") from None
    dates = _only_reading(distinct, readings)
    return None if dates is None else dates.take(codes, allow_fill=True, fill_value=pd.NaT)


def _only_reading(labels: pd.Index, readings: list[pd.DatetimeIndex]) -> pd.DatetimeIndex | None:
    if len(readings) > 1:
        one, other = readings[:2]
        at = int(np.argmax(one.notna() & (one != other)))
        raise ValueError(
            f"The date {labels[at]!r} may be {show_label(one[at])} or {show_label(other[at])}, and "
            f"the others do not settle it. {_REMEDY}"
        )
    return readings[0] if readings else None


def _by_format(labels: pd.Index, date_format: str) -> pd.DatetimeIndex | None:
    text = labels.astype(str).str.strip()
    if labels.dtype.kind == "f":
        text = text.str.removesuffix(".0")
    dates = pd.to_datetime(text, format=date_format, errors="coerce", utc="%z" in date_format)
    return dates if dates.notna().any() else None


def _in_one_unit(labels: pd.Index) -> pd.Index:
    """Unix times of which some are in seconds and others in ms or µs, all in the finest unit."""
    if labels.dtype.kind not in "iuf" or not 1e9 < labels.min() < labels.max() / 500:
        return labels
    values = labels.to_numpy(dtype=float, na_value=np.nan)
    thousands = np.round(np.log10(labels.max() / values) / 3)
    return pd.Index(values * 1000**thousands, name=labels.name)


def _days_and_clocks(labels: pd.Index, options: ReadOptions) -> pd.DatetimeIndex | None:
    parts = [str(label).partition(" ") for label in labels.tolist()]
    days = _each_distinct(pd.Index([day for day, _, _ in parts], dtype=object), options)
    times = clock_times(pd.Index([clock or "00:00" for _, _, clock in parts], dtype=object))
    return None if days is None or times is None else days + times


def _with_offsets(labels: pd.Index, width: int, keep_zone: bool) -> pd.DatetimeIndex | None:
    """Times that each end in an offset from UTC of `width` characters; None if some do not."""
    codes, offsets = pd.factorize(labels.str[-width:])
    if not all(map(_OFFSET.fullmatch, offsets)):
        return None
    local = pd.to_datetime(labels.str[:-width], format="ISO8601", errors="coerce", cache=False)
    # Midnight in any zone stands for that day, which in UTC could be the day before.
    if local.dropna().is_normalized:
        return local
    epoch = [f"1970-01-01 00:00{offset}" for offset in offsets]
    shifts = pd.to_datetime(epoch, format="ISO8601", errors="coerce", utc=True).tz_localize(None)
    utc = local + (shifts - pd.Timestamp("1970-01-01")).take(codes)
    if not keep_zone:
        return utc
    instants = utc.tz_localize("UTC")
    last_zone = pd.Timestamp(labels.dropna()[len(labels.dropna()) // 2]).tz
    for zone in [last_zone] if len(offsets) == 1 else _ZONES.split():
        if instants.tz_convert(zone).tz_localize(None).equals(local):
            return instants.tz_convert(zone)
    return instants.tz_convert(last_zone)
