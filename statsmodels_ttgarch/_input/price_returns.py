"""What a model takes from one asset's prices: its returns, its bars and its last close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .price_data import FIELDS, Doubt, Prices
from .units import Unit


@dataclass(frozen=True, eq=False)
class PriceReturns:
    """`returns` has NaN on a date without a price, and the next return spans that date.

    `bars` has a column for each of `FIELDS`, as 100 ln(price / previous close). It is None without
    highs and lows.
    """

    returns: pd.Series
    bars: pd.DataFrame | None
    last_close: float
    doubts: tuple[Doubt, ...]

    @classmethod
    def of(cls, prices: Prices, unit: Unit, close_before: float | None = None) -> "PriceReturns":
        """The first date has a return only if the `close_before` it is known."""
        close = prices.close
        previous = close.ffill().shift()
        if close_before is not None:
            previous = previous.fillna(close_before)
        dates = slice(1 if close_before is None else 0, None)
        ratios = (close / previous).iloc[dates]
        returns = pd.Series(unit.of_ratios(ratios.to_numpy()), ratios.index, name=close.name)
        bars = None
        if prices.high is not None and prices.low is not None:
            fields = pd.DataFrame({field: getattr(prices, field) for field in FIELDS}, dtype=float)
            bars = 100 * np.log(fields.div(previous, axis=0).iloc[dates])
        known = close.dropna()
        last_close = float(known.iloc[-1]) if len(known) else np.nan
        return cls(returns, bars, last_close, prices.doubts)

    def after(self, row: int) -> "PriceReturns":
        """Without the first rows."""
        bars = None if self.bars is None else self.bars.iloc[row:]
        returns = self.returns.iloc[row:]
        doubts = [d for d in self.doubts if d.date is None or d.date >= returns.index[0]]
        return PriceReturns(returns, bars, self.last_close, tuple(doubts))
