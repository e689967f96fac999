"""Knowing columns by how their numbers behave, where their names say nothing.

Every function takes positive numbers or NaN, oldest first, with a column for each candidate.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from .._typing import Array

# Real bars are dirty, so a close need only lie within its range on this share of the days.
_MOSTLY = 0.95
_ROWS_FOR_PROOF = 30
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class BarPositions:
    """Which columns make up a bar."""

    open: int
    high: int
    low: int
    close: int
    adjusted: int | None


def find_bar(values: Array) -> BarPositions | None:
    """Four columns of which one is the largest and one the smallest, and that move as bars do."""
    logs = np.log(values)
    count = logs.shape[1]
    at_least = np.array([[_mostly_at_least(a, b) for b in logs.T] for a in logs.T])
    best = None
    smallest_gap = np.inf
    for high, low in permutations(range(count), 2):
        inside = [at for at in range(count) if at_least[high, at] and at_least[at, low]]
        for first, last in permutations(set(inside) - {high, low}, 2):
            bar = logs[:, [first, high, low, last]]
            bar = bar[~np.isnan(bar).any(axis=1)]
            if not _moves_like_a_bar(bar):
                continue
            # An open is nearer to the close before it than a close is to the open before it.
            gap = np.abs(bar[1:, 0] - bar[:-1, 3]).mean()
            if gap < smallest_gap:
                smallest_gap = gap
                best = (first, high, low, last)
    if best is None:
        return None
    close = logs[:, best[-1]]
    others = (at for at in range(count) if at not in best)
    adjusted = next((at for at in others if _adjusts(logs[:, at], close)), None)
    return BarPositions(*best, adjusted)


def short_bar(values: Array) -> BarPositions | None:
    """Open, high, low and close in that usual order, in too few rows to show how they move."""
    if len(values) >= _ROWS_FOR_PROOF:
        return None
    opens, highs, lows, closes = values[:, :4].T
    ordered = (highs >= np.maximum(opens, closes)) & (lows <= np.minimum(opens, closes))
    if not (ordered & (highs < 1.5 * lows)).all():
        return None
    return BarPositions(open=0, high=1, low=2, close=3, adjusted=None)


def lies_within(close: Array, low: Array, high: Array) -> bool:
    """Whether closes belong to these highs and lows, as they do not if only they are adjusted."""
    known = ~np.isnan(close + low + high)
    # Quotes of different kinds, such as a settlement price, may lie just outside.
    inside = (close[known] >= 0.99 * low[known]) & (close[known] <= 1.01 * high[known])
    return not known.any() or bool(inside.mean() >= 0.8)


def is_volume(values: Array) -> bool:
    """Whether a column changes by a large share each day and then goes back, as no price does."""
    known = values[values > 0]
    if known.size < _ROWS_FOR_PROOF:
        return False
    changes = np.diff(np.log(known))
    typical_change = np.median(np.abs(changes))
    counts_things = np.median(known) > (1_000 if (known % 1).any() else 100)
    if not counts_things or typical_change < 0.05:
        return False
    autocorrelation = (changes[1:] @ changes[:-1]) / (changes @ changes)
    # Monthly prices can move as much as a steady volume, and seem to go back by chance.
    beyond_chance = typical_change > 0.2 or autocorrelation * np.sqrt(changes.size) < -3
    return bool(autocorrelation < -0.15 and beyond_chance)


def is_market_value(values: Array, price: Array) -> bool:
    """Whether a column is a price times a number of shares that seldom changes."""
    shares = np.log(values / price)
    known = ~np.isnan(shares)
    if known.sum() < _ROWS_FOR_PROOF or np.median(shares[known]) < np.log(1e5):
        return False
    moves = np.abs(np.diff(np.log(price[known])))
    return bool(np.median(np.abs(np.diff(shares[known]))) < 0.25 * np.median(moves))


def _mostly_at_least(one: Array, other: Array) -> bool:
    difference = (one - other)[~np.isnan(one - other)]
    return difference.size >= _FEWEST_ROWS and bool((difference >= -1e-9).mean() >= _MOSTLY)


def _moves_like_a_bar(bar: Array) -> bool:
    """Four assets can be ordered by price too, but they lie far apart or seldom change places."""
    if len(bar) < _FEWEST_ROWS:
        return False
    opens, highs, lows, closes = bar.T
    ranges = highs - lows
    moves = np.abs(np.diff(closes))
    if not 0 < ranges.mean() < min(6 * moves.mean(), 0.5):
        return False
    directions = np.sign(closes - opens)
    directions = directions[directions != 0]
    if directions.size < 2 or (directions[1:] != directions[:-1]).mean() < 0.2:
        return False
    # Part of each return is made between the open and the close.
    return bool(np.abs(opens[1:] - closes[:-1]).mean() < np.abs(closes[1:] - opens[:-1]).mean())


def _adjusts(logs: Array, close: Array) -> bool:
    """Whether a column is the close times a factor that steps now and then, and ends near one."""
    known = ~np.isnan(logs - close)
    factor = (logs - close)[known]
    if factor.size < _FEWEST_ROWS or np.ptp(factor) < 1e-3:
        return False
    steps = np.diff(factor)
    is_stepwise = np.quantile(np.abs(steps), 0.8) < 0.05 * np.abs(np.diff(close[known])).mean()
    # An extract of older dates ends below one, and dividends only ever raise the factor.
    rises_towards_one = -1 < factor[-1] < 0 and steps.min() > -1e-3
    return bool(is_stepwise and (abs(factor[-1]) < 0.01 or rises_towards_one))
