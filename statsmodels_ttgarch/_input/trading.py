"""When an asset trades, and when it has stopped. Every part of the package asks here."""

import numpy as np

from .._typing import Array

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
