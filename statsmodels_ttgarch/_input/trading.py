"""When an asset trades, and when it has stopped. Every part of the package asks here."""

from collections.abc import Hashable, Sequence

import numpy as np

from .._typing import Array
from .alignment import common_index, rows_in
from .calendars import Calendar
from .sample import Sample

# An asset with no return for this many periods has stopped. The longest holidays take about eight.
LONGEST_CLOSURE = 10
# So has one whose price has stood still for this long, as a filled-forward price does.
LONGEST_STANDSTILL = 20


def _periods_since(events: Array, before_any: float) -> Array:
    """For each period and column, how long ago its latest event was."""
    periods = np.arange(len(events))[:, None]
    latest = np.maximum.accumulate(np.where(events, periods, before_any), axis=0)
    return periods - latest


def listed_periods(returns: Array) -> Array:
    """Where an asset has a return, or has been without one for no longer than a holiday.

    `returns` and the result are (periods, assets), and a missing return is NaN.
    """
    return _periods_since(~np.isnan(returns), -np.inf) <= LONGEST_CLOSURE


def stopped_after(returns: Array) -> Array:
    """Where an asset is not trading by the end of a period, and so has no forecast for the next."""
    still_for = _periods_since(np.nan_to_num(returns) != 0, -1)
    return ~listed_periods(returns) | (still_for >= LONGEST_STANDSTILL)


def has_stopped(returns: Array) -> Array:
    """Whether each column of `returns` is no longer trading at their end."""
    return stopped_after(returns[-LONGEST_STANDSTILL:])[-1]


def stopped_among(samples: Sequence[Sample]) -> Array:
    """Whether each of these series, which need not share an index, had stopped by their end.

    A series is held against the others of its frequency. One without dates is held against those
    that came with as many rows.
    """
    groups: dict[Hashable, list[int]] = {}
    for position, sample in enumerate(samples):
        calendar = Calendar.of(sample.given_index)
        groups.setdefault(sample.length if calendar is None else calendar.name, []).append(position)
    stopped = np.zeros(len(samples), dtype=bool)
    for positions in groups.values():
        stopped[positions] = has_stopped(_latest_returns([samples[i] for i in positions]))
    return stopped


def _latest_returns(samples: Sequence[Sample]) -> Array:
    """The last periods in which some series has a return, as (periods, series)."""
    latest = [sample.part(-LONGEST_STANDSTILL, sample.y.size) for sample in samples]
    labels = [sample.full_index[sample.rows] for sample in latest]
    index = common_index(labels)
    if not index.is_unique:
        index = index.unique()
    table = np.full((len(index), len(samples)), np.nan)
    for column, own, sample in zip(table.T, labels, latest):
        column[rows_in(index, own)] = sample.y
    return table
