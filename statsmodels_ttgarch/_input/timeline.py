"""A sample's rows and the periods after them, by position or by date, as statsmodels has them."""

import numbers
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._limits import MAX_HORIZON
from .calendars import Calendar
from .dates import as_dates, numbers_after
from .messages import show_label
from .next_dates import dates_after
from .options import WrongType
from .sample import Sample

# A date after the data is first looked for among this many periods.
_FIRST_REACH = 64


@dataclass(frozen=True, eq=False)
class Timeline:
    """The labels of a sample's rows, which go on after the last.

    The first `observed` rows reach to the last observation. Any others are empty, and label the
    first periods ahead. The user sees the rows from `first` on, and counts positions from there.
    Later dates keep the pace of `own_dates`, if those are given, and otherwise that of the rows.
    """

    index: pd.Index
    observed: int
    first: int = 0
    own_dates: pd.DatetimeIndex | None = None

    @classmethod
    def of(cls, sample: Sample, first: int) -> "Timeline":
        """Empty rows in which the series never trades, such as weekends, label no period ahead."""
        observed = int(sample.rows[-1]) + 1
        if sample.y.size < sample.length:
            own = Calendar.of(sample.index)
            given = Calendar.of(sample.full_index)
            if own and given and own.periods_per_year < given.periods_per_year:
                return cls(sample.full_index[:observed], observed, first, as_dates(sample.index))
        return cls(sample.full_index, observed, first)

    @cached_property
    def _dates(self) -> pd.DatetimeIndex | None:
        """The rows' dates, if they all have one and are in order."""
        dates = as_dates(self.index)
        return dates if dates is not None and dates.is_monotonic_increasing else None

    def labels(self, start: int, stop: int) -> pd.Index:
        """The labels of these rows. Labels that cannot go on give way to the rows' numbers."""
        count = stop - len(self.index)
        if count <= 0:
            return self.index[start:stop]
        return self._continued(count)[start:stop]

    def _continued(self, count: int) -> pd.Index:
        index = self.index
        length = len(index) + count
        if isinstance(index, pd.RangeIndex) and index.step > 0:
            return pd.RangeIndex(
                index.start, index.start + length * index.step, index.step, name=index.name
            )
        if isinstance(index, pd.PeriodIndex) and self._dates is not None:
            return index.append(pd.period_range(index[-1] + 1, periods=count, name=index.name))
        numbered = numbers_after(index, count) if index.is_monotonic_increasing else None
        if numbered is not None:
            return index.append(numbered)
        if self._dates is not None:
            return self._continued_dates(self._dates, count).rename(index.name)
        return pd.RangeIndex(length)

    def _continued_dates(self, dates: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
        if isinstance(self.index, pd.PeriodIndex):
            return self._continued(count).to_timestamp()
        if self.own_dates is not None:
            return dates.append(dates_after(self.own_dates, count).as_unit(dates.unit))
        if dates.freq is not None:
            length = len(dates) + count
            return pd.date_range(dates[0], periods=length, freq=dates.freq, unit=dates.unit)
        return dates.append(dates_after(dates, count).as_unit(dates.unit))

    def first_row(self, key: Any, name: str) -> int:
        """The row of a position, or the first row on or after a date."""
        return max(self._row_of(key, name), self.first)

    def _row_of(self, key: Any, name: str) -> int:
        if isinstance(key, numbers.Integral) and not isinstance(key, bool):
            return self._counted(int(key), name)
        spelled = self._row_spelled(key) if isinstance(key, str) else None
        if spelled is not None:
            return spelled
        dates = self._dates
        if dates is None:
            raise WrongType(f"{name}={key!r} needs an index of dates in order. Give a position.")
        stamp = self._stamp(key, dates, name)
        reach = _FIRST_REACH
        known = dates
        while known[-1] < stamp:
            if len(known) >= len(dates) + MAX_HORIZON:
                raise ValueError(f"{name}={key!r} is over {MAX_HORIZON:,} periods after the data.")
            known = self._continued_dates(dates, min(reach, MAX_HORIZON))
            reach *= 4
        return int(known.searchsorted(stamp))

    def last_row(self, key: Any, name: str) -> int:
        """The row of an `end`. Within the data, a day or a month counts up to its last row."""
        row = self._row_of(key, name)
        dates = self._dates
        if isinstance(key, numbers.Integral) or dates is None or row >= len(dates):
            return row
        if isinstance(key, str) and self._row_spelled(key) is not None:
            return row
        if isinstance(key, str):
            stop = dates.slice_indexer(None, key).stop  # pandas knows that "2018-12" is a month
        else:
            latest = key.end_time if isinstance(key, pd.Period) else key
            stop = dates.searchsorted(self._stamp(latest, dates, name), side="right")
        if stop <= self.first:
            first_date = show_label(dates[self.first])
            raise ValueError(f"{name}={key!r} is before the first date, {first_date}.")
        return int(stop) - 1

    def _row_spelled(self, text: str) -> int | None:
        """The row with this very label, whichever way its day and month could be read."""
        if isinstance(self.index, pd.DatetimeIndex | pd.PeriodIndex):
            return None
        matches = np.flatnonzero(self.index.astype(object) == text)
        return int(matches[0]) if matches.size else None

    def _counted(self, position: int, name: str) -> int:
        if position >= 0:
            return self.first + position
        if self.observed + position < self.first:
            count = self.observed - self.first
            raise ValueError(f"{name}={position} is before the first of {count} rows.")
        return self.observed + position

    def _stamp(self, key: Any, dates: pd.DatetimeIndex, name: str) -> pd.Timestamp:
        """The date that `key` names, in the terms of `dates`."""
        refusal = WrongType(f"{name} must be a whole number or a date, not {key!r}.")
        if isinstance(key, numbers.Number):
            raise refusal
        try:
            stamp = key.start_time if isinstance(key, pd.Period) else pd.Timestamp(key)
        except (TypeError, ValueError):
            raise refusal from None
        if stamp is pd.NaT:
            raise refusal
        if isinstance(self.index, pd.PeriodIndex):
            return stamp.tz_localize(None).to_period(self.index.freq).start_time
        if stamp.tz is None or dates.tz is None:
            return stamp.tz_localize(dates.tz)
        return stamp
