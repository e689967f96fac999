"""Halts that a source hides by repeating the last price."""

import numpy as np
import pandas as pd

from .._input.calendars import Calendar, Frequency, trading_days
from .._input.holidays import Closures, has_precedent, recurs_yearly
from .._input.messages import show_label, warn
from .._typing import Array

_FEWEST_DAYS = 5  # a shorter standstill is mostly a holiday
_BY_CHANCE = 0.001
_DAYS_AROUND = 120  # a cheap stock, quoted in large ticks, often stands still


def may_stand_still(closes: Array) -> bool:
    """A quick look for a long enough run of one price."""
    repeats = np.flatnonzero(closes[1:] == closes[:-1])
    reach = _FEWEST_DAYS - 1
    return bool((repeats[reach:] - repeats[:-reach] == reach).any())


def warn_of_standstill(closes: Array, dates: pd.Index, what: str) -> None:
    """Name the latest week or more of one daily price that ends, unless it is a holiday or chance.

    Its zeros lower the variance just before the return that carries the news of all those days.
    """
    moved = np.flatnonzero(np.diff(closes, prepend=np.nan) != 0)
    repeats = np.diff(moved) - 1
    long_runs = np.flatnonzero(repeats >= _FEWEST_DAYS)
    calendar = Calendar.of(dates) if long_runs.size else None
    if calendar is None or calendar.frequency is not Frequency.DAILY:
        return
    record = Closures.among(trading_days(dates)[moved], repeats)
    for run in long_runs[::-1]:
        first = moved[run]
        last = moved[run + 1] - 1
        gap = record.at(slice(run, run + 1))
        if _may_be_chance(closes, first, last):
            continue
        if not (recurs_yearly(gap, record) | has_precedent(gap, record)).item():
            warn(
                f"{what} stands at {closes[first]:g} from {show_label(dates[first])} to "
                f"{show_label(dates[last])}. If trading was halted, set the repeats to NaN: the "
                "next return is then given the variance of all those days."
            )
            return


def _may_be_chance(closes: Array, first: int, last: int) -> bool:
    """Whether the price stands still so often at that time that such a run is to be expected."""
    before = closes[max(first - _DAYS_AROUND, 0) : first + 1]
    after = closes[last : last + _DAYS_AROUND]
    still = np.append(np.diff(before), np.diff(after)) == 0
    share = (still.sum() + 1) / (still.size + 2)
    return bool(closes.size * share ** (last - first) > _BY_CHANCE)
