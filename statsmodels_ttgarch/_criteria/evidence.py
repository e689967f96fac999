"""What tells an error in the data from a crash, once a return is known to be far out.

Leaving out a real crash understates risk, and keeping an error only overstates it. So a return is
an error only on evidence, and doubtful cases count as crashes.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._input.screening import MISSING_CODES
from .._input.units import UNITS, Unit
from .._typing import Array

# A wrong price may stand this many periods before the right one returns.
_LONGEST_WRONG = 5
# What a reversal leaves of a move is two ordinary returns: in standard deviations, or as a share of
# a huge move, whose neighbour is rounded. The quickest real rebounds left more than half.
_LEFT_DEVIATIONS = 6.0
_LEFT_BY_ROUNDING = 0.1
_MOST_LEFT = 1 / 3

# 100 is a price in cents. A 3-for-2 split is missing, since real falls of a third are as common.
_SPLITS = (2, 3, 4, 5, 6, 7, 8, 10, 20, 100)
_EXACT = 0.005  # in the log of a ratio, which allows for -69 and -66.7
# A missed split comes with the day's own return, so it misses its ratio by up to 3 standard
# deviations. That much is allowed where the ratio is 28 of them away, and nothing at 18, where
# crashes happen: Apple halved in a day in 2000.
_SPLIT_TOLERANCE = 3.0
_NEAREST_SPLIT = 18.0
_DISTANT_SPLIT = 28.0

# In 33 years of 20 stocks no real return reached 23 usual standard deviations.
_UNSEEN_DEVIATIONS = 25.0
# Calm markets have gone further in smaller moves: stocks in 1987, and the Swiss franc in 2015,
# whose 15% was 52 deviations. Under this size, only the limit after it is evidence.
_LARGE_MOVE = 0.3
_IMPOSSIBLE_DEVIATIONS = 75.0
# In a panic no size is evidence unless it is also far out by that period's own volatility.
_LEAST_OWN_DEVIATIONS = 8.0
# The variance has collapsed on stale prices, and such a shock would swamp all the others.
_IMPOSSIBLE_OWN_DEVIATIONS = 500.0

# Without a stated unit, returns with a standard deviation in these ranges are taken to have one.
_LARGEST_DECIMAL_SPREAD = 0.15
_LARGEST_PERCENT_SPREAD = 20.0


def possible_units(known: Unit | None, spread: float) -> list[Unit]:
    """The unit of the returns if it is known, and else those that their spread suggests.

    Returns as large as amounts of money or basis points have none.
    """
    if known is not None:
        return [known]
    if spread > _LARGEST_PERCENT_SPREAD:
        return []
    whole = 1.0 if spread <= _LARGEST_DECIMAL_SPREAD else 100.0
    return [unit for unit in UNITS.values() if unit.whole == whole]


def _log_move(value: float, unit: Unit) -> float:
    """ln(price / previous price), which is NaN if the price would not be positive."""
    move = float(unit.log_growth(np.array(value)))
    return move if math.isfinite(move) else math.nan


class Bar(NamedTuple):
    """A period's prices, each as 100 ln(price / previous close). A missing one is NaN."""

    high: float
    low: float
    close: float

    @property
    def contradicts_close(self) -> bool:
        """Whether the close lies well outside the range. Real files often miss it by a little."""
        outside = max(self.low - self.close, self.close - self.high)
        return self.high > self.low and outside > 0.25 * abs(self.close)

    @property
    def confirms_close(self) -> bool:
        """Whether most of the move was traded within the period, as no split's is."""
        return self.low <= self.close <= self.high and self.high - self.low > 0.5 * abs(self.close)


class Evidence(NamedTuple):
    """Why a return looks like an error, and the position of the last return that this rests on."""

    reason: str
    known_at: int


