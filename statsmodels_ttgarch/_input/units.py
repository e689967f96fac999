"""The unit of a series of returns, and how returns in it compound."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from .calendars import Calendar
from .messages import warn
from .options import choose

_TRADING_DAYS = 252
# The daily volatilities of anything that is traded, as shares of its price.
_LEAST_DAILY_VOLATILITY = 0.001
_MOST_DAILY_VOLATILITY = 0.15
# A stated unit is doubted only beyond these, which leave room for a pegged currency or a new coin.
_LEAST_STATED = 0.0004
_MOST_STATED = 0.2


@dataclass(frozen=True)
class Unit:
    """A return of `whole` is 100%. If `logarithmic`, returns are changes in the log of the price.

    Losses are always stated as simple returns, so that they are shares of the position.
    """

    name: str
    whole: float
    logarithmic: bool

    @property
    def symbol(self) -> str:
        """What to write after a simple return, or beside an axis."""
        return "%" if self.whole == 100 else "decimal"

    @property
    def of_simple_returns(self) -> "Unit":
        """The unit of what `simple` gives."""
        return UNITS["percent" if self.whole == 100 else "decimal"]

    def of_ratios(self, ratios: Array) -> Array:
        """The returns of prices that were multiplied by these ratios."""
        return self.whole * (np.log(ratios) if self.logarithmic else ratios - 1)

    def log_growth(self, returns: Array) -> Array:
        """ln(price / price before). It is minus infinity for a loss of everything, or more."""
        shares = returns / self.whole
        if self.logarithmic:
            return shares
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(shares, -1.0))

    def simple(self, returns: Array) -> Array:
        """The same returns as simple ones, which lose no more than everything."""
        if self.logarithmic:
            return self.whole * np.expm1(returns / self.whole)
        return np.maximum(returns, -self.whole)

    def compounded(self, returns: Array) -> Array:
        """The simple return from the start to each step, along the last axis."""
        growth = 1 + self.simple(returns) / self.whole
        return self.whole * (np.cumprod(growth, axis=-1) - 1)


PERCENT = Unit("percent", 100.0, logarithmic=False)
UNITS = {
    unit.name: unit
    for unit in (
        PERCENT,
        Unit("decimal", 1.0, logarithmic=False),
        Unit("log percent", 100.0, logarithmic=True),
        Unit("log", 1.0, logarithmic=True),
    )
}
HOW_TO_STATE = "Fit to tt.read_prices(...), or pass unit='percent' or unit='decimal' with returns."


def read_unit(unit: Any) -> Unit | None:
    """The option `unit`."""
    return None if unit is None else UNITS[choose("unit", unit, list(UNITS))]


def accumulated(returns: Array, unit: Unit | None, cumulative: bool) -> Array:
    """What a position earns at each step of (paths, steps) returns, or up to it if `cumulative`.

    Without a unit, returns cannot be compounded, and are added.
    """
    if unit is None:
        return returns.cumsum(axis=-1) if cumulative else returns
    return unit.compounded(returns) if cumulative else unit.simple(returns)


def _daily_size(returns: Array, index: pd.Index | None) -> float:
    """A robust standard deviation, as it would be over one trading day."""
    sizes = np.abs(returns[returns != 0])
    calendar = Calendar.of(index)
    periods = _TRADING_DAYS if calendar is None else calendar.periods_per_year
    return 1.5 * float(np.median(sizes)) * math.sqrt(periods / _TRADING_DAYS) if sizes.size else 0.0


def largest_plausible_whole(returns: Array, index: pd.Index | None) -> float | None:
    """What 100% is in the smallest unit that these could be in: decimals, percent or basis points.

    It is None if they are too large or too small for all three, as amounts of money may be.
    """
    size = _daily_size(returns, index)
    for whole in (10_000.0, 100.0, 1.0):
        if _LEAST_DAILY_VOLATILITY <= size / whole <= _MOST_DAILY_VOLATILITY:
            return whole
    return None


def doubt_stated_unit(returns: Array, index: pd.Index | None, unit: Unit) -> None:
    """Warn if no market moves as these returns would in that unit."""
    share = _daily_size(returns, index) / unit.whole
    if unit.whole == 1 and share > _MOST_STATED:
        other = "log percent" if unit.logarithmic else "percent"
    elif unit.whole == 100 and 0 < share < _LEAST_STATED:
        other = "log" if unit.logarithmic else "decimal"
    else:
        _warn_of_ruin(returns, unit)
        return
    warn(
        f"With unit={unit.name!r}, these returns have a volatility of about "
        f"{100 * share * math.sqrt(_TRADING_DAYS):.3g}% a year. If they are in {other!r}, say so: "
        "compounded losses and amounts of money depend on it."
    )


def _warn_of_ruin(returns: Array, unit: Unit) -> None:
    if not unit.logarithmic and returns.min() < -unit.whole:
        warn(
            f"With unit={unit.name!r}, the return {returns.min():.4g} loses more than everything, "
            "which no price can. If these are log returns, say so with unit='log percent' or "
            "unit='log'; if they are profits and losses, leave unit out."
        )
