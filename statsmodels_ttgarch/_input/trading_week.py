"""The weekdays on which each asset of a panel trades, where those are not the same for all."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._typing import Array
from .calendars import Calendar, Frequency, trading_days, weekday_of

_FIRST_RETURNS = 250  # the first, so that later data change no earlier forecast


@dataclass(frozen=True, eq=False)
class TradingWeek:
    """The `weekdays` of the panel's periods, and whether each asset `trades` as (7, assets).

    `week` has the weekdays on which some asset of the whole panel trades.
    """

    weekdays: Array
    trades: Array
    week: Array

    @classmethod
    def of(cls, index: pd.Index, returns: Array) -> "TradingWeek | None":
        """None unless the data are daily and some asset rests on a weekday when another trades."""
        present = ~np.isnan(returns)
        calendar = None if present.all() else Calendar.of(index)
        if calendar is None or calendar.frequency is not Frequency.DAILY:
            return None
        weekdays = weekday_of(trading_days(index))
        counts = np.column_stack(
            [np.bincount(weekdays[own][:_FIRST_RETURNS], minlength=7) for own in present.T]
        )
        trades = 4 * counts >= counts.max(axis=0)
        if (trades == trades[:, :1]).all():
            return None
        return cls(weekdays, trades, np.flatnonzero(trades.any(axis=1)))

    def part(self, periods: slice, columns: Array) -> "TradingWeek":
        """For some periods and assets. The panel's week stays as it is."""
        return TradingWeek(self.weekdays[periods], self.trades[:, columns], self.week)

    def open_from(self, period: int, steps: int) -> Array:
        """Whether each asset trades at each step, as (steps, assets), from this period on."""
        week = self.week
        first = week.searchsorted(self.weekdays[period - 1], side="right")
        return self.trades[week[(first + np.arange(steps)) % week.size]]


def missed_periods(week: TradingWeek | None, column: int, last_row: int, period: int) -> int:
    """How many periods after its last row, and before this one, an asset would usually trade in."""
    if week is None:
        return period - last_row - 1
    return int(week.trades[week.weekdays[last_row + 1 : period], column].sum())