@dataclass(frozen=True)
class FarReturns:
    """A series, the positions of its far returns, and its usual standard deviation.

    `units` are those that the series may be in.
    """

    y: Array
    positions: Collection[int]
    spread: float
    units: Sequence[Unit]

    def evidence(
        self, t: int, volatility: float, bar: Bar | None, span: float = 1.0
    ) -> Evidence | None:
        """What marks the return at `t` as an error, or None for a crash.

        `volatility` is the conditional standard deviation of one period, and `span` the periods
        that the return covers. The evidence known soonest is given.
        """
        value = float(self.y[t])
        stretch = math.sqrt(span)
        deviation = max(volatility, self.spread) * stretch
        if np.isclose(value, MISSING_CODES, rtol=1e-6, atol=0).any():
            return Evidence("is a code for a missing value", t)
        if bar is not None and bar.contradicts_close:
            return Evidence("has a close outside its own high and low", t)
        if self._reversed_at(t, deviation, -1) is not None:
            return Evidence("undoes an earlier return", t)

        alone = ""
        if bar is None or not bar.confirms_close:
            alone = self._split(value, deviation) or self._size(value, volatility, stretch)
        undone_at = self._reversed_at(t, deviation, +1)
        if undone_at is not None:
            # A reversal says best what went wrong, even where the return was suspect before it.
            return Evidence("is undone by a later return", t if alone else undone_at)
        return Evidence(alone, t) if alone else None

    def _reversed_at(self, t: int, deviation: float, direction: int) -> int | None:
        """The return that cancels this one: its neighbour, or another far one close by."""
        for distance in range(1, _LONGEST_WRONG + 1):
            other = t + direction * distance
            if not 0 <= other < self.y.size:
                break
            eligible = distance == 1 or other in self.positions
            if eligible and self._cancel(float(self.y[t]), float(self.y[other]), deviation):
                return other
        return None

    def _cancel(self, first: float, second: float, deviation: float) -> bool:
        """Whether two returns leave the price about where it was."""
        for unit in self.units or [UNITS["log"]]:
            move = _log_move(first, unit)
            left = abs(move + _log_move(second, unit))
            ordinary = _LEFT_DEVIATIONS * deviation / unit.whole
            allowed = max(ordinary, _LEFT_BY_ROUNDING * abs(move))
            if left <= min(allowed, _MOST_LEFT * abs(move)):
                return True
        return False

    def _split(self, value: float, deviation: float) -> str:
        """The split that would explain a return, if there is one."""
        misses = {}
        for unit in self.units:
            move = abs(_log_move(value, unit))
            usual = deviation / unit.whole
            for ratio in _SPLITS:
                distance = math.log(ratio) / usual
                share = min((distance - _NEAREST_SPLIT) / (_DISTANT_SPLIT - _NEAREST_SPLIT), 1.0)
                miss = abs(move - math.log(ratio))
                if miss <= max(share * _SPLIT_TOLERANCE * usual, _EXACT):
                    misses[miss] = ratio
        if not misses:
            return ""
        ratio = misses[min(misses)]
        return f"matches a {ratio}-for-1 split" if value < 0 else f"matches a 1-for-{ratio} split"

    def _size(self, value: float, volatility: float, stretch: float) -> str:
        """What to say of a size that no market shows. A halt would `stretch` any size."""
        if self.units and all(math.isnan(_log_move(value, unit)) for unit in self.units):
            return "is a loss of 100% or more"
        size = abs(value) / stretch
        is_large = all(abs(value) >= _LARGE_MOVE * unit.whole for unit in self.units)
        limit = _UNSEEN_DEVIATIONS if is_large else _IMPOSSIBLE_DEVIATIONS
        if size > limit * self.spread and size > _LEAST_OWN_DEVIATIONS * volatility:
            return f"is {size / self.spread:,.0f} standard deviations out"
        if size > _IMPOSSIBLE_OWN_DEVIATIONS * volatility:
            return "comes where the variance has collapsed"
        return ""
