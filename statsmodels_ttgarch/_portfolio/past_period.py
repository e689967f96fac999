"""The assets' returns in a past period, for stress tests."""

import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._correlation.assets import Assets
from .._input.calendars import local_times
from .._input.dates import as_dates
from .._input.messages import names_of, show_label, warn
from .._input.options import WrongType
from .._input.trading import LONGEST_CLOSURE
from .._input.trading_week import missed_periods
from .._input.units import Unit, accumulated
from .._typing import Array
from .asset_names import columns_named

_DAY_AND_MONTH = re.compile(r"\s*(\d{1,2})[-/.](\d{1,2})[-/.]\d")


def unit_of_past_returns(assets: Assets) -> Unit | None:
    """Simple returns add up across assets, so those are what a past period gives."""
    return None if assets.unit is None else assets.unit.of_simple_returns


@dataclass(frozen=True, eq=False)
class PastPeriod:
    """The panel's periods from `start` up to `stop`.

    `proxies` has, for the column of an asset that did not trade throughout, that of its stand-in.
    """

    start: int
    stop: int
    proxies: dict[int, int]

    @classmethod
    def read(cls, assets: Assets, start: Any, end: Any, proxies: Any) -> "PastPeriod":
        """From the user's first and last date, which are both included."""
        rows = _rows_between(assets.index, start, start if end is None else end)
        if proxies is None:
            return cls(rows.start, rows.stop, {})
        if not isinstance(proxies, Mapping | pd.Series):
            raise WrongType("proxies maps an asset to its stand-in, as in {'NEW': 'INDEX'}.")
        pairs = dict(proxies.items())
        lacking = columns_named(pairs, assets.names, "proxies")
        stand_ins = columns_named(pairs.values(), assets.names, "proxies")
        return cls(rows.start, rows.stop, dict(zip(lacking.tolist(), stand_ins.tolist())))

    @property
    def rows(self) -> slice:
        """The periods."""
        return slice(self.start, self.stop)

    def label(self, assets: Assets) -> str:
        """Its first and last date, as text."""
        return (
            f"{show_label(assets.index[self.start])} to {show_label(assets.index[self.stop - 1])}"
        )

    def returns(self, assets: Assets, columns: Array, drop_suspects: bool) -> Array:
        """These assets' simple returns as (periods, assets), with 0 where a market was closed."""
        table = assets.returns[self.rows]
        if drop_suspects:
            table = np.where(self.suspects(assets), 0.0, table)
        returns = table[:, columns]
        uncovered = []
        for own, column in zip(returns.T, columns.tolist()):
            unknown = self._unknown(assets, column)
            proxy = self.proxies.get(column, column)
            own[unknown] = table[unknown, proxy]
            if (unknown & self._unknown(assets, proxy)).any():
                uncovered.append(assets.names[column])
        if uncovered:
            raise ValueError(
                f"The returns of {names_of(uncovered)} do not cover {self.label(assets)}. Name an "
                f"asset that does as a stand-in, with proxies={{{uncovered[0]!r}: ...}}, or choose "
                "another period."
            )
        return accumulated(np.nan_to_num(returns), assets.unit, cumulative=False)

    def suspects(self, assets: Assets) -> Array:
        """Where a return is a likely error, as (periods, assets)."""
        return np.isnan(assets.trusted[self.rows]) & ~np.isnan(assets.z[self.rows])

    def _unknown(self, assets: Assets, column: int) -> Array:
        """The periods in which an asset's returns do not tell what it gained."""
        return self._unlisted(assets, column) | self._in_cut_halts(assets, column)

    def _in_cut_halts(self, assets: Assets, column: int) -> Array:
        """The periods of a long halt that runs across either end, with the return that closes it.

        That return has the whole halt's news, of which only a part belongs to this period.
        """
        periods = np.arange(self.start, self.stop)
        rows = assets.rows[column]
        halted = np.zeros(periods.size, dtype=bool)
        for edge in (self.start, self.stop):
            position = int(rows.searchsorted(edge))
            if not 0 < position < rows.size:
                continue
            last_before = int(rows[position - 1])
            reopening = int(rows[position])
            is_long = missed_periods(assets.week, column, last_before, reopening) > LONGEST_CLOSURE
            misplaced = edge - last_before - 1
            if is_long and misplaced > periods.size // 10:
                halted |= (periods > last_before) & (periods <= reopening)
        return halted

    def _unlisted(self, assets: Assets, column: int) -> Array:
        """The periods before an asset's first return or after its last, beyond a holiday."""
        periods = np.arange(self.start, self.stop)
        rows = assets.rows[column]
        unlisted = (periods < rows[0]) | (periods > rows[-1])
        longest_holiday = min(LONGEST_CLOSURE, periods.size // 10)
        return unlisted if unlisted.sum() > longest_holiday else np.zeros_like(unlisted)


def _rows_between(index: pd.Index, start: Any, end: Any) -> slice:
    dates = as_dates(index)
    span = f"The returns run from {show_label(index[0])} to {show_label(index[-1])}."
    if dates is None:
        return _rows_by_label(index, start, end, span)
    first = _span_of(start, "start")[0]
    last = _span_of(end, "end")[1]
    dates = local_times(dates)
    inside = np.flatnonzero((dates >= first) & (dates <= last))
    if not inside.size:
        raise ValueError(f"There are no returns from {start!r} to {end!r}. {span}")
    longest_gap = max((dates[1:] - dates[:-1]).max(), pd.Timedelta(days=LONGEST_CLOSURE))
    if dates[0] - first > longest_gap or last - dates[-1] > longest_gap:
        warn(f"The data cover only a part of {start!r} to {end!r}. {span}", UserWarning)
    return slice(int(inside[0]), int(inside[-1]) + 1)


def _rows_by_label(index: pd.Index, start: Any, end: Any, span: str) -> slice:
    first, last = index.get_indexer([start, end]).tolist()
    if not 0 <= first <= last:
        raise ValueError(f"The data have no dates, and no rows from {start!r} to {end!r}. {span}")
    return slice(first, last + 1)


def _span_of(when: Any, name: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and the last moment, in local time, of a year, a month, a day or a time."""
    if isinstance(when, str) and _has_two_readings(when):
        raise ValueError(
            f"{name}={when!r} may have the day or the month first. Write it as '2008-09-15'."
        )
    try:
        if isinstance(when, str | numbers.Integral):
            when = pd.Period(str(when))
        if not isinstance(when, pd.Period):
            stamp = pd.Timestamp(when).tz_localize(None)
            when = stamp.to_period("D" if stamp == stamp.normalize() else "s")
        return when.start_time, when.end_time
    except (ValueError, TypeError, AttributeError):
        raise ValueError(f"{name}={when!r} is not a date. Write it as '2008-09-15'.") from None


def _has_two_readings(text: str) -> bool:
    found = _DAY_AND_MONTH.match(text)
    if found is None:
        return False
    first, second = map(int, found.groups())
    return first != second and max(first, second) <= 12
